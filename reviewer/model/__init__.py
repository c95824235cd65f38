"""Recordings, reviews and their storage. Nothing here needs a display."""
