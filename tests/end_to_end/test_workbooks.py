"""Workbooks, saved in the ordinary ways by three writers, give back the numbers that went in."""

import re
from datetime import datetime, timedelta

import numpy as np
import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from end_to_end.native import (
    HEADER,
    NOTES,
    X2,
    X3,
    T,
    X,
    assert_runs,
    by_openpyxl,
    by_xlsxwriter,
    by_xlwt,
    coordinate,
    csv,
    inspect,
    read,
    refusal,
    said,
    table,
    unzipped,
    zipped,
)
from end_to_end.recordings import noisy, ring

each_writer = pytest.mark.parametrize("write", [by_openpyxl, by_xlsxwriter, by_xlwt])
ROWS = table()


def beside(left, right):
    """Two blocks of cells that start in the same row."""
    width, height = max(map(len, left)), max(len(left), len(right))
    left, right = (block + [[]] * (height - len(block)) for block in (left, right))
    return [a + [None] * (width - len(a)) + b for a, b in zip(left, right, strict=True)]


def texts(values, mark="."):
    return [f"{value:.5f}".replace(".", mark) for value in values]


GAP = [[None]]
PEAKS = [["Peak", "Time", "Height"], *([k, 2.094 * k, 0.81**k] for k in range(7))]
SETTINGS = [[f"Setting {letter}", 1.5 * k] for k, letter in enumerate("ABCDEFGHIJKLMNO")]
TURNS = table(0.9 ** np.arange(15), 1.047 * np.arange(15), ["Peak time (s)", "Amplitude (m)"])
LAYOUTS = {
    "plain": ROWS,
    "from AC40": [[]] * 39 + beside([[None] * 28], ROWS),
    "notes above": [*NOTES, [], *ROWS],
    "notes right above": NOTES + ROWS,
    "notes to the right": beside(ROWS, beside(GAP, NOTES)),
    "notes to the left": beside(NOTES, beside(GAP, ROWS)),
    "notes that touch it": beside(ROWS, [[], [], *NOTES]),
    "a small table beside": beside(ROWS, beside(GAP, [[]] * 4 + PEAKS)),
    "a small table above": [*PEAKS, [], *ROWS],
    "many settings above": [*SETTINGS, [], *ROWS],
    "many settings to the left": beside(SETTINGS, beside(GAP, ROWS)),
    "many settings to the right": beside(ROWS, beside(GAP, SETTINGS)),
    "turning points to the left": beside(TURNS, beside(GAP, ROWS)),
    "turning points to the right": beside(ROWS, beside(GAP, TURNS)),
    "turning points above": [*TURNS, [], [], *ROWS],
    "turning points below": [*ROWS, [], [], *TURNS],
    "a remark between early rows": [*ROWS[:6], ["let go"], *ROWS[6:]],
    "a remark of two cells between rows": [*ROWS[:200], ["door", "opened"], *ROWS[200:]],
    "a remark in one row": beside(ROWS, [[]] * 200 + [['door opened, "bang"; see\nthe log']]),
    "a summary below": [*ROWS, [], ["Mean", 0.002], ["Largest", 1.0]],
    "a summary right below": [*ROWS, ["Mean", 0.002], ["Largest", 1.0]],
    "sums below, with no label": [*ROWS, [], [T.sum(), X.sum()]],
    "an empty column within": [[a, None, b] for a, b in ROWS],
    "an empty row within": [*ROWS[:100], [], *ROWS[100:]],
    "an empty row near the start": [*ROWS[:6], [], *ROWS[6:]],
    "a clock that was filled further down": ROWS + [[16 + t] for t in T],
    "an empty row below the header": [HEADER, [], *ROWS[1:]],
    "units in a second row": [["t", "x"], ["s", "m"], *ROWS[1:]],
    "headers of two lines": table(header=["t\n(s)", "x\n(m)"]),
    "row numbers first": [[k - 1 if k else None, *row] for k, row in enumerate(ROWS)],
    "booleans": beside(ROWS, [["Armed"], *([bool(t > 5)] for t in T)]),
    "numbers as text": table(texts(X), texts(T)),
    "some numbers as text": table([str(x) if k % 3 else x for k, x in enumerate(X)]),
    "typeset minus signs": table([text.replace("-", "\u2212") for text in texts(X)]),
    "decimal commas": table(texts(X, ","), texts(T, ",")),
    "decimal commas beside numbers": table(texts(X, ",")),
    "CSV in one column": [[line] for line in csv().decode().splitlines()],
    "European CSV in one column": [[";".join(row)] for row in table(texts(X, ","), texts(T, ","))],
}


