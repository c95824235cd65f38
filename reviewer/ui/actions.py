"""The action table. Menus, the toolbar, tooltips, keys and the shortcut sheet all come from it."""

from dataclasses import dataclass
from typing import Literal

from reviewer.model.labels import AlarmLabel, EpochLabel, PeakLabel


@dataclass(frozen=True)
class Action:
    text: str
    target: str
    """`part.method` of the window or of a panel, or `prefer.name` for a preference's switch."""
    keys: tuple[str, ...] = ()
    arguments: tuple[object, ...] = ()
    button: str = ""
    """Its text on the toolbar, if it is there."""
    needs: Literal["nothing", "recording", "review", "sight"] = "review"
    """`sight` is a review that is not blinded."""
    repeats: bool = False
    """Whether a held key repeats. No label does, so a resting finger labels nothing."""


def _view(text: str, target: str, keys: tuple[str, ...] = (), *arguments: object) -> Action:
    return Action(text, target, keys, arguments, needs="recording", repeats=True)


def _move(text: str, target: str, keys: tuple[str, ...], *arguments: object) -> Action:
    return Action(text, target, keys, arguments, repeats=True)


def _epoch(text: str, key: str, label: EpochLabel, button: str = "") -> Action:
    return Action(text, "labeller.label_epoch", (key,), (label,), button)


def _peak(text: str, keys: tuple[str, ...], label: PeakLabel, button: str = "") -> Action:
    return Action(text, "labeller.label_peaks", keys, (label,), button)


def _switch(text: str, preference: str, *keys: str) -> Action:
    return Action(text, f"prefer.{preference}", keys, needs="nothing")


def _panel(text: str, name: str, *keys: str, blind_too: bool = False) -> Action:
    return Action(text, "docks.toggle", keys, (name,), needs="recording" if blind_too else "sight")


Group = tuple[Action, ...]

