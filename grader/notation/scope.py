"""Which names a formula may use, and what they mean."""

import re
from dataclasses import dataclass, replace

STEP_NAMES = frozenset({"u", "U", "step", "Step", "Heaviside", "heaviside", "UnitStep", "unitstep"})
IMPULSE_NAMES = frozenset({"delta", "Delta", "d", "impulse", "Impulse", "DiracDelta", "KroneckerDelta"})
CONSTANTS = {
    **dict.fromkeys(("pi", "Pi", "PI"), "pi"),
    **dict.fromkeys(("e", "E"), "E"),
    **dict.fromkeys(("i", "j", "I", "J"), "j"),
    **dict.fromkeys(("inf", "Inf", "infty", "infinity", "Infinity", "oo"), "inf"),
}
_INDEX_I = re.compile(r"\[\s*i\s*[-+\]]")
_FREQUENCIES = ("omega", "Omega", "w")


@dataclass(slots=True, unsafe_hash=True)  # never changed, like a Node
class Scope:
    """The problem's own names, which win over every other meaning of the same letters.

    An author's scope is open: any other letter is a new symbol or sequence. A student's is `closed`.
    """

    names: frozenset[str] = frozenset()
    sequences: frozenset[str] = frozenset()
    display: bool = False  # prose: `Y(z)`, sums, limits, dots and quoted words are read too
    closed: bool = False
    constants: bool = False  # in a closed scope, unknown letters are free constants
    index: str = ""  # what both `n` and `k` mean, unless they are in `names`
    functions: frozenset[str] = frozenset()  # those the problem uses: `acos` is then never `a*cos`

    def own(self, name: str) -> str | None:
        """The problem's spelling of a typed name, or None if it has no such symbol."""
        if name in self.names:
            return name
        if self.index and name in ("n", "k", self.index):
            return self.index
        if name in CONSTANTS or not self.names:
            return None
        if name == "Z" and "z" in self.names:
            return "z"
        for stem in _FREQUENCIES:
            suffix = name.removeprefix(stem)
            if suffix != name and not suffix.isalpha():
                return next((f + suffix for f in _FREQUENCIES if f + suffix in self.names), None)
        joined = name.replace("_", "")
        return min((own for own in self.names if own.replace("_", "") == joined), default=None)

    def for_text(self, text: str) -> "Scope":
        """An author who writes `a[i+1]` means `i` as the index, not as the imaginary unit."""
        return replace(self, names=self.names | {"i"}) if "i" in text and _INDEX_I.search(text) else self

    def knows(self, name: str) -> bool:
        return name in self.sequences or name in CONSTANTS or self.own(name) is not None
