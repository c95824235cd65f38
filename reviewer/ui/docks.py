"""Where the panels lie. They share two sets of tabs, so that the plots keep their room."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, cast

from PySide6.QtCore import QByteArray, QObject, Qt
from PySide6.QtWidgets import QFrame, QScrollArea, QSplitter, QTabWidget, QWidget

from reviewer.model.alarms import stated_kind
from reviewer.storage.preferences import Preferences
from reviewer.ui.panels.panel import Panel
from reviewer.ui.panels.registry import ALARM, PANELS, PanelSpec, Presenter
from reviewer.view.document import Document
from reviewer.view.messages import Messages
from reviewer.view.settings import Settings
from widgets.plots.plot_area import PlotArea

_MOST_OF_WINDOW = {False: 0.52, True: 0.44}  # beside the plots, and below them


class Docks(QObject):
    """Each panel has a size of its own, which is remembered."""

    def __init__(
        self,
        document: Document,
        settings: Settings,
        messages: Messages,
        window: QWidget,
        centre: QWidget,
        plots: PlotArea,
        build: Callable[[PanelSpec[Any]], Panel],
    ) -> None:
        super().__init__(window)
        self._document, self._settings, self._messages = document, settings, messages
        self._window, self._plots = window, plots
        self._build = build
        self._panels: dict[str, Panel] = {}
        self._pages: dict[str, QWidget] = {}
        self._tabs = {below: self._make_tabs(below) for below in (False, True)}
        beside = self._make_splitter(Qt.Orientation.Horizontal, self._tabs[False], centre, 1)
        self.widget = self._make_splitter(Qt.Orientation.Vertical, beside, self._tabs[True], 0)
        self._splitters = {False: beside, True: self.widget}
        for below, splitter in self._splitters.items():
            splitter.splitterMoved.connect(lambda *_, below=below: self._remember_size(below))
        self._layout = settings.preferences.layout
        self._restore()
        document.opened.connect(self._follow_opening)

    def panel(self, spec: PanelSpec[Presenter]) -> Presenter:
        """The panel's presenter, brought to the front."""
        name = spec.name
        opened = self._settings.preferences.open_panels
        if name in opened:
            opened.remove(name)
        opened.append(name)
        self._arrange()
        return cast(Presenter, self._presenter(name))

    def toggle(self, spec: PanelSpec[Any]) -> None:
        name = spec.name
        if name in self._panels and self._panels[name].widget.isVisible():
            self._close(name)
        elif self._document.blind and not spec.blind_too:
            self._messages.status.emit("That panel is hidden in blinded mode.")
        else:
            self.panel(spec)

    def reset(self) -> None:
        self._layout.clear()
        self._plots.reset_sizes()
        self._settings.update(
            replace(
                self._settings.preferences, open_panels=Preferences().open_panels, hidden_lanes=[]
            )
        )
        self._arrange()
        self._fit(False)

    def save(self) -> None:
        self._layout["window"] = self._window.saveGeometry().toHex().toStdString()
        self._layout["plots"] = self._plots.saveState().toHex().toStdString()
        self._settings.preferences.save()

    def _restore(self) -> None:
        def stored(name: str) -> QByteArray:
            return QByteArray.fromHex(str(self._layout.get(name, "")).encode())

        if not self._window.restoreGeometry(stored("window")):
            room = self._window.screen().availableGeometry().size()
            # The title bar and the frame need room too.
            self._window.resize(min(room.width() - 8, 1600), min(room.height() - 40, 900))
        self._plots.restoreState(stored("plots"))

    def _presenter(self, name: str) -> Panel:
        if name not in self._panels:
            self._panels[name] = self._build(PANELS[name])
            page = QScrollArea(widgetResizable=True)
            page.setFrameShape(QFrame.Shape.NoFrame)
            page.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            page.setWidget(self._panels[name].widget)
            page.setParent(self._window)
            self._pages[name] = page
        return self._panels[name]

    def _follow_opening(self) -> None:
        self._arrange()
        if self._document.review is not None and stated_kind(self._document.review.recording):
            self.panel(ALARM)

    def _arrange(self) -> None:
        """Make the tabs match the open panels; the one opened last is in front."""
        names = [name for name in self._settings.preferences.open_panels if name in PANELS]
        names = [name for name in names if PANELS[name].blind_too or not self._document.blind]
        if self._document.recording is None:
            names = [name for name in names if name == "evaluation"]
        for below, tabs in self._tabs.items():
            here = [name for name in names if PANELS[name].below == below]
            in_front = self._name_at(below, tabs.currentIndex())
            tabs.blockSignals(True)
            for name in set(self._pages) - set(here):
                tabs.removeTab(tabs.indexOf(self._pages[name]))
            for name in here:
                self._presenter(name)
                if tabs.indexOf(self._pages[name]) < 0:
                    tabs.addTab(self._pages[name], PANELS[name].title)
            if here:
                tabs.setCurrentWidget(self._pages[here[-1]])
            tabs.blockSignals(False)
            tabs.setVisible(bool(here))
            if here and here[-1] != in_front:
                self._fit(below)

    def _name_at(self, below: bool, index: int) -> str:
        page = self._tabs[below].widget(index)
        return next((name for name, each in self._pages.items() if each is page), "")

    def _close(self, name: str) -> None:
        self._settings.preferences.open_panels.remove(name)
        self._arrange()

    def _bring_forward(self, below: bool, index: int) -> None:
        self.panel(PANELS[self._name_at(below, index)])
        self._fit(below)

    def _fit(self, below: bool) -> None:
        if not (name := self._name_at(below, self._tabs[below].currentIndex())):
            return
        room = self._window.height() if below else self._window.width()
        size = min(PANELS[name].size_px, int(_MOST_OF_WINDOW[below] * room))
        with suppress(KeyError, ValueError, TypeError):
            size = int(self._layout[name])
        sizes = [size, room - size]
        self._splitters[below].setSizes(sizes[::-1] if below else sizes)

    def _remember_size(self, below: bool) -> None:
        tabs = self._tabs[below]
        name = self._name_at(below, tabs.currentIndex())
        self._layout[name] = str(tabs.height() if below else tabs.width())

    def _make_tabs(self, below: bool) -> QTabWidget:
        tabs = QTabWidget(documentMode=True, tabsClosable=True)
        tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        tabs.tabCloseRequested.connect(lambda index: self._close(self._name_at(below, index)))
        tabs.currentChanged.connect(lambda index: self._bring_forward(below, index))
        tabs.hide()
        return tabs

    @staticmethod
    def _make_splitter(
        orientation: Qt.Orientation, first: QWidget, second: QWidget, stretched: int
    ) -> QSplitter:
        splitter = QSplitter(orientation, childrenCollapsible=False)
        splitter.addWidget(first)
        splitter.addWidget(second)
        splitter.setStretchFactor(stretched, 1)
        splitter.setStretchFactor(1 - stretched, 0)
        return splitter
