"""The programs whose MPS files say something other than they seem to. Each is known by its opening comments."""

import re
from typing import Literal, assert_never

from paretrail.storage.formats.common.draft import ModelDraft

Dialect = Literal["standard", "cplex", "glpk", "lp_solve", "lp_solve maximising"]

_GLPK = re.compile(r"^\* Problem:.*\n\* Class:", re.MULTILINE)
_LP_SOLVE = re.compile(r"^\*<meta origsense='(MAX|MIN)'>", re.MULTILINE)


def dialect_of(text: str) -> Dialect:
    """Tell which program wrote an MPS file."""
    opening = text[:2000]
    if opening.startswith("* ENCODING="):
        return "cplex"
    if said := _LP_SOLVE.search(opening):
        return "lp_solve maximising" if said[1] == "MAX" else "lp_solve"
    return "glpk" if _GLPK.search(opening) else "standard"


def apply_dialect(dialect: Dialect, draft: ModelDraft, has_sense: bool, has_weights: bool) -> None:
    """Correct the objectives of a draft that was read as standard MPS, or warn where they cannot be corrected."""
    first = draft.objectives[0]
    match dialect:
        case "standard" | "lp_solve":
            pass
        case "cplex":
            if has_weights and not has_sense:
                senses = ", ".join(f"{row.sense} {row.name}" for row in draft.objectives)
                draft.presumed = (
                    f"There is no OBJSENSE, which gives: {senses}. "
                    "If you saved a maximising model from CPLEX, the file is wrong: save it as LP instead."
                )
        case "glpk":
            if first.constant:
                first.constant = -first.constant
                draft.guess(f"GLPK wrote this file, so the right side of {first.name!r} is added to it as a constant.")
            if not has_sense:
                warning = "GLPK does not save the sense in MPS, so the file is read as minimising."
                draft.presumed = f"{draft.presumed} {warning}".strip()
        case "lp_solve maximising":
            if not has_sense:
                # Only the coefficients are negated. The constant is saved as it would be with OBJSENSE.
                first.terms = {j: -value for j, value in first.terms.items()}
                for row in draft.objectives:
                    row.sense = "max"
                draft.presumed = draft.presumed and "Each N row is read as an objective, all to be maximised."
                draft.guess(f"lp_solve negated {first.name!r} to save it as minimising. It is read as it was before.")
        case _:
            assert_never(dialect)
