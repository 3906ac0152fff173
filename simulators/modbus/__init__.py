"""Modbus devices: the protocol in `unit`, and the register maps by kind of device."""
