"""Measurements of speed, memory and sound. Run each as python -m benchmarks.NAME on an idle machine."""
