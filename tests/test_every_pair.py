"""Every method with every kind of data: each pair works, or is refused with a clear error."""

from functools import cache

import numpy as np
import pytest
from kinds import GAMMA, KINDS, TIMES, ar_chains, cdf_error
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import CensoredData, norm

import logspline_nb as ls
from logspline_nb.uncertainty.dispatch import BANDS, METHODS

counts, edges = np.histogram(TIMES, np.arange(0, 15, 0.5))
rng, limit = np.random.default_rng(1), 1.5
visits, entry, weights = rng.uniform(0, 10, 400), rng.uniform(0, 1.5, 400), rng.uniform(1, 3, 400)
before, seen, stop = visits > TIMES, entry < TIMES, entry + rng.exponential(8, 400)
follow_up = ls.Sample.right_censored(
    np.minimum(TIMES, stop)[seen], event=(stop > TIMES)[seen], entry=entry[seen]
)
low, high, coarse = limit > TIMES, TIMES > 7, np.c_[np.floor(TIMES), np.ceil(TIMES)]
middle, half = ~low & ~high, np.arange(400) % 2 == 0
mixed = CensoredData(
    TIMES[middle & half],
    left=np.full(low.sum(), limit),
    right=np.full(high.sum(), 7),
    interval=coarse[middle & ~half].clip(limit),
)
until = rng.uniform(0, 30, 400)
over, both = until >= TIMES, (until >= TIMES) & seen
ALL_KINDS = KINDS | {
    "midpoint": (ls.Sample.binned(edges, counts, likelihood="midpoint"), {}),
    "counts": (edges[1:] - 0.25, {"counts": counts}),
    "left-censored": (ls.Sample.left_censored(TIMES.clip(limit), observed=limit < TIMES), {}),
    "current status": (ls.Sample.intervals(visits * ~before, np.where(before, visits, np.inf)), {}),
    "censored, late and weighted": (follow_up, {"weights": weights[seen]}),
    "mixed censoring": (mixed, {}),
    "right-truncated": (ls.Sample.truncated(TIMES[over], until=until[over]), {}),
    "in windows": (ls.Sample.truncated(TIMES[both], entry=entry[both], until=until[both]), {}),
    "tenths, until": (ls.Sample.truncated(TIMES[over].round(1), until=until[over].round(1)), {}),
    "intervals, until": (ls.Sample.intervals(*coarse[over].T, until=np.ceil(until[over])), {}),
    "draws": (ls.Sample.draws(GAMMA.ppf(norm.cdf(ar_chains(0.5, 4, 400, rng)))), {}),
    "cumulative": (ls.Sample.binned(edges[1:], counts.cumsum(), cumulative=True), {}),
    "shares": (ls.Sample.binned(edges, counts / counts.sum(), n=400), {}),
}
every_kind = pytest.mark.parametrize("kind", ALL_KINDS)
every_method = pytest.mark.parametrize("method", METHODS)
pytestmark = pytest.mark.filterwarnings("ignore:.*(chain|mix|effective)")

# The default band and those that resample serve every method. Each of the others serves only these.
SERVES = {
    "wald": {"stepwise", "deletion", "fixed", "free", "1991", "1992", "2000"},
    "free-knot": {"free"},
    "bayes": {"bayes"},
}
# The papers have no roughness penalty. With wide rows and many knots their likelihood is then too
# flat to have one best fit, so they get four knots that are well apart.
WIDE = {"intervals", "current status"}
POINTS = np.array([2.0, 3.0, 5.0])


@cache
def fitted(method, kind):
    data, options = ALL_KINDS[kind]
    if METHODS[method].published and kind in WIDE:
        options = options | {"knots": [1, 2, 4, 7], "max_knots": 4}
    how = ls.Bayes(iterations=1500, draws=20, progress=False) if method == "bayes" else method
    return ls.fit(data, bounds=(0, None), method=how, rng=0, **options)


def assert_sound(band, d):
    """The limits lie either side of the estimate, and are neither equal nor wild."""
    assert_allclose(band.estimate, d.cdf(POINTS))
    assert (band.lower < band.upper).all()
    assert abs(np.array([band.lower, band.upper]) - GAMMA.cdf(POINTS)).max() < 0.3


