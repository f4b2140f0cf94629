"""`why` and the near misses: the nearest plan that meets a condition, or what stands in its way."""

from paretrail.engine.events.questions import Miss, MissesReply, WhyReply
from paretrail.engine.problem.model import Model, Plan
from paretrail.engine.problem.requirement import Condition, Term
from paretrail.engine.questions.inquiry import Asking, Inquiry, at_least, nearest
from paretrail.engine.questions.obstacles import ObstacleSearch


def why(inquiry: Inquiry, condition: Condition) -> Asking[WhyReply]:
    if inquiry.is_proven and inquiry.problem.holds(condition, inquiry.plan):
        return WhyReply(inquiry.plan)
    problem = inquiry.problem.supposing(condition)
    inquiry.so_far = lambda: WhyReply(inquiry.incumbent)
    if plan := (yield from inquiry.solve(problem, nearest(problem, inquiry.state))).plan:
        return WhyReply(plan)
    search = ObstacleSearch(inquiry, problem)
    inquiry.so_far = lambda: WhyReply(None, search.obstacles)
    return WhyReply(None, (yield from search.narrow()))


def near_misses(inquiry: Inquiry) -> Asking[MissesReply]:
    """Ask `why` of each decision that is left out. Each search starts from the best plan that the others found."""
    problem, found = inquiry.problem, list[Miss]()
    program, wanted = problem.program(nearest(problem, inquiry.state)), left_out(problem.model, inquiry.plan)
    inquiry.total, inquiry.so_far = len(wanted), lambda: MissesReply(tuple(found))
    for j in wanted:
        found.append(Miss(j, (yield from inquiry.search(problem, at_least(program, {j: 1}, 1))).plan))
        inquiry.done += 1
    return MissesReply(tuple(found))


def left_out(model: Model, plan: Plan) -> list[int]:
    """List the whole-number decisions that are 0 in a plan."""
    chosen = set(plan.variables)
    return [j for j in model.decisions if j not in chosen]


def brought_in(name: str) -> Condition:
    return Condition((Term(1, "variable", name),), ">=", 1)


def turned_round(model: Model, plan: Plan, name: str) -> Condition:
    """Return the condition of `why NAME`: that the decision is in if the plan leaves it out, and otherwise out."""
    if model.variable_at[name] in plan.variables:
        return Condition((Term(1, "variable", name),), "=", 0)
    return brought_in(name)
