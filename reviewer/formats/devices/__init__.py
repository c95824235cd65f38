"""Readers of the files that particular devices and programs save."""
