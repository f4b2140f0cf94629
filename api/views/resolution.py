"""The resolutions in plain words, which a user is told once."""

from paretrail.api.text.numbers import grouped
from paretrail.api.text.wording import listed
from paretrail.engine.history import History, Step
from paretrail.engine.problem.model import Model
from paretrail.engine.problem.problem import Problem
from paretrail.engine.problem.scale import Resolutions


def steps_words(model: Model, resolutions: Resolutions) -> str:
    """Return words such as "cost in steps of 10 and co2 in steps of 0.01", or "" if nothing is measured."""
    pairs = zip(model.objective_at, resolutions, strict=True)
    return listed(f"{name} in steps of {grouped(step)}" for name, step in pairs if step)


def resolution_sentence(problem: Problem) -> str:
    """Say what is measured and what that means for a proof, or return "" if nothing is. It holds users' text."""
    if not any(problem.resolutions):
        return ""
    return (
        f"Plans are compared by {steps_words(problem.model, problem.resolutions)}. A value is rounded towards worse,"
        " so a plan is at least as good as is shown, and differences within a step do not count."
    )


def has_new_resolutions(step: Step, history: History) -> bool:
    """Return whether a step measures an objective that its parent did not, or to another resolution."""
    if step.model_step != step.number:
        return False
    before = set() if step.parent is None else _named(history.steps[step.parent].state.problem)
    return not _named(step.state.problem) <= before


def _named(problem: Problem) -> set[object]:
    return {pair for pair in zip(problem.model.objective_at, problem.resolutions, strict=True) if pair[1]}
