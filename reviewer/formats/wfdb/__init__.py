"""PhysioNet's WFDB format: headers, signal files and annotations."""
