"""Merging the copies of a review."""
