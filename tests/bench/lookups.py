"""Times GET /v1/jobs/ID, in a process of its own so that the load's threads do not delay it.

python -m bench.lookups ADDRESS JOB SECONDS     prints the times in seconds, as JSON
"""

import http.client
import json
import sys
import time

PAUSE_SECONDS = 0.01


def main(address: str, job_id: str, seconds: str) -> None:
    connection = http.client.HTTPConnection(address, timeout=30)
    connection.connect()
    times = []
    end = time.monotonic() + float(seconds)
    while (start := time.monotonic()) < end:
        connection.request("GET", f"/v1/jobs/{job_id}")
        response = connection.getresponse()
        body = response.read()
        times.append(time.monotonic() - start)
        if response.status != 200:
            sys.exit(f"a look-up failed with {response.status}: {body!r}")
        time.sleep(PAUSE_SECONDS)
    print(json.dumps(times))


if __name__ == "__main__":
    main(*sys.argv[1:])
