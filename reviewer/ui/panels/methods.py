"""Each method's lane switch and settings."""

from functools import partial

from algorithms.flagging.method import SettingValue
from algorithms.flagging.registry import METHODS
from reviewer.ui.panels.panel import Panel
from reviewer.ui.session import Session
from widgets.panels.method_settings import MethodSettings


class MethodsPanel(Panel):
    def __init__(self, session: Session) -> None:
        self.view = MethodSettings(list(METHODS.values()))
        super().__init__(session, self.view)
        self.view.lane_toggled.connect(session.toggle_lane)
        self.view.setting_changed.connect(
            lambda method, name, value: self._set(method, {name: value})
        )
        self.view.defaults_wanted.connect(self._restore_defaults)
        self.view.age_changed.connect(session.set_age)
        self.watch(self._show, session.opened, session.flagged, session.restyled)

    def _show(self) -> None:
        review = self.session.review
        self.view.setEnabled(review is not None)
        if review is not None:
            settings = {name: review.settings(name) for name in METHODS}
            self.view.show_settings(settings, self.session.shown_methods, review.context.age_years)

    def _set(self, method: str, chosen: dict[str, SettingValue]) -> None:
        if (review := self.session.review) is not None:
            self.session.attempt(partial(review.set_settings, method, chosen))
            self.session.refresh_flags()

    def _restore_defaults(self) -> None:
        review = self.session.review
        for name, method in METHODS.items():
            if review and review.settings(name) != method.settings_with({}):
                self._set(name, method.settings_with({}))
