"""The action table. Menus, the toolbar, tooltips, keys and the shortcut sheet all come from it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from reviewer.model.labels import AlarmLabel, EpochLabel, PeakLabel
from reviewer.storage.preferences import Preferences
from reviewer.ui.action import Action, Run, Window
from reviewer.ui.panels import registry as panels
from reviewer.ui.panels.registry import PanelSpec


def _view(text: str, run: Run, keys: tuple[str, ...]) -> Action:
    return Action(text, run, keys, needs="recording", repeats=True)


def _move(text: str, run: Run, keys: tuple[str, ...]) -> Action:
    return Action(text, run, keys, repeats=True)


def _epoch(text: str, key: str, label: EpochLabel, button: str = "") -> Action:
    return Action(text, lambda w: w.labeller.label_epoch(label), (key,), button)


def _peak(text: str, keys: tuple[str, ...], label: PeakLabel, button: str = "") -> Action:
    return Action(text, lambda w: w.labeller.label_peaks(label), keys, button)


def _switch(
    text: str,
    is_on: Callable[[Preferences], bool],
    switched: Callable[[Preferences, bool], Preferences],
    key: str,
) -> Action:
    def toggle(window: Window) -> None:
        preferences = window.settings.preferences
        window.settings.update(switched(preferences, not is_on(preferences)))

    return Action(text, toggle, (key,), needs="nothing", checked=is_on)


def _side(number: int) -> Action:
    return Action(
        f"Rule as rater {number} did",
        lambda w: w.docks.panel(panels.RATERS).take_side(number - 1),
        (str(number),),
        needs="unblinded",
    )


def _for_family(text: str, key: str, *, accepted: bool) -> Action:
    return Action(
        text,
        lambda w: w.docks.panel(panels.QUEUE).answer_for_family(accepted=accepted),
        (key,),
        needs="unblinded",
    )


def _event(text: str, step: int, key: str) -> Action:
    return Action(
        text,
        lambda w: w.docks.panel(panels.EVENTS).step(step),
        (key,),
        needs="unblinded",
        repeats=True,
    )


def _panel(text: str, spec: PanelSpec[Any], *keys: str) -> Action:
    return Action(
        text,
        lambda w: w.docks.toggle(spec),
        keys,
        needs="recording" if spec.blind_too else "unblinded",
    )


Group = tuple[Action, ...]

OPEN_ACTIONS = (
    Action("Open…", lambda w: w.opener.choose_files(), ("Ctrl+O",), needs="nothing"),
    Action(
        "Open a folder…", lambda w: w.opener.choose_folder(), ("Ctrl+Shift+O",), needs="nothing"
    ),
    Action("Open the demo", lambda w: w.opener.open_demo(), needs="nothing"),
)
"""The start screen offers these too."""

MENUS: dict[str, tuple[Group, ...]] = {
    "File": (
        OPEN_ACTIONS,
        (
            Action(
                "Import reference annotations…",
                lambda w: w.transfers.choose_reference(),
                needs="unblinded",
            ),
            Action(
                "Review another detector's peaks…",
                lambda w: w.transfers.choose_peaks(),
                needs="recording",
            ),
            Action(
                "Read the file differently…", lambda w: w.opener.read_again(), needs="recording"
            ),
            Action("Detect again…", lambda w: w.transfers.ask_detect_again(), needs="recording"),
            Action("Resume review", lambda w: w.opener.reopen(), needs="recording"),
            Action("Earlier labels…", lambda w: w.transfers.offer_earlier_labels()),
        ),
        (Action("Export…", lambda w: w.transfers.export(), ("Ctrl+E",)),),
        (
            Action("Close", lambda w: w.opener.close(), ("Ctrl+W",), needs="recording"),
            Action("Quit", lambda w: w.close(), ("Ctrl+Q",), needs="nothing"),
        ),
    ),
    "Label": (
        (
            _epoch("Epoch is valid", "V", EpochLabel.VALID, "Valid"),
            _epoch("Epoch has an artifact", "A", EpochLabel.ARTIFACT, "Artifact"),
            _epoch("Unsure of the epoch", "U", EpochLabel.UNSURE, "Unsure"),
            _epoch("Clear the epoch's label", "Shift+Backspace", EpochLabel.UNREVIEWED),
        ),
        (
            _peak("Peak is true", ("T",), PeakLabel.TRUE, "True peak"),
            _peak("Peak is spurious", ("S",), PeakLabel.SPURIOUS, "Spurious"),
            _peak("Peak is a normal beat", ("Z",), PeakLabel.NORMAL, "Normal"),
            _peak("Peak is ectopic, ventricular", ("E",), PeakLabel.VENTRICULAR, "Ectopic"),
            _peak("Peak is ectopic, supraventricular", ("Shift+E",), PeakLabel.SUPRAVENTRICULAR),
            _peak("Peak is true, of another class", ("O",), PeakLabel.OTHER),
            _peak("Unsure of the peak (doubt)", ("D",), PeakLabel.UNSURE, "Doubt"),
            _peak("Clear the peak's label", ("Backspace", "Del"), PeakLabel.UNREVIEWED),
            Action(
                "The rest of this epoch is true",
                lambda w: w.labeller.rest_is_true(),
                ("R",),
                button="Rest true",
            ),
        ),
        (
            Action("Add a missed beat here", lambda w: w.labeller.add_beat_here(), ("M",)),
            _move("Move the peak earlier", lambda w: w.labeller.nudge_peak(-1), ("Alt+Left",)),
            _move("Move the peak later", lambda w: w.labeller.nudge_peak(1), ("Alt+Right",)),
            Action(
                "Mark or clear an unreadable span", lambda w: w.labeller.toggle_unreadable(), ("X",)
            ),
            Action(
                "Mark, deny or clear AF, a pause, a window or readable…",
                lambda w: w.labeller.label_span(),
                ("Shift+X",),
            ),
            Action("Note on the peak or epoch…", lambda w: w.labeller.write_note(), ("Ctrl+N",)),
        ),
        (
            Action(
                "Accept the proposal, or confirm the event",
                lambda w: w.labeller.answer_offer(accepted=True),
                ("Y",),
                needs="unblinded",
            ),
            Action(
                "Reject the proposal, or deny the event",
                lambda w: w.labeller.answer_offer(accepted=False),
                ("K",),
                needs="unblinded",
            ),
            _for_family("Accept for the beat's lookalikes too", "Shift+Y", accepted=True),
            _for_family("Reject for the beat's lookalikes too", "Shift+K", accepted=False),
            Action(
                "Confirm the epoch's suggestions",
                lambda w: w.docks.panel(panels.SUGGESTIONS).confirm(),
                ("C",),
                needs="unblinded",
            ),
        ),
        (
            Action(
                "Alarm is true",
                lambda w: w.docks.panel(panels.ALARM).label(AlarmLabel.TRUE),
                ("Shift+T",),
            ),
            Action(
                "Alarm is false",
                lambda w: w.docks.panel(panels.ALARM).label(AlarmLabel.FALSE),
                ("Shift+A",),
            ),
            Action(
                "Alarm is impossible to tell",
                lambda w: w.docks.panel(panels.ALARM).label(AlarmLabel.IMPOSSIBLE_TO_TELL),
                ("Shift+U",),
            ),
        ),
        (
            Action("Undo", lambda w: w.labeller.undo(), ("Ctrl+Z",), button="Undo", repeats=True),
            _move("Redo", lambda w: w.labeller.redo(), ("Ctrl+Shift+Z", "Ctrl+Y")),
        ),
    ),
    "Go": (
        (
            _move("Next peak", lambda w: w.navigator.step_peak(1), ("Right",)),
            _move("Previous peak", lambda w: w.navigator.step_peak(-1), ("Left",)),
            _move(
                "Select the next peak too",
                lambda w: w.navigator.step_peak(1, extend=True),
                ("Shift+Right",),
            ),
            _move(
                "Select the previous peak too",
                lambda w: w.navigator.step_peak(-1, extend=True),
                ("Shift+Left",),
            ),
            Action("Select nothing", lambda w: w.navigator.clear_selection(), ("Esc",)),
        ),
        (
            Action(
                "Next flagged peak",
                lambda w: w.navigator.step_flag(1),
                ("F",),
                button="Next flag",
                needs="unblinded",
                repeats=True,
            ),
            Action(
                "Previous flagged peak",
                lambda w: w.navigator.step_flag(-1),
                ("Shift+F",),
                needs="unblinded",
                repeats=True,
            ),
            Action(
                "Next most suspect place",
                lambda w: w.docks.panel(panels.QUEUE).next_item(),
                ("Q",),
                button="Most suspect",
                needs="unblinded",
            ),
            Action(
                "Next place that could change the result",
                lambda w: w.docks.panel(panels.QUEUE).next_by_result(),
                ("Shift+Q",),
                needs="unblinded",
            ),
            Action(
                "Next flagged segment",
                lambda w: w.docks.panel(panels.SEGMENTS).step(1),
                ("J",),
                needs="unblinded",
                repeats=True,
            ),
            Action(
                "Previous flagged segment",
                lambda w: w.docks.panel(panels.SEGMENTS).step(-1),
                ("Shift+J",),
                needs="unblinded",
                repeats=True,
            ),
            _event("Next event", 1, "."),
            _event("Previous event", -1, ","),
            Action(
                "Next repair",
                lambda w: w.docks.panel(panels.REPAIRS).step(1),
                ("L",),
                needs="unblinded",
                repeats=True,
            ),
            Action(
                "Previous repair",
                lambda w: w.docks.panel(panels.REPAIRS).step(-1),
                ("Shift+L",),
                needs="unblinded",
                repeats=True,
            ),
            Action(
                "Next false positive or negative",
                lambda w: w.docks.panel(panels.EVALUATION).step(1),
                ("H",),
                needs="unblinded",
            ),
            Action(
                "Previous false positive or negative",
                lambda w: w.docks.panel(panels.EVALUATION).step(-1),
                ("Shift+H",),
                needs="unblinded",
            ),
            Action(
                "Next disagreement between raters",
                lambda w: w.docks.panel(panels.RATERS).step(1),
                ("W",),
                needs="unblinded",
            ),
        ),
        (
            _move("Next epoch", lambda w: w.navigator.step_epoch(1), ("Down",)),
            _move("Previous epoch", lambda w: w.navigator.step_epoch(-1), ("Up",)),
            Action("Next unreviewed epoch", lambda w: w.navigator.next_unreviewed_epoch(), ("N",)),
        ),
        (
            _view("A page on", lambda w: w.navigator.scroll(1), ("PgDown", "Space")),
            _view("A page back", lambda w: w.navigator.scroll(-1), ("PgUp", "Shift+Space")),
            _view("A little on", lambda w: w.navigator.scroll(0.25), ("Ctrl+Right",)),
            _view("A little back", lambda w: w.navigator.scroll(-0.25), ("Ctrl+Left",)),
            Action("Go to a time…", lambda w: w.ask_time(), ("G",), needs="recording"),
        ),
        (
            Action(
                "Next recording",
                lambda w: w.opener.step_recording(1),
                ("Ctrl+Down",),
                needs="recording",
            ),
            Action(
                "Previous recording",
                lambda w: w.opener.step_recording(-1),
                ("Ctrl+Up",),
                needs="recording",
            ),
            Action(
                "Next unfinished recording",
                lambda w: w.opener.next_unfinished(),
                ("Shift+N",),
                needs="recording",
            ),
        ),
    ),
    "View": (
        (
            _view("Zoom in", lambda w: w.navigator.zoom(1 / 1.5), ("+", "=")),
            _view("Zoom out", lambda w: w.navigator.zoom(1.5), ("-",)),
            _view("Show one epoch", lambda w: w.navigator.fit_epoch(), ("0",)),
            _view("Show the whole recording", lambda w: w.navigator.fit_recording(), ("9",)),
        ),
        (
            _view("More gain", lambda w: w.traces.scale(1.4), ("]", "Shift+Up")),
            _view("Less gain", lambda w: w.traces.scale(1 / 1.4), ("[", "Shift+Down")),
            Action("Invert the ECG", lambda w: w.traces.scale(-1), ("I",), needs="recording"),
            _switch(
                "Baseline filter",
                lambda p: p.baseline_filter,
                lambda p, on: replace(p, baseline_filter=on),
                "B",
            ),
            _switch(
                "ECG paper grid",
                lambda p: p.paper_grid,
                lambda p, on: replace(p, paper_grid=on),
                "P",
            ),
        ),
        (
            _switch(
                "Wider span for the tachogram and adRRI",
                lambda p: p.wide_intervals,
                lambda p, on: replace(p, wide_intervals=on),
                "Shift+W",
            ),
            _switch(
                "Poincaré plot of the whole recording",
                lambda p: p.poincare_whole,
                lambda p, on: replace(p, poincare_whole=on),
                "Shift+P",
            ),
            _switch("Dark theme", lambda p: p.dark, lambda p, on: replace(p, dark=on), "Ctrl+D"),
            Action("Reset the layout", lambda w: w.docks.reset(), needs="nothing"),
        ),
    ),
    "Review": (
        (
            _panel("Recordings and epochs", panels.EPOCHS, "Ctrl+1"),
            _panel("Flagged segments", panels.SEGMENTS, "Ctrl+2"),
            _panel("Queue of suspect beats", panels.QUEUE, "Ctrl+3"),
            _panel("Events", panels.EVENTS, "Ctrl+0"),
            _panel("Beat families", panels.FAMILIES, "Ctrl+4"),
            _panel("Repairs", panels.REPAIRS, "Ctrl+5"),
            _panel("Alarm and other signals", panels.ALARM, "Ctrl+6"),
        ),
        (_panel("Methods and their settings", panels.METHODS, "Ctrl+M"),),
    ),
    "Raters": (
        (
            Action("Change rater…", lambda w: w.rater_switch.ask_rater(), needs="nothing"),
            Action(
                "Blinded mode",
                lambda w: w.rater_switch.toggle_blind(),
                ("Ctrl+B",),
                needs="nothing",
                checked=lambda p: p.blind,
            ),
        ),
        (
            _panel("Suggested peak labels", panels.SUGGESTIONS),
            _panel("Agreement and adjudication", panels.RATERS, "Ctrl+7"),
        ),
        (_side(1), _side(2), _side(3)),
    ),
    "Results": (
        (
            Action(
                "Evaluation and report",
                lambda w: w.docks.toggle(panels.EVALUATION),
                ("Ctrl+8",),
                button="Evaluate",
                needs="nothing",
            ),
            _panel("Heart rate variability", panels.HRV, "Ctrl+9"),
        ),
    ),
    "Help": (
        (
            Action(
                "Keys and mouse",
                lambda w: w.help.show_keys(shortcut_sheet()),
                ("F1", "?"),
                needs="nothing",
            ),
            Action("About", lambda w: w.help.show_about(), needs="nothing"),
        ),
    ),
}

GESTURES = {
    "Select a peak, in any plot or lane": "Click; with Shift or Ctrl to select more",
    "Add a missed beat": "Double-click near it",
    "Move a peak": "Select it, then drag it",
    "Select a range, or a box": "Shift+drag",
    "Select beats in the Poincaré plot": "Drag round them",
    "Mark an unreadable span": "Ctrl+drag",
    "Scroll": "Drag, Shift+wheel, or click the overview",
    "Zoom": "Wheel",
    "Change an adRRI threshold": "Drag its line",
    "See why a peak is flagged": "Point at the flag",
    "Follow a method's flags": "Click its lane's name",
}


def shortcut_sheet() -> dict[str, list[tuple[str, str]]]:
    """Rows of what and how, by menu."""
    sheet = {
        menu: [
            (a.text.rstrip("…"), " or ".join(a.keys)) for group in groups for a in group if a.keys
        ]
        for menu, groups in MENUS.items()
    }
    return {**sheet, "Mouse": list(GESTURES.items())}
