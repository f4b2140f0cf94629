"""Numbers that were computed in floating point are read as what they stand for, and true data is left alone."""

import random
from decimal import Decimal
from fractions import Fraction

import openpyxl
import pytest

from paretrail import InfeasibleError, Model, Session, front, read_model, verify
from paretrail.api.model import engine_model
from paretrail.storage.formats import ReadOptions, read, write

from support.models import CASES
from support.reading import DIALECTS, bounds, content, read_text, rows, warned


def lp(constraints, limits="x <= 9\n y <= 9", first="x"):
    return f"Max multi-objectives\n f:\n {first}\n g:\n y\nst\n {constraints}\nBounds\n {limits}\nGen\n x y\nEnd\n"


@pytest.mark.parametrize(
    ("computed", "meant"),
    [
        (1 - 0.95, "0.05"),
        (0.1 + 0.2, "0.3"),
        (1.1 * 1.1, "1.21"),
        (100.1 - 100, "0.1"),
        (1000000.1 - 1000000, "0.1"),
        (19.99 * 100 / 8, "249.875"),
        (sum([0.1] * 10), "1"),
        (1.15 * 100, "115"),
        (-(4.35 * 100), "-435"),
    ],
)
def test_noise_is_dropped_wherever_it_stands(computed, meant, tmp_path):
    assert repr(computed) != meant
    model = read_text(tmp_path, "m.lp", lp(f"c: {computed!r} x + y <= {computed!r}", first=f"{computed!r} x"))
    assert (rows(model)["f"], rows(model)["c"]) == (f"max {meant} x", f"{meant} x + 1 y <= {meant}")
    assert warned(model, f"{computed!r} as {meant}")


def test_a_bound_loses_its_noise_before_it_is_rounded(tmp_path):
    model = read_text(tmp_path, "m.lp", lp("x + y <= 9", f"{0.1 * 3 * 10!r} <= x <= {0.7 / 0.1!r}"))
    assert bounds(model)["x"] == (3, 7)


def test_what_is_left_of_zero_is_dropped_only_beside_larger_numbers(tmp_path):
    model = read_text(tmp_path, "m.lp", lp(f"c: {0.1 + 0.2 - 0.3!r} x + y <= 4\n tiny: 1e-17 x + y <= 4"))
    assert (rows(model)["c"], rows(model)["tiny"]) == ("1 y <= 4", "0.00000000000000001 x + 1 y <= 4")


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (f"{1 / 3!r} x + {2 / 3!r} y = 2", "2 <= 1/3 x + 2/3 y <= 2"),
        ("0.333333333333 x + 0.5 y <= 0.666666666667", "1/3 x + 0.5 y <= 2/3"),
        (f"{5 / 12!r} x - y >= 0", "0 <= 5/12 x + -1 y"),
    ],
)
def test_a_rounded_fraction_in_a_constraint_is_made_exact(written, meant, tmp_path):
    model = read_text(tmp_path, "m.lp", lp(f"c: {written}"))
    assert rows(model)["c"] == meant
    assert warned(model, "Rounded fractions in constraints are made exact")


def test_an_amount_can_reach_a_rounded_fraction(tmp_path):
    text = lp(f"c: x + z <= {7 / 3!r}\n whole: x <= {7 / 3!r}", f"z <= {1 / 3!r}\n w <= 0.333333333333333", "z + w")
    model = read_text(tmp_path, "m.lp", text)
    assert (rows(model)["c"], rows(model)["whole"]) == ("1 z + 1 x <= 7/3", f"1 x <= {7 / 3!r}")
    assert (bounds(model)["z"], bounds(model)["w"]) == ((0, Fraction(1, 3)), (0, Fraction("0.333333333333333")))


@pytest.mark.parametrize("digits", [12, 15, 17])
def test_data_is_left_alone(digits, tmp_path):
    rng = random.Random(digits)
    numbers = [repr(float(f"{rng.uniform(1, 10) * 10 ** rng.randint(-3, 5):.{digits}g}")) for _ in range(300)]
    model = read_text(tmp_path, "m.lp", lp("\n ".join(f"{number} x + y <= 7" for number in numbers)))
    assert [row.expression.coefficients[0] for row in model.constraints] == list(map(Fraction, numbers))
    assert not model.origin.guesses


def test_the_computed_portfolio_is_left_alone():
    file = CASES / "portfolio-computed.lp"
    assert content(read(file)) == content(read(file, ReadOptions(keep_noise=True)))


def test_only_floats_carry_noise_in_python():
    def row(value):
        return rows(engine_model(Model.from_arrays([[1], [2]], "max", constraints=[[value]], at_most=3)))["c1"]

    assert (row(1 - 0.95), row(Decimal(repr(1 - 0.95)))) == ("0.05 x1 <= 3", "0.050000000000000044 x1 <= 3")


def computed_workbook(path):
    book = openpyxl.Workbook()
    for row in (["n", "a", "b", "c"], ["p", 1, 2, "=100.1-100"], ["q", 2, 1, 0.2], ["goal", "max", "max", "<= 0.3"]):
        book.active.append(row)
    book.save(path)
    return path


def test_a_spreadsheets_subtraction(tmp_path):
    model = read(computed_workbook(tmp_path / "t.xlsx"))
    assert rows(model)["c"] == "0.1 p + 0.2 q <= 0.3"
    assert warned(model, "noise")


@pytest.mark.parametrize("suffix", [".lp", ".mps", ".csv", ".xlsx"])
@pytest.mark.parametrize("name", ["computed_decimal.lp", "computed_fraction.lp"])
def test_noise_that_a_model_already_holds_is_written_as_it_is(name, suffix, tmp_path):
    noisy = read(DIALECTS / name, ReadOptions(keep_noise=True))
    write(noisy, tmp_path / f"m{suffix}")
    assert content(read(tmp_path / f"m{suffix}")) == content(noisy) != content(read(DIALECTS / name))


def test_a_session_that_holds_the_noise_still_matches_its_file(tmp_path):
    source = tmp_path / "m.lp"
    source.write_text(lp(f"c: {1 - 0.95!r} x + {1 / 3!r} y <= 0.9"))
    for file, digits in ((source, "0.050000000000000044"), (computed_workbook(tmp_path / "t.xlsx"), "0.09999999")):
        noisy, saved = read(file, ReadOptions(keep_noise=True)), file.with_suffix(".trail")
        assert digits in rows(noisy)["c"]
        Session.create(Model(noisy), saved).close()
        assert verify(saved, model=file)
    assert verify(tmp_path / "m.trail", model=read_model(source))
    source.write_text(source.read_text().replace("<= 0.9", "<= 0.91"))
    assert "differ in the constraint" in verify(tmp_path / "m.trail", model=source).fault


@pytest.mark.parametrize("solve", [front, Session.create])
def test_a_model_that_is_infeasible_only_by_noise_says_so(solve, tmp_path):
    def fault(total):
        written = f"room: x + y <= 8\n mix: 0.318309886183791 x + 0.367879441171442 y = {total}"
        with pytest.raises(InfeasibleError) as caught:
            solve(Model(read_text(tmp_path, "m.lp", lp(written))))
        return caught.value.cause

    assert fault("1.74025809588191").endswith("only by floating-point noise in the last digits of 'mix'")
    assert "noise" not in fault("1.74025809688191")


def test_a_model_whose_bounds_hold_no_whole_number_names_the_variable(tmp_path):
    model = read_text(tmp_path, "m.lp", lp("x + y <= 9", "0.25 <= y <= 0.75"))
    with pytest.raises(InfeasibleError, match="no value fits the bounds of 'y'"):
        front(Model(model))
