"""Replacing names with codes in exports and reports, and finding the names again."""
