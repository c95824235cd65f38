from types import SimpleNamespace

import pytest

from reviewer.storage.preferences import Preferences
from reviewer.view.document import Document
from reviewer.view.editor import Editor
from reviewer.view.messages import Messages
from reviewer.view.navigator import Navigator
from reviewer.view.settings import Settings
from reviewer.view.switcher import Switcher
from reviewer.view.viewer import Viewer
from tests.recordings import review_of_beats


@pytest.fixture
def window():
    """The window's state on three minutes of beats a second apart, with no Qt."""
    settings, messages, viewer = Settings(Preferences()), Messages(), Viewer()
    document = Document(settings)
    editor = Editor(document, viewer, messages)
    switcher = Switcher(document, viewer, editor)
    navigator = Navigator(document, viewer, settings, messages)
    said = []
    messages.status.connect(said.append)
    messages.error.connect(said.append)
    review = review_of_beats(range(500, 180_000, 1000))
    switcher.show(review.recording, review)
    return SimpleNamespace(**locals())
