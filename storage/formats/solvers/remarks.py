"""What LP and MPS share: weights, and the comments in which our own files keep what neither format can say.

Other programs skip the comments and see the same model under plainer names.
"""

import json
import re
from collections.abc import Sequence

from paretrail.engine.errors import ModelError
from paretrail.engine.exact import Number
from paretrail.engine.problem.model import Sense
from paretrail.storage.formats.common.draft import ModelDraft

BANNER = "Written by paretrail: every number is exact."


def weighted(sense: Sense, weight: Number, name: str, draft: ModelDraft) -> Sense:
    """The sense of one objective, in a file whose sense is `sense`."""
    if weight == 0:
        draft.guess(f"The weight 0 gives {name!r} no direction, so it takes the file's: {sense}.")
    if weight >= 0:
        return sense
    return "min" if sense == "max" else "max"


def remark(kind: str, written: str, text: str) -> str:
    return f"paretrail {kind} {written} {json.dumps(text)}"


class Remarks:
    def __init__(self, text: str, mark: str, draft: ModelDraft) -> None:
        self._draft = draft
        self.ours = f"{mark} {BANNER}" in text[:2000]
        self._said: dict[tuple[str, str], str] = {}
        pattern = rf'^{re.escape(mark)} paretrail (variable|objective|constraint|description) (\S+) (".*)$'
        for found in re.finditer(pattern, text if self.ours else "", re.MULTILINE):
            try:
                self._said[found[1], found[2]] = json.loads(found[3]).encode().decode()
            except ValueError:
                place = draft.place(text.count("\n", 0, found.start()) + 1)
                raise ModelError("the comment that holds a name is damaged", place, "Delete the line.") from None

    def restore(self, order: Sequence[int] = ()) -> None:
        """Give back the names and descriptions, and put the columns of `order` first."""
        if not self.ours:
            return
        draft, said = self._draft, self._said
        for column in draft.columns:
            column.description = said.get(("description", column.name), "")
            column.name = said.get(("variable", column.name), column.name)
        for kind, rows in (("objective", draft.objectives), ("constraint", draft.rows)):
            for row in rows:
                row.name = said.get((kind, row.name), row.name)
        position = {j: k for k, j in enumerate(dict.fromkeys((*order, *range(len(draft.columns)))))}
        draft.columns = [draft.columns[j] for j in position]
        for row in (*draft.objectives, *draft.rows):
            row.terms = {position[j]: value for j, value in row.terms.items()}
