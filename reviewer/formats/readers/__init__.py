"""One module a kind of recording file, and the registry that picks among them."""
