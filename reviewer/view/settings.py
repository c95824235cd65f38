"""The preferences of one window, saved and announced as they change."""

from dataclasses import replace

from algorithms.flagging.registry import METHODS
from reviewer.storage.preferences import Preferences
from reviewer.view.event import Event


class Settings:
    def __init__(self, preferences: Preferences) -> None:
        self.preferences = preferences
        self.changed: Event[()] = Event()

    @property
    def blind(self) -> bool:
        return self.preferences.blind

    @property
    def followed_method(self) -> str:
        """The method whose flags the keys, the lists and the overview go by."""
        name = self.preferences.followed_method
        return name if name in METHODS else next(iter(METHODS))

    @property
    def shown_methods(self) -> list[str]:
        """The methods that have a lane: none in blinded mode."""
        hidden = METHODS if self.blind else self.preferences.hidden_lanes
        return [name for name in METHODS if name not in hidden]

    def update(self, preferences: Preferences) -> None:
        self.preferences = preferences
        preferences.save()
        self.changed.emit()

    def follow_method(self, method: str) -> None:
        self.update(replace(self.preferences, followed_method=method))

    def toggle_lane(self, method: str) -> None:
        hidden = sorted({method} ^ set(self.preferences.hidden_lanes))
        self.update(replace(self.preferences, hidden_lanes=hidden))
