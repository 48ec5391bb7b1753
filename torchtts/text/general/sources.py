"""What the ways from words to phones have in common."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from torch import Tensor

from torchtts.data.phone_set import Pronunciation, is_vowel
from torchtts.text.general.traits import phone_traits

Phrase = Sequence[str]  # Words in lower case that are said without a break. A capital is a letter's name.

# A voice's recordings were labelled by one edition of the front end, so it goes on speaking by that one. Edition 2
# has corrections to eSpeak NG's notation, whole hyphenated words, rules of spelling, and the tables' function words.
EDITION = "2"


class PhoneSource(ABC):
    """Gives words their phones.

    Attributes:
        description: for a user, after "with phones from".
        settings: what a voice stores in its `Language`, to make the same source again.
        reads_marks: whether its words come with their stress marks, and with a hyphen that joins them to the next.
    """

    description: str
    settings: dict[str, str]
    reads_marks = False
    traits = staticmethod(phone_traits)

    @abstractmethod
    def __call__(self, phrases: Sequence[Phrase]) -> list[list[Pronunciation]]:
        """The phones of each word. They may be empty, and need not be the voice's own."""

    def tensors(self) -> dict[str, Tensor]:
        """What a voice stores among its models."""
        return {}


def with_vowel(phones: Pronunciation, word: str) -> Pronunciation:
    """Where nothing knows the name of a consonant letter, most alphabets add a vowel like this one."""
    return (*phones, "e1") if word.isupper() and not any(map(is_vowel, phones)) else phones
