"""The files that people really bring: each is read for what it means, or refused."""

import bz2
import gzip
import io
import lzma
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from test_read_table import workbook

import logspline_nb as ls
from logspline_nb.files import cells, numerals

FILES, INF = Path(__file__).parent / "data" / "files", np.inf
X = [28.77, 38.55, 18.84, 54.13, 16.75, 17.73, 3.87, 11.06]
ROWS = "".join(f"n{i},{x}\n" for i, x in enumerate(X))


def read(content, options=None, **roles):
    """The sample, and the warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        source = content.encode() if isinstance(content, str) else content
        sample = ls.sample_from(ls.read_table(source, **options or {}), **roles)
    return sample, " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("name", "column", "size", "mean", "said"),
    [
        ("stan_draws.csv", "b.1", 200, 99.940, ""),
        ("total_then_average.csv", "x", 40, 29.986, "Line 43 is labelled 'Average'"),
        ("total_then_source.csv", "x", 40, 29.986, "Line 42 is labelled 'Total'"),
        ("total_first.csv", "x", 40, 29.986, "Line 2 is labelled 'Total'"),
        ("unlabelled_sum.xlsx", "x", 40, 29.986, "Line 42 holds the sum"),
        ("dollars.csv", None, 40, 2998.575, "'$'"),
        ("percentages.csv", None, 40, 29.975, "'%'"),
        ("pandas_frame.csv", None, 40, 29.986, "pandas"),
        ("pandas_series.csv", None, 40, 129.986, "pandas"),
        ("r_write_csv.csv", "x", 40, 29.986, ""),
        ("r_write_table.txt", "x", 40, 29.986, ""),
        ("units_row.csv", "x", 40, 29.986, "Line 2 was read as units"),
        ("merged_header.xlsx", "x", 40, 29.986, "Line 2 was read as units"),
        ("stray_quote.tsv", "x", 40, 29.986, ""),
        ("side_note.xlsx", "x", 320, 29.986, ""),
        ("book.ods", "x", 40, 29.986, ""),
        ("book.xls", "x", 8, np.mean(X), ""),
        ("packed.csv.gz", "x", 40, 29.986, ""),
        ("packed.csv.zip", "x", 40, 29.986, ""),
        ("cyrillic.csv", "Рост", 40, 29.986, ""),
    ],
)
def test_saved_files(name, column, size, mean, said):
    sample, warned = read(FILES / name, column=column)
    assert (len(sample), sample.lower.mean()) == (size, pytest.approx(mean, abs=1e-3))
    assert said in warned if said else not warned


def test_saved_files_of_other_kinds():
    assert read(FILES / "below_limit.csv")[0].kinds() == {"exact": 34, "left-censored": 6}
    assert read(FILES / "top_coded.csv")[0].kinds() == {"exact": 34, "right-censored": 6}
    bins, said = read(FILES / "range_labels.csv", column="Label", count="Estimate")
    assert_array_equal(bins.edges / 1000, [-INF, 10, 15, 25, 35, 50, 75, 100, 150, 200, INF])
    assert (bins.count.sum(), "means up to 15000" in said) == (100_000, True)
    times, said = read(FILES / "durations.csv")
    assert (times.lower[0], "minutes for m:ss" in said) == (2.35, True)
    assert read(FILES / "numeric_cells.xlsx", {"decimal": ","})[0].lower[0] == 1.001
    assert ls.read_table(FILES / "stan_draws.csv").comment_lines == 8
    with pytest.warns(ls.FitWarning):
        assert list(ls.read_table(FILES / "merged_header.xlsx")) == ["name", "x", "sys", "dia"]
    with pytest.raises(ls.DataError, match=r"9 formulas .*rows 5, 14, .*recalculate"):
        read(FILES / "uncalculated.xlsx")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"# 1, 2\nname,x\n# 3, 4\n{ROWS}// 5, 6, 7\n#end\n", ""),
        (f"# name,x\n{ROWS}", ""),
        ("x\n# in kg\n" + "".join(f"{x}\n" for x in X) + "#12.5\n", ""),
        ("i,x\n" + "".join(f"{i},{x}\n" for i, x in enumerate(X)) + "#8,99.5\n", ""),
        ("name,x\n" + ROWS.replace("n", "#"), ""),
        ("name,x\n" + ROWS.replace("n3", "#hash"), "Line 5 starts with #"),
        (f"name,x\n{ROWS}count,8\nMean,23.7\nStd. Dev.,15\nMax,54.13\n* estimated\n", "'Max'"),
        (f"name,x\nAll regions,190\n{ROWS}", "'All regions'"),
        (f"name,x\nEverybody,189.7\n{ROWS}", "Line 2 holds the sum"),
        (f"name,x\n{ROWS},189.7\n,23.71\n", "as were those after it"),
        ("name,x\n" + ROWS.replace("n7", "Max"), ""),
        ("name,x\n" + ROWS.replace("n0", "Mean Girls"), "Line 2 is labelled like"),
        ("name,x\n" + ROWS.replace("n3", "//srv/a"), ""),
        (f"name,x\n{ROWS}Mean,23.7\nSD,15\nCV%,63\n", "'CV%'"),
        (f"name,x\n{ROWS}Source: ONS, 2020\n", "'Source: ONS'"),
        (f"name,x\n{ROWS}\n,23.71\n,15.2\n", "as were those after it"),
        ("0-14,x\n" + ROWS.replace("n", "1"), "the names of the columns"),
        ("name,x\n" + ROWS.replace("n7", "average").replace("n2", "average"), ""),
        ("name,x\n" + ROWS.replace("n4", "East total"), "Line 6 is labelled like a total"),
        (f"name,x\n,(kg)\n{ROWS}", "units"),
        (f"name,x\ntext,mg/L\n{ROWS}", "units"),
        ("x,y\ncm,kg\n" + "".join(f"{x},1\n" for x in X), "units"),
        ("x\n" + "".join(f"{x} kg\n" for x in X), "'kg'"),
        ("x\n" + "".join(f"€ {x}\n".replace(".", ",") for x in X), "'€'"),
        ("x\n" + "".join(f"${x}\n" for x in X) + "$189.70\n", "holds the sum"),
        ('"x"\n' + "".join(f'"{i}" {x}\n' for i, x in enumerate(X)), ""),
        ("x\n" + ROWS.replace(",", "\t"), ""),
        ("name,x\n" + ROWS.replace("n3", '"unclosed'), ""),
        ("name,x,,\n" + ROWS.replace("\n", ",,\n"), ""),
    ],
)
def test_what_is_not_an_observation(text, said):
    sample, warned = read(text, column="x")
    assert_array_equal(sample.lower, X)
    assert said in warned if said else not warned


@pytest.mark.parametrize(
    ("written", "lower", "upper"),
    [
        ("<0.5|> 100|2.25|NA", [-INF, 100, 2.25], [0.5, INF, 2.25]),
        ("-$5|$-2.5|0|$1e3", [-5, -2.5, 0, 1000], [-5, -2.5, 0, 1000]),
        ("$1,200|$950", [1200, 950], [1200, 950]),
        ("10|11|12+", [10, 11, 11], [10, 11, INF]),  # a top code includes 12
        ("10|14|12+", [10, 14, 12], [10, 14, INF]),  # a survivor outlives it
        ("0|1-4|5–9|10 and over", [0, 1, 5, 10], [1, 5, 10, INF]),
        ("Under 1 year|1 to 4 years|5 years and over", [-INF, 1, 5], [1, 5, INF]),
        ("10 or less|11-20|21-30|over 30", [-INF, 11, 21, 31], [11, 21, 31, INF]),
        ("0-9.9|10-19.9|30-39.9", [0, 10, 30], [10, 20, 40]),
        ("0 - 10|10 - 20|20 - 21", [0, 10, 20], [10, 20, 21]),
        ("-10 to -5|-5--1|-1-3", [-10, -5, -1], [-5, -1, 3]),
        ("(-Inf,0]|(0,2.5]|[2.5, 10)", [-INF, 0, 2.5], [0, 2.5, 10]),
        ("59:30|1:02:15", [59.5, 62.25], [59.5, 62.25]),
    ],
)
def test_what_cells_mean(written, lower, upper):
    sample, _ = read("x;n\n" + "".join(f"{cell};1\n" for cell in written.split("|")), column="x")
    assert_allclose([sample.lower, sample.upper], [lower, upper])


def test_labels_with_shares_or_running_totals():
    shares = read("x,p\n0-4,20%\n5-9,50%\n10+,30%\n", column="x", count="p", n=200)[0]
    totals = read("x,k\n<=5,40\n<=10,140\n<=20,200\n", column="x", count="k", cumulative=True)[0]
    assert_allclose([shares.count, totals.count], [[40, 100, 60]] * 2)
    assert "overlap" in read("x,k\n0-4,5\n5-9,7\n0-9,13\n", column="x", count="k")[1]
    assert "one observation" in read("x,k\n0-4,5\n5-9,7\n", column="x")[1]


@pytest.mark.parametrize(
    ("text", "roles", "message"),
    [
        ("x\n$5\n€6\n$7\n", {}, "Line 3 .*one unit"),
        ("x\n5 kg\n6 kg\n700 g\n", {}, "Line 4 .*one unit"),
        ("x\n5 mW\n6 mW\n7 MW\n", {}, "Line 4 .*one unit"),
        ("x\nND\n5\n6\n", {}, "Line 2 .*Write its limit"),
        ("x\n5\n6\n*7\n", {}, "Line 4 .*not a number"),
        ("x,k\n0-4,40%\n5-9,60%\n", {"column": "x", "count": "k"}, "percentages.* n="),
        ("x,k\n<5,4\n<9,6\n<20,7\n", {"column": "x", "count": "k"}, "cumulative=True"),
        ("x\n5\n6\n7%\n", {}, "Line 4 .*no unit"),
        ("x\n5\n6\nND\n", {}, "Line 4 .*Write its limit"),
        ("x\n1-2\n9-3\n", {}, "backwards .line 3"),
        ("x,k\n1,5\n2,<5\n", {"column": "x", "count": "k"}, "Line 3 .*a limit or a range"),
        ("x,k\n0-4,5\n5-9,7\n", {}, 'column="x" and count="k"'),
        ("id,x\n" + "".join(f"{i},a\n" for i in range(9)), {}, "column 'x' has 'a'"),
        ("t,d\n1,dead\n2,alive\n", {"time": "t", "event": "d"}, 'event_is="dead"'),
        ("t,d\n1,dead\n2,alive\n", {"time": "t", "event": "d", "event_is": 1}, "no status 1"),
        (workbook(A=[["x"], [1], ["#DIV/0!"], [2]]), {}, "Line 3 .*#DIV/0!"),
        (workbook(A=[["id", "x"], *([i, "=1+1"] for i in range(9))]), {}, "9 formulas"),
        (b'[{"x": 1}]', {}, "is JSON"),
        (b"<html><table>", {}, "is HTML"),
        (gzip.compress(b"X\n\0\0\0\3"), {}, "an R data file"),
        (gzip.compress(b"x\n1\n2\n")[:-9], {}, "damaged"),
    ],
    ids=lambda value: "bytes" if isinstance(value, bytes) else None,  # they hold the time
)
def test_refusals(text, roles, message):
    with pytest.raises(ls.DataError, match=message):
        read(text, **roles)


def test_a_count_that_equals_the_rest_by_chance_is_kept():
    counts = "".join(f"{k},{n}\n" for k, n in enumerate([5000, 2500, 1200, 700, 300, 200, 100]))
    assert read(f"k,n\n{counts}", column="k", count="n")[0].count.sum() == 10_000
    assert len(read("x\n1\n1\n2\n3\n5\n8\n20\n")[0]) == 7


def test_the_default_column():
    for head, first in ("k", range(1990, 1998)), ("", [0, 3, 4, 9, 11, 12, 20, 31]):
        text = f"{head},x\n" + "".join(f"{i},{x}\n" for i, x in zip(first, X, strict=True))
        assert_array_equal(read(text)[0].lower, X)
    assert read("age,sex\n" + "".join(f"{i},M\n" for i in range(20, 30)))[0].lower[0] == 20
    counted = "k,n\n" + "".join(f"{i},{9 - i}\n" for i in range(8))
    assert_array_equal(read(counted, count="n")[0].lower, range(8))
    assert 'column="price"' in read("price,x\n" + ROWS.replace("n", "$"))[1]


def test_a_column_with_units_is_still_text_by_its_key():
    table = ls.read_table(b"x\n$5\n$6\n")
    assert (table["x"].tolist(), table.numeric_names()) == (["$5", "$6"], [])


@pytest.mark.parametrize(
    ("cells", "event"),
    [(("Dead", "alive"), "dead"), (("2.0", "1"), 2), (("relapse", "None"), "relapse")],
)
def test_statuses(cells, event):
    sample, _ = read("t,d\n5,{}\n7,{}\n".format(*cells), time="t", event="d", event_is=event)
    assert_array_equal(sample.upper, [5, INF])


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def test_packed_files():
    text, book = f"name,x\n{ROWS}".encode(), workbook(A=[["x"], *([x] for x in X)])
    mac = zipped({"d/": "", "d/a.csv": text, "__MACOSX/d/._a.csv": "junk"})
    for content in bz2.compress(text), lzma.compress(text), mac, zipped({"a.xlsx": book}):
        assert_array_equal(read(content)[0].lower, X)
    for files, message in ({"a": "1", "b": "2"}, "archive of"), ({"word/d.xml": ""}, "Word"):
        with pytest.raises(ls.DataError, match=message):
            read(zipped(files))


CELL = st.sampled_from(["1", "2.5", "", " ", "a b", '"q"', '""', '"a,b"', '"a', 'b"', "é", "#"])


@pytest.mark.filterwarnings("ignore::logspline_nb.FitWarning")
@settings(derandomize=True, deadline=None, max_examples=400)
@given(st.lists(st.lists(CELL, min_size=2, max_size=2), max_size=3), st.sampled_from(", \t"))
def test_the_quick_way_reads_as_the_careful_one(rows, delimiter):
    text = "".join(delimiter.join(row) + "\n" for row in [["x", "y"], ["1", "2"], *rows]).encode()

    def outcome():
        try:
            table = ls.read_table(text, delimiter=delimiter, header=True)
        except ls.DataError as error:
            return str(error)
        return [table.text(name).tolist() for name in table], table.lines.tolist()

    quick = outcome()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cells, "regular_blocks", lambda *_: None)
        assert quick == outcome()


@settings(derandomize=True, deadline=None, max_examples=1000)
@given(st.lists(st.text("12.,-", max_size=4), min_size=1, max_size=3), st.sampled_from(".,"))
def test_a_plain_block_fits_the_full_pattern(written, mark):
    block = numerals.pack(written)
    assert numerals.CELLS[mark].fullmatch(block) or not numerals.is_plain(block, mark)