@every_kind
@every_method
def test_the_fit_is_near_the_truth_and_has_its_own_bands_and_saves(method, kind, tmp_path):
    d = fitted(method, kind)
    assert cdf_error(d) < (0.15 if kind == "current status" else 0.08)  # it converges like n^(-1/3)
    assert_sound(d.band(POINTS, of="cdf"), d)
    for name, served in SERVES.items():
        if method in served:
            assert_sound(d.band(POINTS, of="cdf", method=name, level=0.8), d)
        else:
            with pytest.raises(ls.DataError, match="Fit again with method="):
                d.band(POINTS, method=name)
    assert_allclose(np.diff(d.cdf(d.hdr(0.8))).sum(), 0.8, atol=1e-6)
    d.save(tmp_path / "fit.json")
    again = ls.load(tmp_path / "fit.json")
    assert_array_equal(again.pdf(POINTS), d.pdf(POINTS))
    assert str(again.summary()) == str(d.summary())
    assert len(d.with_penalty(1e6).knots) == min(len(model.knots) for model in d.path)


@pytest.mark.parametrize(
    ("method", "kind"),
    [("stepwise", kind) for kind in ALL_KINDS] + [(m, "exact") for m in list(METHODS)[1:]],
)
def test_resampling_serves_each_kind_and_each_method(method, kind):
    d = fitted(method, kind)
    for name in sorted(set(BANDS) - set(SERVES) - {"laplace"}):
        assert_sound(d.band(POINTS, of="cdf", method=name, level=0.5, n_resamples=3, rng=0), d)


def test_a_peak_that_the_rows_cannot_resolve_gets_a_warning():
    # Most rows say (0, 1) or (0.9, 1.9), so the likelihood piles everything where those overlap.
    lower = np.r_[-2, -1, 0, 0.9, 2, 3]
    rows, counts = ls.Sample.intervals(lower, lower + 1), [10, 30, 300, 300, 30, 10]
    with pytest.warns(ls.FitWarning, match="bends more sharply"):
        ls.fit(rows, counts=counts, method="1992", knots=[-2, 0.7, 0.95, 1.2, 4], penalty=0)


@every_kind
def test_every_picture(kind):
    d, ax = fitted("stepwise", kind), Figure().subplots()
    for what in "pdf", "logpdf", "cdf", "sf", "hazard":
        x, y = d.plot(what, ax, knots=False).lines[-1].get_data()
        assert_array_equal(y, getattr(d, what)(x))
    if kind in ("intervals", "current status", "mixed censoring", "in windows", "intervals, until"):
        with pytest.raises(ls.DataError, match="overlapping intervals"):
            d.plot("pp", ax)
    else:
        empirical, fit = d.plot("pp", ax).lines[-1].get_data()
        assert np.median(abs(empirical - fit)[np.isfinite(empirical)]) < 0.2


@every_kind
def test_every_kind_is_compared(kind):
    data, options = ALL_KINDS[kind]
    if kind == "mixed censoring" or getattr(data, "edges", None) is not None:
        g = ls.compare({"a": data, "b": data}, bounds=(0, None), **options)
    else:
        by = np.arange(len(data)) // 400 % 2 if kind == "draws" else np.arange(len(data)) % 2
        by = np.zeros(len(data)) if kind == "counts" else by  # every other bin is no histogram
        g = ls.compare(data, by=by, bounds=(0, None), **options)
    assert len(g) == (1 if kind == "counts" else 2)
    for d in g.values():  # the shared reading changes little
        alone = ls.fit(d.sample, bounds=(0, None), transform=options.get("transform", "auto"))
        assert_allclose(d.cdf(POINTS), alone.cdf(POINTS), atol=0.01)
        assert kind == "current status" or cdf_error(d) < 0.15  # 200 yes-or-no answers say less
    assert "median" in str(g.summary())
    assert g.plot("hazard", Figure().subplots(), band=True).get_ylim()[0] == 0


@every_method
def test_every_method_compares(method):
    chosen = ls.Bayes(iterations=1500, draws=20, progress=False) if method == "bayes" else method
    g = ls.compare(TIMES.round(1), by=np.arange(400) % 2, method=chosen, rng=0)
    found = g.difference("median", 0, 1)
    assert found.lower < g[0].median() - g[1].median() == found.estimate < found.upper
    assert {d.method for d in g.values()} == {method}


@every_kind
def test_the_pmle_takes_exact_values_and_refuses_the_rest(kind):
    data, options = ALL_KINDS[kind]
    if options and not isinstance(data, ls.Sample):
        with pytest.raises(TypeError, match=next(iter(options))):  # it has no such argument
            ls.pmle(data, **options)
    elif kind in ("exact", "rounded"):
        steps = ls.pmle(data)
        assert max(cdf_error(steps), cdf_error(steps.smooth())) < 0.08
    else:
        with pytest.raises(ls.DataError, match="needs exact values"):
            ls.pmle(data)
