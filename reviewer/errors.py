"""Errors that are the user's to read."""

from os import PathLike


class ReviewerError(Exception):
    """Something wrong with a file, told in one line that names it and the cause."""

    def __init__(self, path: str | PathLike[str], cause: str) -> None:
        super().__init__(path, cause)
        self.path = path
        self.cause = " ".join(cause.split())

    def __str__(self) -> str:
        return f"{self.path}: {self.cause}"
