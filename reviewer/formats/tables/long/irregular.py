"""The way out of the quick reading."""


class Irregular(Exception):
    """The rows need the reader that looks at every cell."""
