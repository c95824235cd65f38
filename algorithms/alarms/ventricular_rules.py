"""Alarm rules for ventricular tachycardia, flutter and fibrillation."""

from collections.abc import Sequence
from dataclasses import dataclass

from algorithms.alarms.beat_evidence import BeatEvidence, Span, longest_gap_s, steady_rate_bpm
from algorithms.alarms.rate_rules import Decision
from algorithms.alarms.ventricular import Run, UsualBeats, best_run, flutter_share, usual_beats

_VENTRICULAR_BPM = 100.0
_RUN_LIKENESS = 0.63
_LEAST_SHARPNESS = 0.2
_SHORTEST_RUN_S = 1.7
_MOST_UNREADABLE_S = 5.0
_CLEAN = 0.7
_FLUTTER_SHARE = 0.6
_FLUTTER_S = 3.0


@dataclass(frozen=True)
class _Lead:
    signal: BeatEvidence
    usual: UsualBeats | None
    run: Run
    absent_s: float
    """The longest stretch without the usual beat."""


def _leads(signals: Sequence[BeatEvidence], span_s: Span) -> list[_Lead]:
    leads = []
    for signal in (s for s in signals if s.kind == "ecg"):
        usual = usual_beats(signal, span_s[0])
        # A wide, fast template is the tachycardia itself, begun before the span.
        if (
            usual
            and usual.sharpness < _LEAST_SHARPNESS
            and usual.interval_s < 60 / (_VENTRICULAR_BPM + 10)
        ):
            usual = None
        absent_s = longest_gap_s(usual.times_s, span_s) if usual else span_s[1] - span_s[0]
        leads.append(_Lead(signal, usual, best_run(signal, span_s, usual), absent_s))
    return leads


def _steady_pulse(
    signals: Sequence[BeatEvidence], span_s: Span, under_bpm: float
) -> Decision | None:
    for pulse in (s for s in signals if s.kind != "ecg"):
        rate_bpm = steady_rate_bpm(pulse.times_s, span_s)
        if rate_bpm and 35 < rate_bpm < under_bpm and pulse.quality(span_s) >= 0.5:
            return Decision(False, f"{pulse.name} beats steadily at {rate_bpm:.0f} bpm throughout")
    return None


def ventricular_tachycardia(signals: Sequence[BeatEvidence], span_s: Span) -> Decision:
    """Keep the alarm if a lead has a fast run unlike its dominant beat, or cannot rule one out.

    A steady pulse or a steady dominant beat throughout the span suppresses it.
    """
    leads = _leads(signals, span_s)
    best = max(leads, key=lambda lead: lead.run.likeness, default=None)
    has_run = best is not None and best.run.likeness >= _RUN_LIKENESS
    # A steady pulse at the run's own rate may be that of the tachycardia.
    under_bpm = max(0.85 * best.run.rate_bpm, _VENTRICULAR_BPM) if best and has_run else 150
    if decision := _steady_pulse(
        signals, span_s, min(under_bpm, 150) if leads else _VENTRICULAR_BPM
    ):
        return decision
    for lead in leads:
        rate_bpm = steady_rate_bpm(lead.usual.times_s, span_s, 0.15) if lead.usual else None
        if rate_bpm and lead.run.likeness < 0.6:
            name = lead.signal.name
            return Decision(False, f"{name} shows its usual beat at {rate_bpm:.0f} bpm throughout")
    if best and has_run:
        return Decision(
            True,
            f"{best.signal.name} has a run unlike its usual beat at {best.run.rate_bpm:.0f} bpm "
            f"from {best.run.start_s:.1f} s (likeness of its cycles {best.run.likeness:.2f})",
        )
    return _without_a_run(leads, span_s, best.run.likeness if best else 0.0)


def _without_a_run(leads: list[_Lead], span_s: Span, likeness: float) -> Decision:
    known = [lead for lead in leads if lead.usual]
    if not any(lead.absent_s < _MOST_UNREADABLE_S for lead in known):
        return Decision(True, "no lead shows its usual beat through most of the span")
    longest = max(known, key=lambda lead: lead.absent_s)
    clean = all(lead.signal.quality(span_s) >= _CLEAN for lead in known)
    unseen = min(lead.absent_s for lead in known) >= _SHORTEST_RUN_S - 0.2
    if clean and (longest.absent_s >= 3 or (unseen and longest.absent_s >= _SHORTEST_RUN_S)):
        name = longest.signal.name
        return Decision(
            True, f"{name} is clean, yet lacks its usual beat for {longest.absent_s:.1f} s"
        )
    return Decision(
        False,
        f"no lead has a run of like beats at 100 bpm or more (likeness {likeness:.2f}, under "
        f"{_RUN_LIKENESS}), and the usual beat shows through",
    )


def ventricular_fibrillation(signals: Sequence[BeatEvidence], span_s: Span) -> Decision:
    """Suppress the alarm if a steady pulse or the dominant beat continues through the span.

    Otherwise a spectral peak at a flutter rate keeps it. With no such peak, it is suppressed only
    if a signal shows trusted beats throughout.
    """
    if decision := _steady_pulse(signals, span_s, 150):
        return decision
    leads = _leads(signals, span_s)
    if seen := [lead for lead in leads if lead.absent_s < _FLUTTER_S]:
        lead = min(seen, key=lambda lead: lead.absent_s)
        name = lead.signal.name
        return Decision(False, f"{name} never lacks its usual beat for over {lead.absent_s:.1f} s")
    spectra = {lead.signal.name: flutter_share(lead.signal, span_s) for lead in leads}
    if spectra:
        name = max(spectra, key=spectra.__getitem__)
        share, peak_hz = spectra[name]
        if share >= _FLUTTER_SHARE:
            return Decision(True, f"{share:.0%} of the power in {name} lies near {peak_hz:.1f} Hz")
    for signal in signals:
        gap_s = signal.longest_gap_s(span_s)
        if signal.quality(span_s) >= 0.85 and gap_s < 2 and (signal.kind == "abp" or spectra):
            words = f"{signal.name} shows trusted beats at most {gap_s:.1f} s apart"
            return Decision(False, f"{words}, and no lead's spectrum has a flutter's peak")
    return Decision(True, "no trustworthy signal shows beats throughout")
