"""Small recordings whose right answers can be checked by eye."""

from pathlib import Path

import numpy as np

from reviewer.model.detections import Detections, Epochs
from reviewer.model.recording import BeatList, Recording
from reviewer.model.stamps import Provenance
from reviewer.review.review import Review
from reviewer.workflows.opening import open_review
from reviewer.workflows.recordings import open_recording

RATE_HZ = 240


def spikes(beat_times_s, duration_s, rate_hz=RATE_HZ, heights=1.0):
    """An ECG of QRS complexes and low T waves, in mV."""
    times_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    ecg = 0.005 * np.random.default_rng(0).standard_normal(len(times_s))
    for beat_s, height in zip(
        beat_times_s, np.broadcast_to(heights, len(beat_times_s)), strict=True
    ):
        near = slice(*np.searchsorted(times_s, [beat_s - 0.2, beat_s + 0.5]))
        since_s = times_s[near] - beat_s
        ecg[near] += height * np.exp(-((since_s / 0.014) ** 2))
        ecg[near] += 0.15 * height * np.exp(-(((since_s - 0.25) / 0.06) ** 2))
    return ecg


def steady(duration_s=60):
    """A beat a second, the first at 0.5 s."""
    return spikes(np.arange(0.5, duration_s, 1.0), duration_s)


def faulty():
    """As `steady`, with an extra spike at 20 s, and a beat at 40.5 s too small to be detected."""
    beats_s = np.arange(0.5, 60, 1.0)
    return spikes([*beats_s, 20.0], 60, heights=[*np.where(beats_s == 40.5, 0.1, 1.0), 1.0])


def write_study(path, valid, artifact):
    from scipy.io import savemat

    def cells(epochs):
        row = np.empty((1, len(epochs)), object)
        for index, epoch in enumerate(epochs):
            row[0, index] = (1000 * np.asarray(epoch, float))[None, :]
        return row

    savemat(path, {"ECG0": cells(valid), "ECG1": cells(artifact)})
    return path


def write_patient(path):
    """Two valid epochs, then two with a spurious and a missed beat each."""
    return write_study(path, [steady(), steady()], [faulty(), faulty()])


def write_edf(path, rate_hz=RATE_HZ, start=None, **leads):
    """Each lead is cut to whole seconds."""
    import edfio

    cut = {name: ecg[: len(ecg) // rate_hz * rate_hz] for name, ecg in leads.items()}
    signals = [
        edfio.EdfSignal(ecg, rate_hz, label=name, physical_dimension="mV", physical_range=(-5, 5))
        for name, ecg in cut.items()
    ]
    when = (
        {"recording": edfio.Recording(startdate=start.date()), "starttime": start.time()}
        if start
        else {}
    )
    edfio.Edf(signals, **when).write(path)
    return path


def review_of_beats(ticks_ms):
    """A review in memory, with no ECG."""
    beats = BeatList(np.array(ticks_ms, np.int64), 1000.0)
    detections = Detections(beats.ticks, beats.timeline, Epochs.tiling(beats.timeline), "file")
    return Review(Recording(Path("beats.txt"), beats=beats), detections, "hash", "ann")


def flag_everything(review):
    snapshot = review.snapshot()
    for name in sorted(review.outdated):
        review.adopt(snapshot.live_flags(name), snapshot)


def write_intervals(path, intervals_ms):
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n".join(f"{interval:.0f}" for interval in intervals_ms))
    return path


def write_steady_beats(path):
    """Beats a second apart for two minutes, at 0, 1000, 2000 ms and so on."""
    path.write_text("rr_ms\n" + "1000\n" * 119)
    return path


def say(path, rater, *changes, provenance=Provenance.EXPERT, signer=None):
    """Store the changes in a rater's review, as one edit."""
    with open_review(open_recording(path), rater).signed_by(signer or rater) as review:
        review.apply("Edit", changes, provenance)
