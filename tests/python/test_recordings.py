"""The forms in which a recording may come, and the options that go with it."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import leastaction
from support.cli import output


def frame(rows):
    return pd.DataFrame(rows, columns=["t", "theta"])


def stamps(rows):
    return pd.Timestamp("2024-05-01 12:00") + pd.to_timedelta(rows[:, 0].round(6), "s")


FORMS = {
    "columns": lambda r: leastaction.fit(r[:, 0], r[:, 1]),
    "matrix": lambda r: leastaction.fit(r, columns=["t", "theta"]),
    "wide matrix": lambda r: leastaction.fit(r.T),
    "lists": lambda r: leastaction.fit(r.tolist()),
    "one column": lambda r: leastaction.fit(r[:, 1], dt=0.04),
    "mapping": lambda r: leastaction.fit({"t (ms)": 1000 * r[:, 0], "theta": r[:, 1]}),
    "records": lambda r: leastaction.fit(frame(r).to_records(index=False)),
    "frame": lambda r: leastaction.fit(frame(r).assign(note=[f"row {i}" for i in range(len(r))])),
    "nullable frame": lambda r: leastaction.fit(frame(r).convert_dtypes()),
    "indexed series": lambda r: leastaction.fit(frame(r).set_index("t")["theta"]),
    "series": lambda r: leastaction.fit(frame(r)["t"], frame(r)["theta"]),
    "zoned index": lambda r: leastaction.fit(
        pd.DataFrame({"theta": r[:, 1]}, stamps(r).tz_localize("Europe/Berlin"))
    ),
    "dates as text": lambda r: leastaction.fit(frame(r).assign(t=stamps(r).astype(str))),
    "bytes": lambda r: leastaction.fit(frame(r).to_csv(index=False).encode()),
    "open file": lambda r: leastaction.fit(io.StringIO(frame(r).to_csv(index=False))),
    "stream": lambda r: leastaction.fit(iter(r), columns=["t", "theta"]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_pendulums_frequency(form, rows):
    law = FORMS[form](rows)
    assert law.verdict == "LAW FOUND"
    assert [mode.frequency_hz for mode in law.modes] == pytest.approx([1.5 / np.pi], rel=1e-3)


def test_several_tables_are_runs(rows, swing):
    other = rows * [1, -1]
    labelled = pd.concat([frame(rows).assign(trial="b"), frame(other).assign(trial="a")])
    keyed = pd.concat({"first": frame(rows), "second": frame(other)})
    for runs in [
        (rows, other),
        ([rows, other],),
        (np.stack([rows, other]),),
        (labelled,),
        (keyed,),
    ]:
        reading = leastaction.inspect(*runs)
        assert (reading.run_count, reading.row_count, len(reading.coordinates)) == (2, 800, 1)
    assert leastaction.inspect([swing, frame(other)]).run_count == 2


def test_masked_values_are_missing(rows):
    spoilt = rows.copy()
    spoilt[200, 1] = 1e9
    masked = leastaction.inspect(np.ma.masked_greater(spoilt, 1e8))
    spoilt[200, 1] = np.nan
    assert masked.message == leastaction.inspect(spoilt).message


def test_reading_options_reach_the_server(rows):
    table = {"a": 1000 * rows[:, 0], "b": rows[:, 1], "c": np.cos(rows[:, 0])}
    reading = leastaction.inspect(table, time=1, time_unit="ms", ignore="c", window=(None, 7.99))
    assert [column.role for column in reading.columns] == ["time", "coordinate", "left out"]
    assert (reading.row_count, reading.step_seconds) == (200, pytest.approx(0.04))


def test_every_flag_of_fit_is_an_option():
    flags = set(re.findall(r"--([a-z-]+)", output("fit", "--help")))
    # These are the result's attributes and methods, or Dataset.
    flags -= {"help", "json", "details", "plot", "save", "detach", "dataset"}
    assert {flag.replace("-", "_") for flag in flags} <= leastaction.FitOptions.__optional_keys__


@pytest.mark.parametrize(
    ("recordings", "options", "words"),
    [
        ([], {}, "give a recording"),
        ([[]], {}, "empty"),
        ([b""], {}, "empty"),
        ([[1, 2, 3], [1, 2]], {}, "differ in length"),
        ([np.ones((9, 2), complex)], {}, "complex"),
        ([np.ones((9, 2))], {"columns": ["t"]}, "2 headers"),
        ([iter([[1, 2]])], {}, "needs columns"),
        ([iter([[1, 2, 3]])], {"columns": ["t", "x"]}, "no rows of 2"),
        ([b"x"], {"dt": 0}, "dt must be positive"),
        ([b"x"], {"search": "best"}, "auto, polynomial"),
    ],
)
def test_bad_input_names_its_cause(recordings, options, words):
    with pytest.raises(leastaction.InputError, match=words):
        leastaction.fit(*recordings, **options)


def test_errors_are_exceptions_with_the_servers_message(swing):
    with pytest.raises(ValueError, match="'clock'") as refusal:
        leastaction.fit(swing, time="clock")
    assert refusal.value.code == "INVALID_ARGUMENT"
    # A large recording is refused by its job, not by the call.
    with pytest.raises(leastaction.InputError, match="'clock'"):
        leastaction.fit(np.zeros((100_000, 2)), time="clock")
    with pytest.raises(FileNotFoundError):
        leastaction.fit(swing, swing.with_name("absent.csv"))
    with pytest.raises(TypeError, match="did you mean 'angles'"):
        leastaction.fit(swing, angle="theta")


def test_a_workbook_is_read_by_content_and_its_sheet_can_be_named(rows):
    book = io.BytesIO()
    with pd.ExcelWriter(book, engine="openpyxl") as writer:
        frame(rows).to_excel(writer, sheet_name="Slow", index=False)
        frame(rows * [0.5, 1]).to_excel(writer, sheet_name="Quick", index=False)
    book.seek(0)
    [mode] = leastaction.fit(book, sheet="Quick").modes
    assert mode.frequency_hz == pytest.approx(3 / np.pi, rel=1e-3)
