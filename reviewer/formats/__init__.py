"""One module a file format, in or out."""
