"""Files as people and spreadsheets write them give the right numbers, or a message."""

import io
import re
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from openpyxl import Workbook

import logspline_nb as ls
from logspline_nb.files import sources

CLEAN = "Größe,n\n1234.5,1\n-0.25,2\n7,3\n"
VALUES = [1234.5, -0.25, 7]


def workbook(**sheets):
    book, saved = Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(encoding, end):
    assert_array_equal(ls.read_table(CLEAN.replace("\n", end).encode(encoding))["Größe"], VALUES)


def test_a_stray_byte_spoils_only_its_own_cell():
    assert_array_equal(ls.read_table(CLEAN.encode().replace(b",2", b",\xff"))["Größe"], VALUES)


def test_a_code_page_of_another_script():
    content = "Продолжительность извержения;номер\n3,6;1\n1,8;2\n".encode("cp1251")
    assert list(ls.read_table(content)) == ["Продолжительность извержения", "номер"]


@pytest.mark.parametrize(
    "text",
    [
        "x\tn\n1234.5\t1\n-0.25\t2\n7\t3",
        "x;n\n1234,5;1\n-0,25;2\n7;3\n",
        "x;n\n1234.5;1\n-0.25;2\n7;3\n",
        "sep=;\nx;n\n1.234,5;1\n−0,25;2\n7;3\n",
        "x;n\n1\u202f234,5;1\n-0,25;2\n7;3\n",
        "x;n\n1'234.5;1\n-0.25;2\n7;3\n",
        'x,n\n"1,234.5",1\n-.25,2\n+7.,3\n',
        'x,n\n"1234,5",1\n"-0,25",2\n7,3\n',
        "x|n\n1234.5|1\n-0.25|2\n7|3\n",
        "   x    n\n1234.5  1\n -0.25\t2\n     7  3\n",
        "x n\n1234,5 1\n-0,25 2\n7 3\n",
        "# x n\n1.2345e+03 1\n-2.5E-01 2\n7e0 3\n",
        "x\n1234,5\n-0,25\n7\n",
        "x\n1,234.5\n-0.25\n7\n",
        "My data\n\nx\n1 234.5\n  \n-0.25\n7\n",
        "Heights, 2024\n\nx,n\n1234.5,1\n-0.25,2\n7,3\n",
        "Report,\nrows,3\n,\nx,n\n1234.5,1\n-0.25,2\n7,3\n",
        "\n\nx,n\n\n1234.5,1\n,\n-0.25,2\n  \n7,3\n\n\x1a",
        ' " X " , n \n 1234.5 , 1\n "-0.25" ,2\n7\xa0,3\n',
        "x,n,,\n1234.5,1,,\n-0.25,2,,\n7,3,,\n",
        "x,n\n1234.5,1,\n-0.25,2,\n7,3,\n",
        "x,n\r1234.5,1\r-0.25,2\r7,3\r",
        ",x\n0,1234.5\n1,-0.25\n2,7\n",
        'note,x\n"a, b\nc",1234.5\nd;e,-0.25\n5 ft 2",7\n',
        "when;x\n01.02.2024;1234,5\n02.02.2024;-0,25\n03.02.2024;7\n",
    ],
)
def test_layouts(text):
    assert_array_equal(ls.read_table(text.encode())["x"], VALUES)


@pytest.mark.parametrize(
    "text", ["1234.5\n-0.25\n7\n", "1234,5\n-0,25\n7", "1234.5,1\n-0.25,2\n7,3\n"]
)
def test_no_header(text):
    assert_array_equal(ls.read_table(text.encode())[1], VALUES)


def test_paths_streams_and_standard_input(tmp_path, monkeypatch):
    path = tmp_path / "a.csv"
    path.write_text(CLEAN, encoding="utf-8")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode("utf-16"))))
    for source in path, str(path), "-", io.StringIO(CLEAN), memoryview(CLEAN.encode()):
        assert_array_equal(ls.read_table(source)["größe"], VALUES)