MENUS: dict[str, tuple[Group, ...]] = {
    "File": (
        (
            Action("Open…", "opener.choose_files", ("Ctrl+O",), needs="nothing"),
            Action("Open a folder…", "opener.choose_folder", ("Ctrl+Shift+O",), needs="nothing"),
            Action("Open the demo", "opener.open_demo", needs="nothing"),
        ),
        (
            Action("Import reference annotations…", "transfers.choose_reference", needs="sight"),
            Action("Review another detector's peaks…", "transfers.choose_peaks", needs="recording"),
            Action("Detect again…", "transfers.ask_detect_again", needs="recording"),
            Action("Resume review", "opener.reopen", needs="recording"),
        ),
        (Action("Export…", "transfers.export", ("Ctrl+E",)),),
        (
            Action("Close", "opener.close", ("Ctrl+W",), needs="recording"),
            Action("Quit", "window.close", ("Ctrl+Q",), needs="nothing"),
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
            _peak("Peak is true", ("T",), PeakLabel.NORMAL, "True peak"),
            _peak("Peak is spurious", ("S",), PeakLabel.SPURIOUS, "Spurious"),
            _peak("Peak is ectopic, ventricular", ("E",), PeakLabel.VENTRICULAR, "Ectopic"),
            _peak("Peak is ectopic, supraventricular", ("Shift+E",), PeakLabel.SUPRAVENTRICULAR),
            _peak("Peak is true, of another class", ("O",), PeakLabel.OTHER),
            _peak("Unsure of the peak (doubt)", ("D",), PeakLabel.UNSURE, "Doubt"),
            _peak("Clear the peak's label", ("Backspace", "Del"), PeakLabel.UNREVIEWED),
            Action(
                "The rest of this epoch is true", "labeller.rest_is_true", ("R",), (), "Rest true"
            ),
        ),
        (
            Action("Add a missed beat here", "labeller.add_beat_here", ("M",)),
            _move("Move the peak earlier", "labeller.nudge_peak", ("Alt+Left",), -1),
            _move("Move the peak later", "labeller.nudge_peak", ("Alt+Right",), 1),
            Action("Mark or clear an unreadable span", "labeller.toggle_unreadable", ("X",)),
            Action("Note on the peak or epoch…", "labeller.write_note", ("Ctrl+N",)),
        ),
        (
            Action("Accept the proposal", "labeller.answer_offer", ("Y",), (True,), needs="sight"),
            Action("Reject the proposal", "labeller.answer_offer", ("K",), (False,), needs="sight"),
            Action("Confirm the epoch's suggestions", "suggestions.confirm", ("C",), needs="sight"),
        ),
        (
            Action("Alarm is true", "alarm.label", ("Shift+T",), (AlarmLabel.TRUE,)),
            Action("Alarm is false", "alarm.label", ("Shift+A",), (AlarmLabel.FALSE,)),
            Action(
                "Alarm is impossible to tell",
                "alarm.label",
                ("Shift+U",),
                (AlarmLabel.IMPOSSIBLE_TO_TELL,),
            ),
        ),
        (
            Action("Undo", "labeller.undo", ("Ctrl+Z",), (), "Undo", repeats=True),
            _move("Redo", "labeller.redo", ("Ctrl+Shift+Z", "Ctrl+Y")),
        ),
    ),
    "Go": (
        (
            _move("Next peak", "navigator.step_peak", ("Right",), 1),
            _move("Previous peak", "navigator.step_peak", ("Left",), -1),
            _move("Select the next peak too", "navigator.step_peak", ("Shift+Right",), 1, True),
            _move("Select the previous peak too", "navigator.step_peak", ("Shift+Left",), -1, True),
            Action("Select nothing", "navigator.clear_selection", ("Esc",)),
        ),
        (
            Action(
                "Next flagged peak", "navigator.step_flag", ("F",), (1,), "Next flag", "sight", True
            ),
            Action(
                "Previous flagged peak",
                "navigator.step_flag",
                ("Shift+F",),
                (-1,),
                "",
                "sight",
                True,
            ),
            Action(
                "Next most suspect place", "queue.next_place", ("Q",), (), "Most suspect", "sight"
            ),
            Action("Next flagged segment", "segments.step", ("J",), (1,), "", "sight", True),
            Action(
                "Previous flagged segment", "segments.step", ("Shift+J",), (-1,), "", "sight", True
            ),
            Action("Next repair", "repairs.step", ("L",), (1,), "", "sight", True),
            Action("Previous repair", "repairs.step", ("Shift+L",), (-1,), "", "sight", True),
            Action("Next false positive or negative", "evaluation.step", ("H",), (1,), "", "sight"),
            Action(
                "Previous false positive or negative",
                "evaluation.step",
                ("Shift+H",),
                (-1,),
                "",
                "sight",
            ),
            Action("Next disagreement between raters", "raters.step", ("W",), (1,), needs="sight"),
        ),
        (
            _move("Next epoch", "navigator.step_epoch", ("Down",), 1),
            _move("Previous epoch", "navigator.step_epoch", ("Up",), -1),
            Action("Next unreviewed epoch", "navigator.next_unreviewed_epoch", ("N",)),
        ),
        (
            _view("A page on", "navigator.scroll", ("PgDown", "Space"), 1),
            _view("A page back", "navigator.scroll", ("PgUp", "Shift+Space"), -1),
            _view("A little on", "navigator.scroll", ("Ctrl+Right",), 0.25),
            _view("A little back", "navigator.scroll", ("Ctrl+Left",), -0.25),
            Action("Go to a time…", "navigator.ask_time", ("G",), needs="recording"),
        ),
        (
            Action(
                "Next recording", "opener.step_recording", ("Ctrl+Down",), (1,), needs="recording"
            ),
            Action(
                "Previous recording",
                "opener.step_recording",
                ("Ctrl+Up",),
                (-1,),
                needs="recording",
            ),
            Action(
                "Next unfinished recording",
                "opener.next_unfinished",
                ("Shift+N",),
                needs="recording",
            ),
        ),
    ),
    "View": (
        (
            _view("Zoom in", "navigator.zoom", ("+", "="), 1 / 1.5),
            _view("Zoom out", "navigator.zoom", ("-",), 1.5),
            _view("Show one epoch", "navigator.fit_epoch", ("0",)),
            _view("Show the whole recording", "navigator.fit_recording", ("9",)),
        ),
        (
            _view("More gain", "traces.scale", ("]", "Shift+Up"), 1.4),
            _view("Less gain", "traces.scale", ("[", "Shift+Down"), 1 / 1.4),
            Action("Invert the ECG", "traces.scale", ("I",), (-1,), needs="recording"),
            _switch("Baseline filter", "baseline_filter", "B"),
            _switch("ECG paper grid", "paper_grid", "P"),
        ),
        (
            _switch("Wider span for the tachogram and adRRI", "wide_intervals", "Shift+W"),
            _switch("Poincaré plot of the whole recording", "poincare_whole", "Shift+P"),
            _switch("Dark theme", "dark", "Ctrl+D"),
            Action("Reset the layout", "docks.reset", needs="nothing"),
        ),
    ),
    "Review": (
        (
            _panel("Recordings and epochs", "epochs", "Ctrl+1", blind_too=True),
            _panel("Flagged segments", "segments", "Ctrl+2"),
            _panel("Queue of suspect beats", "queue", "Ctrl+3"),
            _panel("Beat families", "families", "Ctrl+4"),
            _panel("Repairs", "repairs", "Ctrl+5"),
            _panel("Alarm and other signals", "alarm", "Ctrl+6", blind_too=True),
        ),
        (_panel("Methods and their settings", "methods", "Ctrl+M"),),
    ),
    "Raters": (
        (
            Action("Change rater…", "identity.ask_rater", needs="nothing"),
            Action("Blinded mode", "identity.toggle_blind", ("Ctrl+B",), needs="nothing"),
        ),
        (
            _panel("Suggested peak labels", "suggestions"),
            _panel("Agreement and adjudication", "raters", "Ctrl+7"),
        ),
    ),
    "Results": (
        (
            Action(
                "Evaluation and report",
                "docks.toggle",
                ("Ctrl+8",),
                ("evaluation",),
                "Evaluate",
                "nothing",
            ),
            _panel("Heart rate variability", "hrv", "Ctrl+9"),
        ),
    ),
    "Help": (
        (
            Action("Keys and mouse", "help.show_keys", ("F1", "?"), needs="nothing"),
            Action("About", "help.show_about", needs="nothing"),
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
