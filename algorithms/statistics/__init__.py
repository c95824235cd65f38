"""Scoring methods against labels, and raters against each other."""
