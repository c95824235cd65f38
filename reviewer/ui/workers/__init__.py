"""Slow work in threads, and the parts that keep its results up to date."""
