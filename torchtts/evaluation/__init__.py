"""Measures of a voice, and listening-test statistics."""
