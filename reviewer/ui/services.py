"""Builds and connects the window's shared parts. Each presenter is handed only those it uses."""

from PySide6.QtWidgets import QWidget

from reviewer.storage.preferences import Preferences
from reviewer.ui.files.opener import Opener
from reviewer.ui.labelling.mender import Mender
from reviewer.ui.species_notice import SpeciesNotice
from reviewer.ui.study.study_jobs import StudyJobs
from reviewer.ui.study.worklist import Worklist
from reviewer.ui.timers import delayed
from reviewer.ui.workers.consensus_watch import ConsensusWatch
from reviewer.ui.workers.finder import Finder
from reviewer.ui.workers.flagger import Flagger
from reviewer.ui.workers.jobs import Jobs
from reviewer.ui.workers.plugin_loader import PluginLoader
from reviewer.ui.workers.previewer import Previewer
from reviewer.view.display.overlays import Overlays
from reviewer.view.document import Document
from reviewer.view.editor import Editor
from reviewer.view.event import Event
from reviewer.view.messages import Messages
from reviewer.view.navigator import Navigator
from reviewer.view.settings import Settings
from reviewer.view.switcher import Switcher
from reviewer.view.viewer import Viewer

_REST_MS = 400


class Services:
    def __init__(self, window: QWidget, preferences: Preferences) -> None:
        self.window = window
        """The parent for dialogs."""
        self.settings = Settings(preferences)
        self.messages = Messages()
        self.overlays = Overlays()
        self.viewer = Viewer()
        self.jobs = Jobs(window)
        self.document = Document(self.settings)
        self.editor = Editor(self.document, self.viewer, self.messages)
        self.switcher = Switcher(self.document, self.viewer, self.editor)
        self.navigator = Navigator(self.document, self.viewer, self.settings, self.messages)
        self.flagger = Flagger(self.document, self.jobs, self.messages)
        self.plugins = PluginLoader(
            window, self.document, self.settings, self.flagger, self.jobs, self.messages
        )
        self.finder = Finder(self.document, self.jobs, window)
        self.previewer = Previewer(self.document, self.viewer, self.jobs, window)
        self.opener = Opener(
            self.document,
            self.editor,
            self.switcher,
            self.settings,
            self.jobs,
            self.messages,
            window,
        )
        self.mender = Mender(
            self.document, self.viewer, self.editor, self.jobs, self.messages, window
        )
        self.consensus_watch = ConsensusWatch(window, self.document, self.jobs, self.messages)
        self.species_notice = SpeciesNotice(self.document, self.opener, self.jobs, self.messages)
        self.worklist = Worklist(
            self.document,
            self.viewer,
            self.navigator,
            self.switcher,
            self.opener,
            self.settings,
            self.jobs,
            self.messages,
            window,
        )
        self.study_jobs = StudyJobs(
            self.document,
            self.opener,
            self.worklist,
            self.settings,
            self.jobs,
            self.messages,
            window,
        )
        self.panel_wanted: Event[str] = Event()
        """Asks for the panel of this name to be brought to the front."""
        self._connect(window)

    def _connect(self, window: QWidget) -> None:
        self.jobs.failed.connect(self.messages.report)
        self.switcher.leaving.connect(lambda: self.jobs.cancel_where(lambda job: not job.lasting))
        self.switcher.leaving.connect(self.overlays.clear)
        self.navigator.flags_needed.connect(self.flagger.refresh)
        rest = delayed(window, self.editor.store_viewport, _REST_MS)
        self.viewer.moved.connect(rest.start)
        self.document.opened.connect(rest.start)
