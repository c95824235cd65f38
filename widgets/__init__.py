"""Views that draw what they are given and emit what the user meant."""
