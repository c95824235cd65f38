"""One module per recording format, and the registry that chooses among them."""
