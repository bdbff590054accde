"""Walls of Geofiber, a sand reinforced with continuous fibre."""
