"""Qt views that draw the data they are given and report the user's actions as signals."""
