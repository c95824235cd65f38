import numpy as np
import pytest

from algorithms import DETECTORS, METHODS, match_beats
from algorithms.detection.chunks import detect_in_chunks
from algorithms.detection.lead_choice import best_lead
from algorithms.detection.snap import snap_to_qrs
from algorithms.species import HUMAN, SPECIES, suggest_species, suggest_species_from_intervals
from algorithms.synthetic import synthetic_ecg

RATE_HZ = 1000
BPM = {"dog": 120, "rabbit": 230, "rat": 360, "mouse": 600}


def animal(name, rate_hz=RATE_HZ, beats=120):
    """A human ECG at 75 a minute, played at the animal's rate, and its beats' times."""
    speed = BPM[name] / 75
    times_s = np.cumsum(np.random.default_rng(0).normal(0.8, 0.02, beats))
    return synthetic_ecg(times_s, rate_hz / speed, noise_mv=0.02), times_s / speed


@pytest.mark.parametrize("detector", DETECTORS)
@pytest.mark.parametrize("name", BPM)
def test_every_detector_finds_an_animals_beats_at_the_slowed_rate(name, detector):
    species, (ecg, times_s) = SPECIES[name], animal(name)
    bounds = np.array([[0, len(ecg)]])
    found = detect_in_chunks(DETECTORS[detector], ecg, species.slowed_hz(RATE_HZ), bounds)
    assert len(match_beats(found / RATE_HZ, times_s, species.same_beat_s)[0]) == len(times_s)
    assert len(found) <= len(times_s) + 1


def test_a_mouses_lead_is_chosen_and_a_click_snaps_to_its_nearest_beat():
    ecg, times_s = animal("mouse")
    rate_hz = SPECIES["mouse"].slowed_hz(RATE_HZ)
    noise = np.random.default_rng(1).normal(size=len(ecg))
    assert best_lead([noise, ecg], [rate_hz] * 2) == 1
    for beat in np.rint(times_s[5:25] * RATE_HZ).astype(int):
        assert abs(snap_to_qrs(ecg, rate_hz, beat + 12) - beat) <= 1


def test_a_coarse_recording_is_slowed_less_and_one_too_coarse_is_refused():
    mouse = SPECIES["mouse"]
    ecg, times_s = animal("rat", rate_hz=250)
    assert len(DETECTORS["robust"].detect(ecg, mouse.slowed_hz(250))) == len(times_s)
    with pytest.raises(ValueError, match=r"128 Hz cannot hold a mouse's.*150 Hz"):
        mouse.check_rate(128)
    with pytest.raises(ValueError, match="cannot hold"):
        DETECTORS["robust"].detect(ecg, mouse.slowed_hz(128))


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_only_limits_in_ms_are_scaled_and_a_humans_are_the_defaults(method):
    defaults, scaled = method.settings_with({}), SPECIES["rat"].settings(method)
    assert HUMAN.settings(method) == defaults
    for name, value in defaults.items():
        assert scaled[name] == (pytest.approx(value / 4, abs=0.1) if "_ms" in name else value)


def test_a_chosen_limit_is_not_scaled():
    settings = SPECIES["mouse"].settings(METHODS["rri_limits"], {"low_ms": 70})
    assert settings == {"low_ms": 70, "high_ms": 333.3}


@pytest.mark.parametrize("name", ["rabbit", "rat", "mouse"])
def test_a_small_animal_is_suggested_from_its_ecg_or_its_intervals(name):
    ecg, times_s = animal(name, beats=1000)
    assert suggest_species(ecg, RATE_HZ) is SPECIES[name]
    assert suggest_species_from_intervals(np.diff(times_s, prepend=np.nan) * 1000) is SPECIES[name]


def test_no_animal_is_suggested_for_a_human_tachycardia_flutter_or_noise():
    time_s = np.arange(30 * RATE_HZ) / RATE_HZ
    leads = [
        *(synthetic_ecg(np.arange(0.3, 30, 60 / bpm), RATE_HZ) for bpm in (70, 190, 250)),
        synthetic_ecg(np.arange(0.3, 30, 0.28), RATE_HZ, symbols="V" * 107),
        *(np.sin(2 * np.pi * hz * time_s) for hz in (5, 50)),
        np.random.default_rng(0).normal(size=len(time_s)),
        np.full(len(time_s), np.nan),
        np.zeros(0),
    ]
    assert [suggest_species(lead, RATE_HZ) for lead in leads] == [None] * len(leads)


def test_no_animal_is_suggested_for_a_run_of_tachycardia_or_erratic_intervals():
    erratic = np.random.default_rng(0).uniform(60, 250, 3000)
    for intervals_ms in ([], [250] * 200, [250] * 2000 + [800] * 1000, [330] * 5000, erratic):
        assert suggest_species_from_intervals(intervals_ms) is None


def test_the_beats_of_real_animals_are_found(shared_data):
    from training.annotated import animals, f1_percent

    assert len(animals()) >= 3
    for record in animals():
        species = SPECIES[record.name.split("_")[0].lower()]
        found = DETECTORS["robust"].detect(record.leads[0], species.slowed_hz(record.rate_hz))
        assert f1_percent(record.errors(found, tolerance_s=species.same_beat_s)) >= 99
