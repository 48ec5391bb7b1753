"""Reading and checking recordings, and choosing what to record."""
