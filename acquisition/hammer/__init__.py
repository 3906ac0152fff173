"""Vibrating-hammer timing: each layer of a specimen, captured from a contact or a timer."""