@each_writer
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_table_is_found_on_its_sheet(layout, write, web):
    answer = read(web, write({"Data": LAYOUTS[layout]}))
    assert_runs(answer, X)
    assert coordinate(answer) == ("x", "m")


@each_writer
@pytest.mark.parametrize(
    "rate", [["Sample rate: 25 Hz"], ["Sample rate (Hz)", 25], ["Sample rate", 25, "Hz"]], ids=len
)
def test_a_rate_above_the_table_is_its_clock(rate, write, web):
    answer = read(web, write({"Data": [rate, [], *([x] for _, x in ROWS)]}))
    assert_runs(answer, X)
    assert coordinate(answer) == ("x", "m")


def test_a_rate_beside_the_table_is_its_clock(web):
    rows = beside([[x] for _, x in ROWS], beside(GAP, [["Sample rate (Hz)", 25]]))
    answer = read(web, by_openpyxl({"Data": rows}))
    assert_runs(answer, X)
    assert coordinate(answer) == ("x", "m")


@each_writer
@pytest.mark.parametrize(
    "form", ["0.0", "0%", "0.00E+00", '0.00" s"', r"0.0\ \m", "[Red]0.0;[Magenta]-0.0", "#,##0_s"]
)
def test_a_number_is_read_as_it_is_stored_and_not_as_it_is_shown(form, write, web):
    assert_runs(read(web, write({"Data": ROWS}, [form, form])), X)


def stamps(start):
    return [start + timedelta(seconds=t) for t in T]


MORNING, MIDNIGHT = datetime(2024, 3, 1, 9, 59, 55, 120000), datetime(2024, 2, 29, 23, 59, 52)
# Workbooks count days.
CLOCKS = {
    "dates": ("yyyy-mm-dd hh:mm:ss.000", 45352.41 + T / 86400),
    "dates over midnight": ("dd/mm/yyyy hh:mm:ss.00", 45352 + (T - 8) / 86400),
    "dates shown to the minute": ("m/d/yy h:mm", 45352.41 + T / 86400),
    "times of day": ("hh:mm:ss.000", 0.41 + T / 86400),
    "times of day with a locale": ("[$-409]h:mm:ss AM/PM;@", 0.5 + (T - 8) / 86400),
    "times of day over midnight": ("hh:mm:ss.000", (T - 8) / 86400 % 1),
    "minutes and seconds": ("mm:ss.0", T / 86400),
    "durations over a day": ("[h]:mm:ss.000", 1 + (T - 8) / 86400),
    "durations in seconds": ("[ss].00", T / 86400),
}


@each_writer
@pytest.mark.parametrize("clock", CLOCKS)
def test_dates_and_times_become_seconds(clock, write, web):
    form, days = CLOCKS[clock]
    assert_runs(read(web, write({"Data": table(X, days, ["Time", "x"])}, [form])), X)


def test_the_date_and_the_time_may_have_a_column_each(web):
    rows = [["Date", "Time", "x"], *([45352, 0.41 + t / 86400, x] for t, x in ROWS[1:])]
    assert_runs(read(web, by_openpyxl({"Data": rows}, ["yyyy-mm-dd", "hh:mm:ss.000"])), X)


def test_a_column_that_an_import_has_half_multiplied_by_1000_is_refused(web):
    # Where the point groups digits, 2.966 becomes 2966 and 0.966 stays text.
    x = [round(1000 * x) if abs(x) >= 1 else f"{x:.3f}" for x in 3 * X]
    assert "Data" in refusal(web, by_openpyxl({"Data": table(x)}))


