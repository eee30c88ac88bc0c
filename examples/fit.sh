#!/usr/bin/env bash
# Fits a recording with curl, and prints the finished job as JSON.
#
#     examples/fit.sh http://127.0.0.1:8080 examples/data/pendulum.csv ['search=sparse&seed=1']
#
# A token is taken from LEASTACTION_TOKEN. Needs curl and jq.
set -euo pipefail

if (($# < 2)); then
  echo "usage: $0 URL FILE [QUERY]" >&2
  exit 2
fi
url=$1 file=$2 query=${3:-}

# The token goes through a pipe, as other users can read a command line.
call() {
  curl --silent --show-error --fail-with-body --retry 5 --retry-connrefused \
    --header @<(printf '%s' "${LEASTACTION_TOKEN:+Authorization: Bearer $LEASTACTION_TOKEN}") "$@"
}

# With a request_id, a retry cannot queue a second job.
request_id=$(od -An -N16 -tx1 /dev/urandom | tr -d ' ')
name=$(jq -rn --arg name "${file##*/}" '$name | @uri')
if ! answer=$(call --data-binary "@$file" "$url/v1/fit?name=$name&request_id=$request_id&$query"); then
  jq -r .error.message <<<"$answer" >&2
  exit 1
fi
# A retry leaves the earlier attempts' errors in front of the answer.
id=$(jq -rs 'last.id' <<<"$answer")

# The stream ends with the job, or earlier if the server stops; it then starts again.
while true; do
  call --no-buffer "$url/v1/jobs/$id/events" | sed -un 's/^data: //p' |
    jq --unbuffered -r '.progress.stage // .state' >&2 || true
  job=$(call "$url/v1/jobs/$id" | jq -s last)
  jq -e .endTime <<<"$job" >/dev/null && break
  sleep 1
done
echo "$job"
jq -e '.state == "STATE_SUCCEEDED"' <<<"$job" >/dev/null
