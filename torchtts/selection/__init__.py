"""The inventory, and the search for units."""
