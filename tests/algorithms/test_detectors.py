import numpy as np
import pytest

from algorithms.detection import chunks
from algorithms.detection.baseline import remove_baseline
from algorithms.detection.chunks import detect_in_chunks
from algorithms.detection.lead_choice import best_lead
from algorithms.detection.registry import DETECTORS
from algorithms.detection.snap import snap_to_qrs
from algorithms.detection.tips import find_tips
from algorithms.matching import match_beats
from algorithms.synthetic import SHAPES, Wave, band_noise, demo_ecg, synthetic_ecg

ROBUST = DETECTORS["robust"]
TIMES = np.arange(0.5, 60, 0.8)
every_detector = pytest.mark.parametrize("detector", DETECTORS.values(), ids=list(DETECTORS))


def strip(times=TIMES, rate=360, **options):
    return synthetic_ecg(times, rate, noise_mv=0.01, wander_mv=0.05, **options)


def errors(beats, times=TIMES, rate=360):
    paired = len(match_beats(beats / rate, times)[0])
    return len(beats) - paired, len(times) - paired


@every_detector
@pytest.mark.parametrize("rate", [100, 240, 513.625, 2000])
def test_every_beat_is_found_at_any_rate(detector, rate):
    assert errors(detector.detect(strip(rate=rate), rate), rate=rate) == (0, 0)


@every_detector
def test_gain_and_number_type_do_not_matter(detector):
    for ecg in (strip() * 1e-6, (strip() * 15000).astype(np.int16), strip().astype(float) + 1e7):
        assert errors(detector.detect(ecg, 360)) == (0, 0)


@every_detector
@pytest.mark.parametrize("ecg", [[], [1, 2, 1], np.full(999, 3.3), np.full(999, np.nan)])
def test_no_signal_gives_no_beats(detector, ecg):
    beats = detector.detect(ecg, 360)
    assert beats.dtype == np.int64
    assert len(beats) == 0


@every_detector
def test_scraps_of_any_length_give_increasing_samples_inside_them(detector):
    for length in range(1, 700, 23):
        beats = detector.detect(strip()[100 : 100 + length], 360)
        assert (np.diff([-1, *beats, length]) > 0).all()


@every_detector
def test_a_gap_costs_only_its_own_beats(detector):
    ecg = strip()
    ecg[round(20.1 * 360) : round(29.7 * 360)] = np.nan
    assert errors(detector.detect(ecg, 360), TIMES[(TIMES < 20.1) | (TIMES > 29.7)]) == (0, 0)


@every_detector
def test_a_rate_too_low_is_refused(detector):
    with pytest.raises(ValueError, match="25 Hz"):
        detector.detect(strip(), 25)


@pytest.mark.parametrize("per_minute", [25, 40, 120, 200, 250, 300])
def test_robust_follows_any_heart_rate(per_minute):
    times = np.arange(0.5, 60, 60 / per_minute)
    assert errors(ROBUST.detect(strip(times), 360), times) == (0, 0)


@pytest.mark.parametrize("interval_s", [3, 5, 8])
@pytest.mark.parametrize("symbol", "NV")
@pytest.mark.parametrize("sinus_beats", [0, 40])
def test_robust_finds_a_slow_or_escape_rhythm(interval_s, symbol, sinus_beats):
    times = np.cumsum([0.8] * sinus_beats + [interval_s] * 12)
    ecg = strip(times, symbols="N" * sinus_beats + symbol * 12)
    assert errors(ROBUST.detect(ecg, 360), times) == (0, 0)


@pytest.mark.parametrize("per_minute", [130, 150, 170])
def test_robust_leaves_the_peaked_t_waves_of_a_fast_wide_rhythm(per_minute):
    shape = (Wave(0, 1, 0.02), Wave(0.055, -0.45, 0.02), Wave(0.17, -0.5, 0.05))
    times = np.arange(0.5, 30, 60 / per_minute)
    ecg = strip(times, shapes={"N": (*shape, Wave(0.29, 0.8, 0.035))})
    assert errors(ROBUST.detect(ecg, 360), times) == (0, 0)


def test_robust_finds_small_beats_between_large_ectopic_ones():
    times = np.cumsum([1.0, 0.55] * 15)
    ecg = strip(times, symbols="NV" * 15, gains=[0.25, 2] * 15)
    assert errors(ROBUST.detect(ecg, 360), times) == (0, 0)


@pytest.mark.parametrize("band_hz", [(0.1, 3), (1, 15), (5, 40), (0, 180)])
def test_robust_finds_no_beat_in_noise(band_hz):
    noise = band_noise(60 * 360, 360, band_hz, np.random.default_rng(0))
    assert len(ROBUST.detect(noise, 360)) == 0


def test_robust_takes_no_p_wave_of_a_ventricular_standstill_for_a_beat():
    blocked = (TIMES > 20) & (TIMES < 32)
    ecg = strip(symbols=np.where(blocked, "P", "N"), shapes={**SHAPES, "P": SHAPES["N"][:1]})
    assert errors(ROBUST.detect(ecg, 360), TIMES[~blocked]) == (0, 0)


@pytest.mark.parametrize(
    "shape",
    [
        (Wave(0, -1, 0.01), Wave(0.25, -0.3, 0.04)),
        (Wave(0, 0.6, 0.01), Wave(0.27, 1.3, 0.04)),
        (Wave(-0.02, 1, 0.01), Wave(0.02, -1, 0.01), Wave(0.25, 0.3, 0.05)),
        SHAPES["V"],
        (Wave(-0.06, 3, 0.0015), *SHAPES["V"]),
    ],
    ids=["inverted", "tall T", "equal R and S", "wide", "paced"],
)
def test_robust_marks_the_same_point_of_every_beat(shape):
    beats = ROBUST.detect(strip(shapes={"N": shape}), 360)
    assert errors(beats) == (0, 0)
    assert np.ptp(beats - TIMES * 360) <= 3


