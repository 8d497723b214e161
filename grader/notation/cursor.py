"""A place in a list of tokens, with the errors that can be worded from the tokens alone."""

from operator import length_hint

from grader.errors import NotationError
from grader.notation.lexer import Token
from grader.notation.text import CLOSERS, FRACTION_OPEN, fault

MAX_BRACKETS = 100
_CLOSING = frozenset(CLOSERS.values())


class Cursor:
    def __init__(self, tokens: list[Token]) -> None:
        self.tokens = tokens
        self.rest = iter(tokens)
        self.token = next(self.rest)

    @property
    def place(self) -> int:
        return len(self.tokens) - length_hint(self.rest) - 1

    def advance(self) -> Token:
        passed, self.token = self.token, next(self.rest)
        return passed

    def peek(self, ahead: int = 1) -> Token:
        return self.tokens[min(self.place + ahead, len(self.tokens) - 1)]

    def inside(self) -> list[Token]:
        """The tokens between the bracket at the cursor and its partner."""
        depth, start = 0, self.place
        for end in range(start, len(self.tokens)):
            kind = self.tokens[end].kind
            depth += (kind in CLOSERS) - (kind in _CLOSING)
            if depth == 0:
                break
        return self.tokens[start + 1 : end]

    def missing_operand(self) -> NotationError:
        token = self.token
        before = self.tokens[self.place - 1] if self.place else None
        if before is None:
            if token.kind == "end":
                return NotationError("There is no formula here.", token.at)
            return fault(f'Something is missing before the "{token.text}" {{at}}.', token.at)
        if before.kind in CLOSERS and token.kind in _CLOSING:
            return fault("The brackets {at} are empty.", before.at)
        if before.kind == FRACTION_OPEN:
            return fault("The fraction {at} is incomplete.", before.at)
        return fault(f'Something is missing after the "{before.text}" {{at}}.', before.at)

    def unexpected(self) -> NotationError:
        token = self.token
        if token.kind == "end" or token.kind in _CLOSING:
            return self.missing_operand()
        if token.kind in (",", ";", "and", "or"):
            return fault(f'One formula is wanted here, but there is a "{token.text}" {{at}}.', token.at)
        if token.kind == "...":
            return fault('Give a formula in place of the "..." {at}.', token.at)
        return fault(f'The "{token.text}" {{at}} does not belong there.', token.at)


def match_brackets(tokens: list[Token]) -> None:
    """Raises NotationError for a bracket with no partner, or too many."""
    opened: list[Token] = []
    for token in tokens:
        if token.kind in CLOSERS:
            opened.append(token)
            if len(opened) > MAX_BRACKETS:
                raise fault(f"More than {MAX_BRACKETS} brackets are open {{at}}.", token.at)
        elif token.kind not in _CLOSING:
            continue
        elif not opened:
            shown = token.text if token.text in ")]" else "}"
            raise fault(f'The "{shown}" {{at}} closes nothing.', token.at)
        elif CLOSERS[opened[-1].kind] == token.kind:
            opened.pop()
        else:
            break
    if opened:
        shown = opened[-1].text if opened[-1].text in "([" else "{"
        raise fault(f'Missing "{CLOSERS[shown]}" for the "{shown}" {{at}}.', opened[-1].at)
