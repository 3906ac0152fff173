"""Modbus TCP and RTU. Only `bus` and `wire` load pymodbus."""
