"""Seeded draws."""

import math
import random
from typing import TypeVar

import numpy as np

T = TypeVar("T")


class Dice(random.Random):
    """Each part of a rig has its own, so that a new draw in one leaves the others as they were."""

    def __init__(self, seed: int | str, part: str) -> None:
        super().__init__(f"{seed} {part}")

    def log_uniform(self, low: float, high: float) -> float:
        return low * math.exp(self.random() * math.log(high / low))

    def chance(self, probability: float) -> bool:
        return self.random() < probability

    def sign(self) -> int:
        return self.choice((-1, 1))

    def weighted(self, weights: dict[T, float]) -> T:
        return self.choices(list(weights), list(weights.values()))[0]

    def arrays(self) -> np.random.Generator:
        return np.random.default_rng(self.getrandbits(64))
