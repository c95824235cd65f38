"""R-peak detectors, and chunked detection for long recordings."""
