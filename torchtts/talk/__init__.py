"""A page to talk by typing, in one's own voice."""
