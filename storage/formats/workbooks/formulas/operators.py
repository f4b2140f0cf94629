"""Arithmetic, comparison and choice on single values. Each raises a Fault where it has no result."""

from collections.abc import Sequence
from fractions import Fraction
from typing import cast

from paretrail.engine.exact import Number, plain, ratio
from paretrail.storage.formats.workbooks.formulas.expressions import (
    COMPARE,
    Amount,
    Comparison,
    Expression,
    applied,
    restated,
    weighted_sum,
)
from paretrail.storage.formats.workbooks.formulas.values import (
    MAX_BITS,
    Fault,
    Scalar,
    check,
    check_filled,
    error,
    exact,
    not_linear,
    numeral,
    to_amount,
    to_text,
    to_truth,
    too_long,
)
from paretrail.storage.limits import MAX_CELL_LENGTH


def chained(operators: Sequence[str], values: Sequence[Scalar]) -> Scalar:
    """Apply operators of one precedence from the left."""
    check(values)
    if operators[0] in ("+", "-"):
        signs = [1, *(1 if sign == "+" else -1 for sign in operators)]
        return within_limit(weighted_sum(zip(signs, map(to_amount, values), strict=True)))
    result = values[0]
    for operator, value in zip(operators, values[1:], strict=True):
        if operator == "&":
            result = joined([result, value])
        elif operator in COMPARE:
            result = compared(result, cast(Comparison, operator), value)
        else:
            apply = multiplied if operator == "*" else divided if operator == "/" else raised
            result = apply(to_amount(result), to_amount(value))
    return result


def within_limit(amount: Amount) -> Amount:
    if isinstance(amount, Expression):
        return amount
    if max(amount.numerator.bit_length(), amount.denominator.bit_length()) > MAX_BITS:
        raise too_long()
    return plain(amount)


def joined(values: Sequence[Scalar]) -> str:
    texts = [to_text(value, "joining text") for value in values]
    if sum(map(len, texts)) > MAX_CELL_LENGTH:
        raise error("#VALUE!", "its text is too long")
    return "".join(texts)


def multiplied(left: Amount, right: Amount) -> Amount:
    if not isinstance(left, Expression):
        return within_limit(weighted_sum([(left, right)]))
    return applied("product", [left, right]) if isinstance(right, Expression) else weighted_sum([(right, left)])


def divided(top: Amount, bottom: Amount) -> Amount:
    if isinstance(bottom, Expression):
        raise not_linear("division by a decision", [bottom], "For a limit on a ratio, multiply both sides out.")
    if not bottom:
        raise error("#DIV/0!")
    return multiplied(ratio(1, bottom), top)


def raised(base: Amount, power: Amount) -> Amount:
    if isinstance(base, Expression) and power in (1, 2):
        return restated(base, base.saved, "number") if power == 1 else multiplied(base, base)
    if isinstance(base, Expression) or isinstance(power, Expression):
        raise not_linear("a power", [base, power])
    if not base and power <= 0:
        raise error("#DIV/0!" if power else "#NUM!")
    if (
        isinstance(power, int)
        and abs(power) * max(base.numerator.bit_length(), base.denominator.bit_length()) < MAX_BITS
    ):
        return plain(Fraction(base) ** power)
    if base < 0 and not isinstance(power, int):
        raise error("#NUM!")
    return exact(float(base) ** float(power))


def sort_key(value: Number | str | bool) -> tuple[int, Number | str]:
    """Order values as a spreadsheet does: numbers, then text in any letter case, then FALSE and TRUE."""
    return (1, value.casefold()) if isinstance(value, str) else (2 if isinstance(value, bool) else 0, value)


def compared(left: Scalar, comparison: Comparison, right: Scalar) -> bool | Expression:
    check([left, right])
    assert not isinstance(left, Fault)
    assert not isinstance(right, Fault)
    if not isinstance(left, Expression) and not isinstance(right, Expression):
        left, right = _like(right) if left is None else left, _like(left) if right is None else right
        return COMPARE[comparison](sort_key(left), sort_key(right))
    check_number([left, right], "a comparison")
    if isinstance(left, str) or isinstance(right, str):
        check_filled([left, right], "a comparison with text")
    ranks = [_rank(value) for value in (left, right) if value is not None]
    if ranks[0] != ranks[-1]:
        return COMPARE[comparison](*ranks)
    return applied(comparison, [weighted_sum([(1, to_amount(left)), (-1, to_amount(right))])], "logical")


def _like(other: Number | str | bool | None) -> Number | str | bool:
    """Give what an empty cell counts as, beside another value."""
    return "" if isinstance(other, str) else False if isinstance(other, bool) else 0


def _rank(value: Number | str | bool | Expression) -> int:
    if isinstance(value, Expression):
        return 2 if value.kind == "logical" else 0
    return sort_key(value)[0]


def check_number(values: Sequence[object], function: str) -> None:
    """Refuse a value that is a number in only some plans, where it matters which."""
    if optional := [value for value in values if isinstance(value, Expression) and value.kind == "optional"]:
        cause = f"{function} takes the result of an IF that is not always a number"
        raise Fault(cause, "Give that IF a number for each case.", over=optional)


def negated(value: Scalar) -> bool | Expression:
    truth = to_truth(value)
    return applied("=", [truth], "logical") if isinstance(truth, Expression) else not truth


def chosen(condition: Scalar, then: Scalar, otherwise: Scalar) -> Scalar:
    """Compute IF. Only a condition on the decisions needs both of its results to be sound."""
    truth, results = to_truth(condition), (then, otherwise)
    if not isinstance(truth, Expression):
        return then if truth else otherwise
    if faults := [result for result in results if isinstance(result, Fault)]:
        fault = Fault()  # It has no code, since whether the error shows depends on the decisions.
        fault.parts = faults
        raise fault
    ranks = [0 if result is None or isinstance(result, Fault) else _rank(result) for result in results]
    if ranks == [2, 2]:
        return applied("IF", [truth, *map(to_amount, results)], "logical")
    others = [result for result, rank in zip(results, ranks, strict=True) if rank]
    if 0 not in ranks or any(not _is_nothing(result) for result in others):
        raise Fault("IF chooses text or TRUE by the decisions", "Let it choose between numbers.", over=[truth])
    amounts = [0 if rank else to_amount(result) for result, rank in zip(results, ranks, strict=True)]
    optional = others or any(isinstance(amount, Expression) and amount.kind == "optional" for amount in amounts)
    return applied("IF", [truth, *amounts], "optional" if optional else "number")


def _is_nothing(value: Scalar) -> bool:
    return value is False or (isinstance(value, str) and numeral(value) is None)
