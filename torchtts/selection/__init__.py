"""The search for units."""
