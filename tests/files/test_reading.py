import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import survgof as sg
from survgof.files import formats as files

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

HEAD = "unit,hours,status,site\n"
BODY = "A,1450.5,failed,Köln\nB,12.25,censored,Genève\nC,13000,failed,Köln\n"
CLEAN = HEAD + BODY
EXPECTED = {
    "unit": ["A", "B", "C"],
    "hours": [1450.5, 12.25, 13000],
    "status": [1, 0, 1],
    "site": ["Köln", "Genève", "Köln"],
}
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def read(content, *names, **options):
    content = content.encode() if isinstance(content, str) else content
    return sg.read_table(io.BytesIO(content), *names, **options)


def pumps(content, **options):
    return read(content, "hours", "status", columns=["unit", "site"], **options).to_dict("list")


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


ROWS = [list(EXPECTED), *zip(*EXPECTED.values(), strict=True)]
ORDINARY = {
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no final newline": CLEAN.rstrip(),
    "blank rows": "\n" + CLEAN.replace("\nB", "\n  \n,,,\nB") + ",,,\n\n",
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned with spaces": CLEAN.replace(",", "   "),
    "stray spaces": CLEAN.replace(",", " ,\u00a0"),
    "quoted": "".join('"' + x.replace(",", '" , "') + '"\n' for x in CLEAN.splitlines()),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "trailing separator in the data only": HEAD + BODY.replace("\n", ",\n"),
    "declared separator": "sep=~\n" + CLEAN.replace(",", "~"),
    "header case": HEAD.upper() + BODY,
    "code spelling": CLEAN.replace("failed", "Failed.").replace("censored", "ｃｅｎｓｏｒｅｄ"),
    "decomposed accent": CLEAN.replace("ö", "o\u0308", 1),
    "invisible characters": CLEAN.replace("Genève", "\x1b[31mGenève\x1b[0m\0\u200b"),
    "decimal comma": GERMAN,
    "thousands points": GERMAN.replace("1450", "1.450").replace("13000", "13.000"),
    "thousands spaces": GERMAN.replace("1450", "1\u202f450").replace("13000", "13\u00a0000"),
    "thousands commas": CLEAN.replace("1450.5", '"1,450.5"').replace("13000", '"13,000"'),
    "apostrophes": CLEAN.replace("13000", "13’000"),
    "exponent and wide digits": CLEAN.replace("13000", "1.3E+04").replace("12.", "１２."),
    "workbook": workbook(data=ROWS),
    "offset workbook": workbook(data=[[], *([None, *row] for row in ROWS)]),
    "workbook of text": workbook(data=[line.split(";") for line in GERMAN.splitlines()]),
}


@pytest.mark.parametrize("kind", ORDINARY)
def test_ordinary_file_reads_as_the_clean_one(kind):
    assert pumps(ORDINARY[kind]) == EXPECTED
    unaided = read(ORDINARY[kind]).rename(columns=str.lower)
    assert unaided.hours.tolist() == EXPECTED["hours"]


REPORTED = {
    "title": ("Pumps, hall 2\n\n" + GERMAN, "line 1 above the header"),
    "metadata": ("# Exported: 2024-08-10\nLoad,85\n" + CLEAN, "lines 1, 2 above"),
    "group names": ("Details,Values,,\n" + CLEAN, "line 1 above"),
    "units": (HEAD + ",(h),-,\n" + BODY, "line 2 as units"),
    "total": (CLEAN + "Total,14462.75,,\n", "line 5 as a total"),
    "footnote": (CLEAN + "\nSource: the workshop\n", "line 6 as a total or footnote"),
    "code fence": ("```csv\n" + CLEAN + "```\n", "Skipped line [16]"),
    "cp1252": (CLEAN.encode("cp1252"), "'Köln'.*cp1252.*encoding="),
    "stray byte": (CLEAN.encode().replace("è".encode(), b"\xe8"), "mixed with cp1252"),
    "notes sheet": (workbook(notes=[["Read me"], ["first"]], data=ROWS), "sheet 'data'"),
}


@pytest.mark.parametrize("kind", REPORTED)
def test_what_is_skipped_or_guessed_is_reported(kind):
    content, message = REPORTED[kind]
    with pytest.warns(UserWarning, match=message):
        assert pumps(content) == EXPECTED
    with pytest.warns(UserWarning, match=message):
        assert read(content).hours.tolist() == EXPECTED["hours"]


@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("cp1250", "życie"),
        ("cp1251", "часы"),
        ("cp1253", "ώρες"),
        ("cp932", "時間"),
        ("gbk", "寿命"),
    ],
)
def test_a_typed_name_identifies_the_code_page(page, name):
    assert read(f"{name};event\n1,5;1\n2;0\n".encode(page), name)[name].tolist() == [1.5, 2]


