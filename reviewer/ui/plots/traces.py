"""Which channels the ECG plot shows, and their traces for a span of time."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from algorithms.arrays import Floats
from algorithms.arrays import Signal as Samples
from reviewer.errors import ReviewerError
from reviewer.formats.channels import millivolts_in
from reviewer.model.recording import Channel
from reviewer.model.timeline import Timeline
from reviewer.review.review import Review
from reviewer.ui.workers.jobs import Jobs
from reviewer.view.display.overlays import Overlays
from reviewer.view.display.traces import (
    Envelope,
    WithoutBaseline,
    WithoutMains,
    holds_mains,
    needs_envelope,
    trace,
    usual_extent,
)
from reviewer.view.document import Document
from reviewer.view.event import Event
from reviewer.view.messages import Messages
from reviewer.view.settings import Settings
from widgets.common.theme import Theme, tint
from widgets.plots.ecg.trace import Trace
from widgets.plots.layer import Bands, Caption, Drawing

_MOST_ROWS_AT_FIRST = 4
_ENVELOPE_FROM_S = 90.0
_Filters = tuple[bool, int]
"""Whether the baseline is taken out, and the mains frequency that is, or 0."""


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
        self._envelopes: dict[Channel, tuple[_Filters, Envelope]] = {}
        self._extents: dict[Channel, tuple[float, float] | None] = {}
        self._lent_s: dict[Channel, Floats] = {}
        self._recent: dict[object, tuple[Floats, Floats]] = {}
        """The last lines that were read, since a label seldom moves the view."""
        document.opened.connect(self._reset)

    def scale(self, factor: float) -> None:
        self.gain = float(np.sign(self.gain * factor) * np.clip(abs(self.gain * factor), 0.1, 20))
        self.changed.emit()

    def fit(self, span_s: tuple[float, float]) -> None:
        """Set the gain anew by the beats of this span. It then holds still again."""
        self.gain = float(np.sign(self.gain))
        self._messages.attempt(lambda: self._fit(span_s))
        self.changed.emit()

    def beat_mv(self) -> float:
        """Return how tall the first lead's beats are drawn, with the gain. 0 if unknown."""
        lead, extent = self.shown[0], None
        with suppress(ReviewerError):  # drawing the trace will report it
            extent = self._steady_extent(lead)
        units = units_a_mv(lead)
        return abs(self.gain) * (extent[1] - extent[0]) / units if extent and units else 0.0

    def filters(self, channel: Channel) -> _Filters:
        """Return the display filters that are on and that apply to a channel."""
        preferences, is_ecg = self._settings.preferences, channel.kind == "ecg"
        hums = is_ecg and holds_mains(channel.rate_hz, preferences.mains_hz)
        return preferences.baseline_filter and is_ecg, preferences.mains_hz * hums

    def toggle(self, channel: Channel) -> None:
        if channel not in self.shown:
            self.shown.append(channel)
        elif channel is not self.shown[0]:
            self.shown.remove(channel)
        self.changed.emit()

    def between(
        self, span_s: tuple[float, float], pixels: int, *, others: bool = True
    ) -> list[Trace]:
        """Return the first lead, any that beats in this span were found on, and the `others`."""
        lenders = [lead for lead, rows_s in self._lent_s.items() if len(_meeting(rows_s, span_s))]
        chosen = self.shown if others else self.shown[:1]
        return self._traces(list(dict.fromkeys([*chosen, *lenders])), span_s, pixels)

    def close_up(self, time_s: float, span_s: tuple[float, float], pixels: int) -> list[Trace]:
        """Return only the lead that the beat at `time_s` was found on, to be fitted to the plot."""
        lender = self.lender_at(time_s)
        traces = self._traces([lender] if lender else self.shown[:1], span_s, pixels)
        return [replace(each, extent=None, baseline=0.0) for each in traces]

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

    def _fit(self, span_s: tuple[float, float]) -> None:
        for channel in list(self._extents):
            start, stop = self._timelines[channel].positions_at(span_s).tolist()
            self._extents[channel] = _extent(channel, start, stop) or self._extents[channel]

    def _steady_extent(self, channel: Channel) -> tuple[float, float] | None:
        """Return the size of an ECG's beats over the whole recording, which sets its gain."""
        if channel not in self._extents and channel.kind == "ecg":
            self._extents[channel] = _extent(channel, 0, len(channel.signal))
        return self._extents.get(channel)

    def _traces(
        self, channels: list[Channel], span_s: tuple[float, float], pixels: int
    ) -> list[Trace]:
        try:
            return [self._trace(channel, span_s, pixels) for channel in channels]
        except ReviewerError as error:  # the drive that it is on may have gone
            self._messages.error.emit(str(error))
            return []

    def _trace(self, channel: Channel, span_s: tuple[float, float], pixels: int) -> Trace:
        levelled, mains_hz = filters = self.filters(channel)
        signal = WithoutBaseline(channel.signal, channel.rate_hz) if levelled else channel.signal
        signal = WithoutMains(signal, channel.rate_hz, mains_hz) if mains_hz else signal
        made_with, envelope = self._envelopes.get(channel, (None, None))
        envelope = envelope if made_with == filters else None
        if envelope is None and span_s[1] - span_s[0] > _ENVELOPE_FROM_S and needs_envelope(signal):
            self._build_envelope(channel, filters, signal)
        asked = channel, filters, envelope, span_s, pixels
        line = self._recent.pop(asked, None)
        line = line or trace(signal, self._timelines[channel], envelope, span_s, pixels)
        self._recent = dict([*self._recent.items()][-len(self.shown) :]) | {asked: line}
        times_s, values = line
        overlay = self._overlays.signals
        onsets_s = overlay.onsets_s.get(channel.name, np.empty(0))
        onsets_s = onsets_s[slice(*np.searchsorted(onsets_s, span_s))]
        return Trace(
            channel.name,
            _unit(channel),
            times_s,
            values,
            self.gain if channel is self.shown[0] else 1.0,
            onsets_s[: 0 if len(onsets_s) > pixels / 3 else None],
            overlay.bad_spans_s.get(channel.name, np.empty((0, 2))),
            self._lent_s.get(channel, np.empty((0, 2))),
            self._steady_extent(channel),
            0.0 if levelled or channel.kind != "ecg" else _level(values),
            units_a_mv(channel),
        )

    def _build_envelope(self, channel: Channel, filters: _Filters, signal: Samples) -> None:
        """Begun as the user starts to zoom out, so that it is there when it is needed."""
        key, jobs = f"envelope {channel.name} {filters}", self._jobs

        def keep(envelope: Envelope) -> None:
            self._envelopes[channel] = (filters, envelope)
            self.changed.emit()

        if not jobs.is_running(key):
            jobs.run(key, partial(Envelope.of, signal), keep, title="Preparing the wide view")

    def _reset(self) -> None:
        recording, review = self._document.recording, self._document.review
        channels, self._recent = recording.channels if recording else (), {}
        if recording and tuple(self._timelines) != channels:
            self._timelines = {channel: recording.timeline(channel) for channel in channels}
            self._envelopes, self._extents, self.gain = {}, {}, 1.0
            pulses = [channel for channel in channels if channel.kind in ("abp", "ppg")]
            leads = recording.leads[: max(min(3, _MOST_ROWS_AT_FIRST - len(pulses)), 1)]
            self.shown = list(dict.fromkeys([*leads, *pulses[:2]]))
        elif not recording:
            self._timelines, self._envelopes, self._extents, self.shown = {}, {}, {}, []
        if lead := recording and review and recording.channel(review.detections.channel):
            self.shown = [lead, *(channel for channel in self.shown if channel is not lead)]
        self._lent_s = _lent_stretches_s(review) if review else {}
        self.changed.emit()


def units_a_mv(channel: Channel) -> float | None:
    """Return how many of a channel's units make a millivolt. None unless it is an ECG in volts."""
    millivolts = millivolts_in(_unit(channel)) if channel.kind == "ecg" else None
    return millivolts and 1 / millivolts


def _unit(channel: Channel) -> str:
    """A unit that rests on a format's default gain is no measurement, and is not shown."""
    return "" if channel.gain_assumed else channel.unit


def _extent(channel: Channel, start: int, stop: int) -> tuple[float, float] | None:
    levelled = WithoutBaseline(channel.signal, channel.rate_hz)
    return usual_extent(levelled, channel.rate_hz, start, stop)


def _level(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else 0.0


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
