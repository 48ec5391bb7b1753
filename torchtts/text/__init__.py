"""The front end: from text to an `Utterance`."""
