"""Labelling and mending from the keyboard and the mouse."""
