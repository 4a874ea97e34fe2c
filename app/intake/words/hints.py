"""What a header suggests. The cells decide."""

import re
from dataclasses import dataclass

from app.intake.words.spelling import folded
from app.intake.words.vocabulary import FILLERS, ORDINALS, WORDS, Topic

_TOPICS: dict[str, frozenset[Topic]] = dict.fromkeys(FILLERS.split(), frozenset())
for _topic, _words in WORDS.items():
    for _word in _words.split():
        _TOPICS[_word] = _TOPICS.get(_word, frozenset()) | {_topic}

_ENDING = r"(?:st|nd|rd|th|[i]?eme|ere?|era|re|[rdtmvn]?[ao]|e)"
_TOKEN = re.compile(rf"(\d{{1,4}})(?!\d)(\.?{_ENDING}(?![a-z])|°)?|\d+|([^\W\d_]+)")

_ROMAN = "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x"


@dataclass(frozen=True)
class Hint:
    topics: frozenset[Topic]
    number: int | None  # as in "Choice #2", "2nd choice" or "Segunda opción"
    plain: bool  # it has no word that we do not know
    stem: str  # its words, less the numbers
    text: str

    def has(self, *topics: Topic) -> bool:
        return not self.topics.isdisjoint(topics)

    def within(self, *topics: Topic) -> bool:
        return self.topics.issubset(topics)

    def says(self, topic: Topic, *beside: Topic) -> bool:
        """Whether it names the topic, and nothing more than those beside it."""
        return self.plain and topic in self.topics and self.within(topic, *beside)


def hint_of(header: str) -> Hint:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:500])
    words: list[str] = []
    numbers: list[tuple[int, int]] = []  # how surely each counts the choices, and its value
    for digits, ending, word in _TOKEN.findall(folded(spaced)):
        if digits:
            after_choice = bool(words) and Topic.CHOICE in (_topics(words[-1]) or ())
            numbers.append((2 if ending else after_choice, int(digits)))
        elif word in ORDINALS:
            numbers.append((2 if word not in ("one", "top") else 0, ORDINALS[word]))
        elif word in _ROMAN and _numbers_by_letters(words, spaced):
            numbers.append((1, _ROMAN.index(word) + 1))
        elif word:
            words.append(word)
    found = [_topics(word) for word in words]
    return Hint(
        topics=frozenset(topic for topics in found for topic in topics or ()),
        number=max(reversed(numbers), key=lambda each: each[0])[1] if numbers else None,
        plain=None not in found,
        stem=" ".join(words),
        text=header,
    )


def _numbers_by_letters(before: list[str], header: str) -> bool:
    """Only as in "Choice II", since I and X are words and names too."""
    after_choice = bool(before) and Topic.CHOICE in (_topics(before[-1]) or ())
    return after_choice and bool(re.search(r"\b[IVX]+$", header))


def _topics(word: str) -> frozenset[Topic] | None:
    """A word may be a plural, or two run together, as in STUDENTID."""

    def known(part: str) -> frozenset[Topic] | None:
        return _TOPICS.get(part, _TOPICS.get(part.removesuffix("s")))

    if (topics := known(word)) is not None or len(word) > 30:
        return topics
    for cut in range(3, len(word) - 1):
        if (left := known(word[:cut])) and (right := known(word[cut:])):
            return left | right
    return None
