"""The explorers, driven from Python. `test_browser.py` drives them in JupyterLab."""

import base64
import html
import io
import json
import re
import warnings
from datetime import datetime

import numpy as np
import pytest
from ipywidgets import HTML
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.image import imread
from numpy.testing import assert_allclose
from scipy.integrate import quad

import logspline_nb as ls
from logspline_nb.base import figures
from logspline_nb.explore import knot_explorer
from logspline_nb.explore.bin_explorer import bin_edges
from logspline_nb.explore.censoring_explorer import SCHEMES
from logspline_nb.explore.controls import BUSY
from logspline_nb.explore.menu import CENSORED, EXACT, simulated
from logspline_nb.explore.stepwise_explorer import statistics

OWN = np.random.default_rng(5).gamma(3, size=200)
MOVES = {  # for each explorer, settings that must each change the picture
    "knots": [{"positions": [0.5, 1.5, 3, 7]}, {"statistics": True}],
    "knot_count": [{"knots": 12}, {"curve": "logpdf"}],
    "penalty": [{"penalty": 30.0}, {"curve": "hazard"}],
    "newton": [{"step": 2}, {"start": "score matching"}, {"knots": 5}],
    "stepwise": [{"step": 1}, {"step": 4}],
    "bin_width": [{"width": 0.5}, {"origin": 0.35}, {"likelihood": "midpoint"}],
    "censoring": [{"share": 0.3}, *({"scheme": name} for name in list(SCHEMES)[1:])],
    "pmle": [{"alpha": 1 / 5}, {"penalty": 0.5}, {"smoothing": "fixed"}, {"smoothing": "none"}],
    "bands": [
        {"method": "wald"},
        {"level": 0.8},
        {"simultaneous": True},
        {"curve": "sf"},
        {"method": "laplace"},
    ],
    "smoothing": [{"strength": 4}, {"stepwise": True}, {"curve": "logpdf"}],
    "workbench": [{"band": False}, {"method": "fixed"}, {"low": "-1"}, {"curve": "cdf"}],
}


@pytest.fixture(autouse=True)
def no_pyplot(monkeypatch):
    """Plots go to figures that nothing keeps."""
    monkeypatch.setattr(figures, "panels", lambda: [Figure().subplots()])


def page(e):
    """All the HTML in an explorer."""
    return "".join(child.value for child in e.children if isinstance(child, HTML))


def layers(e, panel):
    """The layers of one panel, by their labels."""
    return {layer.label: layer for layer in e._shown.panels[panel].layers}


def assert_reproduced(e, data=None):
    """Running the line draws the explorer's fit, which is also a curve in its own picture."""
    assert e.error is None, e.caption
    assert "\n" not in e.code
    assert html.escape(e.code) in page(e)
    names = {"ls": ls, "np": np, "data": data}
    setup, _, last = e.code.rpartition("; ")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ls.FitWarning)
        exec(setup, names)
        ax = eval(last, names)
    curve = getattr(e.fit, e["curve"] if "curve" in e.controls else "pdf")

    def shows_fit(curves):
        return any(len(x) > 300 and np.allclose(y, curve(x), rtol=1e-9, atol=0) for x, y in curves)

    mine = e._shown.panels[0].layers
    assert shows_fit(line.get_data() for line in ax.lines)
    if "smoothing" in e.controls and e["smoothing"] == "none":  # bare steps are shaded
        assert np.isin(e.fit.heights, mine[0].y).all()
    else:
        assert shows_fit((layer.x, layer.y) for layer in mine)
    if "band=" in e.code:
        ours = next(np.c_[layer.x, layer.y] for layer in mine if layer.kind == "band")
        theirs = ax.collections[-1].get_paths()[0].vertices
        assert_allclose(np.unique(theirs, axis=0), np.unique(ours, axis=0), rtol=1e-9)


