"""Archives, formats that are refused by name, damaged files and bombs, and each front."""

import gzip
import io
import re
import struct
import tarfile
import zipfile

import numpy as np
import pytest

from end_to_end.native import (
    NOTES,
    X2,
    X3,
    T,
    X,
    assert_runs,
    by_openpyxl,
    by_xlsxwriter,
    by_xlwt,
    csv,
    inspect,
    mat5,
    mat73,
    read,
    refusal,
    said,
    saved,
    table,
    unzipped,
    zipped,
)
from end_to_end.recordings import assert_spring, fit
from support.cli import as_json, complaint
from support.rpc import refused
from support.web import Web


def tarred(file, content):
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        member = tarfile.TarInfo("lab/run")
        member.size = len(content)
        archive.addfile(member, io.BytesIO(content))


FORMATS = {
    "csv": lambda _: csv(),
    "xlsx": lambda _: by_xlsxwriter({"Data": table()}),
    "xls": lambda _: by_xlwt({"Data": table()}),
    "mat": lambda _: mat5({"t": T, "x": X}, do_compression=True),
    "7.3.mat": lambda folder: mat73({"t": T, "x": X}, folder),
    "npy": lambda _: saved(np.save, np.column_stack([T, X])),
    "npz": lambda _: saved(np.savez_compressed, t=T, x=X),
}
WRAPPERS = {
    "bare": lambda content: content,
    "gz": gzip.compress,
    "zip": lambda content: zipped({"lab/day 1/run": content}),
    "stored zip": lambda content: zipped({"run": content}, zipfile.ZIP_STORED),
    "tar.gz": lambda content: saved(tarred, content),
    "zip in zip": lambda content: zipped({"inner.zip": zipped({"run": content})}),
    "gz in zip": lambda content: zipped({"run.gz": gzip.compress(content)}),
}


@pytest.mark.parametrize("wrapper", WRAPPERS)
@pytest.mark.parametrize("kind", FORMATS)
def test_each_format_is_known_by_its_content_in_each_wrapper(kind, wrapper, web, tmp_path):
    misleading = "run.xlsx" if kind == "csv" else "run.csv"
    assert_runs(read(web, WRAPPERS[wrapper](FORMATS[kind](tmp_path)), misleading), X)


def test_a_log_that_was_gzipped_in_parts_is_read_whole(web):
    assert_runs(read(web, gzip.compress(csv()[:3000]) + gzip.compress(csv()[3000:])), X)


def test_text_in_an_archive_keeps_its_encoding_and_dialect(web):
    text = csv().decode().replace(",", ";").replace(".", ",").encode("utf-16")
    assert_runs(read(web, zipped({"Messung ü.txt": text})), X)


def test_litter_is_passed_over(web):
    apple_double = b"\0\5\x16\7\0\2\0\0Mac OS X        " + bytes(100)
    members = {
        "lab/": b"",
        "__MACOSX/lab/._swing.csv": apple_double,
        "lab/.DS_Store": b"\0\0\0\1Bud1" + bytes(100),
        "lab/README.txt": b"Measured on 1 March, with 2 masses.\n",
        "lab/photo.png": b"\x89PNG\r\n\x1a\n" + bytes(100),
        "lab/clip.mp4": REFUSED["MP4"][0],
        "lab/~$swing.xlsx": b"\x07someone" + bytes(100),
        "lab/swing.csv": csv(),
    }
    answer = read(web, zipped(members))
    assert_runs(answer, X)
    assert "swing.csv" in said(answer)


def test_a_phyphox_export_gives_its_raw_data(web):
    def text(header, *columns):
        return saved(np.savetxt, np.column_stack(columns), "%.9E", ",", header=header, comments="")

    # The autocorrelation swings as the motion does, on a clock of its own.
    echo = np.correlate(X, X, "full")[len(X) - 1 :][:200] / len(X)
    members = {
        "Autocorrelation.csv": text('"Time shift (s)","Autocorrelation of sum"', T[:200], echo),
        "Raw Data.csv": text('"Time (s)","Distance (m)"', T, X),
        "Resonance.csv": text('"Frequency (Hz)","Rel. amplitude (a.u.)"', 0.48 + X / 100, abs(X)),
        "meta/device.csv": '"property","value"\n"version","1.1.16"\n"build","1011602"\n',
        "meta/time.csv": '"event","experiment time"\n"START",0.0E0\n"PAUSE",1.6E1\n',
    }
    answer = read(web, zipped(members))
    assert_runs(answer, X)
    assert "Raw Data.csv" in said(answer)


def test_like_members_are_runs_and_one_can_be_picked(web):
    archive = zipped({"lab/a.csv": csv(), "lab/b.csv": csv(X2), "lab/c.csv": csv(X3)})
    assert_runs(read(web, archive), X, X2, X3)
    assert_runs(read(web, archive, sheet="lab/b.csv"), X2)
    assert_runs(read(web, archive, sheet="b.csv"), X2)
    assert_runs(read(web, archive, sheet="3"), X3)
    message = refusal(web, archive, sheet="d.csv")
    assert all(f"{name}.csv" in message for name in "abcd")


