"""Commands that train voices and the shipped models. Not part of the installed package."""
