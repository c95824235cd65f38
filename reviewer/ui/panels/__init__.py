"""One presenter a panel."""