@pytest.mark.parametrize("start", [MORNING, MIDNIGHT], ids=["morning", "midnight"])
@pytest.mark.parametrize(
    ("write", "settings"),
    [
        (by_openpyxl, {"iso_dates": True}),
        (by_openpyxl, {"epoch": CALENDAR_MAC_1904}),
        (by_xlsxwriter, {"date_1904": True}),
    ],
    ids=["ISO", "1904", "1904 by XlsxWriter"],
)
def test_other_calendars(write, settings, start, web):
    rows = table(X, stamps(start), ["Time", "x"])
    assert_runs(read(web, write({"Data": rows}, ["yyyy-mm-dd hh:mm:ss.000"], **settings)), X)


def test_a_formula_gives_its_saved_value(web):
    def calculate(book):
        sheet = book.worksheets()[0]
        sheet.write_formula("B1", '="x "&"(m)"', None, "x (m)")
        for row, (t, x) in enumerate(ROWS[1:], 1):
            sheet.write_formula(row, 0, "=(ROW()-2)/25", None, t)
            sheet.write_formula(row, 1, f"={1000 * x}/1000", None, x)

    answer = read(web, by_xlsxwriter({"Data": [HEADER]}, edit=calculate))
    assert_runs(answer, X)
    assert coordinate(answer) == ("x", "m")


@each_writer
def test_formulas_that_were_never_calculated_are_refused(write, web):
    # XlsxWriter stores 0 for each, and the others nothing.
    formula = xlwt.Formula("(ROW()-2)/25") if write is by_xlwt else "=(ROW()-2)/25"
    assert "formula" in refusal(web, write({"Data": table(t=[formula] * len(T))}))


ERRORS = {50: "#DIV/0!", 120: "#N/A!", 200: "#VALUE!", 260: "#REF!", 330: "#NUM!"}


def test_a_row_with_an_error_is_left_out(web):
    def in_xlsx(book):
        for row, error in ERRORS.items():
            book["Data"].cell(row + 1, 2, error.replace("A!", "A"))

    def in_xls(book):
        for row, error in ERRORS.items():
            book.get_sheet(0).row(row).set_cell_error(1, error)

    assert_runs(read(web, by_openpyxl({"Data": ROWS}, edit=in_xlsx)), X, lost=len(ERRORS))
    assert_runs(read(web, by_xlwt({"Data": ROWS}, edit=in_xls)), X, lost=len(ERRORS))


@each_writer
def test_an_absent_cell_does_not_shift_its_row(write, web):
    x = [None if k in ERRORS else x for k, x in enumerate(X)]
    rows = beside(table(x), [["Temperature (C)"], *[[21.5]] * len(T)])
    assert_runs(read(web, write({"Data": rows})), X, lost=len(ERRORS))


@pytest.mark.parametrize("missing", ["NaN", "n/a"])
def test_a_row_of_missing_values_does_not_end_the_table(missing, web):
    rows = [*ROWS[:200], [missing, missing], *ROWS[201:]]
    assert_runs(read(web, by_openpyxl({"Data": rows})), X, lost=1)


@pytest.mark.parametrize("inline", [False, True], ids=["shared", "inline"])
def test_a_header_in_rich_text_is_joined(inline, web):
    def write_all(book):
        sheet = book.add_worksheet()
        sheet.write("A1", "t (s)")
        sheet.write_rich_string("B1", book.add_format({"italic": True}), "x", " (", "m)")
        for row, values in enumerate(ROWS[1:], 1):
            sheet.write_row(row, 0, values)

    answer = read(web, by_xlsxwriter({}, edit=write_all, constant_memory=inline))
    assert_runs(answer, X)
    assert coordinate(answer) == ("x", "m")


@each_writer
@pytest.mark.parametrize("name", ['Weg, "roh"; <φ> & 位移', "Höhe"])
def test_a_header_may_hold_any_character(name, write, web):
    answer = read(web, write({"Data": table(header=["t (s)", name])}))
    assert_runs(answer, X)
    assert answer["reading"]["coordinates"][0]["header"].replace('"', "").replace("'", "") == (
        name.replace('"', "")
    )


