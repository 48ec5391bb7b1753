"""A document as an audiobook: a file for each chapter, or one M4B."""
