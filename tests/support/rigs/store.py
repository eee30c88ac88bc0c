"""Rigs on disk: SEED.csv for the product, and beside it SEED.json for the judge."""

import hashlib
import json
from dataclasses import asdict
from pathlib import Path

import numpy as np

from support.rigs.judge import Judgement, judge
from support.rigs.rig import Frame, Input, Rig, Truth


def source_hash() -> str:
    """Changes whenever a seed might give another rig."""
    readers = {"__init__.py", "__main__.py", "coverage.py", "forcing.py", "frames.py", "judge.py"}
    files = sorted(path for path in Path(__file__).parent.glob("*.py") if path.name not in readers)
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()[:16]


def recording_path(seed: int, folder: Path | str) -> Path:
    return Path(folder) / f"{seed}.csv"


def save(rig: Rig, folder: Path | str) -> None:
    path, facts = recording_path(rig.seed, folder), asdict(rig)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.with_suffix(".json").write_text(json.dumps(facts | {"csv": ""}, default=np.ndarray.tolist))
    # The recording appears last and whole, so that it vouches for both files.
    partial = path.with_suffix(".partial")
    partial.write_text(rig.csv)
    partial.rename(path)


def _read_truth(facts: dict) -> Truth:
    parts = {
        "states": np.array(facts["states"]),
        "frame": Frame(**facts["frame"]) if facts.get("frame") else None,
        "inputs": [Input(**each) for each in facts.get("inputs", [])],
        "signals": np.array(facts["signals"]) if facts.get("signals") else None,
        "runs": [_read_truth(run) for run in facts.get("runs", [])],
    }
    return Truth(**facts | parts)


def load(seed: int, folder: Path | str) -> Rig:
    path = recording_path(seed, folder)
    facts = json.loads(path.with_suffix(".json").read_text())
    if truth := facts["truth"]:
        facts["truth"] = _read_truth(truth)
    return Rig(**facts | {"csv": path.read_text()})


def judge_seed(seed: int, result: dict, folder: Path | str) -> Judgement:
    """Judges a result for a saved rig, without simulating it again."""
    return judge(load(seed, folder), result)
