"""The window: its session, action table, workers and presenters."""
