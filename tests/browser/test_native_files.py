"""Files that are not text go through the picker and the drop as they are."""

import gzip
import io

import numpy as np
import pytest
import xlsxwriter
from playwright.sync_api import expect

from browser.dashboard import TIMES, api, csv, swing

DROP_BYTES = """([name, bytes]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
  const drop = new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true });
  document.querySelector(".drop").dispatchEvent(drop);
}"""


def test_a_workbook_is_picked_and_its_sheet_is_chosen(dashboard, page, server, tmp_path):
    dashboard.allow_failed_requests(400)
    path = tmp_path / "springs.xlsx"
    with xlsxwriter.Workbook(path) as book:
        for name, frequency in (("Soft", 2), ("Stiff", 3)):
            sheet = book.add_worksheet(name)
            sheet.write_column("A1", ["t", *TIMES])
            sheet.write_column("B1", ["x", *swing(frequency)])
    dashboard.open()
    with page.expect_file_chooser() as chooser:
        dashboard.button("Choose files").click()
    assert chooser.value.element.get_attribute("accept") is None
    chooser.value.set_files(path)
    expect(dashboard.card("Traces")).to_be_visible()

    page.get_by_text("Reading options", exact=True).click()
    page.get_by_label("--sheet").fill("Missing")
    expect(dashboard.alert).to_contain_text("Stiff")
    page.get_by_label("--sheet").fill("Stiff")
    dashboard.settle()
    dashboard.fit()
    assert dashboard.coefficient("x^{2}") == pytest.approx(-(3**2) / 2, rel=1e-3)
    dataset = api(server, f"jobs/{page.url.rsplit('/', 1)[1]}")["datasetId"]
    assert int(api(server, f"datasets/{dataset}")["files"][0]["sizeBytes"]) == path.stat().st_size
    page.get_by_role("link", name="Fit again").click()
    expect(page.get_by_label("--sheet")).to_have_value("Stiff")


def arrays():
    np.savez_compressed(file := io.BytesIO(), t=TIMES, x=swing())
    return file.getvalue()


def packed_text():
    return gzip.compress(csv({"t": TIMES, "x": swing()}).encode())


@pytest.mark.parametrize(("name", "content"), [("run.npz", arrays), ("run.csv.gz", packed_text)])
def test_a_dropped_file_keeps_its_bytes(name, content, dashboard, page):
    """Both kinds have a checksum."""
    dashboard.open()
    page.evaluate(DROP_BYTES, [name, list(content())])
    dashboard.fit()
    assert dashboard.coefficient("x^{2}") == pytest.approx(-(2**2) / 2, rel=1e-3)