def test_a_sheet_can_be_picked_inside_an_archive(web):
    book = by_openpyxl({"Heavy": table(), "Light": table(X2)})
    assert_runs(read(web, zipped({"lab.xlsx": book}), sheet="Light"), X2)


def test_a_run_that_cannot_be_read_is_named_beside_the_others(web):
    answer = read(web, zipped({"a.csv": csv(), "b.csv": csv(X2).replace(b"\n8.0,", b"\n8.0,z")}))
    assert_runs(answer, X)
    assert re.search("b.csv.*line 202", said(answer))


def test_a_bad_row_in_a_member_is_named_with_its_line(web):
    lines = csv().splitlines(keepends=True)
    lines[200] = b"7.96,oops\n"
    message = refusal(web, zipped({"swing.csv": b"".join(lines)}))
    assert "swing.csv" in message and "201" in message


def test_a_members_name_is_never_a_path_to_write_to(web, tmp_path):
    members = {f"../../../../../..{tmp_path}/a.csv": csv(), f"{tmp_path}/b.csv": csv(X2)}
    assert_runs(read(web, zipped(members)), X, X2)
    assert list(tmp_path.iterdir()) == []


def encrypted_workbook():
    """A stand-in: Office's is a compound file with a stream of this name."""
    book = bytearray(by_xlwt({"Data": [[0]]}))
    entry, name = book.index("Workbook".encode("utf-16-le")), "EncryptionInfo\0"
    book[entry : entry + 66] = struct.pack("<64sH", name.encode("utf-16-le"), 2 * len(name))
    book[512:1024] = np.random.default_rng(0).bytes(512)
    return bytes(book)


def encrypted_zip():
    """Only its flags say so, since Python cannot encrypt."""
    archive = bytearray(zipped({"run.csv": csv()}))
    archive[6] |= 1
    archive[archive.rindex(b"PK\1\2") + 8] |= 1
    return bytes(archive)


