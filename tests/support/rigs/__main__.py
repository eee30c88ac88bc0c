"""Writes SEED.csv and SEED.json for a range of tuning seeds, and lists the rigs."""

import argparse
from pathlib import Path

from support.rigs import FAMILIES, draw, save

TUNING_SEEDS = range(10_000)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m support.rigs", description=__doc__)
    parser.add_argument("first", type=int)
    parser.add_argument("last", type=int, help="included")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument("--family", choices=FAMILIES, default="plain")
    options = parser.parse_args()
    if options.first not in TUNING_SEEDS or options.last not in TUNING_SEEDS:
        parser.error(f"the seeds for tuning are 0 to {TUNING_SEEDS[-1]}")
    for seed in range(options.first, options.last + 1):
        rig = draw(seed, options.family)
        save(rig, options.out)
        print(f"{seed}: {rig.describe()}", flush=True)


if __name__ == "__main__":
    main()
