"""LaTeX, as equation editors and textbooks write it, rewritten as ordinary typing."""

import re

from grader.notation.text import FRACTION_CLOSE, FRACTION_OPEN, GAP, Text, fault
from grader.notation.tree import FUNCTIONS, GREEK

_SIZES = "left right mleft mright middle big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr Biggl Biggr"
_FONTS = "text textrm textit textbf mathrm mathit mathbf mathsf mathbb mathcal mathnormal operatorname mbox"
_WORDS = "ln arctan arcsin arccos Re Im"
_COMMANDS = {
    **GREEK,
    **{name: name for name in (*FUNCTIONS, *_WORDS.split())},
    **dict.fromkeys((*_SIZES.split(), "displaystyle", "textstyle", "limits", "!", "(", ")", "[", "]"), ""),
    **dict.fromkeys((" ", "\n", ",", ";", ":", ">", "quad", "qquad", "space", "enspace", "thinspace"), " "),
    **dict.fromkeys(("cdot", "times", "ast", "cdotp", "bullet"), "*"),
    **dict.fromkeys(("vert", "lvert", "rvert", "mid", "|"), "|"),
    **dict.fromkeys(("le", "leq", "leqslant"), "<="),
    **dict.fromkeys(("ge", "geq", "geqslant"), ">="),
    **dict.fromkeys(("dots", "ldots", "cdots"), "..."),
    **dict.fromkeys(("land", "wedge", "cap"), " and "),
    **dict.fromkeys(("lor", "vee", "cup"), " or "),
    **dict.fromkeys(("setminus", "backslash"), " except "),
    **{"lbrack": "[", "rbrack": "]", "lbrace": "{", "rbrace": "}", "{": "{", "}": "}", "&": "&", "_": "_"},
    **{"lparen": "(", "rparen": ")", "lfloor": "floor(", "rfloor": ")", "lceil": "ceil(", "rceil": ")"},
    **{"lt": "<", "gt": ">", "ne": "!=", "neq": "!=", "approx": "~=", "to": "->", "colon": ":", "\\": ";"},
    **{"pm": "±", "mp": "∓", "div": "/", "angle": "∠", "degree": "°", "circ": "°", "prime": "'"},
    **{"pi": "π", "infty": "∞", "exponentialE": "e", "imaginaryI": "j", "imaginaryJ": "j"},
    **{"varphi": "φ", "vartheta": "θ", "varepsilon": "ε", "emptyset": "∅", "varnothing": "∅"},
    **dict.fromkeys(("therefore", "implies", "Rightarrow", "Longrightarrow"), "⇒"),
    **dict.fromkeys(("rm", "it", "bf", "nonumber"), ""),
    **{"imath": "j", "jmath": "j", "differentialD": "d", "infin": "∞", "deg": "°", "varOmega": "Ω"},
    **{"in": " in ", "forall": " for all ", "not": "!", "coloneq": ":=", "coloneqq": ":=", "lim": "lim"},
}
_COMMAND = re.compile(r"\\([A-Za-z]+|.)", re.DOTALL)
_LAYOUT = re.compile(
    r"\\(?:begin|end)\s*\{(?:d?cases|equation|align|aligned|[bp]?matrix)\*?\}|\\hspace\s*\{[^{}]*\}"
)
_DEGREES = re.compile(r"\^\s*(?:\\circ|\{\s*\\circ\s*\})")
# `\sqrt32^n` is how editors write the root of 3 times 2^n.
_ONE_DIGIT = re.compile(r"\s*\d[1-9]\d*\^")


def without_latex(text: Text) -> Text:
    rewriter = _Rewriter(text)
    rewriter.rewrite(0, len(text.chars))
    return Text("".join(rewriter.chars), [*rewriter.places, text.places[-1]])


