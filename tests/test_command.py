"""`logspline-nb fit` gives what the library gives, and fails in one line."""

import csv
import io
import os
import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import logspline_nb as ls
from logspline_nb.cli import command

FILES = Path(ls.__file__).parent / "data" / "files"
ERUPTIONS = ls.datasets.faithful()["eruptions"]
HEART, HOUSE = ls.datasets.stanford_heart(), ls.datasets.channing_house()
BINS, VISITS = ls.datasets.cook_county_income(), ls.datasets.breast_cosmesis()


def unnamed(out):
    """The command's output, less the one line that names the column."""
    rest, count = re.subn(r"Fitted column: '.+'\.\n", "", out)
    assert count == 1
    return rest


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("x.csv").write_text("x\n" + "\n".join(map(str, ERUPTIONS)))
    return lambda *words: (command.main([str(word) for word in words]), *capsys.readouterr())


@pytest.mark.filterwarnings("ignore::logspline_nb.FitWarning")
@pytest.mark.parametrize(
    ("name", "options", "data", "arguments"),
    [
        ("faithful", "--column ERUPTIONS", ERUPTIONS, {}),
        (
            "faithful",
            "--column 1 --method fixed --knots 1.6,2,3,4,5.1 --bounds -1e1 inf --transform none",
            ERUPTIONS,
            {"method": "fixed", "knots": [1.6, 2, 3, 4, 5.1], "bounds": (-10, None)},
        ),
        (
            "stanford_heart",
            "--time days --event event --edges none",
            ls.Sample.right_censored(HEART["days"], event=HEART["event"]),
            {"edges": False},
        ),
        (
            "stanford_heart",
            "--time days --event event --bounds 0 none",
            ls.Sample.right_censored(HEART["days"], event=HEART["event"]),
            {"bounds": (0, None)},
        ),
        (
            "channing_house",
            "--time exit --event event --entry entry --bounds -inf inf",
            ls.Sample.right_censored(HOUSE["exit"], event=HOUSE["event"], entry=HOUSE["entry"]),
            {},
        ),
        (
            "breast_cosmesis",
            "--lower lower --upper upper --bounds 0 inf --penalty 2",
            ls.Sample.intervals(VISITS["lower"], VISITS["upper"]),
            {"bounds": (0, None), "penalty": 2},
        ),
        (
            "cook_county_income",
            "--lower lower --upper upper --count count --bounds 0 inf",
            ls.Sample.binned(np.r_[BINS["lower"], np.inf], BINS["count"]),
            {"bounds": (0, None)},
        ),
    ],
)
def test_same_fit_as_the_library(run, name, options, data, arguments):
    status, out, err = run("fit", FILES / f"{name}.csv", *options.split(), "--save", "fit.json")
    assert status == 0, err
    expected, p = ls.fit(data, **arguments), [0.1, 0.5, 0.9]
    assert_allclose(ls.load("fit.json").ppf(p), expected.ppf(p), rtol=1e-9)
    assert unnamed(out) == f"{expected.summary()}\n"


ORDER = np.random.default_rng(0).permutation(272)
COUNTS, EDGES = np.histogram(ERUPTIONS, 17)
ROWS = {
    "x": ERUPTIONS,
    "from": ERUPTIONS - 2,
    "to": ERUPTIONS + ORDER / 30,
    "run": np.arange(272) % 2,
}
BUCKETS = {"from": EDGES[:-1], "le": EDGES[1:], "sum": COUNTS.cumsum(), "pc": COUNTS / 2.72}


@pytest.mark.parametrize(
    ("table", "options", "data"),
    [
        (ROWS, "--column x --until to", ls.Sample.truncated(ERUPTIONS, until=ROWS["to"])),
        (
            ROWS,
            "--lower x --upper x --entry from --until to",
            ls.Sample.truncated(ERUPTIONS, entry=ROWS["from"], until=ROWS["to"]),
        ),
        (ROWS, "--column x --draws", ls.Sample.draws(ERUPTIONS)),
        (ROWS, "--column x --chain run", ls.Sample.draws(ERUPTIONS.reshape(-1, 2).T)),
        (
            BUCKETS,
            "--upper le --count sum --cumulative",
            ls.Sample.binned(np.r_[-np.inf, EDGES[1:]], COUNTS),
        ),
        (BUCKETS, "--lower from --upper le --count pc --n 272", ls.Sample.binned(EDGES, COUNTS)),
    ],
)
def test_windows_chains_and_buckets(run, table, options, data):
    np.savetxt(
        "t.csv",
        np.transpose(list(table.values())),
        delimiter=",",
        header=",".join(table),
        comments="",
    )
    status, out, err = run("fit", "t.csv", *options.split(), "--hdr", 0.8, "--plot", "t.png")
    assert status == 0, err
    d = ls.fit(data)
    assert unnamed(out).startswith(
        f"{d.summary()}\nThe densest region of probability 0.8: {d.hdr(0.8)[0, 0]:.6g} to"
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--column to --until x", "outside its window (line 2 has"),
        ("--column x --cumulative", "Bins need --lower"),
        ("--upper x --count run --cumulative", "out of sequence (line 3 has"),
        ("--column x --draws --count run", "Draws need --column"),
    ],
)
def test_options_that_do_not_suit_the_table(run, options, message):
    np.savetxt(
        "t.csv",
        np.transpose(list(ROWS.values())),
        delimiter=",",
        header=",".join(ROWS),
        comments="",
    )
    status, _, err = run("fit", "t.csv", *options.split())
    assert status == 1
    assert message in err


