"""The pieces of a formula's layout, and what a printer must define to spell them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from grader.notation.plain import ATOM


class Edge(Enum):
    """What a factor begins or ends with. Two edges decide what stands between two factors."""

    NUMBER = auto()
    LETTER = auto()
    FUNCTION = auto()
    BRACKET = auto()
    BRACKETED_NUMBER = auto()
    FRACTION = auto()
    SCRIPT = auto()
    WORD = auto()
    OPEN = auto()  # a sum or a limit, which would swallow a factor after it


@dataclass(slots=True)
class Chunk:
    """A run that stays on one line. `joint` is the rank of the operator at which it was cut off."""

    markup: str
    width: float
    joint: int = ATOM


@dataclass(eq=False, slots=True)
class Piece:
    """Pieces are shared, and never changed. They compare by identity, which makes them quick to look up."""

    markup: str
    width: float  # an estimate, in ems
    opens: Edge = Edge.LETTER
    closes: Edge = Edge.LETTER
    rank: int = ATOM  # without the sign
    sign: str = ""  # kept apart, so that a sum can use it as its operator
    height: int = 0  # 1 with a fraction of two numbers or letters, 2 with anything taller
    cuts: tuple[Chunk, ...] = ()  # empty where it cannot break

    @property
    def chunks(self) -> tuple[Chunk, ...]:
        return self.cuts or (Chunk(self.markup, self.width),)

    def with_sign(self, sign: str) -> "Piece":
        return Piece(
            self.markup, self.width, self.opens, self.closes, self.rank, sign, self.height, self.cuts
        )


class Style(ABC):
    """The spelling of a layout. Markup is joined by concatenation."""

    stacks = True  # whether it can put one thing over another

    @abstractmethod
    def number(self, text: str) -> str: ...
    @abstractmethod
    def name(self, stem: str, subscript: str = "") -> str: ...
    @abstractmethod
    def function(self, name: str) -> str: ...
    @abstractmethod
    def words(self, text: str) -> str: ...
    @abstractmethod
    def operator(self, symbol: str, infix: bool = True) -> str: ...
    @abstractmethod
    def beside(self, left: Piece, right: Piece) -> str:
        """What stands between two factors that need no dot."""

    @abstractmethod
    def fence(self, pair: str, body: str, tall: bool) -> str: ...
    @abstractmethod
    def power(self, base: str, exponent: Piece) -> str: ...
    @abstractmethod
    def index(self, body: str) -> str:
        """The inside of `y[...]`."""

    @abstractmethod
    def construct(self, name: str, parts: Sequence[str]) -> str:
        """A `fraction`, `sqrt`, `binomial`, `sum` or `lim`. The last two come without their term."""
