"""Writes the first inputs of unpack_fuzzer.cc into a folder's xls, xlsx and npy."""

import io
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import xlwt

MEMBERS = [
    "xl/_rels/workbook.xml.rels",
    "xl/workbook.xml",
    "xl/styles.xml",
    "xl/sharedStrings.xml",
    "xl/worksheets/sheet1.xml",
]
ROWS = [["Rate (Hz)", 25], ["t (s)", "θ (deg)"], *([k / 25, np.cos(k).item()] for k in range(14))]


def xlsx() -> bytes:
    book, packed = openpyxl.Workbook(), io.BytesIO()
    for row in [*ROWS, [], ["Mean", "=AVERAGE(B3:B16)"]]:
        book.active.append(row)
    book.active["A5"].number_format = "[h]:mm:ss.000"
    book.save(packed)
    with zipfile.ZipFile(packed) as archive:
        return b"\0".join(archive.read(n) if n in archive.namelist() else b"" for n in MEMBERS)


def biff() -> bytes:
    book = xlwt.Workbook()
    sheet = book.add_sheet("run")
    for r, row in enumerate(ROWS):
        for c, value in enumerate(row):
            sheet.write(r, c, value)
    sheet.write(20, 0, xlwt.Formula("A3+1"))
    sheet.write(21, 0, 0.5, xlwt.easyxf(num_format_str="mm:ss.0"))
    sheet.write(21, 1, True)
    return book.get_biff_data()


def npy(array: np.ndarray) -> bytes:
    packed = io.BytesIO()
    np.save(packed, array)
    return packed.getvalue()


def main() -> None:
    table = np.array(ROWS[2:])
    fields = [("t", "<M8[ms]"), ("x", ">f2", (2,)), ("name", "<U3"), ("n", "<i2")]
    arrays = [table, table.T.astype("f4"), np.zeros(14, fields), np.ones((2, 13, 2), "u1")]
    seeds = [("xlsx", xlsx()), ("xls", biff()), *(("npy", npy(array)) for array in arrays)]
    for number, (reader, seed) in enumerate(seeds):
        Path(sys.argv[1], reader, f"seed{number}").write_bytes(seed)


if __name__ == "__main__":
    main()
