"""What the scores rest on: how the labels arose and were chosen, and what was fitted to them."""