def test_missing_cells_keep_their_rows_and_lines():
    table = ls.read_table(b'x,n\nNA,1\n#N/A,"two\nlines"\n\n,3\n2.5,4\n-999,5\n', missing="-999")
    assert_array_equal(table["x"], [np.nan, np.nan, np.nan, 2.5, np.nan])
    assert_array_equal(table.lines, [2, 3, 6, 7, 8])
    assert table.empty_rows == 1


def test_workbook():
    rows = [
        ["A title"],
        [],
        [None, " X", "note"],
        [None, 1234.5],
        [None, "-0.25", "a\nb"],
        [None, 7],
    ]
    table = ls.read_table(workbook(About=[["Read me"]], Data=rows))
    assert_array_equal(table["x"], VALUES)
    assert_array_equal(table.lines, [4, 5, 6])
    two = workbook(A=[["x"], [1.234]], B=[["x"], [2.345]])
    assert ls.read_table(two, sheet="b")["x"] == [2.345]
    with pytest.warns(ls.FitWarning, match='sheet="B"'):
        assert ls.read_table(two)["x"] == [1.234]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"x\n1\n2\nabc\n", "Line 4 .*'abc'.*missing="),
        (b"x\n<0.5\n2\n3\n", "Line 2 .*'<0.5'"),
        (b"x,n\n1O,1\n2,2\n3,3\n", "Line 2 .*'1O'"),
        (b"x,n\noops,1\n2,2\n3,3\n", "Line 2 .*'oops'"),
        (b"x\nabout 1\n2\n3\n", "Line 2 .*'about 1'"),
        (b"x\n1\n1_000\n", "Line 3"),
        (b"x\n1\n#DIV/0!\n", "Line 3"),
        (b"x\n1\n12%\n", "Line 3"),
        (b'x,n\n1,1\n"two\nlines",2\n3,3\n', 'Line 3 .*missing="two lines"'),
        (b"x;n\n1,5;1\n2.5;2\n", "Line 3 .*decimal="),
        (b"x;n\n1.234;1\n950;2\n", "Line 2 .*decimal="),
        (b"x\tn\n950\t1\n1,234\t2\n", "Line 3 .*decimal="),
        (b"yearly x\n12 345\n23 456\n", "Line 2.*delimiter=.*decimal="),
        pytest.param(b"a," * 50_000 + b"x\n" + b"1,2\n" * 1000, "nearly all empty", id="wide"),
        (b"3,6\n1,8\n", "Line 1.*delimiter=.*decimal="),
        (b"x,n\n1,1\n1,234,2\n3,3\n", "Line 3 has 3 cells"),
        (b"x n\n1 1\n2\n3 3\n", "Line 3 has 1 cells"),
        (b"x,x\n1,2\n3,4\n", "matches 'x \\(column 1\\)'"),
        (b"y\n1\n", "no column 'x'. There are 'y'"),
        (b"x\n1.25\n2.25\x003.25\n4.25\n", "line 3 has a zero byte"),
        (b"", "no rows"),
        (b"x,n\n", "no rows"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 and so on", "password-protected"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
    ],
)
def test_refusals(content, message):
    with pytest.raises(ls.DataError, match=message):
        ls.read_table(content).numbers("x")


@pytest.mark.parametrize(
    ("content", "message", "values"),
    [
        (b'x,n\n"1,234",1\n950,2\n', "Line 2 .*thousands.*decimal=", [1234, 950]),
        (b"x\n1.234\n2.345\n", "Line 2 .*decimals.*decimal=", [1.234, 2.345]),
        (b"x\n3,6\n1,8\n", "Line 2.*read as one", [3.6, 1.8]),
        (b"n,x\n1,1\n2\n3,3\n", "Line 3 has too few", [1, np.nan, 3]),
        (b"n,x\na,1\nb,2\nTotal,3\n", "Line 4 .*left out", [1, 2]),
        (b"a,b\nx,n\n1,1\n2,2\n", "Line 2 .*line 1 as a title", [1, 2]),
    ],
)
def test_likely_readings_are_announced(content, message, values):
    with pytest.warns(ls.FitWarning, match=message):
        assert_array_equal(ls.read_table(content)["x"], values)


