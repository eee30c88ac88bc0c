"""Random rigs with the defects of real ones, and a judge of what is printed for them.

There are three families: `plain` free motions with a column for each coordinate, `field` for the
same as labs record them, and `driven`.

Nothing here uses the product. Seeds under 10,000 are for setting thresholds. Those from 100,000
are for the benchmark alone, and are worth something only while nobody tunes on them.
"""

from support.rigs.coverage import Interval
from support.rigs.generate import FAMILIES, draw
from support.rigs.judge import Judgement, judge
from support.rigs.rig import Rig, Truth
from support.rigs.store import judge_seed, load, recording_path, save, source_hash

__all__ = [
    "FAMILIES",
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
