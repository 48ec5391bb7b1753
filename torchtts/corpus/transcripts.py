"""Make each transcript say just what was spoken, as the front end expects it."""

import re
from dataclasses import replace

from torchtts.corpus.folder import Entry
from torchtts.io.lists.contents import mostly
from torchtts.io.transcripts import split_label, spoken_words

STUDIO_TAKES = "takes/take_"
_SHOUTED_WORDS = 5  # So many words in capitals are no acronyms, whatever the other transcripts look like.
_NEEDS_CAPITAL = re.compile(r"(^\W*|[.?!]\s+)\w|\bi\b(?!\.\w)")


def as_spoken(entries: list[Entry]) -> list[Entry]:
    """Without descriptions of sounds and speakers' labels, and in ordinary case.

    Speech recognition corpora write everything in capitals, which would be read as acronyms or as emphasis.
    """
    words = [spoken_words(entry.text) for entry in entries]
    texts = [text for text in words if text]
    labels_name_speakers = mostly(texts, lambda text: split_label(text)[0])
    capitals_are_usual = mostly(texts, lambda text: text.isupper() and " " in text)
    cleaned = []
    for entry, text in zip(entries, words, strict=True):
        if entry.id.startswith(STUDIO_TAKES):  # The studio knows its takes by their exact prompts.
            cleaned.append(entry)
            continue
        label, text = split_label(text)
        if text.isupper() and (capitals_are_usual or len(text.split()) >= _SHOUTED_WORDS):
            text = _NEEDS_CAPITAL.sub(lambda found: found[0].upper(), text.lower())
        speaker = entry.speaker or (label if labels_name_speakers else "")
        cleaned.append(replace(entry, text=text, speaker=speaker))
    return cleaned
