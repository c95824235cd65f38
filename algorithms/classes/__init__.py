"""Automatic beat classes: see `classify.classify_beats` and docs/beat-classes.md."""
