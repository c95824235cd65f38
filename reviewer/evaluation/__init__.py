"""How the methods score against ground truth."""