def test_every_explorer_is_tested():
    assert set(MOVES) == set(ls.explore.__all__) - {"Explorer"}
    assert "explore" in dir(ls)


@pytest.mark.parametrize("name", MOVES)
def test_each_move_changes_the_picture_and_the_line_follows(name):
    e = getattr(ls.explore, name)(OWN)
    assert_reproduced(e, OWN)
    for move in MOVES[name]:
        before = e.picture
        assert e.set(**move).picture != before, move
        assert_reproduced(e, OWN)


@pytest.mark.parametrize("name", MOVES)
def test_without_arguments_and_drawing_again(name):
    e = getattr(ls.explore, name)()
    assert_reproduced(e)
    assert e._repr_mimebundle_()["image/png"].startswith(b"\x89PNG")
    before = e.set(data="gamma5", n=100).fit.median()
    e.controls["again"].click()
    assert_reproduced(e)
    assert (e["seed"], e.fit.median() != before) == (2, True)
    assert "rvs(100, random_state=2)" in e.code


def test_every_real_data_set_has_a_true_line():
    e = ls.explore.penalty()
    for name in EXACT | CENSORED:
        assert_reproduced(e.set(data=name))


@pytest.mark.parametrize("name", ["newton", "stepwise"])
def test_steps_on_censored_data(name):
    assert_reproduced(getattr(ls.explore, name)().set(data="Stanford heart", step=1))


@pytest.mark.parametrize(
    "data",
    [
        list(OWN),
        OWN[:, None],
        np.r_[OWN, np.nan],
        np.ma.masked_greater(OWN, 8),
        OWN * 1e-9,
        OWN + 1.7e9,
    ],
    ids=["list", "column", "missing", "masked", "tiny", "offset"],
)
def test_own_values_of_any_form_are_binned_and_censored(data):
    assert_reproduced(ls.explore.bin_width(data), data)
    assert_reproduced(ls.explore.censoring(data), data)


def test_lines_seed_the_methods_that_draw_at_random():
    few = OWN[:40]
    assert_reproduced(ls.explore.workbench(few).set(band=False, method="average"), few)
    assert_reproduced(ls.explore.bands(few).set(method="free-knot"), few)


def test_the_still_picture_has_the_curve_where_the_view_has_it():
    e = ls.explore.knot_count(OWN)
    panel, peak = json.loads(e._display.view.scene)["panels"][0], e.fit.modes()[0]
    (left, top, w, h), (a, b), (_, high) = panel["box"], panel["xlim"], panel["ylim"]
    x, y = w * (peak - a) / (b - a), h * (1 - e.fit.pdf(peak) / high)
    curve = next(layer for layer in panel["layers"] if layer["label"] == "estimate")
    assert_allclose(np.interp(10 * x, curve["x"], curve["y"]) / 10, y, atol=0.2)
    pixel = imread(io.BytesIO(e.picture))[int(top + y), int(left + x), :3]
    assert_allclose(pixel, to_rgb(figures.ESTIMATE), atol=0.05)
    assert e._display.stage.children == (e._display.view,)
    assert e.set(view="picture", knots=9)._display.stage.children[0].value == e.picture


def test_scenes_sent_beforehand_are_those_that_the_slider_gives():
    e = ls.explore.knot_count(OWN)
    ahead, code = e._ahead(), e.code
    assert (e["knots"], e.code) == (5, code)
    for scene in ahead["scenes"][::11]:
        shown = json.loads(e.set(knots=scene["value"])._display.view.scene)
        assert (shown["panels"], shown["subject"]) == (scene["panels"], ahead["subject"])
    assert json.loads(e.set(curve="cdf")._display.view.scene)["subject"] != ahead["subject"]


