"""`ls.compare`: labels, the shared reading, groups that fail, and the table."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
from kinds import GAMMA, TIMES
from numpy.testing import assert_allclose
from scipy.stats import CensoredData

import logspline_nb as ls

X, TURNS = TIMES[:90], np.arange(90) % 3


def labelled(*labels):
    return [labels[turn] for turn in TURNS]


@pytest.mark.parametrize(
    ("by", "order"),
    [
        (labelled("z", "a", "m"), ["z", "a", "m"]),
        (np.array(labelled("z", "a", "m")), ["z", "a", "m"]),
        (np.array(labelled(8, 4, 6)), [8, 4, 6]),
        (np.array(labelled(8, 4, 6))[:, None], [8, 4, 6]),
        (np.array(labelled(0.5, 0.1, 0.2), np.float32), [0.5, 0.1, 0.2]),
        (labelled(2, "two", 2.5), [2, "two", 2.5]),
        (pd.Series(labelled("z", "a", "m"), index=np.arange(90)[::-1]), ["z", "a", "m"]),
        (pd.Categorical(labelled("z", "a", "m"), ["m", "unused", "z", "a"]), ["m", "z", "a"]),
        (
            np.array(labelled("2021", "2019", "2020"), "M8[ns]"),
            [f"20{y}-01-01" for y in (21, 19, 20)],
        ),
    ],
)
def test_labels_keep_their_order_and_their_rows(by, order):
    g = ls.compare(X, by=by)
    assert list(g) == order
    first = "2021-01-01" if "2021-01-01" in g else np.ravel(np.array(by, object))[0]
    assert_allclose(g[first].pdf(X), ls.fit(X[::3]).pdf(X))


@pytest.mark.parametrize(
    "by",
    [
        labelled("a", "b", None),
        labelled("a", "b", np.nan),
        labelled("a", "b", " "),
        np.array(labelled("a", "b", np.nan)),
        np.array(labelled(1, 2, np.nan)),
        np.ma.masked_equal(TURNS, 2),
        pd.Series(labelled(1, 2, None), dtype="Int64"),
        pd.Series(labelled("a", "b", None), dtype="category"),
        pd.to_datetime(labelled("2020", "2021", None)),
    ],
)
def test_missing_labels_are_dropped_and_counted(by):
    with pytest.warns(ls.FitWarning, match="Dropped 30 of 90 rows with missing labels"):
        g = ls.compare(X, by=by)
    assert (len(g), g.dropped, [d.n for d in g.values()]) == (2, 30, [30, 30])
    assert "dropped: 30" in str(g.summary())
    with pytest.raises(ls.DataError, match=r"missing label .the first is row 2"):
        ls.compare(X, by=by, nan_policy="raise")


def test_values_counts_and_weights_follow_their_labels():
    x, counts, weights = np.r_[np.nan, X[1:]], np.arange(90) % 4, np.linspace(1, 2, 90)
    g = ls.compare(x, by=TURNS, counts=counts, weights=weights, resolution=0, nan_policy="omit")
    alone = ls.fit(X[3::3], counts=counts[3::3], weights=weights[3::3], resolution=0)
    assert_allclose(g[0].pdf(X), alone.pdf(X))


def test_a_label_may_be_given_as_its_text():
    g = ls.compare(X, by=TURNS + 0.0)
    assert g["1"] is g[1] and 7 not in g and g.get("7") is None
    with pytest.raises(KeyError, match=r"no group 7. There are '0', '1', '2'"):
        g[7]
    assert list(pickle.loads(pickle.dumps(g))) == [0, 1, 2]


@pytest.mark.parametrize("small", [X[:9], np.ones(30), np.full(12, np.nan)])
def test_a_group_that_cannot_be_fitted_is_named_and_left_out(small):
    by = ["large"] * 90 + ["small"] * len(small)
    with pytest.warns(ls.FitWarning, match=r"Group 'small': .* at least .* left out"):
        g = ls.compare(np.r_[X, small], by=by, nan_policy="omit")
    assert list(g) == ["large"] and list(g.left_out) == ["small"]
    assert "'small'" in str(g.summary())
    with pytest.raises(ls.DataError, match="left out"):
        g.difference("mean", "large", "small")


def test_a_warning_names_its_group():
    heaped = np.r_[np.zeros(60), TIMES[90:]]
    with pytest.warns(ls.FitWarning, match=r"Group 'b': .* point mass") as caught:
        g = ls.compare({"a": X, "b": heaped})
    assert len(caught) == 1 and caught[0].filename == __file__
    assert (len(g["a"].heaps), len(g["b"].heaps)) == (0, 1)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (X, {"by": TURNS[1:]}, "unequal lengths: data has 90, by has 89"),
        (TIMES, {"by": np.arange(400) % 101}, "101 groups, and the limit is 100"),
        (dict.fromkeys(range(101), X), {}, "101 groups"),
        (X, {"by": "arm"}, "by must be a column"),
        (X, {"by": np.c_[TURNS, TURNS]}, "one column"),
        (X, {"by": [[1]] * 90}, "one value"),
        (X, {"by": labelled(1, "1", 2)}, "labels 1 and '1' look the same"),
        (pd.DataFrame({"x": X, "arm": TURNS}), {"by": "arm"}, "by must be a column"),
        (X, {}, "Pass by="),
        (X, {"by": [None] * 90, "nan_policy": "omit"}, "no groups"),
        (X, {"by": np.arange(90) % 10}, "No group could be fitted. Group '0': There are 9"),
        (X, {"by": TURNS, "bounds": (2, None)}, "Group '0': .* below bounds"),
        (X, {"by": TURNS, "method": "best"}, "^method='best'"),
        ({"a": X}, {"weights": X}, "need all the rows"),
        (np.histogram(X, 3), {"by": [1, 2, 3]}, "rows of a histogram are its bins"),
        (CensoredData(X), {"by": TURNS}, "reorders its rows"),
    ],
)
def test_bad_input_is_named(data, options, message):
    with pytest.raises(ls.DataError, match=message):
        ls.compare(data, **options)


def test_a_small_group_gets_the_unit_of_all():
    few = np.array([101, 117, 123, 134, 139, 146, 152, 158, 165, 171, 188, 203])
    assert ls.fit(few).resolution == 0
    g = ls.compare({"few": few, "many": (5 * TIMES + 150).round()})
    assert [d.resolution for d in g.values()] == [1, 1]
    assert_allclose(g["few"].pdf(few), ls.fit(few, resolution=1).pdf(few), rtol=1e-6)


def test_groups_far_apart_do_not_hide_each_others_ties():
    by = np.arange(400) % 20
    x = (2 * TIMES).round() + 100 * by
    assert {d.resolution for d in ls.compare(x, by=by).values()} == {1}


def test_a_habit_of_rounding_is_shared_unless_a_group_shows_its_own():
    rng = np.random.default_rng(2)

    def recorded(n, coarse):
        x = 10 * GAMMA.rvs(n, rng)
        return np.where(rng.random(n) < coarse, 5 * (x / 5).round(), x.round())

    g = ls.compare({"large": recorded(3000, 0.4), "small": recorded(25, 0.4)})
    assert_allclose([d.recording.shares for d in g.values()], [[0.6, 0.4]] * 2, atol=0.04)
    g = ls.compare({"fine": recorded(1000, 0), "coarse": recorded(1000, 1)})
    assert_allclose([d.recording.shares for d in g.values()], [[1, 0], [0, 1]], atol=0.04)
    assert [len(d.modes()) for d in g.values()] == [1, 1]


def test_a_code_is_a_code_in_every_group():
    with pytest.warns(ls.FitWarning, match="sit at -99"):
        g = ls.compare({"many": np.r_[TIMES[90:], [-99] * 20], "once": np.r_[X, -99]})
    assert_allclose(g["once"].heaps[:, 2], [1 / 91])


def test_lives_start_at_zero_in_a_group_with_nobody_censored():
    lives = ls.Sample.right_censored(X, event=(TURNS > 0) | (np.arange(90) % 4 > 0))
    assert [d.support()[0] for d in ls.compare(lives, by=TURNS).values()] == [0, 0, 0]
    assert ls.compare(lives, by=TURNS, edges=False)[1].support()[0] == -np.inf


@pytest.mark.filterwarnings("ignore:Group 'late'. Nobody is observed before")
def test_entering_later_is_not_living_longer():
    rng = np.random.default_rng(0)
    entry = np.r_[rng.uniform(0.5, 2, 200), rng.uniform(5, 7, 200)]
    lives = ls.Sample.truncated(entry + rng.exponential(5, 400), entry=entry)
    g = ls.compare(lives, by=np.repeat(["early", "late"], 200))
    assert {d.support() for d in g.values()} == {(entry.min(), np.inf)}
    assert f"Nobody is observed before {entry.min():.6g}, so" in " ".join(g["late"].notes)
    found = g.difference("median", "late", "early")
    assert found.lower < 0 < found.upper


def cells(g):
    return [re.split(r"\s{2,}", line.strip()) for line in str(g.summary()).splitlines()[2:5]]


def test_the_table_counts_events_and_does_not_guess_a_median():
    stop = np.where(np.arange(400) < 200, 6.0, 1.5)
    lives = ls.Sample.right_censored(np.minimum(TIMES, stop), event=stop > TIMES)
    g = ls.compare(lives, by=pd.Series(np.where(stop > 2, "long", "short"), name="study"))
    head, long, short = cells(g)
    assert head == ["study", "size", "events", "median", "95% limits"]
    assert long[:3] == ["long", "200", str((TIMES[:200] < 6).sum())]
    found = g["long"].confint("median")
    shown = [float(text) for text in [long[3], *long[4].split(" to ")]]
    assert_allclose(shown, [found.estimate, found.lower, found.upper], rtol=0.005)
    assert short[3] == "> 1.5" and short[4].endswith("to inf")


def test_non_detects_are_not_events_and_plain_values_have_neither():
    measured = ls.Sample.left_censored(X.clip(1.5), observed=X > 1.5)
    assert cells(ls.compare(measured, by=TURNS))[0][1:3] == ["size", "detected"]
    assert cells(ls.compare(X, by=TURNS))[0][1:3] == ["size", "median"]


def test_labels_stay_text_in_a_notebook():
    by = pd.Series(labelled("<script>", "$x^$ & $", "_hidden"), name="<i>")
    page = ls.compare(pd.Series(X, name="<b>$^$"), by=by)._repr_html_()
    assert "&lt;script&gt;" in page and "mathjax_ignore" in page
    assert not re.search("<(script|i|b)>", page)
