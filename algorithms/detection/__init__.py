"""R-peak detectors, and what runs them over long recordings."""