def test_a_messy_file_on_standard_input_gives_the_clean_result(run, monkeypatch):
    cells = [f"{i};{x}".replace(".", ",") for i, x in enumerate(ERUPTIONS)]
    messy = "\r\n".join(["Geyser", "", "n; x ", "0;#N/A", ";", *cells]).encode("utf-16")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(messy)))
    status, out, err = run("fit", "-", "--column", "x")
    assert (status, out) == run("fit", "x.csv")[:2]
    assert "Dropped 1 of 273" in err
    assert "Skipped 1 empty row" in err


def test_advice_names_options():
    advice = "Try bounds= or max_knots=, open_ends=True, transform=None, or bounds=(0, None)."
    expected = "Try --bounds or --max-knots, --open-ends, --transform None, or --bounds 0 None."
    assert command.as_flags(advice) == expected


def test_names_stay_text(run):
    name = r"=cost $\oops^$ <b>"
    Path("$a$.csv").write_text(Path("x.csv").read_text().replace("x", name))
    assert run("fit", "$a$.csv", "--plot", "fit.svg", "--curve", "curve.csv")[0] == 0
    assert r"=cost $\oops^$ &lt;b&gt;" in Path("fit.svg").read_text(encoding="utf-8")
    header, *rows = csv.reader(Path("curve.csv").read_text().splitlines())
    assert header == [f"'{name}", "pdf", "cdf", "sf", "hazard"]
    x, pdf, cdf, *_ = np.array(rows, float).T
    assert_allclose((np.diff(x) * (pdf[1:] + pdf[:-1]) / 2).sum(), cdf[-1] - cdf[0], rtol=1e-3)


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("", 2, "required"),
        ("fit", 2, "FILE"),
        ("fit x.csv --bounds a b", 2, "--bounds"),
        ("fit absent.csv", 1, "absent.csv: No such file"),
        ("fit .", 1, ".: "),
        ("fit x.csv --column y", 1, "no column 'y'"),
        ("fit x.csv --method best", 1, "--method 'best' is not known"),
        ("fit x.csv --bounds 3 inf", 1, "below"),
        ("fit x.csv --encoding runes", 1, "--encoding"),
        ("fit x.csv --delimiter ab", 1, "one character"),
        ("fit x.csv --save x.csv", 1, "overwritten"),
        ("fit x.csv --save no/fit.json", 1, "Cannot write"),
        ("fit x.csv --plot fit.doc", 1, ".png"),
        ("fit two.csv", 1, '--column "a"'),
        ("fit two.csv --column b", 1, "Line 2 of column 'b' has '1,234'"),
        ("fit two.csv --column b", 1, '--decimal ","'),
        ("lab x.csv --copy-only", 1, "x.csv"),
    ],
)
def test_errors_are_one_line(run, line, status, message):
    Path("two.csv").write_text("a\tb\n1\t1,234\n2\t5,678\n")
    got, out, err = run(*line.split())
    assert (got, out, err.count("\n")) == (status, "", 1)
    assert message in err
    assert "A fault in" not in err
    assert err.count("--help") == (status == 2)
    assert sorted(os.listdir()) == ["two.csv", "x.csv"]


def test_by_gives_what_compare_gives_and_labels_stay_text(run):
    labels = np.array(["=1+1", "None", "../x", "NA"])[np.arange(272) % 4]
    rows = [f"{label},{x}" for label, x in zip(labels, ERUPTIONS, strict=True)]
    Path("g.csv").write_text("\n".join(["arm,x", *rows]))
    options = "--by arm --save f.json --curve c.csv --plot p.svg --band --log --hdr 0.5"
    status, out, err = run("fit", "g.csv", *options.split())
    g = ls.compare(ERUPTIONS[labels != "NA"], by=labels[labels != "NA"])
    assert status == 0 and "Dropped 68 of 272 rows with missing labels (the first is line 5)" in err
    assert str(g.summary()).splitlines()[3].strip() in out and out.count("densest region") == 3
    assert "Wrote f-3.json for '../x'" in err
    assert_allclose(ls.load("f-3.json").pdf(ERUPTIONS), g["../x"].pdf(ERUPTIONS))
    head, *body = csv.reader(Path("c.csv").read_text().splitlines())
    assert head[:3] == ["arm", "x", "pdf"] and body[0][0] == "'=1+1"
    assert float(body[-1][2]) == pytest.approx(g["../x"].pdf(float(body[-1][1])))


def test_by_makes_a_table_of_bins_of_each_group(run):
    totals = {"1990": [20, 60, 90, 100], "2020": [5, 30, 150, 200]}
    rows = [f"{y},{10 * k + 10},{n}" for y, each in totals.items() for k, n in enumerate(each)]
    Path("g.csv").write_text("\n".join(["year,below,n", *rows]))
    options = "--upper below --count n --cumulative --by year --bounds 0 inf --save f.json"
    assert run("fit", "g.csv", *options.split())[0] == 0
    assert_allclose([ls.load(f"f-{k}.json").cdf(20) for k in (1, 2)], [0.6, 0.15], atol=0.05)


def test_a_groups_file_is_not_written_over_the_input(run):
    Path("f-1.csv").write_text(text := "arm,x\n" + "\n".join(f"a,{x}" for x in ERUPTIONS))
    status, _, err = run("fit", "f-1.csv", "--by", "arm", "--save", "f.csv")
    assert status == 1 and "overwritten" in err and Path("f-1.csv").read_text() == text


@pytest.mark.parametrize(
    ("short", "flag"),
    [
        ("--b", "--bounds"),
        ("--lo", "--lower"),
        ("--ev", "--event"),
        ("--u", "--upper"),
        ("--ch", "--chain"),
        ("--ba", "--band"),
        ("--n", "--n"),
        ("--co", "--co"),
    ],
)
def test_an_abbreviation_keeps_its_meaning(short, flag):
    assert command.spelt_out(short) == flag and command.spelt_out(f"{short}=1") == f"{flag}=1"
