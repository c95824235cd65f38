"""Where the keys to pseudonyms that were used on this computer are."""

import json
from contextlib import suppress
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.formats.atomic import make_folder, replacing
from reviewer.storage.folders import data_folder

_REMEMBERED = 20


def known_keys() -> list[Path]:
    """The latest first. They may since have been moved."""
    try:
        return [Path(name) for name in json.loads(_path().read_bytes())]
    except (OSError, ValueError, TypeError):
        return []


def remember_key(key: Path) -> None:
    names = dict.fromkeys(str(path) for path in (key.absolute(), *known_keys()))
    with suppress(ReviewerError):  # the key can still be opened along with its ground truth
        make_folder(data_folder())
        with replacing(_path()) as temporary:
            temporary.write_text(json.dumps(list(names)[:_REMEMBERED]), "ascii")


def _path() -> Path:
    return data_folder() / "pseudonym-keys.json"
