"""The ground-truth HDF5 file."""
