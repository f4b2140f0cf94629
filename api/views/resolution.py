"""The resolutions in plain words, which a user is told once."""

from paretrail.api.text.amounts import steps_words
from paretrail.engine.history import History, Step
from paretrail.engine.problem.problem import Problem


def resolution_sentence(problem: Problem) -> str:
    """Say what is measured and what that means for a proof, or return "" if nothing is. It holds users' text."""
    if not any(problem.resolutions):
        return ""
    steps = steps_words(problem.model.objective_at, problem.resolutions)
    return (
        f"Plans are compared by {steps}. A value is rounded towards worse,"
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
