"""A choice of columns becomes the right sample, and its faults are named by line."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import logspline_nb as ls
from logspline_nb.files.samples import table_sample


def sample(text, **roles):
    return table_sample(ls.read_table(text.encode()), **roles)[0]


def test_the_only_numeric_column_is_chosen():
    assert_array_equal(sample("id,x\na,1\nb,2\n").lower, [1, 2])
    assert_array_equal(sample("x,n\n1,5\n2,6\n", count="n").count, [5, 6])


@pytest.mark.parametrize("flags", [("1", "0"), ("TRUE", "FALSE"), ("Yes", "no"), ("1.0", "0.0")])
def test_events(flags):
    rows = sample("t,d,e\n5,{},1\n7,{},2\n".format(*flags), time="t", event="d", entry="e")
    assert_array_equal([rows.lower, rows.upper, rows.entry], [[5, 7], [5, np.inf], [1, 2]])


def test_bins_and_intervals():
    ends = {"lower": "a", "upper": "b", "count": "n"}
    assert_array_equal(sample("a,b,n\n0,1,5\n1,inf,6\n", **ends).edges, [0, 1, np.inf])
    rows = sample("a,b,n\n,2,5\n1,NA,6\n", open_ends=True, **ends)
    assert_array_equal([rows.lower, rows.upper, rows.count], [[-np.inf, 1], [2, np.inf], [5, 6]])


def test_missing_rows_are_counted():
    with pytest.warns(ls.FitWarning, match=r"Dropped 2 of 3 .*line 3"):
        assert len(sample("t,d\n1,1\nNA,1\n2,\n", time="t", event="d")) == 1


@pytest.mark.parametrize(
    ("text", "roles", "message"),
    [
        ("a,b\n1,2\n3,4\n", {}, "which of 'a', 'b'"),
        ("a,b\n1,2\n3,4\n", {"time": "a"}, "You gave time"),
        ("a,b\n1,1\n3,2\n", {"time": "a", "event": "b"}, "Line 3 of column 'b' has '2'"),
        ("a,b\n1,yes\n3,dead\n", {"time": "a", "event": "b"}, "Line 3 of column 'b' has 'dead'"),
        ("a,b\n1,2\n\n5,4\n", {"lower": "a", "upper": "b"}, "lower above upper .line 4"),
        ("a,b\n1,2\n5,\n", {"lower": "a", "upper": "b"}, "line 3.*open_ends=True"),
        ("a,b\n1,2\n5,-1\n", {"column": "a", "count": "b"}, "negative counts .line 3"),
        ("a\n1\ninf\n", {}, "infinite.*line 3"),
        ("a\nx1\nx2\n", {}, "Line 2 .* not a number"),
    ],
)
def test_refusals(text, roles, message):
    with pytest.raises(ls.DataError, match=message):
        sample(text, **roles)