def test_a_code_page_that_shows_late_in_a_large_file():
    content = ("note,site\n" + ("x" * 1000 + ",Bonn\n") * 1100 + "x,Köln\n").encode("cp1252")
    with pytest.warns(UserWarning, match="Line 1102 has 'Köln'"):
        read(content)


def test_code_page_matters_only_in_columns_that_are_kept():
    content = CLEAN.encode("cp1252")
    assert read(content, "hours", columns=[]).hours.tolist() == EXPECTED["hours"]
    assert pumps(CLEAN.encode("cp850"), encoding="cp850") == EXPECTED


@pytest.mark.parametrize(
    "codes",
    [
        "1/0",
        "1.0/0.0",
        "TRUE/FALSE",
        "T/F",
        "yes/no",
        "Y/n",
        "failed/censored",
        "F/S",
        "dead/alive",
    ],
)
def test_event_codes(codes):
    text = "time,x\n5,{}\n6,{}\n".format(*codes.split("/"))
    assert read(text, "time", "x").x.tolist() == [1, 0]
    names_the_outcome = codes in ("failed/censored", "F/S", "dead/alive")
    assert read(text, "time", censored="x").event.tolist() == (
        [1, 0] if names_the_outcome else [0, 1]
    )


def test_plus_marks_a_censored_time():
    assert read("t\n6,5\n6,5+\n10 +\n", "t").to_dict("list") == {
        "t": [6.5, 6.5, 10],
        "event": [1, 0, 0],
    }
    with pytest.raises(sg.InputError, match=r"Line 3 has '7\+'.*marked as censored"):
        read("t,event\n6+,0\n7+,1\n", "t")


def test_several_failure_codes_and_the_rest_reported():
    with pytest.warns(UserWarning, match="censored in 'mode': 'running', 'theft'"):
        data = read("mode\nwear\nCrack\nrunning\ntheft\n", event="mode", failed=["wear", "crack"])
    assert data["mode"].tolist() == [1, 1, 0, 0]


DATES = "start,t\n01/02/2024,01/03/2024\n01/02/2024,02/02/2024\n"
AMBIGUOUS = [
    ("t,event\n5,1\n6,2\n", {}, "Line 3.*'1', '2'.*failed=", {"failed": 2}, {"event": [0, 1]}),
    ("t,event\n5,F\n6,F\n", {}, "failed=", {"failed": "F"}, {"event": [1, 1]}),
    ("t,cens\n5,1\n6,0\n", {"event": "cens"}, "censored='cens'", {"failed": 1}, {"cens": [1, 0]}),
    ('t\n"1,234"\n950\n', {}, "Line 2.*1234 or 1.234", {"decimal": "."}, {"t": [1234, 950]}),
    ("t;event\n1,234;1\n9;0\n", {}, "decimal=", {"decimal": ","}, {"t": [1.234, 9]}),
    ("t;event\n1.234;1\n2.500;0\n", {}, "decimal=", {"decimal": ","}, {"t": [1234, 2500]}),
    ("t\n1.234\n950\n", {}, "decimal=", {"decimal": "."}, {"t": [1.234, 950]}),
    ("t\n2024-01-31\n", {}, "Line 2.*date.*origin=", {"origin": "2024-01-01"}, {"t": [30]}),
    ("t\n31.01.2024\n", {}, "origin=", {"origin": datetime.date(2024, 1, 1)}, {"t": [30]}),
    (DATES, {"origin": "start"}, "date_format=", {"date_format": "%d/%m/%Y"}, {"t": [29, 1]}),
    (
        workbook(a=[["t"], [1], [2]], b=[["t"], [3], [4]]),
        {},
        "sheet=",
        {"sheet": "B"},
        {"t": [3, 4]},
    ),
    ("5,F\n6,S\n", {"time": None}, "header=0", {"header": 0}, {"1": [5, 6]}),
    ("5,1\n6,0\n", {"time": "1"}, "header=0", {"header": 0}, {"1": [5, 6]}),
]


@pytest.mark.parametrize(("content", "options", "message", "settle", "expected"), AMBIGUOUS)
def test_ambiguous_file_names_the_option_that_settles_it(
    content, options, message, settle, expected
):
    options = {"time": "t"} | options
    with pytest.raises(sg.InputError, match=message):
        read(content, **options)
    assert read(content, **options | settle)[list(expected)].to_dict("list") == expected


