"""What `make bench` measures. docs/performance.md gives each method."""
