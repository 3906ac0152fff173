"""Pure calculations: one module per test method, its standards as data."""

from methods.catalogue import calculate
from methods.core.errors import InputError

__all__ = ["InputError", "calculate"]
