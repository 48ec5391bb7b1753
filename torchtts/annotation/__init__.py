"""Pitch marks, alignment and prosodic labels."""