def test_knots_with_no_fit_leave_the_last_curve():
    e = ls.explore.knots(OWN)
    last, panels = e.fit, e._shown.panels
    assert "the last curve stays" in e.set(positions=[1, 2]).caption
    assert (type(e.error), e.fit is last, e._shown.panels is panels) == (ls.DataError, True, True)
    assert e.set(positions=[4, 1, 2]).error is None
    assert f"BIC {-2 * e.fit.logpdf(OWN).sum() + 2 * np.log(len(OWN)):.1f}." in e.caption


def test_the_searchs_steps_lower_bic_and_then_stop():
    e, scores = ls.explore.knots(), []
    while "would stop" not in page(e) and len(scores) < 12:
        scores.append(-2 * e.fit.loglik + (len(e.fit.knots) - 1) * np.log(e.fit.n))
        e.controls["next"].click()
    assert 2 < len(scores) < 12
    assert scores[-1] < scores[0] - 10


def test_slow_work_shows_its_progress_in_the_explorer(capsys):
    e, seen = ls.explore.bands(OWN), []
    e._display.status.observe(lambda change: seen.append(change["new"]), "value")
    e._display.progress = lambda label, share: seen.append(share)
    e.set(method="bootstrap-percentile")
    assert (seen[0], seen[-1]) == (BUSY, "")
    assert seen[1] < 0.1 < 0.9 < seen[-2]
    assert not capsys.readouterr().err


def test_the_menu_has_words_and_takes_the_short_names():
    e = ls.explore.penalty()
    labels = {value: label for label, value in e.controls["data"].options}
    assert len(set(labels.values())) == len(labels)
    for name in "normal4", "marron-wand-7", "bimodal-0.17":
        assert name not in labels[name]
        assert name in e.set(data=name).code


def test_the_criterion_curve_is_bic_with_the_choice_marked():
    e = ls.explore.knot_count(OWN).set(knots=6)
    lines = {label: np.c_[layer.x, layer.y] for label, layer in layers(e, 1).items()}
    bic = -2 * e.fit.logpdf(OWN).sum() + 5 * np.log(len(OWN))
    assert len(e.fit.knots) == 6
    assert_allclose([lines["BIC"][3], lines["shown"][0]], [[6, bic]] * 2)


def test_newton_climbs_to_the_fixed_fit():
    e = ls.explore.newton(OWN)
    fits = [e.set(step=step).fit for step in range(e.controls["step"].max + 1)]
    logliks = [d.logpdf(OWN).sum() for d in fits]
    assert len(fits) > 3
    assert (np.diff(logliks) > -1e-7).all()
    assert_allclose([d.loglik for d in fits], logliks, atol=1e-3)
    top = ls.fit(OWN, method="fixed", knots=e.fit.knots)
    assert_allclose(fits[-1].pdf(OWN), top.pdf(OWN), rtol=1e-3)


def test_the_statistics_drawn_explain_the_moves():
    chosen = simulated("bimodal-0.17", 500, 1)
    d = ls.fit(chosen.sample, bounds=chosen.bounds, transform=None)
    moves = []
    for here, following in zip(statistics(d, chosen), d.path[1:], strict=False):
        moved = np.setxor1d(here.knots, following.knots)
        moves.append(len(following.knots) - len(here.knots))
        if moves[-1] == 1:
            assert_allclose(moved, [here.candidates[here.rao.argmax()]])
        elif moves[-1] == -1 and len(here.knots) > 3:
            assert_allclose(moved, [here.knots[1 + here.wald[1:-1].argmin()]])
    assert {1, -1} <= set(moves)


def test_the_error_bar_is_the_integrated_squared_error():
    e = ls.explore.bin_width().set(data="normal")
    bars = [bar.y.max() for bar in e._shown.panels[1].layers]
    truth = ls.datasets.truth("normal")
    error = quad(lambda x: (e.fit.pdf(x) - truth.pdf(x)) ** 2, -8, 8)[0]
    names = list(e._shown.panels[1].names.values())
    assert_allclose(bars[names.index("exact")], error, rtol=0.01)


