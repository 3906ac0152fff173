"""Soil arithmetic that several methods share."""