def test_merged_titles_name_runs_that_stand_side_by_side(web):
    def merge(book):
        book["Data"].merge_cells("A1:B1")
        book["Data"].merge_cells("C1:D1")

    rows = beside([["Run 1"], *ROWS], [["Run 2"], *table(X2)])
    assert_runs(read(web, by_openpyxl({"Data": rows}, edit=merge)), X, X2)


@each_writer
def test_like_tables_side_by_side_are_runs(write, web):
    assert_runs(read(web, write({"Data": beside(ROWS, beside(GAP, table(X2)))})), X, X2)


@pytest.mark.parametrize("own_clock", [False, True])
def test_an_empty_column_does_not_part_two_coupled_bodies(own_clock, web):
    fast = noisy(0.6 * ring(T, stiffness=20), seed=5)
    second = [row if own_clock else row[1:] for row in table(X - fast, T, ["t (s)", "b (m)"])]
    rows = beside(table(X + fast, T, ["t (s)", "a (m)"]), beside(GAP, second))
    reading = read(web, by_openpyxl({"Data": rows}))["reading"]
    assert (reading["runCount"], [c["name"] for c in reading["coordinates"]]) == (1, ["a", "b"])


@each_writer
def test_like_tables_below_each_other_are_runs(write, web):
    rows = [["Run 1"], *ROWS, [], ["Run 2"], *table(X2)]
    assert_runs(read(web, write({"Data": rows})), X, X2)


def test_a_table_on_its_side_is_turned(web):
    assert_runs(read(web, by_openpyxl({"Data": list(zip(*ROWS, strict=True))})), X)


def test_a_short_table_on_its_side_is_refused(web):
    assert inspect(web, by_openpyxl({"Data": list(zip(*ROWS[:60], strict=True))})).status == 400


def test_a_stray_cell_in_the_far_corner_costs_nothing(web):
    def stray(book):
        book.worksheets()[0].write("XFD1048576", "end")

    assert_runs(read(web, by_xlsxwriter({"Data": ROWS}, edit=stray)), X)


def prefixed(xml):
    """As the Open XML SDK writes it."""
    main = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    if main not in xml:
        return xml
    return re.sub(r"<(/?)(\w+)(?=[ />])", r"<\1x:\2", xml).replace(main, "xmlns:x" + main[5:])


def strict(xml):
    for part in ("spreadsheetml/2006/main", "officeDocument/2006/relationships"):
        iso = "purl.oclc.org/ooxml/" + part.replace("/2006", "")
        xml = xml.replace(f"schemas.openxmlformats.org/{part}", iso)
    return xml.replace("<workbook ", '<workbook conformance="strict" ')


PHONETIC = '<t>x (m)</t><rPh sb="0" eb="1"><t>エックス</t></rPh>'
DIALECTS = {
    "no cell references": lambda xml: re.sub(r' r="[A-Z]*\d+"', "", xml),
    "prefixes": prefixed,
    "strict": strict,
    "another prefix for relations": lambda xml: re.sub(r"\br(?=:id)|(?<=xmlns:)r\b", "rel", xml),
    "absolute targets": lambda xml: re.sub('Target="(?=work|shared|styles)', 'Target="/xl/', xml),
    "indented": lambda xml: re.sub("><(?!/[tv]>)", ">\r\n  <", xml),
    "single quotes": lambda xml: xml.replace('"', "'"),
    "a byte-order mark": lambda xml: "\ufeff" + xml,
    "a wrong dimension": lambda xml: re.sub('<dimension ref="[^"]*"', '<dimension ref="A1"', xml),
    "phonetic guides": lambda xml: xml.replace("<t>x (m)</t>", PHONETIC),
    "character references": lambda xml: xml.replace("x (m)", "&#120;&#x20;(m)"),
    "hidden rows": lambda xml: re.sub(r'(<row r="\d*5")', r'\1 hidden="1"', xml),
}


@pytest.mark.parametrize("dialect", DIALECTS)
def test_other_programs_write_other_xml(dialect, web):
    parts = unzipped(by_xlsxwriter({"Notes": NOTES, "Data": ROWS}))
    rewritten = {name: DIALECTS[dialect](xml.decode()).encode() for name, xml in parts.items()}
    assert rewritten != parts
    answer = read(web, zipped(rewritten))
    assert_runs(answer, X)
    assert coordinate(answer) == ("x", "m")