def test_a_mark_stays_off_a_taller_wave_beside_the_complex():
    wave = np.zeros(60, np.float32)
    wave[[21, 30]] = 1.5, 1
    assert find_tips(wave, np.array([30])).tolist() == [30]
    wave[22:30] = 0.5  # now they are one wide complex
    assert find_tips(wave, np.array([30])) == pytest.approx([21], abs=0.5)


@pytest.mark.parametrize("gain", [0.15, 8])
def test_robust_follows_a_step_in_amplitude(gain):
    assert errors(ROBUST.detect(strip(gains=np.where(TIMES > 30, gain, 1)), 360)) == (0, 0)


def test_robust_invents_no_beat_in_an_asystole():
    times = TIMES[(TIMES < 10) | (TIMES > 50)]
    assert errors(ROBUST.detect(strip(times), 360), times) == (0, 0)
    assert len(ROBUST.detect(strip([], duration_s=60), 360)) == 0


def test_robust_recovers_at_once_from_a_burst():
    ecg = strip()
    ecg[20 * 360 : 25 * 360] += np.random.default_rng(0).normal(0, 10, 5 * 360)
    beats = ROBUST.detect(ecg, 360)
    assert errors(beats[beats > 26.5 * 360], TIMES[TIMES > 26.5]) == (0, 0)


@every_detector
@pytest.mark.parametrize("workers", [1, 3])
def test_chunk_borders_neither_lose_nor_double_a_beat(detector, workers, monkeypatch):
    monkeypatch.setattr(chunks, "_CHUNK_S", 180)
    times = np.arange(0.75, 720, 0.75)  # a beat on every border
    ecg = strip(times, 200, duration_s=720)
    found = detect_in_chunks(detector, ecg, 200, np.array([[0, len(ecg)]]), workers=workers)
    assert np.array_equal(found, detector.detect(ecg, 200))


def test_segments_are_detected_apart_and_may_be_empty():
    ecg = strip()
    found = detect_in_chunks(ROBUST, ecg, 360, np.array([[0, 0], [0, 3], [7200, 14400]]))
    assert np.array_equal(found, 7200 + ROBUST.detect(ecg[7200:14400], 360))


def test_raising_from_progress_stops_the_reading():
    ecg, reads = strip(), []

    class Counted:
        def __getitem__(self, span):
            reads.append(span)
            return ecg[span]

    def cancel(fraction):
        if fraction > 0:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        detect_in_chunks(ROBUST, Counted(), 360, np.array([[0, 3600]] * 100), progress=cancel)
    assert len(reads) < 10


def test_the_first_lead_is_kept_unless_another_is_clearly_better():
    clean = strip()
    noisy = clean + np.random.default_rng(0).normal(0, 0.6, len(clean))
    assert best_lead([clean, 2 * clean], [360, 360]) == 0
    for bad in (noisy, np.zeros(len(clean)), np.full(len(clean), np.nan)):
        assert best_lead([bad, strip(rate=250)], [360, 250]) == 1
        assert best_lead([clean, bad], [360, 360]) == 0


@pytest.mark.parametrize("sign", [1, -1])
def test_a_click_snaps_to_the_tip(sign):
    ecg = sign * synthetic_ecg([1.0], 360)
    assert {snap_to_qrs(ecg, 360, near) for near in range(326, 395)} == {360}


def test_a_click_on_nothing_stays_inside_the_signal():
    assert snap_to_qrs(np.zeros(100), 360, 50) == 50
    assert snap_to_qrs(np.full(100, np.nan), 360, 500) == 99


def test_baseline_removal_takes_the_wander_and_leaves_gaps():
    ecg = synthetic_ecg(TIMES, 360)
    drifting = ecg + 5 + np.sin(np.arange(len(ecg)) / 1500)
    drifting[5000:5100] = np.nan
    level = remove_baseline(drifting, 360)
    assert np.array_equal(np.isnan(level), np.isnan(drifting))
    assert np.nanstd(level - ecg) < 0.05


# `robust` sees the demo's faded beats.
@pytest.mark.parametrize(("name", "least_missed"), [("pan_tompkins", 2), ("robust", 0)])
def test_the_demo_misleads_and_is_mostly_clean(name, least_missed):
    demo = demo_ecg()
    assert best_lead(list(demo.leads.values()), [demo.rate_hz] * 2) == 0
    found = DETECTORS[name].detect(demo.leads["II"], demo.rate_hz) / demo.rate_hz
    true = demo.beats / demo.rate_hz
    ours, theirs = match_beats(found, true)
    spurious, missed = set(np.delete(found, ours) // 60), set(np.delete(true, theirs) // 60)
    assert len(spurious) >= 2
    assert len(missed) >= least_missed
    assert len(spurious | missed) <= 5


@pytest.mark.parametrize(
    ("name", "least"), [("pan_tompkins", 98.6), ("hilbert", 98.7), ("robust", 99.45)]
)
def test_accuracy_on_mit_bih(shared_data, name, least):
    from training.annotated import annotated, f1_percent

    total = sum(r.errors(DETECTORS[name].detect(r.leads[0], 360)) for r in annotated("mitdb"))
    assert f1_percent(total) >= least


def test_the_score_on_cpsc_2019(shared_data):
    from training.annotated import challenge_score, challenge_strips

    scores = [challenge_score(r, ROBUST.detect(r.leads[0], r.rate_hz)) for r in challenge_strips()]
    assert np.mean(scores) >= 0.79
