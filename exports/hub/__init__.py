"""The hub: approved runs from many benches, through a broker, into PostgreSQL."""
