"""Asking for the key to the pseudonyms."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from reviewer.storage.known_keys import known_keys


def ask_key(parent: QWidget, folder: Path) -> Path | None:
    """A key to make or add to; the last one used is offered. None if the user cancels."""
    usual = next(iter(known_keys()), folder / "pseudonym-key.csv")
    name, _ = QFileDialog.getSaveFileName(
        parent,
        "The key to the codes (it stays with you)",
        str(usual),
        "*.csv",
        options=QFileDialog.Option.DontConfirmOverwrite,
    )
    if not name:
        return None
    return Path(name if name.lower().endswith(".csv") else f"{name}.csv")
