"""Text files as people save them."""

import gzip
import io
from pathlib import Path

import pytest
from command_line import columns, printed, refuse, results, succeed
from helpers import approx
from hypothesis import given
from hypothesis import strategies as st

import fastail
from fastail.batch._settings import MOST_LINE_BYTES, ReadOptions
from fastail.batch._spelling import Marks, plain_number
from fastail.batch._text import TextSource

CLEAN = "name,rho,t\nZürich,0.5,0.995\nb,-0.25,0.999999999999\nc,0.125,0.8\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "two gzip members": gzip.compress(CLEAN[:20].encode()) + gzip.compress(CLEAN[20:].encode()),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n") + "  \n",
    "line of spaces": CLEAN.replace("\nb", "\n \t \nb"),
    "bare separators": CLEAN + ",,\n,,\n",
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "quoted decimal commas": CLEAN.replace("0.5,0.995", '"0,5","0,995"'),
    "separator hint": "sep=;\n" + GERMAN,
    "header case": CLEAN.replace("rho,t", " RHO , T"),
    "greek": CLEAN.replace("rho", "ρ"),
    "title": "Levels for Q3, draft; t and rho\n\n" + CLEAN,
    "title with a stray quote": '"Levels\n' + CLEAN,
    "title that names a column": "rho,by desk,\n" + CLEAN,
    "comments": "# made on Monday\n# by export\n" + CLEAN,
    "commented header": "# " + CLEAN.replace("name,rho", "id,rho"),
    "percent": CLEAN.replace("0.995", "99.5%").replace("0.8", "80 %"),
    "percent and commas": GERMAN.replace("0,995", "99,5\xa0%"),
    "exponents": CLEAN.replace("0.995", "9.95E-1").replace("0.5", "+.5d0"),
    "spaces": CLEAN.replace(",", ", ").replace("\n", " \n").replace("0.8 ", '"0.8"'),
    "typography": CLEAN.replace("-0.25", "−0.25").replace("0.8", "０.８"),
    "accounting": CLEAN.replace("-0.25", "(0.25)"),
    "trailing separators": CLEAN.replace("\n", ",\n").replace("t,\n", "t\n"),
}


def save(content, name="points.csv"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_result(form):
    levels = ["0.995", "0.999999999999", "0.8"]
    expected = fastail.tail_dependence([0.5, -0.25, 0.125], levels)
    table = printed(f"batch {save(FORMS[form])}")
    assert list(map(float, table["tail_dependence"])) == approx(expected, rel=1e-14)
    assert table["tail_dependence"] == printed("batch", CLEAN)["tail_dependence"]
    assert next(iter(table.values())) == ["Zürich", "b", "c"]
    assert printed("batch -", Path("points.csv").read_bytes()) == table


def test_cells_come_out_as_they_went_in():
    text = 'id,rho,note,t,note,\n007,0.50,"a, ""b""\r\nc",99.50%, =1+1,\n1e3,0,5" pipe,.9,NA,x\n'
    lines = succeed("batch", text).stdout_bytes.decode()
    first, second = printed("batch", text)["tail_dependence"]
    assert lines == (
        "id,rho,note,t,note,,tail_dependence\n"
        f'007,0.50,"a, ""b""\r\nc",99.50%, =1+1,,{first}\n1e3,0,"5"" pipe",.9,NA,x,{second}\n'
    )


def test_formulas_can_be_escaped():
    text = "=name,rho,t\n=1+1,-0.5,+.9\n@x,0,0.9\n-2+3,0,0.9\nplain,0,0.9\n"
    table = printed("batch --escape-formulas", text)
    assert table["'=name"] == ["'=1+1", "'@x", "'-2+3", "plain"]
    assert (table["rho"][0], table["t"][0]) == ("-0.5", "+.9")


def test_empty_cells_give_empty_results():
    text = "rho,t\n,0.9\n0, \nNA,0.9\n,\n0,#N/A\nnan,0.9\n0,NaN\n0,0.75\n"
    assert printed("batch", text)["tail_dependence"][:7] == [""] * 5 + ["nan"] * 2
    assert results("batch", text)[7] == approx(0.25, rel=1e-14)
    assert succeed("batch", "rho,t").stdout == "rho,t,tail_dependence\n"


@pytest.mark.parametrize(
    ("word", "encoding"), [("Москва", "cp1251"), ("北京", "gbk"), ("Wałbrzych", "cp1250")]
)
def test_other_code_pages_must_be_named(word, encoding):
    save(CLEAN.replace("Zürich", word).encode(encoding))
    message = refuse("batch points.csv")
    assert "line 2" in message and "--encoding" in message
    assert printed(f"batch points.csv --encoding {encoding}")["name"][0] == word


def test_a_guessed_code_page_is_reported_even_late_in_the_file():
    save(("name,rho,t\n" + "a,0,0.5\n" * 2000 + "café,0,0.5\n").encode("cp1252"))
    result = succeed("batch points.csv")
    assert columns(result.stdout)["name"][-1] == "café"
    assert "line 2002 is not UTF-8 and was read as cp1252" in result.stderr


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("", "", "is empty"),
        ("a,b\n1,2\n", "", "no column rho; the columns on line 1 are 'a', 'b'"),
        ("0.5,0.9\n0.6,0.9\n", "", "give --names"),
        ("0.5,0.9\n0.6,0.9\n", "--column rho=1 --column t=2", "no column names"),
        ("0.5,0.9\n", "--names rho,t,x", "has 2 columns, and --names 3"),
        ("ρ,t\n0.5,0.9\n".encode("cp1253"), "", "give --encoding"),
        ("rho:t\n0.5:0.9\n", "", "give --delimiter"),
        ("rho,t,q\n0,0.9,0.1\n", "", "has columns t and q"),
        ("rho,t,rho\n0,0.9,0\n", "", "columns 1 and 3 are all called 'rho'"),
        ("rho,t,tail_dependence\n0,0.9,0\n", "", "another --name"),
        ("rho,t\n0,5,0,9\n", "", "line 2: the row has 4 cells"),
        ("rho,t\n0.5,0.9\n0.5", "", "line 3: the row has 1 cell"),
        ("rho,t\n0.5,0.9\n", "--header-line 9", "no header on line 9"),
        ('rho,t\n0.5,0.9\n"0.5,0.9\n0.5,0.9\n', "", 'line 3: a quote (") is not closed'),
        ('n,rho,t\n"a,0,0.9\n"b,0,0.9\n', "", 'line 2: a quote (") opens a cell'),
        ("h;k;rho\n1.234;0,5;0\n", "--function bvn_cdf", "'1.234' could have decimals or"),
        (CLEAN.encode() + b"\xe9,0,0.9\n", "", "line 5"),
        (CLEAN.encode("utf-16")[:-1], "", "cut short"),
        (gzip.compress(CLEAN.encode())[:-9], "", "cannot be read as gzip"),
        (b"\xfd7zXZ\0\0\0", "", "compressed with xz"),
        (b"\x89PNG" + bytes(range(256)) + bytes(40), "", "is not CSV"),
    ],
)
def test_what_is_ambiguous_or_broken_is_named(content, options, cause):
    message = refuse(f"batch {save(content)} {options}")
    assert "points.csv" in message and cause in message


