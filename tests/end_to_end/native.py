"""One ring-down, ways to save it with other people's writers, and a check of what was read."""

import io
import zipfile

import hdf5storage
import numpy as np
import openpyxl
import scipy.io
import xlsxwriter
import xlwt

from end_to_end.recordings import noisy, ring

T = (0.04 * np.arange(400)).round(2)
X = noisy(ring(T)).round(5)
# Other runs of the same spring.
X2, X3 = (noisy(size * ring(T), seed=seed).round(5) for seed, size in enumerate((-0.7, 0.4), 1))
HEADER = ["t (s)", "x (m)"]
NOTES = [["Spring lab"], ["Mass (kg)", 0.25], ["Operator", "A. N. Other"]]


def table(x=X, t=T, header=HEADER):
    return [header, *([a, b] for a, b in zip(list(t), list(x), strict=True))]


def csv(x=X):
    return "".join(f"{a},{b}\n" for a, b in table(x)).encode()


def saved(write, *arguments, **options):
    """The bytes that `write` puts into the file that is its first argument."""
    file = io.BytesIO()
    write(file, *arguments, **options)
    return file.getvalue()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def by_openpyxl(sheets, formats=(), edit=None, **settings):
    """`sheets` maps names to rows, and `formats` has the number format of each column."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, value in settings.items():
        setattr(book, name, value)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for column, form in zip(sheet.columns, formats, strict=False):
            for cell in column:
                cell.number_format = form
    if edit:
        edit(book)
    return saved(book.save)


def by_xlsxwriter(sheets, formats=(), edit=None, **settings):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, settings) as book:
        styles = {k: book.add_format({"num_format": form}) for k, form in enumerate(formats)}
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, value in enumerate(row):
                    sheet.write(r, c, value, styles.get(c))
        if edit:
            edit(book)
    return file.getvalue()


def by_xlwt(sheets, formats=(), edit=None, **settings):
    book = xlwt.Workbook()
    for name, value in settings.items():
        setattr(book, name, value)
    styles = {k: xlwt.easyxf(num_format_str=form) for k, form in enumerate(formats)}
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                if value is not None:
                    sheet.write(r, c, value, styles.get(c, xlwt.Style.default_style))
    if edit:
        edit(book)
    return saved(book.save)


def mat5(variables, **options):
    return saved(scipy.io.savemat, variables, **options)


def mat73(variables, folder):
    path = folder / "saved.mat"
    options = {"store_python_metadata": False, "truncate_existing": True}
    hdf5storage.savemat(str(path), variables, compress_size_threshold=1024, **options)
    return path.read_bytes()


def inspect(web, content, name="recording", **options):
    dataset = web.post(f"/v1/datasets?name={name}", content)["id"]
    return web.call("POST", f"/v1/datasets/{dataset}/inspect", {"readOptions": options})


def read(web, content, name="recording", **options):
    return inspect(web, content, name, **options).ok()


def refusal(web, content, name="recording", **options):
    return inspect(web, content, name, **options).error(400, "INVALID_ARGUMENT")


def said(answer):
    """All that the reading says of the files."""
    reading = answer["reading"]
    files = [f"{file['name']}: {file['format']}" for file in reading["files"]]
    return "\n".join(files + reading.get("notes", []))


def coordinate(answer):
    [only] = answer["reading"]["coordinates"]
    return only["name"], only.get("unit", "")


def assert_runs(answer, *runs, lost=0):
    """What was read is these positions at the times T, but for so many rows."""
    reading = answer["reading"]
    assert len(reading["coordinates"]) == 1, reading
    rows = len(runs) * len(T) - lost
    assert (reading["runCount"], int(reading["rowCount"])) == (len(runs), rows), reading
    for trace, x in zip(answer["traces"], runs, strict=True):
        times, [curve] = trace["times"], trace["curves"]
        np.testing.assert_allclose([times[0], times[-1]], T[[0, -1]], atol=1e-4)
        np.testing.assert_allclose(curve["positions"], np.interp(times, T, x), 1e-6, 1e-4)
