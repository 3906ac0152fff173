"""The hub as a service: its configuration, its read-only pages and its API."""
