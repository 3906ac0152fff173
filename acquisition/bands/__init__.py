"""Ovens and baths, logged against the band of temperature that each must keep."""
