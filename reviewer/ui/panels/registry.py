"""The panels. Each is imported when it is first shown, which keeps the launch quick."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PanelRow:
    title: str
    presenter: str
    """A `Panel` in the module that has the row's name."""
    size_px: int = 340
    """Its width, or its height where it lies `below` the plots."""
    below: bool = False
    blind_too: bool = False
    """Whether it may be seen in blinded mode."""


PANELS = {
    "epochs": PanelRow("Epochs", "EpochsPanel", 270, blind_too=True),
    "segments": PanelRow("Segments", "SegmentsPanel", 330),
    "queue": PanelRow("Queue", "QueuePanel"),
    "families": PanelRow("Families", "FamiliesPanel", 420),
    "repairs": PanelRow("Repairs", "RepairsPanel"),
    "alarm": PanelRow("Alarm", "AlarmPanel", blind_too=True),
    "methods": PanelRow("Methods", "MethodsPanel"),
    "suggestions": PanelRow("Suggestions", "SuggestionsPanel", 300),
    "raters": PanelRow("Raters", "RatersPanel", 380),
    "evaluation": PanelRow("Evaluation", "EvaluationPanel", 520),
    "hrv": PanelRow("HRV", "HrvPanel", 270, below=True),
}