class _Rewriter:
    def __init__(self, text: Text) -> None:
        self.source = text.chars
        self.typed_places = text.places
        self.chars: list[str] = []
        self.places: list[int] = []
        self.name_ended = False

    def emit(self, chars: str, at: int) -> None:
        if not chars:
            return
        if self.name_ended and chars[0].isalnum() and self.chars and self.chars[-1].isalpha():
            chars = GAP + chars
        self.name_ended = False
        self.chars += chars
        self.places += [self.typed_places[at]] * len(chars)

    def rewrite(self, at: int, end: int) -> None:
        while at < end:
            char = self.source[at]
            if char == "\\":
                at = self.command(at, end)
            elif char == "^" and (degrees := _DEGREES.match(self.source, at, end)):
                self.emit("°", at)
                at = degrees.end()
            elif self.source.startswith("&=", at, end):
                at += 1
            elif self.source.startswith("{,}", at, end):
                self.emit(".", at)
                at += 3
            else:
                self.emit(" " if char in "~$" else char, at)
                at += 1

    def command(self, at: int, end: int) -> int:
        """Rewrites the command at `at` with its arguments, and returns where they end."""
        if layout := _LAYOUT.match(self.source, at, end):
            self.emit(" ", at)
            return layout.end()
        match = _COMMAND.match(self.source, at, end)
        if match is None:
            raise fault('There is nothing after the "\\" {at}.', self.typed_places[at])
        name, after = match[1], match.end()
        self.name_ended = True
        if name in ("frac", "dfrac", "tfrac", "cfrac"):
            return self.pair(at, after, end, (FRACTION_OPEN + "{", "}/{", "}" + FRACTION_CLOSE))
        if name in ("binom", "dbinom", "tbinom"):
            return self.pair(at, after, end, ("binomial({", "},{", "})"))
        if name == "sqrt":
            return self.root(at, after, end)
        if name in _FONTS.split() or name in ("boxed", "boldsymbol"):
            after = self.argument(at, after, end)
        elif name == "placeholder":
            raise fault("There is an empty box {at}. Fill it in or delete it.", self.typed_places[at])
        elif name in _COMMANDS:
            self.emit(_COMMANDS[name], at)
            after += name in ("left", "right") and self.source.startswith(".", after, end)
        else:
            raise fault(f'The LaTeX command "\\{name[:20]}" {{at}} is not known.', self.typed_places[at])
        self.name_ended = True
        return after

    def pair(self, at: int, after: int, end: int, frame: tuple[str, str, str]) -> int:
        self.emit(frame[0], at)
        after = self.argument(at, after, end)
        self.emit(frame[1], after - 1)
        after = self.argument(at, after, end)
        self.emit(frame[2], after - 1)
        return after

    def root(self, at: int, after: int, end: int) -> int:
        after += 2 * self.source.startswith("[]", after, end)
        close = self.source.find("]", after, end)
        if self.source.startswith("[", after, end) and close > 0:
            self.emit(FRACTION_OPEN + "{", at)
            last = self.argument(at, close + 1, end)
            self.emit("}^{1/{", at)
            self.rewrite(after + 1, close)
            self.emit("}}" + FRACTION_CLOSE, last - 1)
            return last
        self.emit("√", at)
        if _ONE_DIGIT.match(self.source, after, end):
            self.emit("{", at)
            after = self.argument(at, after, end)
            self.emit("}", after - 1)
        return after

    def argument(self, command: int, at: int, end: int) -> int:
        """Rewrites one argument without its braces: a group, a command or a single character."""
        while at < end and self.source[at].isspace():
            at += 1
        if at == end:
            raise fault("The LaTeX command {at} lacks an argument.", self.typed_places[command])
        if self.source[at] == "\\":
            return self.command(at, end)
        if self.source[at] != "{":
            self.emit(self.source[at], at)
            return at + 1
        depth = 0
        for close in range(at, end):
            depth += {"{": 1, "}": -1}.get(self.source[close], 0)
            if depth == 0:
                self.rewrite(at + 1, close)
                return close + 1
        raise fault('Missing "}" for the "{" {at}.', self.typed_places[at])
