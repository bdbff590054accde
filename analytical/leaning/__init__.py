"""Leaning retaining walls without a footing."""
