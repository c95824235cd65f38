"""The files written for other programs: CSV, text, MATLAB and WFDB annotations."""
