"""Random rigs with the defects of real ones, and a judge of what is printed for them.

Nothing here uses the product. Seeds under 10,000 are for setting thresholds. Those from 100,000
are for the benchmark alone, and are worth something only while nobody tunes on them.
"""

from support.rigs.coverage import Interval
from support.rigs.generate import draw
from support.rigs.judge import Judgement, judge
from support.rigs.rig import Rig, Truth
from support.rigs.store import judge_seed, load, recording_path, save, source_hash

__all__ = [
    "Interval",
    "Judgement",
    "Rig",
    "Truth",
    "draw",
    "judge",
    "judge_seed",
    "load",
    "recording_path",
    "save",
    "source_hash",
]
