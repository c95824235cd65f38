"""The scripts that fit the shipped coefficients. Run each as `python -m training.NAME`."""
