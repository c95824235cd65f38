"""Which channels the ECG plot shows, and their traces for a span of time."""

from functools import partial

import numpy as np

from algorithms.arrays import Floats
from algorithms.arrays import Signal as Samples
from reviewer.errors import ReviewerError
from reviewer.model.recording import Channel
from reviewer.model.timeline import Timeline
from reviewer.review.review import Review
from reviewer.ui.workers.jobs import Jobs
from reviewer.view.display.overlays import Overlays
from reviewer.view.display.traces import Envelope, WithoutBaseline, needs_envelope, trace
from reviewer.view.document import Document
from reviewer.view.event import Event
from reviewer.view.messages import Messages
from reviewer.view.settings import Settings
from widgets.common.theme import Theme, tint
from widgets.plots.ecg_plot import Trace
from widgets.plots.layer import Bands, Caption, Drawing

_MOST_ROWS_AT_FIRST = 4
_ENVELOPE_FROM_S = 90.0


class Traces:
    def __init__(
        self,
        document: Document,
        overlays: Overlays,
        settings: Settings,
        jobs: Jobs,
        messages: Messages,
    ) -> None:
        self._document, self._overlays, self._settings = document, overlays, settings
        self._jobs, self._messages = jobs, messages
        self.changed: Event[()] = Event()
        self.gain = 1.0
        self.shown: list[Channel] = []
        """The lead that the peaks were detected on comes first."""
        self._timelines: dict[Channel, Timeline] = {}
        self._envelopes: dict[tuple[Channel, bool], Envelope] = {}
        self._lent_s: dict[Channel, Floats] = {}
        document.opened.connect(self._reset)

    def scale(self, factor: float) -> None:
        self.gain = float(np.sign(self.gain * factor) * np.clip(abs(self.gain * factor), 0.1, 20))
        self.changed.emit()

    def toggle(self, channel: Channel) -> None:
        if channel not in self.shown:
            self.shown.append(channel)
        elif channel is not self.shown[0]:
            self.shown.remove(channel)
        self.changed.emit()

    def between(self, span_s: tuple[float, float], pixels: int) -> list[Trace]:
        """Return the chosen channels, and any other that beats in this span were found on."""
        lenders = [lead for lead, rows_s in self._lent_s.items() if len(_meeting(rows_s, span_s))]
        return self._traces(list(dict.fromkeys([*self.shown, *lenders])), span_s, pixels)

    def close_up(self, time_s: float, span_s: tuple[float, float], pixels: int) -> list[Trace]:
        """Return only the lead that the beat at `time_s` was found on."""
        lender = self.lender_at(time_s)
        return self._traces([lender] if lender else self.shown[:1], span_s, pixels)

    def lender_at(self, time_s: float) -> Channel | None:
        """Return the lead that stands in for the first one at this time, if one does."""
        at_s = (time_s, time_s)
        return next((c for c, rows_s in self._lent_s.items() if len(_meeting(rows_s, at_s))), None)

    def lent_stretches(self, span_s: tuple[float, float], theme: Theme) -> Drawing:
        """Name the lead that the beats come from, wherever that is not the first."""
        drawing, backing = Drawing(), tint(theme.background, 0.8)
        for lead, rows_s in self._lent_s.items():
            if len(rows_s := _meeting(rows_s, span_s)):
                words = f"beats from {lead.name}: {self.shown[0].name} is lost"
                drawing.bands.append(Bands(rows_s[:, 0], rows_s[:, 1], tint(theme.sky), 0.985))
                drawing.captions.append(
                    Caption(rows_s[0, 0], 0.1, words, tint(theme.text), backing, above=True)
                )
        return drawing

    def _traces(
        self, channels: list[Channel], span_s: tuple[float, float], pixels: int
    ) -> list[Trace]:
        try:
            return [self._trace(channel, span_s, pixels) for channel in channels]
        except ReviewerError as error:  # the drive that it is on may have gone
            self._messages.error.emit(str(error))
            return []

    def _trace(self, channel: Channel, span_s: tuple[float, float], pixels: int) -> Trace:
        filtered = self._settings.preferences.baseline_filter and channel.kind == "ecg"
        signal = WithoutBaseline(channel.signal, channel.rate_hz) if filtered else channel.signal
        envelope = self._envelopes.get((channel, filtered))
        if envelope is None and span_s[1] - span_s[0] > _ENVELOPE_FROM_S and needs_envelope(signal):
            self._build_envelope(channel, filtered, signal)
        times_s, values = trace(signal, self._timelines[channel], envelope, span_s, pixels)
        overlay = self._overlays.signals
        onsets_s = overlay.onsets_s.get(channel.name, np.empty(0))
        onsets_s = onsets_s[slice(*np.searchsorted(onsets_s, span_s))]
        return Trace(
            channel.name,
            channel.unit,
            times_s,
            values,
            self.gain if channel is self.shown[0] else 1.0,
            onsets_s[: 0 if len(onsets_s) > pixels / 3 else None],
            overlay.bad_spans_s.get(channel.name, np.empty((0, 2))),
            self._lent_s.get(channel, np.empty((0, 2))),
        )

    def _build_envelope(self, channel: Channel, filtered: bool, signal: Samples) -> None:
        """Begun as the user starts to zoom out, so that it is there when it is needed."""
        key, jobs = f"envelope {channel.name} {filtered}", self._jobs

        def keep(envelope: Envelope) -> None:
            self._envelopes.pop((channel, not filtered), None)
            self._envelopes[channel, filtered] = envelope
            self.changed.emit()

        if not jobs.is_running(key):
            jobs.run(key, partial(Envelope.of, signal), keep, title="Preparing the wide view")

    def _reset(self) -> None:
        recording, review = self._document.recording, self._document.review
        channels = recording.channels if recording else ()
        if recording and tuple(self._timelines) != channels:
            self._timelines = {channel: recording.timeline(channel) for channel in channels}
            self._envelopes, self.gain = {}, 1.0
            pulses = [channel for channel in channels if channel.kind in ("abp", "ppg")]
            leads = recording.leads[: max(min(3, _MOST_ROWS_AT_FIRST - len(pulses)), 1)]
            self.shown = list(dict.fromkeys([*leads, *pulses[:2]]))
        elif not recording:
            self._timelines, self._envelopes, self.shown = {}, {}, []
        if lead := recording and review and recording.channel(review.detections.channel):
            self.shown = [lead, *(channel for channel in self.shown if channel is not lead)]
        self._lent_s = _lent_stretches_s(review) if review else {}
        self.changed.emit()


def _lent_stretches_s(review: Review) -> dict[Channel, Floats]:
    """Return the (start, stop) rows in which each other lead gave the beats."""
    borrowed, times_s = review.detections.borrowed, review.detections.timeline.times_s
    return {
        lead: times_s([(each.start, each.stop - 1) for each in borrowed if each.channel == name])
        + np.array([0, 1e-6])
        for name in dict.fromkeys(each.channel for each in borrowed)
        if (lead := review.recording.channel(name))
    }


def _meeting(rows_s: Floats, span_s: tuple[float, float]) -> Floats:
    return rows_s[(rows_s[:, 0] <= span_s[1]) & (rows_s[:, 1] >= span_s[0])]