TRACKER = b"""<?xml version="1.0" encoding="UTF-8"?>
<object class="org.opensourcephysics.cabrillo.tracker.TrackerPanel">
    <property name="width" type="double">640.0</property>
</object>"""
ODS = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": "<a/>"}
XLSB = {"[Content_Types].xml": "<Types/>", "xl/workbook.bin": b"\x83\1\0"}
REFUSED = {
    "TDMS": (b"TDSm" + struct.pack("<IIQQ", 14, 4713, 100, 50) + bytes(100), "TDMS"),
    "trk": (TRACKER, "Tracker"),
    "trz": (zipped({"swing.trk": TRACKER, "html/swing_info.html": "<html/>"}), "Tracker"),
    "MP4": (b"\0\0\0\x18ftypmp42\0\0\0\0mp42isom" + bytes(100), "video"),
    "MOV": (b"\0\0\0\x14ftypqt  \0\0\0\0qt  " + bytes(100), "video"),
    "AVI": (b"RIFF\x70\0\0\0AVI LIST" + bytes(100), "video"),
    "WebM": (b"\x1a\x45\xdf\xa3\x9f\x42\x86\x81\1" + bytes(100), "video"),
    "HDF5": (b"\x89HDF\r\n\x1a\n" + bytes(100), "HDF5"),
    "ods": (zipped(ODS, zipfile.ZIP_STORED), "OpenDocument|ods"),
    "xlsb": (zipped(XLSB), "xlsb"),
    "encrypted xlsx": (encrypted_workbook(), "encrypted|password"),
    "encrypted zip": (encrypted_zip(), "encrypted|password"),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_what_is_not_read_is_named_with_a_way_out(kind, web):
    content, name = REFUSED[kind]
    message = refusal(web, content)
    assert re.search(name, message) and re.search("export|save|pack", message, re.I), message


BINARY = {kind: FORMATS[kind] for kind in FORMATS if kind != "csv"} | {
    "gz": lambda _: gzip.compress(csv()),
    "zip": lambda _: zipped({"run.csv": csv()}),
}


@pytest.mark.parametrize("kind", BINARY)
def test_a_cut_file_is_refused_and_the_server_goes_on(kind, web, tmp_path):
    content = BINARY[kind](tmp_path)
    for length in (12, len(content) // 3, 3 * len(content) // 4):
        assert "cut.bin" in refusal(web, content[:length], "cut.bin")
    assert_runs(read(web, content), X)


@pytest.mark.parametrize("kind", BINARY)
def test_a_damaged_file_costs_only_its_own_call(kind, web, tmp_path):
    content, random = BINARY[kind](tmp_path), np.random.default_rng(0)
    for _ in range(12):
        damaged = np.frombuffer(content, np.uint8).copy()
        damaged[random.integers(0, len(content), 6)] = random.integers(0, 256, 6)
        reply = inspect(web, damaged.tobytes())
        assert reply.status in (200, 400), reply.body
        # These have checksums, so damage to their numbers cannot pass.
        if reply.status == 200 and kind in ("xlsx", "npz", "gz", "zip"):
            assert_runs(reply.ok(), X)
    assert_runs(read(web, content), X)


CAP = 1_000_000
LONG_TEXT = b"t,x\n" + b"0,0\n" * (5 * CAP)


def padded_workbook(_):
    parts = unzipped(by_xlsxwriter({"Data": table()}))
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace(b"<sheetData>", b"<sheetData>" + b" " * (100 * CAP))
    return zipped(parts)


def understated_zip():
    """Both of its headers give the member's size as 100 bytes."""
    archive = zipped({"run.csv": LONG_TEXT})
    return archive.replace(struct.pack("<I", len(LONG_TEXT)), struct.pack("<I", 100))


BOMBS = {
    "gz": lambda _: gzip.compress(LONG_TEXT),
    "zip": lambda _: zipped({"run.csv": LONG_TEXT}),
    "many members": lambda _: zipped({f"{k}.csv": LONG_TEXT[: CAP // 2] for k in range(40)}),
    "gz in gz": lambda _: gzip.compress(gzip.compress(LONG_TEXT)),
    "xlsx": padded_workbook,
    "npz": lambda _: saved(np.savez_compressed, x=np.zeros(3 * CAP)),
    "mat": lambda _: mat5({"x": np.zeros(3 * CAP)}, do_compression=True),
    "7.3.mat": lambda folder: mat73({"x": np.zeros(3 * CAP)}, folder),
}


@pytest.mark.parametrize("kind", BOMBS)
def test_what_inflates_beyond_the_limit_is_refused(kind, start, tmp_path):
    web, bomb = Web(start("--max-upload-bytes", CAP).http), BOMBS[kind](tmp_path)
    assert len(bomb) < CAP
    assert str(CAP) in inspect(web, bomb).error(400, "OUT_OF_RANGE")
    assert_runs(read(web, gzip.compress(csv())), X)


def test_a_member_that_understates_its_size_is_refused(start):
    web = Web(start("--max-upload-bytes", CAP).http)
    assert inspect(web, understated_zip()).status == 400


def test_nesting_has_an_end(web):
    content = csv()
    for _ in range(200):
        content = gzip.compress(content)
    assert "deep.gz" in inspect(web, content, "deep.gz").error(400, "OUT_OF_RANGE")


@pytest.fixture
def book(tmp_path):
    """Its second sheet has a stiffer spring."""
    path = tmp_path / "lab.xlsx"
    path.write_bytes(by_openpyxl({"Notes": NOTES, "Stiff": table(t=T / 2), "Soft": table()}))
    return path


def test_the_client_fits_and_scores_a_sheet(book, remote, tmp_path):
    model = tmp_path / "soft.json"
    assert_spring(fit(book, "--sheet", "Soft", "--save", model))
    for sheet, standing in (("Soft", "STANDING_HOLDS"), ("2", "STANDING_CHANGED")):
        assert as_json("score", model, book, "--sheet", sheet, *remote)["standing"] == standing
    assert "Stiff" in complaint(2, "fit", book, "--sheet", "Hard", *remote)


def test_the_client_reads_standard_input_and_mixes_formats(book, remote, tmp_path):
    with book.open("rb") as file:
        assert as_json("inspect", "-", *remote, stdin=file)["runCount"] == 2
    (tmp_path / "more.csv").write_bytes(csv(X2))
    assert as_json("inspect", book, tmp_path / "more.csv", *remote)["runCount"] == 3


def test_http_takes_the_sheet_in_the_query(book, web):
    assert_spring(web.finish(web.fit(book, "sheet=Stiff"))["result"], 4 * 9, 2 * 0.2)


def test_grpc_takes_the_sheet_in_its_options(book, rpc):
    dataset = rpc.upload(book)
    reading = rpc.InspectDataset(id=dataset, read_options={"sheet": "Stiff"}).reading
    assert (reading.run_count, reading.step_seconds) == (1, pytest.approx(0.02))
    with refused("INVALID_ARGUMENT", "Stiff", "Soft"):
        rpc.InspectDataset(id=dataset, read_options={"sheet": "Hard"})


def test_a_damaged_file_gets_no_job_and_the_next_one_runs(book, web):
    reply = web.call("POST", "/v1/fit", book.read_bytes()[:5000])
    assert "damaged" in reply.error(400, "INVALID_ARGUMENT")
    assert_spring(web.finish(web.fit(book, "sheet=3"))["result"])


def test_an_archive_of_too_many_tables_asks_for_a_choice(web):
    archive = zipped({f"{k}.csv": csv() for k in range(1001)})
    assert "--sheet" in inspect(web, archive).error(400, "OUT_OF_RANGE")
    assert_runs(read(web, archive, sheet="1000.csv"), X)
