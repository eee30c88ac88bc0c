"""No request takes more than a few times its input and output. bench.malformed has larger ones."""

from functools import partial
from pathlib import Path

import pytest

from support import extremes

# A request, its status, and the MiB by which the server's peak may rise.
CASES = {
    # These send 57 and 48 MiB of JSON, for 23 and 19 MiB of numbers.
    "a long forecast": (partial(extremes.long_forecast, coordinates=1, rows=10**6), 200, 100),
    "a wide forecast": (partial(extremes.long_forecast, coordinates=12, rows=10**5), 200, 100),
    # These have 4 MB each.
    "open brackets": (extremes.open_brackets, 400, 40),
    "brackets in a model file": (extremes.brackets_in_a_model_file, 400, 40),
    "empty objects": (extremes.empty_objects, 400, 40),
    "empty messages": (extremes.empty_messages, "OUT_OF_RANGE", 40),
    "unknown fields": (partial(extremes.unknown_fields, mib=4), "OUT_OF_RANGE", 40),
    # These are refused at 4 MiB.
    "inflating JSON": (partial(extremes.inflating_json, mib=100), 413, 40),
    "an inflating message": (
        partial(extremes.inflating_message, mib=100),
        "RESOURCE_EXHAUSTED",
        40,
    ),
    "a long line": (partial(extremes.long_line, mib=32), None, 3 * 32),
}


def measured(server):
    if "libasan" in Path(f"/proc/{server.process.pid}/maps").read_text():
        pytest.skip("a sanitizer holds on to freed memory")
    return server


@pytest.mark.parametrize(("send", "status", "most"), CASES.values(), ids=CASES)
def test_the_peak_of_one_request(send, status, most, start):
    server = measured(start())
    before = server.memory_mib()
    answer = send(server)
    assert server.memory_mib() - before < most
    assert answer == status or (status is None and answer in (200, 400))


@pytest.mark.parametrize("method", ["UploadDataset", "GetJob", "WatchJob"])
def test_a_message_without_a_token_is_not_inflated(method, start, tmp_path):
    (tmp_path / "tokens").write_text("read-write 0123456789abcdef\n")
    server = measured(start("--token-file", tmp_path / "tokens"))
    before = server.memory_mib()
    answer = extremes.inflating_message(server, 100, method)
    assert server.memory_mib() - before < 16
    assert answer == "UNAUTHENTICATED"


@pytest.mark.parametrize("path", [extremes.HEALTH, extremes.REFLECTION, "/no.such.Service/Call"])
@pytest.mark.parametrize(
    "send",
    [
        partial(extremes.inflating_message, mib=100),
        partial(extremes.unknown_fields, mib=4),
        partial(extremes.unknown_fields, mib=16),
    ],
    ids=["inflating", "4 MiB of unknown fields", "16 MiB of them"],
)
def test_a_service_that_needs_no_token_is_bounded_too(send, path, start):
    server = measured(start())
    before = server.memory_mib()
    send(server, method=path)
    assert server.memory_mib() - before < 64