def test_bins_hold_every_value():
    x = np.arange(3, 40) / 10  # values on the edges, give or take rounding error
    for width in (0.1, 0.3, 0.7):
        for origin in np.arange(20) * 0.05:
            assert np.histogram(x, bin_edges(x, width, origin)[0])[0].sum() == len(x)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("share", [0.05, 0.5, 0.9])
def test_schemes_censor_the_share_asked_for(scheme, share):
    x = np.random.default_rng(1).gamma(3, size=5000)
    rows, _ = SCHEMES[scheme](x, share, 10.0)
    assert ((rows.lower <= x) & (x <= rows.upper)).all()
    assert abs(np.mean(rows.lower < rows.upper) - share) < 0.02


@pytest.mark.parametrize("name", MOVES)
def test_bad_data_give_a_message_and_the_menu_still_works(name):
    e = getattr(ls.explore, name)([1.0, 2.0])
    assert isinstance(e.error, ls.DataError)
    assert (e.fit, e.code, e.picture) == (None, "", b"")
    assert html.escape(str(e.error)) in page(e)
    assert e.set(data="Buffalo snowfall").error is None


def test_a_bug_is_shown_and_raised_and_work_shows_as_busy(monkeypatch):
    e, seen = ls.explore.knot_count(OWN), []
    monkeypatch.setattr(
        knot_explorer, "estimate_panel", lambda *_: seen.append(e._display.status.value) or 1 / 0
    )
    with pytest.raises(ZeroDivisionError):
        e.controls["knots"].value = 9
    assert "Unexpected ZeroDivisionError" in page(e)
    assert (seen, e._display.status.value) == ([BUSY], "")
    monkeypatch.undo()
    assert len(e.set(knots=8).fit.knots) == 8


def test_warnings_stay_beside_their_picture():
    e = ls.explore.penalty(np.r_[OWN, np.nan])
    assert "Dropped 1 of 201" in page(e.set(penalty=3.0))
    assert "Dropped" not in page(e.set(data="Buffalo snowfall"))


@pytest.mark.parametrize("setting", [{"penalty": 1e3}, {"data": "nothing"}, {"colour": 1}])
def test_set_refuses_what_is_not_on_offer(setting):
    with pytest.raises(ls.DataError, match=next(iter(setting))):
        ls.explore.penalty(OWN).set(**setting)


@pytest.fixture
def upload(tmp_path, monkeypatch):
    """Upload lines of text to a workbench."""
    monkeypatch.chdir(tmp_path)

    def send(lines, name="it's mine.csv", e=None):
        content = "\n".join(lines).encode()
        e = e or ls.explore.workbench().set(band=False)
        about = {"name": name, "type": "", "size": len(content), "last_modified": datetime.now()}
        e.controls["file"].value = (about | {"content": memoryview(content)},)
        return e

    return send


TIMES = [f"{value:.4f}" for value in OWN]
COUNTS = np.histogram(OWN, np.arange(16))[0]
FILES = {
    "200 exact": ["size", *TIMES],
    "150 exact, 50 right-censored": [
        "days,Event",
        *(f"{t},{int(i % 4 > 0)}" for i, t in enumerate(TIMES)),
    ],
    "100 exact, 100 right-censored": [
        "days,event",
        *(f"{t},{['no', 'yes'][i % 2]}" for i, t in enumerate(TIMES)),
    ],
    "200 interval-censored": ["lower,upper", *(f"{t},{float(t) + 1}" for t in TIMES)],
    "200 in 15 bins": ["lower,upper,count", *(f"{i},{i + 1},{k}" for i, k in enumerate(COUNTS))],
}


def test_one_workbench_reads_each_kind_of_file_in_turn(upload):
    e = None
    for rows, lines in FILES.items():
        e = upload(lines, e=e)
        assert_reproduced(e)
        assert e.fit.rows == rows


