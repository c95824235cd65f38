"""One view a panel."""
