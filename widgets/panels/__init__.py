"""The view of each panel, one per module."""