def test_a_doubtful_file_is_settled_by_the_control_that_the_message_names(upload):
    e = upload(["id;size", *(f"{i};{t.replace('.', ',')}" for i, t in enumerate(TIMES)), "200;?!"])
    assert 'missing="?!"' in e.set(column="size").caption
    assert "Download" not in page(e)
    assert_reproduced(e.set(missing="?!"))
    assert_allclose(e.fit.mean(), OWN.mean(), rtol=0.01)
    assert "not a number" in e.set(low="zero").caption
    assert e.set(low="0").fit.support() == (0, np.inf)


def test_the_workbench_opens_on_the_values_and_shows_the_rows(upload):
    e = upload(['"","name","x"', *(f'"{i + 1}","n{i}",{t}' for i, t in enumerate(TIMES))])
    assert e["column"] == "x"
    assert f"<td>n0</td><td>{TIMES[0]}</td>" in e._data.form.rows.value
    assert "Fitted column: 'x'." in e.fit.notes
    labels = ["age,people", *(f"{i}-{i + 4},{90 - i}" for i in range(0, 50, 5))]
    assert_reproduced(upload(labels, e=e))
    assert e.fit.rows == "675 in 10 bins"


def test_the_workbench_puts_groups_side_by_side(upload):
    e = upload(["x,arm", *(f"{t},{['<b>', '=B'][i % 2]}" for i, t in enumerate(TIMES))])
    e.set(by="arm", band=True, curve="sf")
    layers = e._shown.panels[0].layers
    assert [layer.label for layer in layers if layer.kind == "line"] == ["<b>", "=B"]
    assert [layer.colour for layer in layers[:2]] == [layer.colour for layer in layers[2:]]
    assert_allclose(layers[-1].y, ls.fit(OWN[1::2]).sf(layers[-1].x), atol=1e-3)
    assert "<b>" not in page(e) and page(e).count("Saved fit") == 2
    setup, _, last = e.code.rpartition("; ")
    exec(setup, names := {"ls": ls})
    assert_allclose(eval(last, names).lines[-1].get_ydata(), layers[-1].y)
    assert isinstance(e.set(by="").fit, ls.Fit)


def test_a_status_is_chosen_from_a_menu(upload):
    e = upload(
        ["days,status", *(f"{t},{'alive' if i % 4 else 'dead'}" for i, t in enumerate(TIMES))]
    )
    assert "event_is=" in e.set(kind="time and event").caption
    assert_reproduced(e.set(event_is="dead"))
    assert e.fit.rows == "50 exact, 150 right-censored"


def test_an_upload_past_the_limit_gets_a_message(upload, monkeypatch):
    monkeypatch.setenv("LOGSPLINE_NB_UPLOAD_MB", "0.001")
    e = upload(TIMES)
    assert e.fit is None
    assert "an upload may have 0.001 MB" in e.caption
    assert_reproduced(upload(TIMES[:50], e=e))


def test_names_stay_text(upload):
    e = upload(["<b>$x^$ cost", *TIMES], name="a&b.csv")
    assert_reproduced(e)
    assert "<b>" not in page(e)
    assert e._shown.panels[0].xlabel == "<b>$x^$ cost"


def test_a_path_opens_and_the_downloads_hold_the_fit(tmp_path):
    (tmp_path / "x.txt").write_text("\n".join(TIMES))
    e = ls.explore.workbench(tmp_path / "x.txt", bounds=(0, None))
    assert_reproduced(e)
    figure, saved, curve = map(base64.b64decode, re.findall(r'base64,([^"]+)"', page(e)))
    (tmp_path / "fit.json").write_bytes(saved)
    assert figure.startswith(b"\x89PNG")
    table = ls.read_table(curve)
    assert_allclose(table["pdf"], e.fit.pdf(table[1]))
    assert e.fit.support() == (0, np.inf)
    assert_allclose(ls.load(tmp_path / "fit.json").pdf(OWN), e.fit.pdf(OWN))
