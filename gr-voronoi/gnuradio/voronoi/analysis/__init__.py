"""Measurements on constellations and schemes."""
