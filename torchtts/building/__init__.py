"""The steps of a build, each from values to a value."""
