"""Reviews that were made when their file was read wrongly."""
