"""The main window: a list of parts."""

from pathlib import Path

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon, QKeyEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QComboBox,
    QMainWindow,
    QMessageBox,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

import resources
from reviewer.storage.preferences import Preferences
from reviewer.ui.docks import Docks
from reviewer.ui.help import Help
from reviewer.ui.identity import Identity
from reviewer.ui.labeller import Labeller
from reviewer.ui.menus import Menus
from reviewer.ui.navigator import Navigator
from reviewer.ui.opener import Opener
from reviewer.ui.panels.registry import PANELS
from reviewer.ui.plots.presenter import PlotsPresenter
from reviewer.ui.plots.traces import Traces
from reviewer.ui.session import Session
from reviewer.ui.status import Status
from reviewer.ui.transfers import Transfers
from widgets.common.start_screen import StartScreen
from widgets.common.text import Banner
from widgets.common.theme import Theme, apply_theme
from widgets.plots.plot_area import PlotArea

_START_CHOICES = ("Open…", "Open a folder…", "Open the demo")
_OWN_KEYS = (
    (QAbstractButton, (Qt.Key.Key_Space,)),
    (QComboBox, (Qt.Key.Key_Space, Qt.Key.Key_Up, Qt.Key.Key_Down)),
    (QAbstractSpinBox, (Qt.Key.Key_Up, Qt.Key.Key_Down)),
)


class MainWindow(QMainWindow):
    def __init__(self, preferences: Preferences | None = None) -> None:
        super().__init__()
        session = self.session = Session(self, preferences or Preferences.load())
        self._theme: Theme | None = None
        self._apply_theme()
        self.banner, self.plots, self._pages = Banner(), PlotArea(session.theme), QStackedWidget()
        self.navigator = session.navigator = Navigator(session, self)
        self.labeller = Labeller(session, self.navigator, self)
        self.opener = Opener(session, self)
        self.transfers = Transfers(session, self.opener, self)
        self.identity = Identity(session, self.opener, self)
        self.traces = Traces(session)
        self.help = Help(self)
        self.docks = Docks(self, session, self._pages, self.plots)
        self.status = Status(self, session, self.banner)
        self.menus = Menus(self, session, self.opener, self.traces, self._part)
        self._presenter = PlotsPresenter(
            session, self.plots, self.traces, self.navigator, self.labeller
        )
        self.setWindowIcon(QIcon(str(resources.FOLDER / "icon.svg")))
        self.start = StartScreen(self.windowIcon(), [self.menus.named(t) for t in _START_CHOICES])
        self._lay_out()
        self._connect()
        self._show_page()

    def event(self, event: QEvent) -> bool:
        """A control that the user has tabbed to keeps the keys that work it; Esc leaves it."""
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            focus = self.focusWidget()
            if event.key() == Qt.Key.Key_Escape:
                self.plots.ecg.setFocus()
            elif any(isinstance(focus, kind) and event.key() in keys for kind, keys in _OWN_KEYS):
                event.accept()
                return True
        return super().event(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := [Path(u.toLocalFile()) for u in event.mimeData().urls() if u.isLocalFile()]:
            self.opener.open(paths)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._would_cut_work_short():
            event.ignore()
            return
        self.docks.save()
        self.session.show(None)
        self.session.jobs.shut_down()

    def _would_cut_work_short(self) -> bool:
        titles = [
            job.title for job in self.session.jobs.shown if job.lasting and job.title != "Opening"
        ]
        question = f"{titles[0]} is not finished. Quit without it?" if titles else ""
        return (
            bool(titles)
            and QMessageBox.question(self, "Quit", question) != QMessageBox.StandardButton.Yes
        )

    def _part(self, name: str) -> object:
        if name in PANELS:
            return self.docks.panel(name)
        return self if name == "window" else getattr(self, name)

    def _lay_out(self) -> None:
        self._pages.addWidget(self.start)
        self._pages.addWidget(self.plots)
        centre = QWidget()
        layout = QVBoxLayout(centre)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.banner)
        layout.addWidget(self.docks.widget, 1)
        self.setCentralWidget(centre)
        self.setAcceptDrops(True)

    def _connect(self) -> None:
        self.session.opened.connect(self._show_page)
        self.session.restyled.connect(self._apply_theme)
        self.opener.began.connect(self.banner.dismiss)
        self.opener.truth_alone.connect(
            lambda paths: self.docks.panel("evaluation").show_files(paths)
        )
        self.start.recent_chosen.connect(lambda path: self.opener.open([path]))
        self.plots.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.plots.customContextMenuRequested.connect(
            lambda at: self.menus.menus["Label"].popup(self.plots.mapToGlobal(at))
        )

    def _show_page(self) -> None:
        if self.session.recording is None:
            self.start.show_recent([Path(name) for name in self.session.preferences.recent])
            self._pages.setCurrentWidget(self.start)
        else:
            self._pages.setCurrentWidget(self.plots)
            self.plots.ecg.setFocus()

    def _apply_theme(self) -> None:
        if self._theme != self.session.theme:
            self._theme = self.session.theme
            apply_theme(self._theme)
