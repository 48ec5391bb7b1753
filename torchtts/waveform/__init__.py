"""From units or frames to samples."""
