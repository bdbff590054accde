"""Expected values follow the Fortran standard's rules for I and F editing."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lsfea.io.deck.cards import CONSTANTS_LAYOUT, ELEMENT, LOAD, MATERIAL, NODE, SEISMIC
from lsfea.io.deck.fields import UnreadableError, format_real, read_aligned, read_line

CONSTANTS = CONSTANTS_LAYOUT["lsfea1"]


def padded(numbers, layout):
    return [*numbers, *[0] * len(layout.fields)][: len(layout.fields)]


@pytest.mark.parametrize(
    ("layout", "line", "expected"),
    [
        (ELEMENT, "1000010001100021000310004", [10000, 10001, 10002, 10003, 10004]),
        (ELEMENT, "   1210001   43", [12, 10001, 43]),
        (ELEMENT, "12   42   43   2    1", [12, 42, 43, 2, 1]),
        (ELEMENT, "  12   4    5              1", [12, 4, 5, 0, 0, 1]),
        (NODE, "    130.0      20.0          1", [1, 30, 20, 1]),
        (NODE, "    1-1234.5678-2345.6789         1", [1, -1234.5678, -2345.6789, 0, 1]),
        (NODE, "    112345.678923456.7891", [1, 12345.6789, 23456.7891]),
        (NODE, "    1        30        20    1    1    0  crest, left", [1, 30, 20, 1, 1]),
        (NODE, "1,30.5,20,,1", [1, 30.5, 20, 0, 1]),
        (NODE, "1, 30.5, 20., 1, 1, 0,", [1, 30.5, 20, 1, 1]),
        (NODE, "    1    30.5,20.,1", [1, 30.5, 20, 1]),
        (MATERIAL, " 1     3.0D3     3.3-1     1.E+0", [1, 3000, 0.33, 1]),
        (MATERIAL, " 1" + "       1.0" * 7 + "00000120", [1] * 8),
        (MATERIAL, "12,3000.,0.33", [12, 3000, 0.33]),
        (CONSTANTS, "      1000       100      1080", [1, 0.1, 1.08]),
        (CONSTANTS, "        1.        .1     108E1", [1, 0.1, 1.08]),
        (LOAD, "   12    2-100.0", [12, 2, -100]),
        (SEISMIC, "0.15", [0.15]),
        (SEISMIC, "", [0]),
        (SEISMIC, " " * 72 + "DAL00120", [0]),
        (NODE, "　　　　１　　　　３０．０００", [1, 30]),
        (NODE, "　 １　　30.000　　　　　　　　　１", [1, 30, 0, 0, 1]),
    ],
)
def test_valid_fortran(layout, line, expected):
    reading = read_line(line, layout)
    assert reading.numbers == padded(expected, layout)
    assert not reading.loose


@pytest.mark.parametrize(
    ("layout", "line", "expected"),
    [
        (NODE, "1 30.0 20.0 1 0 0", [1, 30, 20, 1]),
        (NODE, "1\t30.0\t20.0\t\t1\t", [1, 30, 20, 0, 1]),
        (NODE, "    1\t 30.000\t   20.000\t  1", [1, 30, 20, 0, 1]),
        (ELEMENT, "2 43 44 3 2", [2, 43, 44, 3, 2]),
        (MATERIAL, "1  3000.  0.33  1.0  17.0  15.0  20.  0.0", [1, 3000, 0.33, 1, 17, 15, 20]),
    ],
)
def test_loose_lines_with_one_reading(layout, line, expected):
    reading = read_line(line, layout)
    assert reading.numbers == padded(expected, layout)
    assert reading.loose


@pytest.mark.parametrize(
    ("layout", "line"),
    [
        (ELEMENT, "    2    43  44    3    2"),
        (ELEMENT, "     2   43   44    3    2"),
        (NODE, "    1       30.125  20.000"),
        (NODE, "    1    30.000    20.000     1"),
        (NODE, "    1    30,500    20,000    0    0    0"),
        (NODE, "1 30,5 20,0"),
        (NODE, "1\t30.0\t\t1"),
        (MATERIAL, " 1    3,000.      0.33       1.0"),
        (MATERIAL, " 1     3000.      0,33       1.0"),
        (CONSTANTS, "     1.000     0.100     1,080"),
        (CONSTANTS, "     1.000     0.100       1.085"),
        (CONSTANTS, "1.0 0.1 1"),
        (SEISMIC, "0,15"),
        (SEISMIC, "     0.125"),
        (SEISMIC, "          0.15"),
    ],
)
def test_lines_with_two_readings_are_refused(layout, line):
    with pytest.raises(UnreadableError, match="two ways"):
        read_line(line, layout)


@pytest.mark.parametrize("text", ["3O.0", "NaN", "inf", "1_0.", "1.2.3", "1.E999", "-", "٣."])
def test_only_numbers_are_numbers(text):
    with pytest.raises(UnreadableError) as caught:
        read_line(f"    1{text:>10}", NODE)
    assert caught.value.index == 1


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(st.text(" 0123456789.-", max_size=6), min_size=6, max_size=6))
def test_the_fast_path_agrees_with_the_careful_one(cells):
    line = "".join(
        cell[: field.width].rjust(field.width) for cell, field in zip(cells, NODE.fields, strict=True)
    )
    values, plain = read_aligned([line, "    1      -0.5"], NODE)
    assert values[1, :2].tolist() == [1, -0.5]
    if plain[0]:
        assert np.nan_to_num(values[0]).tolist() == read_line(line, NODE).numbers


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.floats(1e-9, 1e9), st.sampled_from([1, -1]))
def test_reals_keep_the_digits_that_fit(size, sign):
    text = format_real(sign * size, 10)
    assert len(text) <= 10 and "." in text
    assert float(text) == pytest.approx(sign * size, rel=5e-8 if 1 <= size < 1e8 else 5e-5)
