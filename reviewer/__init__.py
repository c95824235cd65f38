"""ECG Reviewer, the application."""