@pytest.mark.parametrize("rows_before", [0, 5000])
def test_a_long_line_is_refused(rows_before):
    save("rho,t\n" + "0,0.5\n" * rows_before + "0,0." + "9" * 5 * MOST_LINE_BYTES + "\n")
    assert f"line {rows_before + 2}: the line is longer than" in refuse("batch points.csv")


def test_options_settle_what_cannot_be_detected():
    expected = results("batch", "rho,t\n0.5,0.9\n")
    assert results("batch --names rho,t", "0.5,0.9\n") == expected
    assert results("batch --names rho,t --header-line 2", "x\na,b\n0.5,0.9\n") == expected
    assert results("batch --delimiter :", "rho:t\n0.5:0.9\n") == expected
    assert results("batch --delimiter ' '", "rho   t\n0.5  0.9\n") == expected
    assert results("batch --column rho=Corr --column t=2", "corr,level\n0.5,0.9\n") == expected
    assert results("batch --column rho=2 --column t=3", "a,b,c,d\n2,0.5,0.9,3\n") == expected
    assert results("batch --encoding utf-8-sig --keep-dialect", "rho,t\n0.5,0.9\n") == expected
    assert results("batch --column t=t", "rho,t,q\n0.5,0.9,7\n") == expected
    assert results("batch --rho 50%", "t\n0.9\n") == expected
    assert results("batch --t 0.9", "rho\n0.5\n") == expected
    assert results("batch", "rho,T,t,S\n0.5,2,0.9,100\n") == expected


@pytest.mark.parametrize(
    ("cell", "marks", "plain"),
    [
        ("1.234,5", Marks(), "1234.5"),
        ("1,234,567", Marks(), "1234567"),
        ("1 234,5", Marks(), "1234.5"),
        ("1’234.5", Marks(), "1234.5"),
        ("1,234", Marks(","), "1.234"),
        ("1,234", Marks(".", ","), "1234"),
        ("0,234", Marks(), "0.234"),
        ("99,995%", Marks(), "99.995e-2"),
        ("1e-3%", Marks(), "1e-5"),
    ],
)
def test_spellings(cell, marks, plain):
    assert plain_number(cell, marks) == plain


@pytest.mark.parametrize(
    "cell", ["10⁵", "½", "1_000", "0x10", "1.2.3", "1 2", "--1", "e5", ".", "-"]
)
def test_what_is_no_number(cell):
    assert "is not a number" in refuse("batch --function bvn_cdf", f"h,k,rho\n{cell},0,0\n")


@given(
    st.lists(st.text(' a,"\r\né', max_size=5), min_size=1, max_size=12),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.integers(1, 9),
    st.integers(1, 5),
)
def test_cuts_fall_between_records_wherever_reads_end(cells, end, step, most):
    lines = ['{},"{}"'.format(row, cell.replace('"', '""')) + end for row, cell in enumerate(cells)]
    header = "row,cell\n"
    file = io.BytesIO((header + "".join(lines)).encode())

    def read(size):
        return file.read(step if file.tell() else len(header))

    source = TextSource("x", lambda: read, lambda: None, ReadOptions(), None)
    chunks = [piece.load() for piece in source.pieces(most)]
    assert [cell for chunk in chunks for cell in chunk.rows["cell"].to_pylist()] == cells
    last = chunks[-1].where(len(chunks[-1].rows) - 1)
    assert last == f"x, line {len(''.join(lines[:-1]).splitlines()) + 2}"
