"""Reads LP files: the multi-objective ones of Gurobi, CPLEX and moip_aira, and anyone's with a single objective."""

import re

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number, ratio
from paretrail.engine.problem.model import Relation, Sense
from paretrail.storage.formats.common.draft import DraftColumn, DraftRow, ModelDraft, listed, nonlinear
from paretrail.storage.formats.common.numerals import Numerals, finite, is_infinity
from paretrail.storage.formats.common.relations import RELATIONS
from paretrail.storage.formats.solvers.logic import FileLogic
from paretrail.storage.formats.solvers.lp_logic import LogicSection
from paretrail.storage.formats.solvers.lp_tokens import END, KEYWORDS, WHOLE, Tokens
from paretrail.storage.formats.solvers.remarks import Remarks, weighted

_DIGITS = frozenset("0123456789.")
_NOT_NAMES = frozenset("+-<>=≤≥:*^[];/,") | _DIGITS
_ATTRIBUTES = ("priority", "weight", "abstol", "reltol")
_MIRRORED: dict[Relation, Relation] = {"<=": ">=", ">=": "<=", "=": "="}
_GLPK_CONSTANT = re.compile(r"^[ \t]*+\\\* constant term = (\S+) \*\\", re.MULTILINE)
# lp_solve has the comments of C, and starts with an objective such as `max: 3 x + 2 y;`.
_LP_SOLVE = re.compile(r"\s*+(?:/[*/]|(?:max|min)\w*+\s*+:[^;]*+;)", re.IGNORECASE)
_HAS_ROWS_HEADING = re.compile(r"^[ \t]*+(?:subject to|such that|s\.?t\.?)[ \t]*+$", re.IGNORECASE | re.MULTILINE)


def read_lp(text: str, draft: ModelDraft, objectives_named: bool = False) -> None:
    remarks = Remarks(text, "\\", draft)
    reader = _Reader(text, draft, Numerals(draft, remarks.fractions()))
    try:
        reader.read(objectives_named)
    except ValueError as error:
        raise reader.error(str(error), "Correct the number.") from None
    except ModelError:
        if not _LP_SOLVE.match(text) or _HAS_ROWS_HEADING.search(text):
            raise
        hint = "Have it write MPS, which can be read: lp_solve -S1 -parse_only model.lp -wfmps model.mps"
        raise ModelError("this is lp_solve's own LP format, which is not read", draft.file, hint) from None
    _add_glpk_constant(text, draft)
    remarks.restore(list(reader.bounded))


def _add_glpk_constant(text: str, draft: ModelDraft) -> None:
    """GLPK writes the objective's constant only as a comment."""
    found = _GLPK_CONSTANT.search(text) if "constant term" in text else None
    if found and len(draft.objectives) == 1:
        try:
            draft.objectives[0].constant += Numerals(draft)[found[1]]
        except ValueError as error:
            place = draft.place(text.count("\n", 0, found.start()) + 1)
            raise ModelError(str(error), place, "Correct the number.") from None
        draft.guess(f"The objective's constant, {found[1]}, is read from GLPK's comment.")


