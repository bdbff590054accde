"""Embankments of soft clay, reinforced with draining geotextiles."""
