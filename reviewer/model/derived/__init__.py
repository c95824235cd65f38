"""What follows from a set of labels."""
