"""The window: its action table, workers and presenters."""
