"""Checks that the metrics and settings that deploy/ names are ones that the server has.

python deploy/check_names.py RULES     also writes the dashboard's queries as rules, for promtool
"""

import json
import re
import sys
from pathlib import Path

DEPLOY = Path(__file__).resolve().parent
ROOT = DEPLOY.parent


def server_metrics() -> set[str]:
    source = (ROOT / "server" / "ops" / "metrics.cc").read_text()
    return {
        f"leastaction_{name}{suffix}"
        for kind, name in re.findall(r'Build(\w+)\(\),\s*"(\w+)"', source)
        for suffix in (("_bucket", "_count", "_sum") if kind == "Histogram" else ("",))
    }


def server_settings() -> set[str]:
    flags = re.findall(r'\("--([a-z-]+)",', (ROOT / "server" / "config.cc").read_text())
    return {"LEASTACTION_" + flag.upper().replace("-", "_") for flag in flags}


def dashboard_as_rules() -> dict:
    panels = json.loads((DEPLOY / "grafana" / "dashboard.json").read_text())["panels"]
    queries = [target["expr"] for panel in panels for target in panel["targets"]]
    rules = [
        {"record": f"query{i}", "expr": query.replace("$__rate_interval", "1m")}
        for i, query in enumerate(queries)
    ]
    return {"groups": [{"name": "dashboard", "rules": rules}]}


def main(rules: str) -> int:
    Path(rules).write_text(json.dumps(dashboard_as_rules()))
    known = server_metrics() | server_settings()
    named = {
        (path, name)
        for path in [ROOT / "Dockerfile", *DEPLOY.rglob("*.yaml"), *DEPLOY.rglob("*.json")]
        for name in re.findall(r"\bleastaction_\w+|\bLEASTACTION_\w+", path.read_text())
    }
    unknown = sorted((path, name) for path, name in named if name not in known)
    for path, name in unknown:
        print(f"{path.relative_to(ROOT)}: the server has no {name}", file=sys.stderr)
    print(f"{len({name for _, name in named})} metrics and settings named, {len(unknown)} unknown")
    return 1 if unknown or not named else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
