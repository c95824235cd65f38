"""What the application remembers of its user between runs."""

import getpass
import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.formats.atomic import replacing
from reviewer.model.folders import data_folder

_RECENT_FILES = 10


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "rater"


@dataclass
class Preferences:
    rater: str = field(default_factory=_login_name)
    blind: bool = False
    dark: bool = False
    baseline_filter: bool = True
    paper_grid: bool = False
    poincare_whole: bool = False
    wide_intervals: bool = False
    followed_method: str = "shape"
    hidden_lanes: list[str] = field(default_factory=list)
    recent: list[str] = field(default_factory=list)
    open_panels: list[str] = field(default_factory=lambda: ["epochs"])
    layout: dict[str, str] = field(default_factory=dict)

    @classmethod
    def load(cls) -> "Preferences":
        """Whatever cannot be read keeps its default: no preference is worth a failed launch."""
        preferences = cls()
        with suppress(OSError, ValueError, AttributeError):
            for name, value in json.loads(_path().read_text("utf-8")).items():
                if value is not None and type(value) is type(vars(preferences).get(name)):
                    setattr(preferences, name, value)
        return preferences

    def save(self) -> None:
        with suppress(OSError, ReviewerError):
            _path().parent.mkdir(parents=True, exist_ok=True)
            with replacing(_path()) as temporary:
                temporary.write_text(json.dumps(asdict(self), indent=1), "utf-8")

    def remember(self, path: Path) -> None:
        latest = str(path.absolute())
        self.recent = [latest, *(p for p in self.recent if p != latest)][:_RECENT_FILES]


def _path() -> Path:
    return data_folder() / "preferences.json"
