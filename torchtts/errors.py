"""What the library raises and warns about."""

import warnings


class Error(Exception):
    """Something a user can cause and mend. The message names the cause and the remedy."""


class SpeechWarning(UserWarning):
    """The job was done, but not exactly as asked."""


def warn(message: str) -> None:
    warnings.warn(message, SpeechWarning, stacklevel=3)
