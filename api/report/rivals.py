"""The plans that a report sets against its own, and why one could not simply have been taken instead."""

from paretrail.api.choosing.compare import Candidate, of_baseline, of_step, shortlist
from paretrail.api.choosing.votes import tally
from paretrail.api.text.wording import capped, listed
from paretrail.engine.history import History, Step
from paretrail.engine.problem.conditions import spell_condition
from paretrail.engine.problem.model import Constraint, Function, Rule
from paretrail.engine.problem.problem import Problem


def named_rivals(history: History, step: Step) -> list[Candidate]:
    """List the plans that were singled out: the shortlist, the baselines and the ends of named branches."""
    named = [plan for plan in shortlist(history) if plan.step and plan.step is not step]
    named += (of_baseline(history, name, step.state.problem) for name in history.baselines)
    taken = {step.number, 0, *history.kept}
    return named + [of_step(history, history.steps[n], name) for name, n in history.branches.items() if n not in taken]


def other_rivals(history: History, step: Step, named: list[Candidate]) -> list[Candidate]:
    """List a plan for each other point that was seen."""
    points = {(each.model_step, each.state.values) for each in (step, *(plan.step for plan in named if plan.step))}
    others = []
    for each in history.steps[1:]:
        if (point := (each.model_step, each.state.values)) not in points:
            points.add(point)
            others.append(of_step(history, each))
    return others


def reservations(rival: Candidate, step: Step) -> list[str]:
    if rival.step is None:
        notes = ["their own plan"]
    else:
        notes = [rival.standing] if rival.step.state.proof != "exact" else []
        if rival.step.model_step != step.model_step:
            notes.append("on another version of the model")
        if set(rival.requirements) != {spell_condition(r.condition) for r in step.state.problem.requirements}:
            notes.append(f"made under other requirements ({listed(capped(rival.requirements, 2)) or 'none'})")
        notes += [tally(rival.votes)] if rival.votes else []
    broken = _broken(step.state.problem, rival)
    return [*notes, f"breaks {listed(capped(broken, 3))}"] if broken else notes


def _broken(problem: Problem, rival: Candidate) -> list[str]:
    plan = problem.model.plan_of(rival.decisions)
    broken = [spell_condition(r.condition) for r in problem.requirements if not problem.holds(r.condition, plan)]
    words = {Constraint: "the limit on", Rule: "the rule", Function: "the formula at"}
    parts = sorted(problem.model.violated(plan), key=lambda part: type(part) not in words)
    return broken + [f"{words.get(type(part), 'the range of')} {part.name}" for part in parts]