FREQUENCIES = np.linspace(0, 12.5, 1025)
SPECTRUM = table(abs(np.fft.rfft(X, 2048)), FREQUENCIES, ["Frequency (Hz)", "Amplitude"])
CALIBRATION = table(0.002 * np.arange(900) - 0.4, range(900), ["Counts", "Position (m)"])


@each_writer
def test_the_sheet_with_the_motion_is_chosen_and_named(write, web):
    others = {"Notes": NOTES, "Empty": [], "FFT": SPECTRUM, "Calibration": CALIBRATION}
    answer = read(web, write(others | {"Swing": ROWS, "Peaks": PEAKS}))
    assert_runs(answer, X)
    assert "Swing" in said(answer)


@each_writer
def test_like_sheets_are_runs_and_one_can_be_picked(write, web):
    book = write({"Notes": NOTES, "Heavy": ROWS, "Light & small": table(X2), "Last": table(X3)})
    assert_runs(read(web, book), X, X2, X3)
    assert_runs(read(web, book, sheet="Light & small"), X2)
    assert_runs(read(web, book, sheet="4"), X3)
    message = refusal(web, book, sheet="Medium")
    assert all(name in message for name in ("Medium", "Heavy", "Light & small", "Last"))
    assert "Heavy" in refusal(web, book, sheet="5")


def test_a_copy_of_a_sheet_is_no_further_run(web):
    assert_runs(read(web, by_openpyxl({"Data": ROWS, "Data (2)": ROWS})), X)


def test_a_workbook_with_many_long_strings_keeps_them_apart(web):
    # In .xls they run over the ends of records.
    essay = [[f"{'φ' * 300} {k}"] for k in range(100)]
    assert_runs(read(web, by_xlwt({"Notes": essay, "Data": table(texts(X), texts(T))})), X)


def test_a_sheets_name_comes_before_a_number(web):
    assert_runs(read(web, by_openpyxl({"2": ROWS, "1": table(X2)}), sheet="1"), X2)


def test_sheets_are_in_the_order_of_their_tabs_and_not_of_their_files(web):
    parts = unzipped(by_xlsxwriter({"Second": table(X2), "First": ROWS}))
    parts["xl/workbook.xml"] = re.sub(
        rb"(<sheet [^>]*>)(<sheet [^>]*>)", rb"\2\1", parts["xl/workbook.xml"]
    )
    book = zipped(dict(reversed(parts.items())))
    assert_runs(read(web, book), X, X2)
    assert_runs(read(web, book, sheet="1"), X)
    assert_runs(read(web, book, sheet="Second"), X2)


def test_a_chart_sheet_is_passed_over(web):
    def chart_first(book):
        chart = book.add_chart({"type": "scatter"})
        chart.add_series({"categories": "=Data!$A$2:$A$401", "values": "=Data!$B$2:$B$401"})
        book.add_chartsheet("Plot").set_chart(chart)
        sheet = book.add_worksheet("Data")
        for row, values in enumerate(ROWS):
            sheet.write_row(row, 0, values)

    assert_runs(read(web, by_xlsxwriter({}, edit=chart_first)), X)


@pytest.mark.parametrize(
    ("write", "hide"),
    [
        (by_openpyxl, lambda book: setattr(book["Old"], "sheet_state", "hidden")),
        (by_xlwt, lambda book: setattr(book.get_sheet(1), "visibility", 1)),
    ],
    ids=["xlsx", "xls"],
)
def test_a_hidden_sheet_is_read_only_when_it_is_named(write, hide, web):
    book = write({"Data": ROWS, "Old": table(X2)}, edit=hide)
    assert_runs(read(web, book), X)
    assert_runs(read(web, book, sheet="Old"), X2)


@each_writer
def test_a_workbook_with_no_table_is_refused(write, web):
    assert "lab.xlsx" in refusal(web, write({"Notes": [["To be measured"]], "B": []}), "lab.xlsx")
