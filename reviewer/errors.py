"""The exception raised for problems with the user's files."""

from os import PathLike


class ReviewerError(Exception):
    """A problem with a file. Its message is one line that names the file and the cause."""

    def __init__(self, path: str | PathLike[str], cause: str) -> None:
        super().__init__(path, cause)
        self.path = path
        self.cause = " ".join(cause.split())

    def __str__(self) -> str:
        return f"{self.path}: {self.cause}"
