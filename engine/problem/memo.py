"""Working something out once for each model."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar

from paretrail.engine.problem.model import Model

_T = TypeVar("_T")


def once_per_model(work_out: Callable[[Model], _T]) -> Callable[[Model], _T]:
    """Keep a function's result on the model. Unlike `functools.cache`, this neither hashes it nor keeps it alive."""

    @wraps(work_out)
    def remembered(model: Model) -> _T:
        if work_out not in model.memo:
            model.memo[work_out] = work_out(model)
        known: _T = model.memo[work_out]
        return known

    return remembered