def test_three_decimals():
    assert read("t,x\n1.234,1\n2.500,0\n").t.tolist() == [1.234, 2.5]
    assert read(workbook(a=[["t"], [1.234], [950]]), decimal=",").t.tolist() == [1.234, 950]
    with pytest.warns(UserWarning, match="read as 1234"):
        assert read("t;x\n1.234;0,5\n950;2\n").t.tolist() == [1234, 950]
    with pytest.warns(UserWarning, match="read as 1.234"):
        assert read("t\tx\n1.234\t1\n2.500\t0\n").t.tolist() == [1.234, 2.5]


def test_dates_in_a_workbook_with_late_entry():
    day = datetime.datetime
    content = workbook(a=[["a", "b", "c"], [day(2024, 1, 1), day(2024, 1, 3), day(2024, 1, 5, 12)]])
    assert read(content, "c", entry="b", origin="a")[["b", "c"]].values.tolist() == [[2, 4.5]]


REFUSED = [
    ("", "empty"),
    ("t,event\n", "no rows"),
    ("t,event\n5,1\n\nabout 306,1\n", "Line 4 has 'about 306'.*not a number"),
    ("t,event\n5,1\n10²,1\n", "Line 3.*not a number"),
    ("t,event\n5,1\ninf,1\n", "Line 3.*not a number"),
    ("t;event\n5,5;1\n6,5;1\n7.5;1\n", "Line 4.*another decimal mark"),
    ("t,event\n5,1\n1,234,1\n6,0\n", "Line 3 has 3 cells"),
    ("t event x\n5 1 1\n1 0\n6 0 1\n", "Line 3 has too few"),
    ('t,event,x\n5,1,a\n6,1,"b\n7,0,c\n', "Line 3.*quotation"),
    ('t,event,x\n5,1,"\n6,1,b\n7,0,"\n', "Line 2 opens a quotation"),
    ('t,event,x\n5,1,"two\nlines"\n,1,b\n', "Line 4.*gap"),
    ("id,t,event\nA,-,F\nB,5,F\nC,6,S\n", "Line 2.*gap"),
    ("t,event\n5,failed\n6,faild\n7,censored\n", "Line 3 has 'faild'"),
    ("t,event\n5,\n6,\n", "'event' has no values"),
    ("t,t,event\n5,6,1\n", "several columns"),
    ("tt,event\n5,1\n", "Did you mean 'tt'"),
    (b"\xd0\xcf\x11\xe0" + bytes(100), r"\.xls"),
    (bytes(range(256)) * 4, "neither text nor"),
    (workbook(a=ROWS)[:900], "damaged"),
]


