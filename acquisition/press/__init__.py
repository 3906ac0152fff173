"""Automatic CBR capture."""
