"""Calculation sheets: their content, and its rendering as HTML."""
