"""Heart rate variability: cleaning a series, its indices and its spectra."""
