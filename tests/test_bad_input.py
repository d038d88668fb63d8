"""Every usable form of input fits and is left alone, and every unusable one is named."""

import array
import copy
import datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal, assert_equal
from scipy import stats

import logspline_nb as ls
from logspline_nb import Sample

INF, NAN = np.inf, np.nan
X = ls.datasets.faithful()["waiting"][:60].astype(float)  # whole minutes, from 47 to 90
ONES = np.ones(len(X))
GRID = np.linspace(45, 95, 11)


def changed(column, row, value):
    column = column.copy()
    column[row] = value
    return column


@pytest.fixture(scope="module")
def expected():
    return ls.fit(X).pdf(GRID)


FORMS = {
    "list": lambda: X.tolist(),
    "tuple": lambda: tuple(X),
    "generator": lambda: (value for value in X),
    "dict values": lambda: dict(enumerate(X)).values(),
    "array.array": lambda: array.array("d", X),
    "int64": lambda: X.astype(np.int64),
    "uint8": lambda: X.astype(np.uint8),
    "float32": lambda: X.astype(np.float32),
    "big-endian": lambda: X.astype(">f8"),
    "read-only": lambda: np.broadcast_to(X, X.shape),
    "reversed": lambda: X[::-1],
    "decimals": lambda: [Decimal(value) for value in X],
    "fractions": lambda: [Fraction(value) for value in X],
    "one column": lambda: X[:, None],
    "one row": lambda: X[None, :],
    "masked": lambda: np.ma.array(X),
    "Series": lambda: pd.Series(X, index=np.arange(len(X))[::-1]),
    "nullable Series": lambda: pd.Series(X).astype("Int64"),
    "DataFrame": lambda: pd.DataFrame({"waiting": X}),
    "CensoredData": lambda: stats.CensoredData(X),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_column_gives_the_same_fit(form, expected):
    assert_allclose(ls.fit(FORMS[form]()).pdf(GRID), expected, rtol=1e-8)


WITH_GAPS = {
    "NaN": np.r_[NAN, X, NAN],
    "None": [None, *X, None],
    "masked": np.ma.masked_equal(np.r_[-999, X, -999], -999),
    "masked infinity": np.ma.masked_invalid(np.r_[INF, X, NAN]),
    "pandas NA": pd.Series([pd.NA, *X.astype(int), pd.NA], dtype="Int64"),
    "object NA": pd.Series([pd.NA, *X, None], dtype=object),
}


@pytest.mark.parametrize("data", WITH_GAPS.values(), ids=WITH_GAPS)
def test_missing_values_are_dropped_and_counted(data, expected):
    before = repr(data)
    with pytest.warns(ls.FitWarning, match="Dropped 2 of 62") as caught:
        assert_allclose(ls.fit(data).pdf(GRID), expected, rtol=1e-8)
    assert caught[0].filename == __file__
    assert ls.fit(data, nan_policy="omit").n == 60
    with pytest.raises(ls.DataError, match=r"2 rows have a missing value \(row 0"):
        ls.fit(data, nan_policy="raise")
    assert repr(data) == before


def test_a_gap_in_any_column_drops_its_row():
    sample = Sample.right_censored(
        changed(X, 0, NAN), event=changed(ONES, 1, NAN), entry=changed(0 * X, 2, NAN)
    )
    with pytest.warns(ls.FitWarning, match="Dropped 5 of 60"):
        d = ls.fit(sample, counts=changed(ONES, 3, NAN), weights=changed(ONES, 4, NAN))
    assert d.n == pytest.approx(55)


def test_inputs_are_not_changed_frozen_or_shared():
    given = {
        "data": X.copy(),
        "counts": 2 * ONES,
        "weights": np.linspace(1, 2, len(X)),
        "knots": np.array([47.0, 60, 75, 90]),
        "bounds": np.array([0.0, 200]),
    }
    before = copy.deepcopy(given)
    d = ls.fit(**given, method="fixed")
    assert_equal(given, before)
    for column in given.values():
        column[:] = NAN  # still writeable, and no longer the fit's concern
    assert_array_equal(d.pdf(GRID), ls.fit(**before, method="fixed").pdf(GRID))


def test_a_sample_keeps_its_own_copy():
    time, event, entry, edges = X.copy(), ONES.copy(), 0 * X, np.arange(61.0)
    samples = [
        Sample.right_censored(time, event=event, entry=entry),
        Sample.left_censored(time, observed=event),
        Sample.intervals(entry, time),
        Sample.binned(edges, time),
    ]
    for column in (time, event, entry, edges):
        column[:] = NAN
    assert not any(np.isnan(column).any() for s in samples for column in s.columns().values())


DAYS = np.arange(30).astype("datetime64[D]")
BAD_DATA = {
    "infinity": (changed(X, 7, INF), r"infinite value.*row 7"),
    "minus infinity": (changed(X, 7, -INF), r"infinite value.*row 7"),
    "huge integer": ([*X, 10**400], r"infinite value.*row 60"),
    "near overflow": ([*X, 1e308], "limits are 1e-280 and 1e280"),
    "text": ([*X, "n/a"], r"text: row 60 is 'n/a'"),
    "digits as text": (X.astype(str), "text: row 0"),
    "text Series": (pd.Series(["a", "b"] * 10), "text"),
    "categories": (pd.Series(["a", "b"] * 10, dtype="category"), "text"),
    "file name": ("data.csv", "one column of numbers, not str"),
    "datetime64": (DAYS, "dates"),
    "nanoseconds": (DAYS.astype("datetime64[ns]"), "dates"),
    "durations": (DAYS - DAYS[0], "dates or times"),
    "dates": ([datetime.date(2020, 1, day) for day in range(1, 30)], "dates"),
    "zoned dates": (pd.Series(pd.date_range("2020", periods=30, tz="UTC")), "dates"),
    "complex": (X + 1j, "real numbers"),
    "two columns": (np.c_[X, X], r"one column.*\(60, 2\)"),
    "DataFrame": (pd.DataFrame({"a": X, "b": X}), "one column"),
    "dict": ({"a": X, "b": X}, r"Pick one of \['a', 'b'\]"),
    "records": (np.rec.fromarrays([X, X], names="a,b"), r"Pick one of \['a', 'b'\]"),
    "ragged": ([[1, 2], [3]], "unequal length"),
    "ragged pair": (([[1, 2], [3]], [1, 2, 3]), "unequal length"),
    "number": (3.0, "one column"),
    "None": (None, "one column"),
    "empty": ([], "0 observations.*at least 10"),
    "nine": (X[:9], "9 observations.*at least 10"),
    "constant": (ONES, "3 distinct values.*have 1"),
    "two values": (X > 70, "3 distinct values.*have 2"),
}


@pytest.mark.parametrize(("data", "message"), BAD_DATA.values(), ids=BAD_DATA)
def test_bad_data_are_named(data, message):
    with pytest.raises(ls.DataError, match=message):
        ls.fit(data)


BAD_OPTIONS = [
    ({"bounds": (48, None)}, r"2 values lie below bounds\[0\]=48 \(the smallest is 47\)"),
    ({"bounds": (None, 89)}, r"2 values lie above bounds\[1\]=89 \(the largest is 90\)"),
    ({"bounds": (100, 0)}, "must be increasing"),
    ({"bounds": (NAN, 100)}, "must be increasing"),
    ({"bounds": 0}, "must be a pair"),
    ({"bounds": (0, 1, 2)}, "must be a pair"),
    ({"bounds": "09"}, "must be a pair"),
    ({"knots": [50, 80, 60, 90]}, "increas"),
    ({"knots": [50, 60, 60, 90]}, "increas|repeat"),
    ({"knots": [50, NAN, 90]}, "knots"),
    ({"knots": 10**9}, "limit"),
    ({"max_knots": 10**9}, "limit"),
    ({"max_knots": 4.5}, "whole number"),
    ({"max_knots": np.float64(INF)}, "whole number"),
    ({"penalty": -1}, "penalty"),
    ({"nan_policy": "ignore"}, "Choose from"),
    ({"counts": changed(ONES, 3, -1)}, r"negative counts \(row 3"),
    ({"weights": changed(ONES, 3, -1)}, r"negative weights \(row 3"),
    ({"weights": changed(ONES, 3, INF)}, r"infinite weights \(row 3"),
    ({"counts": ONES[1:]}, "unequal lengths: data has 60, counts has 59"),
    ({"weights": ONES[1:]}, "unequal lengths: data has 60, weights has 59"),
    ({"counts": 0 * ONES}, "0 observations"),
    ({"weights": 0 * ONES}, "0 observations"),
    ({"weights": changed(ONES, 0, 1e6)}, "effective sample size"),
]


@pytest.mark.parametrize(("options", "message"), BAD_OPTIONS)
def test_bad_options_are_named(options, message):
    with pytest.raises(ls.DataError, match=message):
        ls.fit(X, **options)


BAD_ROWS = [
    (lambda: Sample.right_censored(X, event=changed(ONES, 4, 2)), r"event flag.*row 4.*1/2"),
    (lambda: Sample.right_censored(X, event=["dead"] * 60), "event holds text"),
    (lambda: Sample.left_censored(X, observed=ONES / 2), "observed flag"),
    (lambda: Sample.right_censored(X, event=ONES[1:]), "unequal lengths"),
    (lambda: Sample.right_censored(changed(X, 4, INF), event=ONES), "infinite value in time"),
    (
        lambda: Sample.right_censored(X, event=ONES, entry=changed(X, 4, 99)),
        "entry after exit.*row 4",
    ),
    (
        lambda: Sample.right_censored(X, event=0 * ONES, entry=X + 1),
        "60 rows have entry after exit",
    ),
    (lambda: Sample.right_censored(X, event=0 * ONES), "Every row is right-censored"),
    (lambda: Sample.left_censored(X, observed=0 * ONES), "Every row is left-censored"),
    (lambda: Sample.intervals(0 * X, X), "Every row is left-censored"),
    (lambda: Sample.intervals(X, changed(X, 4, 1)), "lower above upper.*row 4"),
    (lambda: changed(X, 4, -0.4), r"1 value lies below bounds\[0\]=0 \(the smallest is -0.4\)"),
    (lambda: Sample.intervals(X, X[1:]), "unequal lengths"),
    (lambda: Sample.intervals([INF], [INF]), "same infinity"),
    (lambda: Sample.intervals(X, X + 1, entry=X + 1), "entry after exit"),
    (lambda: Sample.intervals(changed(X, 4, -1), changed(X, 4, 0)), r"below bounds\[0\]"),
    (lambda: Sample.binned([0, 2, 1, 3], [5, 5, 5]), "edges that do not increase.*row 1"),
    (lambda: Sample.binned([0, 1, 1, 3], [5, 5, 5]), "edges that do not increase"),
    (lambda: Sample.binned([0, 1, NAN, 3], [5, 5, 5]), "edges that do not increase"),
    (lambda: Sample.binned([0, 1, 2], [5, 5, 5]), "one more edge"),
    (lambda: Sample.binned([0, 1, 2, 3], [5, -5, 5]), "negative counts.*row 1"),
    (lambda: Sample.binned([0, 1, 2, 3], [5, NAN, 5]), "missing count.*row 1"),
    (lambda: Sample.binned([0, 1, 2, 3], [50, 0, 50]), "3 occupied bins.*have 2"),
    (lambda: Sample.binned([0, 1, 2, INF], [5, 5, 5], likelihood="midpoint"), 'open bin.*"exact"'),
    (lambda: Sample.binned([0, 1, 2, 3], [5, 5, 5], likelihood="middle"), "Choose from"),
]


@pytest.mark.parametrize(("build", "message"), BAD_ROWS)
def test_bad_rows_are_named(build, message):
    with pytest.raises(ls.DataError, match=message):
        ls.fit(build(), bounds=(0, None))


def test_sizes_that_cannot_be_matched_to_rows_are_refused():
    with pytest.raises(ls.DataError, match="their own counts"):
        ls.fit(np.histogram(X), counts=np.ones(10))
    with pytest.raises(ls.DataError, match="reorders its rows"):
        ls.fit(stats.CensoredData(X), weights=ONES)


def test_entry_at_the_upper_bound_is_refused():
    with pytest.raises(ls.DataError, match="entry at the upper bound"):
        ls.fit(Sample.right_censored(X, event=ONES, entry=np.where(X == 90, X, 0)), bounds=(0, 90))


def test_an_event_on_the_bound_is_fine():
    heart = ls.datasets.stanford_heart()
    assert heart["event"][heart["days"] == 0].tolist() == [1]
    d = ls.fit(Sample.right_censored(heart["days"], event=heart["event"]), bounds=(0, None))
    assert d.n == 103
    assert np.isfinite(d.loglik)


def test_a_row_censored_as_it_enters_adds_nothing_to_the_likelihood():
    time, event, entry = np.r_[X, 70], np.r_[ONES, 0], np.r_[0 * X, 70]
    options = {"method": "fixed", "knots": [47, 60, 75, 90], "bounds": (0, None), "resolution": 0}
    d = ls.fit(Sample.right_censored(time, event=event, entry=entry), **options)
    assert_allclose(d.pdf(GRID), ls.fit(X, **options).pdf(GRID), rtol=1e-4)


def test_no_time_at_risk_is_refused():
    time = np.arange(1.0, 21)
    with pytest.raises(ls.DataError, match="no time at risk"):
        ls.fit(ls.Sample.right_censored(time, event=time > 5, entry=time))
