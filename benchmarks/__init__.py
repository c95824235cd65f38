"""Run each as `python -m benchmarks.NAME`, alone on the machine."""
