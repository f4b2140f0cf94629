"""The sections of an LP file that state logic: special ordered sets, general constraints and piecewise-linear terms.

Their lines are read as text, since their commas, brackets and colons belong to names anywhere else.
"""

import re
from collections.abc import Callable

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number
from paretrail.engine.problem.model import Linear
from paretrail.storage.formats.common.draft import ModelDraft, nonlinear
from paretrail.storage.formats.common.logic import Breakpoint
from paretrail.storage.formats.common.numerals import Numerals
from paretrail.storage.formats.solvers.logic import GENERAL, FileLogic

_NUMBER = r"[+-]?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?"
_POINT = re.compile(rf"\s*+\(\s*+({_NUMBER})\s*+,\s*+({_NUMBER})\s*+\)")
_POINTS = r"((?:\s*+\([^()]*+\))++)"
_LABEL = r"\s*+(?:([^\s:]++)\s*+:)?+\s*+"
_SET = re.compile(r"\s*+(?:([^\s:]++)\s*+:(?!\s*+:))?+\s*+[sS]([12])\s*+::")
_MEMBER = re.compile(rf"\s*+(\S+?)\s*+:\s*+({_NUMBER})(?!\S)")
_GENERAL = re.compile(rf"{_LABEL}([^\s=]++)\s*+=\s*+(\w++)\s*+\(((?:[^()]|\([^()]*+\))*+)\)(?:\s*+:{_POINTS})?")
_OF_OBJECTIVE = re.compile(rf"\s*+([^\s:]++)\s*+:{_POINTS}")
_CPLEX_LINE = re.compile(rf"{_LABEL}([^\s=]++)\s*+=\s*+(\S++)\s++({_NUMBER}){_POINTS}\s*+({_NUMBER})")
_ARGUMENT = re.compile(r"(?:[^\s,\[(]|\[[^]]*+\]|\([^)]*+\))++")
_SPACE = re.compile(r"\s*+")
_EXAMPLES = {
    "sos": "s1: S1 :: x:1 y:2",
    "general": "g1: r = MAX ( x , y )",
    "piecewise": "p1: y = x 0.5 (0, 0) (1, 2) 3",
}


class LogicSection:
    """Reads one section's text, which starts on `line`. `variable` gives a name's column, which it adds if it must."""

    def __init__(
        self,
        draft: ModelDraft,
        logic: FileLogic,
        numerals: Numerals,
        variable: Callable[[str], int],
        text: str,
        line: int,
    ) -> None:
        self._draft, self._logic, self._numerals, self._variable = draft, logic, numerals, variable
        self._text, self._line, self._at = text.rstrip(), line, 0

    def read(self, section: str) -> None:
        read_one = {"sos": self._set, "general": self._general, "piecewise": self._piecewise}[section]
        while self._at < len(self._text):
            self._take(_SPACE)
            try:
                is_read = read_one()
            except ValueError as error:
                raise ModelError(str(error), self._draft.place(self._line), "Correct the number.") from None
            if not is_read:
                line = self._text[self._at : self._at + 60].partition("\n")[0]
                if section == "general" and "=" in line:
                    raise nonlinear(f"the general constraint {line!r}", self._draft.place(self._line))
                hint = f"Write it like: {_EXAMPLES[section]}"
                raise ModelError(f"{line!r} cannot be read", self._draft.place(self._line), hint)

    def _advance(self, to: int) -> None:
        self._line += self._text.count("\n", self._at, to)
        self._at = to

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self._text, self._at):
            self._advance(found.end())
        return found

    def _set(self) -> bool:
        line, members = self._line, list[tuple[int, Number]]()
        if not (opening := self._take(_SET)):
            return False
        while not _SET.match(self._text, self._at) and (member := self._take(_MEMBER)):
            members.append((self._variable(member[1]), self._numerals[member[2]]))
        self._logic.sos(opening[1] or "", 1 if opening[2] == "1" else 2, members, line)
        return True

    def _general(self) -> bool:
        line, found = self._line, _GENERAL.match(self._text, self._at)
        if not found or (kind := found[3].upper()) not in (*GENERAL, "PWL"):
            return False
        name, result, words = found[1] or "", self._variable(found[2]), _ARGUMENT.findall(found[4])
        if kind != "PWL":
            self._logic.general(name, kind, [Linear.unit(result), *map(self._argument, words)], line)
        elif len(words) == 1:
            self._logic.piecewise(name, result, self._variable(words[0]), self._points(found[5] or ""), line)
        else:
            raise ValueError("PWL takes one variable")
        self._advance(found.end())
        return True

    def _piecewise(self) -> bool:
        line = self._line
        if found := self._take(_OF_OBJECTIVE):
            self._logic.piecewise_objective(self._variable(found[1]), self._points(found[2]), line)
        elif found := self._take(_CPLEX_LINE):
            points, before, after = self._points(found[5]), self._numerals[found[4]], self._numerals[found[6]]
            (first_x, first_y), (last_x, last_y) = points[0], points[-1]
            points = [(first_x - 1, first_y - before), *points, (last_x + 1, last_y + after)]
            self._logic.piecewise(found[1] or "", self._variable(found[2]), self._variable(found[3]), points, line)
        return found is not None

    def _argument(self, word: str) -> Linear:
        return (
            Linear(constant=self._numerals[word]) if re.fullmatch(_NUMBER, word) else Linear.unit(self._variable(word))
        )

    def _points(self, text: str) -> list[Breakpoint]:
        pairs = _POINT.findall(text)
        if len(pairs) != text.count("("):
            raise ValueError("a point is two numbers, as in (0, 1.5)")
        return [(self._numerals[x], self._numerals[y]) for x, y in pairs]
