"""The registry of detectors, by name. To add one, write its module and list it here."""

from algorithms.detection.detector import Detector
from algorithms.detection.hilbert import HILBERT
from algorithms.detection.pan_tompkins import PAN_TOMPKINS
from algorithms.detection.robust import ROBUST

DETECTORS: dict[str, Detector] = {
    detector.name: detector for detector in (PAN_TOMPKINS, HILBERT, ROBUST)
}
