"""`stress`: the nearest plan if some totals' coefficients were higher or lower."""

from typing import TypeVar

from attrs import evolve as changed

from paretrail.engine.errors import CommandError, suggestion
from paretrail.engine.events.questions import AskStress, StressReply
from paretrail.engine.exact import ratio
from paretrail.engine.problem.model import Constraint, Linear, Model, Objective
from paretrail.engine.problem.names import Vocabulary, matches
from paretrail.engine.problem.problem import Problem, ReducedModel
from paretrail.engine.questions.inquiry import Asking, Inquiry, nearest, presolved

_Part = TypeVar("_Part", Objective, Constraint)


def stress(inquiry: Inquiry, question: AskStress) -> Asking[StressReply]:
    problem = yield from inquiry.during(presolved(stressed(inquiry.problem, question)))
    inquiry.so_far = lambda: StressReply(inquiry.incumbent)
    return StressReply((yield from inquiry.solve(problem, nearest(problem, inquiry.state))).plan)


def stressed_names(model: Model, question: AskStress) -> list[str]:
    """List the objectives and constraints that a stress names. Raises CommandError at a name that fits none."""
    known, names = dict.fromkeys([*model.objective_at, *model.constraint_at]), dict[str, None]()
    for typed in question.totals:
        wanted = Vocabulary.of(model).proper(typed, "objective", "total")
        fitting = [wanted] if wanted in known else [name for name in known if matches(wanted, name)]
        if not fitting:
            raise CommandError(f"no objective or total is named {wanted!r}", hint=suggestion(wanted, known))
        names |= dict.fromkeys(fitting)
    return list(names)


def stressed(problem: Problem, question: AskStress) -> Problem:
    """Return the problem as a revision would leave it, with the same scale, resolutions and requirements.

    It keeps the old payoff table, on which no answer depends.
    """
    model, factor = problem.model, 1 + ratio(question.percent, 100)
    names = set(stressed_names(model, question))

    def scaled(part: _Part) -> _Part:
        terms = {j: coefficient * factor for j, coefficient in part.expression.terms.items()}
        return changed(part, expression=Linear.of(terms, part.expression.constant))

    objectives = tuple(scaled(o) if o.name in names else o for o in model.objectives)
    constraints = tuple(scaled(row) if row.name in names else row for row in model.constraints)
    model = changed(model, objectives=objectives, constraints=constraints)
    return changed(problem, reduced=ReducedModel(model, (), problem.reduced.lasting_resolutions))
