"""The log of a review: its rows, and the one history that any set of them gives."""
