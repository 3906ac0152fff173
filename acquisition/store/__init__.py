"""The SQLite database: one writer, read-only readers, and records that only grow."""