class _Reader:
    def __init__(self, text: str, draft: ModelDraft, numerals: Numerals) -> None:
        self.draft, self.numerals, self.tokens = draft, numerals, Tokens(text)
        self.words, self.at = self.tokens.words, 0
        self.by_cplex = text.startswith("\\ENCODING=")
        self.columns: dict[str, int] = {}
        self.ordinary: dict[str, int] = {}
        """The columns whose names cannot be taken for a keyword."""
        self.bounded: dict[int, set[Relation]] = {}
        self.declared: dict[str, list[int]] = {"generals": [], "integers": [], "binaries": []}
        self.logic, self.semis = FileLogic(draft), dict[int, None]()

    def error(self, cause: str, hint: str, back: int = 0) -> ModelError:
        return ModelError(cause, self._place(back), hint)

    def _place(self, back: int = 0) -> str:
        return self.draft.place(self.tokens.line(self.at - back))

    def _unexpected(self, wanted: str, hint: str) -> ModelError:
        word = self.words[self.at]
        if word in ("^", "*"):
            return self.error("a quadratic term stands outside brackets", "Write it like: 3 x + [ 2 x * y ]")
        found = repr(word.removeprefix(WHOLE)[:40]) if word else "the end of the file"
        return self.error(f"expected {wanted}, but found {found}", hint)

    def _section(self) -> tuple[str, int] | None:
        return self.tokens.section(self.at, self.columns)

    def read(self, objectives_named: bool) -> None:
        opening = self._section()
        if not opening or opening[0] not in ("max", "min"):
            raise self._unexpected("Maximize or Minimize", "An LP file starts with 'Maximize multi-objectives'.")
        sense: Sense = "max" if opening[0] == "max" else "min"
        self.at = opening[1]
        self._objectives(sense)
        while self.words[self.at] != END:
            section, self.at = self._section() or ("", self.at)
            if section == "end":
                break
            self._body(section)
        else:
            cause = "the file stops without 'End', so it may be cut short"
            raise self.error(cause, "If it is complete, add a last line that says End.")
        if self.words[self.at] != END:
            raise self.error("there is more after 'End'", "Move End to the last line, or delete what follows it.")
        by_convention = not objectives_named and self._objectives_from_last_rows(sense)
        if self.tokens.guessed:
            self.draft.guess(f"Words that start with a digit are read as names: {listed(self.tokens.guessed)}.")
        self._apply_declarations(self.by_cplex or by_convention)
        for j in self.semis:
            self.logic.semicontinuous(j)
        self.logic.add_all()

    def _body(self, section: str) -> None:
        if section in ("max", "min"):
            hint = "Put all objectives under 'Maximize multi-objectives', with Weight=-1 on those to be minimised."
            raise self.error("there is a second objective section", hint, back=1)
        if section == "scenario":
            raise self.error("scenarios cannot be read", "Save the one scenario to be explored.", back=1)
        if section in ("sos", "general", "piecewise"):
            self._logic_section(section)
        if section == "cuts":
            self.draft.guess("User cuts are left out: they only help a solver, and remove no plan.")
        while not self._section():
            if section == "rows":
                self._row()
            elif section == "cuts":
                self._constraint(self._label())
            elif section == "bounds":
                self._bound()
            elif section == "semi":
                self.semis[self._variable()] = None
            else:
                self.declared[section].append(self._variable())

    def _logic_section(self, section: str) -> None:
        start = self.at
        while not (self.tokens.starts_line(self.at) and self._section()):
            self.at += 1
        if self.at > start:
            first, last = self.tokens.line(start), self.tokens.line(self.at - 1)
            text = "\n".join(line.partition("\\")[0] for line in self.tokens.lines[first - 1 : last])
            LogicSection(self.draft, self.logic, self.numerals, self._named, text, first).read(section)

    def _named(self, name: str) -> int:
        """Find or add a variable whose name was read as text."""
        key = WHOLE + name if WHOLE + name in self.columns else name
        if key not in self.columns:
            self.columns[key] = len(self.columns)
            self.draft.columns.append(DraftColumn(name, line=self.tokens.line(self.at - 1)))
        return self.columns[key]

    def _row(self) -> None:
        """Read a constraint, which may be an indicator constraint: `name: z = 1 -> x + y <= 3`."""
        row, words = self._label(), self.words
        if words[self.at + 1] != "=" or words[self.at + 3] not in ("->", "<"):
            self.draft.rows.append(self._constraint(row))
            return
        if words[self.at + 3] == "<" or words[self.at + 2] not in ("0", "1"):
            raise self.error("this kind of indicator constraint cannot be read", "Write it like: z = 1 -> x + y <= 3")
        switch, is_on = self._variable(), words[self.at + 1] == "1"
        self.at += 3
        self.logic.indicator(switch, is_on, self._constraint(row), row.line)

    def _objectives(self, sense: Sense) -> None:
        heading = "".join(self.words[self.at : self.at + 3]).lower()
        several = heading in ("multi-objectives", "multi-objective")
        if several:
            self.at += 3
        while not self._section():
            row = self._label()
            if self.draft.objectives and not row.name:
                hint = "Join terms with + or -, and start the constraints with 'Subject To'."
                raise self._unexpected("+, - or the next objective's name", hint)
            row.sense = weighted(sense, self._weight(), row.name, self.draft)
            self._expression(row)
            self.draft.objectives.append(row)

    def _weight(self) -> Number:
        weight: Number = 1
        while self.words[self.at + 1] == "=":
            attribute = self.words[self.at].lower()
            if attribute not in _ATTRIBUTES:
                raise self._unexpected("Priority, Weight, AbsTol or RelTol", "Constraints go after 'Subject To'.")
            self.at += 2
            text = self._signed()
            weight = self.numerals[text] if attribute == "weight" else weight
            self.at += 1
        return weight

    def _label(self) -> DraftRow:
        row = DraftRow("", line=self.tokens.line(self.at))
        if self.words[self.at + 1] == ":":
            row.name = self.words[self.at]
            self.at += 2
        return row

    def _variable(self) -> int:
        name = self.words[self.at]
        if name not in self.columns:
            if not name or name[0] in _NOT_NAMES:
                raise self._unexpected("a variable's name", "A name starts with a letter and has no spaces or signs.")
            self.columns[name] = len(self.columns)
            self.draft.columns.append(DraftColumn(name.removeprefix(WHOLE), line=self.tokens.line(self.at)))
            if name.lower() not in KEYWORDS:
                self.ordinary[name] = self.columns[name]
        self.at += 1
        return self.columns[name]

    def _expression(self, row: DraftRow) -> None:
        words, terms, known, ordinary = self.words, row.terms, self.numerals, self.ordinary
        if words[self.at] not in ("+", "-"):
            if words[self.at] in RELATIONS or words[self.at + 1] == ":" or self._section():
                return
            self._term(row)
        while (sign := words[at := self.at]) in ("+", "-"):
            # Nearly every term is a sign, a number and a known name; the rest take the slow way.
            j = ordinary.get(words[at + 2])
            if j is None or j in terms or words[at + 1][0] not in _DIGITS or words[at + 3] == ":":
                self._term(row)
            else:
                terms[j] = known[words[at + 1] if sign == "+" else "-" + words[at + 1]]
                self.at = at + 3

    def _term(self, row: DraftRow) -> None:
        words, sign = self.words, self._signs()
        value: Number = -1 if sign else 1
        if words[self.at] == "[":
            self._quadratic(row, value)
            return
        if words[self.at][:1] in _DIGITS:
            value = self.numerals[sign + words[self.at]]
            self.at += 1
            if words[self.at] == "*":
                self.at += 1
            elif words[self.at] in ("+", "-", *RELATIONS) or words[self.at + 1] == ":" or self._section():
                row.constant += value
                return
        elif words[self.at + 1] == ":" or self._heads_section():
            raise self.error("a sign has no term after it", "Add the term, or delete the sign.", back=1)
        j = self._variable()
        row.terms[j] = row.terms[j] + value if j in row.terms else value

    def _quadratic(self, row: DraftRow, sign: Number) -> None:
        """Read `[ 2 x * y + z ^ 2 ]`, which an objective has `/ 2` after."""
        words, line, terms = self.words, self.tokens.line(self.at), []
        self.at += 1
        while words[self.at] != "]":
            minus = self._signs()
            has_number = words[self.at][:1] in _DIGITS
            size = self.numerals[minus + words[self.at]] if has_number else -1 if minus else 1
            self.at += has_number
            first = second = self._variable()
            if words[self.at] == "*":
                self.at += 1
                second = self._variable()
            elif words[self.at : self.at + 2] == ["^", "2"]:
                self.at += 2
            elif words[self.at] == "^":
                raise nonlinear("a power other than a square", self._place())
            else:
                raise self._unexpected("* or ^ 2", "Write a quadratic term like: [ 2 x * y ]")
            terms.append((size, first, second))
        self.at += 1
        halving = next((form for form in (["/", "2"], ["/2"]) if words[self.at : self.at + len(form)] == form), [])
        self.at += len(halving)
        for size, first, second in terms:
            self.logic.product(row, ratio(sign * size, 2 if halving else 1), first, second, line)

    def _heads_section(self) -> bool:
        return self.words[self.at] not in self.columns and self.tokens.starts_line(self.at) and bool(self._section())

    def _signs(self) -> str:
        negative = False
        while self.words[self.at] in ("+", "-"):
            negative ^= self.words[self.at] == "-"
            self.at += 1
        return "-" if negative else ""

    def _signed(self) -> str:
        """Return the text of the number here, with its sign. The caller steps past it once it is read."""
        sign, word = self._signs(), self.words[self.at]
        if word[:1] not in _DIGITS and not is_infinity(word):
            raise self._unexpected("a number", "Variables go on the left, and a single number on the right.")
        return sign + word

    def _after_signs(self) -> int:
        """Some writers put a plus before every number, even a negative one."""
        at = self.at
        while self.words[at] in ("+", "-"):
            at += 1
        return at

    def _number_comes_first(self) -> bool:
        at = self._after_signs()
        word = self.words[at]
        infinite = is_infinity(word) and (at > self.at or word not in self.columns)
        return self.words[at + 1] in RELATIONS and (word[:1] in _DIGITS or infinite)

    def _relation(self) -> Relation:
        if self.words[self.at] not in RELATIONS:
            raise self._unexpected("+, -, <=, >= or =", "Join terms with + or -, and end with a limit such as <= 10.")
        self.at += 1
        return RELATIONS[self.words[self.at - 1]]

    def _constraint(self, row: DraftRow) -> DraftRow:
        start, first = self.at, None
        if self._number_comes_first():
            value = self.numerals.limit(self._signed())
            self.at += 1
            first = _MIRRORED[self._relation()]
            if self._is_last_number():
                self.at, first = start, None
            else:
                _limit(row, first, value)
        self._expression(row)
        if first is None or self.words[self.at] in RELATIONS:
            relation = self._relation()
            if first and {first, relation} != {"<=", ">="}:
                raise self.error("the two limits point different ways", "Write a range as 1 <= x + y <= 5.")
            _limit(row, relation, self.numerals.limit(self._signed()))
            self.at += 1
        if not (self.tokens.starts_line(self.at) or self.words[self.at + 1] == ":" or self._section()):
            raise self._unexpected("the end of the line", "Variables go on the left, and a single number on the right.")
        return row

    def _is_last_number(self) -> bool:
        at = self._after_signs()
        return (self.words[at][:1] in _DIGITS or is_infinity(self.words[at])) and self.tokens.starts_line(at + 1)

    def _bound(self) -> None:
        sides: list[tuple[Relation, Number | float]] = []
        if self._number_comes_first():
            value = self.numerals.bound(self._signed())
            self.at += 1
            sides.append((_MIRRORED[self._relation()], value))
        j = self._variable()
        if not sides and self.words[self.at].lower() == "free":
            sides = [(">=", float("-inf")), ("<=", float("inf"))]
            self.at += 1
        elif not sides or self.words[self.at] in RELATIONS:
            if self.words[self.at] not in RELATIONS:
                raise self._unexpected("<=, >=, = or 'free'", "A bound is on one variable: 0 <= x <= 5.")
            relation = self._relation()
            if sides and {sides[0][0], relation} != {"<=", ">="}:
                raise self.error("the two bounds point different ways", "Write them as 0 <= x <= 5.")
            sides.append((relation, self.numerals.bound(self._signed())))
            self.at += 1
        self.at -= 1
        for relation, value in sides:
            _limit(self.draft.columns[j], relation, value)
            self.bounded.setdefault(j, set()).update(("<=", ">=") if relation == "=" else (relation,))
        self.at += 1

    def _objectives_from_last_rows(self, sense: Sense) -> bool:
        """moip_aira's convention: after `Minimize 0`, the last right side counts the rows that are objectives."""
        draft = self.draft
        if len(draft.objectives) > 1 or any(any(row.terms.values()) for row in draft.objectives) or not draft.rows:
            return False
        count = draft.rows[-1].lower if draft.rows[-1].upper is None else draft.rows[-1].upper
        says_zero = "0" in self.words[1:4]
        if not says_zero or type(count) is not int or not 2 <= count <= len(draft.rows):
            return False
        draft.objectives = [DraftRow(row.name, row.terms, row.constant, sense=sense) for row in draft.rows[-count:]]
        del draft.rows[-count:]
        draft.guess(f"The objective is 0, so the last {count} rows are read as the objectives, as moip_aira does.")
        return True

    def _apply_declarations(self, as_cplex: bool) -> None:
        draft, columns = self.draft, self.draft.columns
        for j in (j for section in self.declared.values() for j in section):
            columns[j].integer = True
        if bare := [columns[j] for j in self.declared["integers"] if j not in self.bounded]:
            for column in bare:
                column.upper = 1 if as_cplex else None
            reading = "0 or 1, as in CPLEX" if as_cplex else "unbounded above (CPLEX would make them 0 or 1)"
            draft.guess(f"'Integers' without bounds are read as {reading}: {listed(c.name for c in bare)}.")
        for j in self.declared["binaries"]:
            if "<=" not in self.bounded.get(j, ()):
                columns[j].upper = 1
        draft.keep_binary(columns[j] for j in self.declared["binaries"])
        if empty := [c.name for c in columns if c.lower == 0 and c.upper is not None and c.upper < 0]:
            draft.guess(f"A negative upper bound leaves the lower at 0, so no value fits: {listed(empty)}.")


def _limit(target: DraftRow | DraftColumn, relation: Relation, value: Number | float) -> None:
    if relation != "<=":
        target.lower = finite(value, -1)
    if relation != ">=":
        target.upper = finite(value, 1)