@pytest.mark.parametrize(("content", "message"), REFUSED, ids=[m for _, m in REFUSED])
def test_refusals(content, message):
    with pytest.raises(sg.InputError, match=message):
        read(content, "t")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"encoding": "klingon"}, "encoding: 'klingon'"),
        ({"encoding": "ascii"}, "not ascii"),
        ({"sep": ",,"}, "sep:"),
        ({"decimal": ";"}, "decimal:"),
        ({"header": -1}, "header:"),
        ({"sheet": "a"}, "not a workbook"),
        ({"failed": "broken"}, "no row has 'broken'"),
        ({"censored": "unit"}, "not both"),
        ({"entry": "HOURS"}, "One column"),
        ({"origin": "2024-01-01"}, "not read as a date"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(sg.InputError, match=message):
        pumps(CLEAN, **options)


def test_a_spreadsheet_day_number_is_named():
    with pytest.raises(sg.InputError, match=r"'44900'.*day number"):
        read("start,t\n2021-01-03,44900\n", "t", origin="start")


@pytest.mark.parametrize("gap", ["", "NA", "n/a", "NaN", "#DIV/0!", "-", "."])
def test_gaps_are_dropped_only_on_request(gap):
    text = f"t,event,note\n5,1,\n{gap},1,x\n7,0,\n"
    with pytest.raises(sg.InputError, match=r"Line 3.*drop_missing=True"):
        read(text, "t")
    with pytest.warns(UserWarning, match="Dropped 1 of 3 rows for gaps in 't': line 3"):
        assert read(text, "t", drop_missing=True).t.to_dict() == {2: 5, 4: 7}
    np.testing.assert_array_equal(read(text).t, [5, np.nan, 7])


@pytest.mark.parametrize("slip", ["MALE", "male."])
def test_a_label_spelt_two_ways_is_reported(slip):
    with pytest.warns(UserWarning, match=f"Line 2 has '{slip}'.*apart from 'male'"):
        read(f"t,sex\n1,{slip}\n2,male\n3,male\n")


def test_a_stray_word_among_numbers_is_reported():
    with pytest.warns(UserWarning, match="Line 3 has 'about 60'.*read as text"):
        read("t,age\n1,50\n2,about 60\n3,70\n")


def test_values_that_only_resemble_gaps_or_totals_are_kept():
    serials = [str(10**18 + j) for j in range(3)]
    text = "grade,drug,serial\naverage,None,{}\ngood,-,{}\naverage,A,{}\n".format(*serials)
    assert read(text).to_dict("list") == {
        "grade": ["average", "good", "average"],
        "drug": ["None", "-", "A"],
        "serial": serials,
    }


def test_paths_and_open_files(tmp_path):
    path = tmp_path / "é (copy 2).XLSX"
    path.write_text(CLEAN, encoding="utf-16")
    with path.open(encoding="utf-16") as file:
        for source in (path, str(path), file, io.StringIO(CLEAN)):
            assert sg.read_table(source).site.tolist() == EXPECTED["site"]
    for source in (tmp_path, tmp_path / "absent.csv", 3):
        with pytest.raises(sg.InputError, match=r"Cannot read|path:"):
            sg.read_table(source)


def test_limits(monkeypatch):
    with pytest.raises(sg.InputError, match="20,000,000 cells"):
        read("a,b\n" + "1,2\n" * 5000 + "," * 5000 + "x\n")
    packed = io.BytesIO(workbook(a=ROWS))
    with zipfile.ZipFile(packed, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(3_000_000))
    monkeypatch.setattr(files, "MAX_UNPACKED_BYTES", 2_000_000)
    with pytest.raises(sg.InputError, match="unpacks to over 2 MB"):
        read(packed.getvalue())
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 1_000_000)
    with pytest.raises(sg.InputError, match="limit of 1 MB"):
        read("t\n" + "1\n" * 500_000)
    monkeypatch.setattr(files, "MAX_TABLE_CELLS", 10)
    for content in (CLEAN, workbook(a=ROWS)):
        with pytest.raises(sg.InputError, match="10 cells"):
            read(content)


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(
    st.lists(st.floats(1e-9, 1e12), min_size=1, max_size=8),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", ".")]),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
)
def test_numbers_survive_a_round_trip_or_are_refused(times, marks, encoding):
    text = pd.DataFrame({"é": times, "event": 1}).to_csv(
        sep=marks[0], decimal=marks[1], index=False
    )
    try:
        data = read(text.encode(encoding), "é")
    except sg.InputError as error:
        assert "decimal=" in str(error)
        data = read(text.encode(encoding), "é", decimal=marks[1])
    assert data["é"].tolist() == times


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(st.text('t01,;.+-"\n\t e#/é', max_size=40), st.sampled_from([None, "t"]))
def test_any_text_gives_a_table_or_an_input_error(text, time):
    try:
        assert len(read("t" + text, time)) > 0
    except sg.InputError as error:
        assert "\n" not in str(error)


def test_a_blank_beside_one_mark_is_censored_only_when_the_mark_is_named():
    text = "t,broke\n5,x\n6,\n7,X\n"
    with pytest.raises(sg.InputError, match=r"Line 3.*If a blank means censored, give failed='x'"):
        read(text, "t", "broke")
    for drop in (False, True):
        with pytest.warns(UserWarning, match="blanks in 'broke' as censored: line 3"):
            data = read(text, "t", "broke", failed="x", drop_missing=drop)
        assert data.broke.tolist() == [1, 0, 1]
    with pytest.raises(sg.InputError, match=r"Line 3.*gap"):
        read(text + "8,ok\n", "t", "broke", failed="x")


def test_two_files_joined_end_to_end():
    with pytest.warns(UserWarning, match="Skipped line 5 as the header again"):
        assert pumps(CLEAN + CLEAN) == {name: 2 * values for name, values in EXPECTED.items()}


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("t,event\n5,1\n6,0\n7,1\n18,2\n", "Line 5.*remove that line"),
        ('"t","event"\n"1",5,1\n"2",6,0\n', "give that column a title"),
    ],
)
def test_an_unlabelled_total_and_row_names_get_fitting_advice(text, advice):
    with pytest.raises(sg.InputError, match=advice):
        read(text, "t", "event")


def test_a_typed_iso_origin_ignores_the_date_format():
    data = read("t\n2020-13-02\n2020-14-04\n", "t", origin="2019-01-02", date_format="%Y-%d-%m")
    assert data.t.tolist() == [407, 468]


def test_a_row_with_neither_time_nor_status_can_be_dropped():
    with pytest.warns(UserWarning, match="Dropped 1 of 3.*biases the fit"):
        assert read("t,event\n5,1\nNA,NA\n7,1\n", "t", drop_missing=True).t.tolist() == [5, 7]
