"""Configuration, store, supervision of instruments, capture and runs."""
