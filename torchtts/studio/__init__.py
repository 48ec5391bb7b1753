"""Record, correct and listen in a browser."""