@pytest.mark.parametrize(
    ("content", "options", "values"),
    [
        (b"1,234\n2,345\n", {"decimal": ","}, [1.234, 2.345]),
        (b"1,234\n2,345\n", {"decimal": "."}, [1234, 2345]),
        (b"1,234\n2,345\n", {"delimiter": ","}, [1, 2]),
        (b"x;y\n1.234;0,5\n950;2\n", {}, [1234, 950]),
        (b"x;y\n1,234;1\n2,345;2\n", {}, [1.234, 2.345]),
        (b"yearly pay\n950\n12 345\n23 456\n", {}, [950, 12345, 23456]),
        (b"n x\n1 100\n2 20\n3 300\n4 400\n", {}, [1, 2, 3, 4]),
        (b"2019\n1\n2\n", {"header": True}, [1, 2]),
        (b"7\n8\nx\n1\n2\n", {"skip": 2}, [1, 2]),
        (b"x,y\nkg,cm\n1,2\n3,4\n", {"missing": ["kg", "cm"]}, [1, 3]),
    ],
)
def test_what_settles_a_doubt(content, options, values):
    column = ls.read_table(content, **options)[1]
    assert_array_equal(column[~np.isnan(column)], values)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=30), st.sampled_from(",;\t"))
def test_floats_come_back_exactly(values, delimiter):
    cells = [repr(v).replace(".", "," if delimiter == ";" else ".") for v in [*values, 0.5]]
    text = f"n{delimiter}x\n" + "".join(f"{i}{delimiter}{c}\n" for i, c in enumerate(cells))
    assert_array_equal(ls.read_table(text.encode())["x"], [*values, 0.5])


@pytest.mark.filterwarnings("ignore::logspline_nb.FitWarning")
@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.lists(st.sampled_from([*'012,.;"x#$<+: \t\n\n\r-é', "NA", "Total"]), max_size=25))
def test_any_text_gives_columns_or_a_data_error(pieces):
    try:
        table = ls.read_table("".join(pieces).encode())
        assert all(len(table[name]) == len(table.lines) for name in table)
        ls.sample_from(table)
    except ls.DataError as error:
        assert "\n" not in str(error)


def test_a_long_file_names_the_right_line_in_linear_memory():
    content = ("n,x\n" + "1,2.5\n" * 100_000 + "1,bad\n").encode()
    tracemalloc.start()
    with pytest.raises(ls.DataError, match="Line 100002 "):
        ls.read_table(content)["x"]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 * len(content)


@pytest.mark.parametrize("rows", [498, 499, 500])
def test_a_total_at_the_edge_of_a_batch(rows):
    with pytest.warns(ls.FitWarning, match="left out"):
        table = ls.read_table(b"n,x\n" + b"a,1\n" * rows + b"Total,9\n")
    assert_array_equal(table["x"], np.ones(rows))


def test_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(sources, "MAX_BYTES", 10_000)
    (tmp_path / "big.csv").write_bytes(b"1\n" * 6000)
    packed = workbook(A=[[1]] * 500)
    assert len(packed) < 10_000
    for source in tmp_path / "big.csv", io.BytesIO(b"1\n" * 6000), packed:
        with pytest.raises(ls.DataError, match="size limit"):
            ls.read_table(source)


def test_names_and_cells_stay_text_in_html():
    page = ls.read_table(b"<b>x</b>,y\n1,<i>&\n2,b\n")._repr_html_()
    assert set(re.findall(r"</?(\w+)", page)) == {"table", "tr", "th", "td", "p"}
    assert "&lt;b&gt;x" in page
