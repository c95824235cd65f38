"""Findings about the rhythm."""
