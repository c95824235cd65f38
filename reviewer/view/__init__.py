"""The window's state, with no Qt: what is open, the viewport and the selection."""
