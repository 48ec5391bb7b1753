"""Phrasing, accents, pauses and acoustic targets."""
