"""The answer kind `choice`: a label, in any of its usual spellings."""

import re
from difflib import get_close_matches

from grader.checking.options import Options
from grader.checking.question import FaultyKey, Question, Typed
from grader.checking.verdict import Verdict
from grader.discrete.work import Work
from grader.errors import NotationError
from grader.notation.characters import normalised
from grader.notation.readings import Reading
from grader.notation.text import Text
from grader.notation.tree import GREEK, Words

# Each family is the labels of one question; each label is followed by its synonyms.
_FAMILIES = (
    ("yes true y t correct yeah yep", "no false n f incorrect nope"),
    ("linear", "nonlinear"),
    (
        "homogeneous homogenous unforced",
        "inhomogeneous inhomogenous nonhomogeneous nonhomogenous unhomogeneous heterogeneous forced",
    ),
    (
        "stable asymptoticallystable",
        "marginal marginallystable marginalstability marginalstable criticallystable neutrallystable",
        "unstable instable nonstable",
    ),
    ("causal", "noncausal acausal"),
    ("recursive", "nonrecursive"),
    ("timeinvariant shiftinvariant", "timevarying timevariant nontimeinvariant shiftvariant"),
    ("fir finiteimpulseresponse", "iir infiniteimpulseresponse"),
    (
        "lowpass lp lpf",
        "highpass hp hpf",
        "bandpass bp bpf",
        "bandstop bs bsf notch bandreject bandelimination stopband",
        "allpass ap apf",
    ),
)
_SYNONYMS = [{word: label.split()[0] for label in family for word in label.split()} for family in _FAMILIES]
_FILLER = re.compile(
    r"^(?:answer\s*:\s*)?(?:(?:it|this|the (?:difference )?(?:equation|system|filter))(?: is|'s) )?"
    r"(?:an? (?=\w\w))?"
    r"|(?<=\w) (?:difference )?(?:equation|system|filter)$"
    r"|(?<=^yes),? it (?:is|does)$|(?<=^no),? it (?:is|does)(?: not|n't)$"
    r"|\bbibo[- ]|(?<=\w),? (?:because|since) .*"
)
_LETTERS = str.maketrans({letter: name for name, letter in GREEK.items()})


def _key(label: str) -> str:
    """What is left of a label when its case, punctuation and filler words are gone."""
    words = " ".join(label.translate(_LETTERS).casefold().split()).strip(" .!\"'")
    words = re.sub(r"^not ", "non", _FILLER.sub("", words))
    if sequence := re.fullmatch(r"(\w+?)\s*(?:[\[(]\s*\w\s*[\])]|_\{?[nk]\}?)", words):
        return sequence[1]
    if re.fullmatch(r"\(?\w\)", words):
        return words.strip("()")
    # Hyphens and spaces between letters are spelling; anywhere else they may be a sign.
    return re.sub(r"(?<=[^\W\d])[-_ ]+(?=[^\W\d])|[\s_]", "", words)


def _as_yes_or_no(quality: str) -> dict[str, str]:
    """The answers to "Is it stable?" that name the quality, or deny it, in place of yes or no."""
    family = next((family for family in _SYNONYMS if quality in family), {quality: quality})
    # Whether a marginal system counts as stable depends on the book, so that word answers nothing.
    named = {word: label == family[quality] for word, label in family.items() if label != "marginal"}
    named[f"non{quality}"] = False
    words = {word: "yes" if is_so else "no" for word, is_so in named.items()}
    # `no, it is unstable`, as its key
    joined = {f"{said},{link}{word}": said for word, said in words.items() for link in ("", "itis", "it's")}
    return words | joined | {f"no,{link}not{quality}": "no" for link in ("", "itis", "it's")}


class ChoiceQuestion(Question):
    OPTIONS = ("choices", "about")

    def __init__(self, expected: str, options: Options) -> None:
        self.options = options
        self.label = expected.strip()
        labels = {_key(normalised(label).chars): label for label in (*options.choices, self.label)}
        own = _key(normalised(expected).chars)
        if not own:
            raise FaultyKey("it is blank")
        # `y` and `n` stand for yes and no only where the key is a word: they also name sequences and indices.
        self.synonyms = next((family for family in _SYNONYMS if own in family and len(own) > 1), {})
        self.choices = {self.meaning(key): label for key, label in reversed(labels.items())}
        self.right = self.meaning(own)
        offered = [self.meaning(_key(normalised(label).chars)) for label in options.choices]
        if offered and self.right not in offered:
            raise FaultyKey("it is not one of the choices")
        if len(set(offered)) < len(offered):
            # Two choices that we would take for synonyms are the author's to tell apart.
            self.synonyms, self.choices, self.right = {}, labels, own
        if options.about:
            if self.right not in ("yes", "no") or not self.synonyms:
                raise FaultyKey('the option "about" is for a question whose answer is yes or no')
            self.synonyms = {**_as_yes_or_no(_key(options.about)), **self.synonyms}

    def meaning(self, key: str) -> str:
        return self.synonyms.get(key, key)

    def read(self, text: Text, reading: Reading) -> Typed:
        key = _key(text.chars)
        if key not in self.choices and key not in self.synonyms and ":" in text.chars:
            key = _key(text.chars.rpartition(":")[2])
        meaning, at = self.meaning(key), text.places[0]
        if key == "nonstable" and "marginal" in self.choices:
            meaning = key  # it may mean either of the other two
        if meaning in self.choices:
            return Typed(Words(self.choices[meaning]))
        if self.options.choices:
            raise NotationError(f"Answer with one of: {', '.join(self.options.choices)}.", at)
        if key not in self.synonyms:
            if self.is_misspelt(key):
                raise NotationError("This word is not known. Check its spelling.", at)
            # To a yes or no question, "not causal" may well be the right answer.
            is_other_word = self.right in ("yes", "no") and any(key in family for family in _SYNONYMS)
            if (
                not key
                or is_other_word
                or not self.synonyms.keys().isdisjoint(re.findall(r"\w\w+", text.chars.casefold()))
                or len(text.chars.split()) > max(2, len(re.split(r"[-_ ]+", self.label)))
                or not re.search(r"\w", key)
            ):
                raise NotationError("Answer with just the word or label that is asked for.", at)
        return Typed(Words(meaning if key in self.synonyms else " ".join(text.chars.split())))

    def is_misspelt(self, key: str) -> bool:
        if self.synonyms:
            return len(key) > 3 and bool(get_close_matches(key, self.synonyms, cutoff=0.75))
        # A label's opposite looks much like it, but starts or is numbered otherwise: `decreasing`, `type 2`.
        is_alike = key.isalpha() and self.right.isalpha() and key[:3] == self.right[:3] and len(key) > 3
        return is_alike and bool(get_close_matches(key, [self.right], cutoff=0.85))

    def judge(self, typed: Typed, work: Work) -> Verdict:
        if typed.node == Words(self.choices[self.right]):
            return Verdict("correct", method="exact")
        return Verdict("incorrect", message="This is not the right choice.", method="exact")
