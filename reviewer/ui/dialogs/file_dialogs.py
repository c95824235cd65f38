"""Asking where to save a file."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from reviewer.formats.atomic import free_path


def ask_save_path(
    parent: QWidget, title: str, usual: Path, also_allowed: Sequence[str] = ()
) -> Path | None:
    """A path that ends as `usual` does, or in one of `also_allowed`. None if the user cancels."""
    name, _ = QFileDialog.getSaveFileName(parent, title, str(usual), f"*{usual.suffix}")
    if not name:
        return None
    path = Path(name)
    if path.suffix.lower() in (usual.suffix, *also_allowed):
        return path
    # The dialog has not asked whether to replace a file of this longer name.
    return free_path(path.parent, path.name, usual.suffix)
