"""Pictures hold what was drawn: overlays, hazards, logarithmic axes, names and groups."""

import io

import numpy as np
import pandas as pd
import pytest
from kinds import TIMES
from matplotlib import rc_context
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import stats
from scipy.integrate import trapezoid

import logspline_nb as ls

LOW, TALL = ls.fit(TIMES), ls.fit(30 + TIMES / 5)
DECADES = np.outer([1, 300], stats.lognorm(1).ppf(np.arange(0.5, 500) / 500)).ravel()


@pytest.fixture
def ax():
    return Figure().subplots()


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def holds(ax, x, y):
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    return left <= np.min(x) and np.max(x) <= right and bottom <= np.min(y) and np.max(y) <= top


@pytest.mark.parametrize("what", ["pdf", "logpdf", "cdf", "sf", "hazard"])
@pytest.mark.parametrize("fits", [(LOW, TALL), (TALL, LOW)])
def test_plots_add_up(ax, what, fits):
    for d, label in zip(fits, "ab", strict=True):
        d.plot(what, ax, label=label, band=True)
    curves = [line for line in ax.lines if line.get_label() in ("a", "b")]
    assert all(holds(ax, *curve.get_data()) for curve in curves) and legend(ax) == ["a", "b"]
    colours = [to_rgb(curve.get_color()) for curve in curves]
    assert colours[0] != colours[1]
    assert_allclose([band.get_facecolor()[0, :3] for band in ax.collections], colours)


def test_they_add_up_with_matplotlibs_own_and_with_a_pmle(ax):
    ax.plot([-20, -19], [0, 0.1])
    ls.pmle(TIMES).plot(ax=ax)
    TALL.plot(ax=ax)
    ax.plot([50, 60], [0, 9])
    assert holds(ax, [-20, 60], [0, 9])


def test_curves_without_labels_are_told_apart(ax):
    for d in LOW, TALL:
        d.plot(ax=ax)
    assert legend(ax) == ["data", "estimate", "knots", "estimate 2"]


def test_cleared_axes_forget(ax):
    TALL.plot(ax=ax).clear()
    assert LOW.plot(ax=ax).get_ylim() == LOW.plot(ax=Figure().subplots()).get_ylim()


def test_two_units_on_one_axis_warn(ax):
    with pytest.warns(ls.FitWarning, match="earlier curves"):
        LOW.plot(ax=LOW.plot(ax=ax), log=True)


def test_limits_that_were_set_are_kept(ax):
    ax.set(xlim=(12, 1), ylim=(0, 0.1), xlabel="mine")
    LOW.plot(ax=ax, band=True)
    ls.compare({"a": pd.Series(TIMES, name="theirs"), "b": TIMES + 30}).plot(ax=ax, band=True)
    assert (ax.get_xlim(), ax.get_ylim(), ax.get_xlabel()) == ((12, 1), (0, 0.1), "mine")


def test_a_constant_hazard_starts_at_zero_and_holds_its_band(ax):
    ls.fit(stats.expon.ppf(np.arange(0.5, 70) / 70), bounds=(0, None)).plot("hazard", ax, band=True)
    assert ax.get_ylim()[0] == 0 and ax.get_ylim()[1] < 6
    assert holds(ax, *ax.collections[0].get_paths()[0].vertices.T)


@pytest.mark.parametrize("asked", [True, False])
def test_a_logarithmic_axis_shows_the_density_of_the_logarithm(ax, asked):
    ax.set_xscale("linear" if asked else "log")
    ls.fit(DECADES).plot(ax=ax, log=asked, knots=False, band=True)
    (x, y), (heights, edges, _) = ax.lines[-1].get_data(), ax.patches[0].get_data()
    assert ax.get_xscale() == "log" and DECADES.min() / 10 < ax.get_xlim()[0] < DECADES.min()
    assert_allclose([trapezoid(y, np.log(x)), heights @ np.diff(np.log(edges))], 1, atol=0.005)
    assert_allclose(np.interp([1, 300], x, y), stats.norm.pdf(0) / 2, rtol=0.1)
    assert y.max() < ax.collections[0].get_paths()[0].vertices[:, 1].max() < 1.3 * y.max()


def test_a_logarithmic_axis_says_what_it_cannot_show(ax):
    ls.fit(TIMES - np.quantile(TIMES, 0.3)).plot(ax=ax, log=True)
    assert 25 < float(ax.texts[0].get_text().partition("% lies below")[0]) < 35
    with pytest.raises(ls.DataError, match="needs positive values"):
        ls.fit(-10 - TIMES).plot(log=True)


@pytest.mark.parametrize(("start", "log"), [(0, True), (None, False), (-np.inf, False)])
def test_an_end_that_cannot_be_shown_is_the_usual_one(ax, start, log):
    usual = LOW.plot(ax=Figure().subplots(), log=log).get_xlim()[0]
    assert_allclose(LOW.plot(ax=ax, log=log, xlim=(start, 5)).get_xlim(), (usual, 5))


def test_a_name_labels_the_axis_and_is_saved(ax, tmp_path):
    days = pd.Series(TIMES, name="days")
    table = ls.read_table(days.to_csv(index=False).encode())
    for data in (
        days,
        ls.Sample.right_censored(days, event=days.index % 4 > 0),
        ls.sample_from(table),
    ):
        ls.fit(data).save(tmp_path / "fit.json")
        assert ls.load(tmp_path / "fit.json").plot(ax=Figure().subplots()).get_xlabel() == "days"
    assert ls.fit(pd.Series(TIMES, name=0)).plot(ax=ax).get_xlabel() == "x"


def test_bins_given_as_intervals_get_their_histogram(ax):
    ls.fit(ls.Sample.intervals(np.floor(TIMES), np.floor(TIMES) + 1)).plot(ax=ax)
    heights, edges, _ = ax.patches[0].get_data()
    assert_allclose(heights, np.histogram(TIMES, edges, density=True)[0])


def test_non_detects_are_not_events(ax):
    ls.fit(ls.Sample.left_censored(TIMES.clip(1), observed=TIMES > 1)).plot(ax=ax)
    assert legend(ax)[0] == "detected"


@pytest.mark.parametrize("count", [3, 6, 7, 30])
def test_each_group_has_its_colour_and_is_in_the_picture(count):
    x = np.add.outer(3 * np.arange(count), TIMES[:40])
    ax = ls.compare(dict(enumerate(x))).plot(band=count == 3)
    curves = [line for line in ax.lines if line.get_label().isdecimal()]
    assert legend(ax) == [str(k) for k in range(count)]
    assert len({to_rgb(curve.get_color()) for curve in curves}) == count
    assert holds(ax, x, np.concatenate([curve.get_ydata() for curve in curves]))
    ax.figure.canvas.draw()
    assert ax.get_legend().get_window_extent().x1 <= ax.figure.bbox.x1


@pytest.mark.parametrize("what", ["pdf", "pp"])
def test_labels_are_drawn_as_they_are_written(ax, what):
    labels = ["$5 to $10", "_control", r"$\oops$"]
    by = pd.Series(np.repeat(labels, 30), name="$a^$")
    ls.compare(pd.Series(TIMES[:90], name="$b^$"), by=by).plot(what, ax)
    assert legend(ax) == labels
    ax.legend()
    with rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(drawing := io.StringIO(), format="svg")
    assert all(f"{label}</text>" in drawing.getvalue() for label in labels)
