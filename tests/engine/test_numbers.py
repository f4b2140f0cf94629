"""Exact numbers: as typed, as stored and as shown."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from paretrail.api.text.numbers import grouped, rounded
from paretrail.engine.exact import Number, parse, spell
from paretrail.engine.problem.scale import round_factor
from paretrail.storage.session.codec import pack, reader, unpack

decimals = st.builds(lambda digits, places: Fraction(digits, 10**places), st.integers(), st.integers(0, 30))


@given(decimals)
def test_a_decimal_reads_back_as_it_is_spelled(value):
    assert parse(spell(value)) == value == Fraction(grouped(value).replace(",", ""))


@given(st.integers(-(10**60), 10**60) | st.fractions())
def test_any_number_is_stored_exactly(value):
    assert reader(Number)(unpack(pack(value))) == value


@pytest.mark.parametrize("text", ["", ".", "1e", "1_000", "0x10", "inf", "nan", "1/2", "１", "1e101", "9" * 101])
def test_what_is_no_decimal_or_is_endless_is_refused(text):
    with pytest.raises(ValueError, match="number"):
        parse(text)


@pytest.mark.parametrize(
    ("value", "shown"), [("1234567.891", "1,234,567.89"), ("-0.000123456789", "-0.000123457"), ("0", "0"), ("5", "5")]
)
def test_rounding_for_reading(value, shown):
    assert rounded(parse(value)) == shown


@pytest.mark.parametrize(
    ("wanted", "factor"), [("1", 1), ("1.41", 1), ("1.42", 2), ("3.17", 5), ("7.08", 10), ("3e20", 2 * 10**20)]
)
def test_a_scale_factor_is_the_nearest_by_ratio(wanted, factor):
    assert round_factor(parse(wanted)) == factor
