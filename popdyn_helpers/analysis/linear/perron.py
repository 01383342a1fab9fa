"""The long run of nₜ₊₁ = Anₜ when no entry of A is negative: Perron and Frobenius's theory.

A class is a set of stages that all lead to each other. Which classes there are, and which entries
of an eigenvector are zero, is read from the life cycle and so is free of rounding.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import shortest_path

from popdyn_helpers.errors import ModelError


@dataclass(frozen=True, eq=False)
class LongRun:
    matrix: np.ndarray

    @cached_property
    def _steps(self) -> np.ndarray:
        """The fewest steps in which the column's stage leads to the row's."""
        return shortest_path((self.matrix > 0).astype(float), unweighted=True)

    @cached_property
    def _rates(self) -> dict[tuple[int, ...], float]:
        """The growth rate of each class on its own."""
        linked = np.isfinite(self._steps + self._steps.T)
        classes = dict.fromkeys(tuple(np.flatnonzero(row).tolist()) for row in linked)
        return {c: float(np.linalg.eigvals(self.matrix[np.ix_(c, c)]).real.max()) for c in classes}

    @cached_property
    def growth_rate(self) -> float:
        rate = max(self._rates.values())
        return 1.0 if abs(rate - 1) < 1e-13 else rate

    @cached_property
    def leaders(self) -> list[tuple[int, ...]]:
        """The classes that set the growth rate."""
        return [c for c, rate in self._rates.items() if rate >= self.growth_rate * (1 - 1e-10)]

    @cached_property
    def period(self) -> int:
        """The number of steps after which the mix repeats, in the long run. 1 if it settles."""
        periods = []
        for stages in self.leaders:
            depth = self._steps[stages, stages[0]].astype(int)
            to, source = np.nonzero(self.matrix[np.ix_(stages, stages)])
            periods.append(math.gcd(*(depth[source] + 1 - depth[to]).tolist()) or 1)
        return math.lcm(*periods)

    @property
    def obstacle(self) -> str:
        """Why there is no one leading eigenvector, or ""."""
        if self.growth_rate == 0:
            return "No stage leads back to itself, so every population is gone within a lifetime."
        if len(self.leaders) > 1:
            return (
                "Separate parts of the life cycle share the growth rate, so no one mix, "
                "reproductive value or elasticity describes it."
            )
        return ""

    def _vector(self, matrix: np.ndarray, steps: np.ndarray) -> np.ndarray:
        if self.obstacle:
            raise ModelError(self.obstacle)
        reached = np.isfinite(steps[:, self.leaders[0][0]])
        values, vectors = np.linalg.eig(matrix[np.ix_(reached, reached)])
        vector = np.zeros(len(matrix))
        vector[reached] = np.abs(vectors[:, values.real.argmax()])
        return vector

    @property
    def right(self) -> np.ndarray:
        """w with Aw = λw, summing to 1."""
        vector = self._vector(self.matrix, self._steps)
        return vector / vector.sum()

    @property
    def left(self) -> np.ndarray:
        """v with vA = λv, in which the first entry that is not 0 is 1."""
        vector = self._vector(self.matrix.T, self._steps.T)
        return vector / vector[vector > 0][0]

    @property
    def sensitivities(self) -> np.ndarray:
        v, w = self.left, self.right
        return np.outer(v, w) / (v @ w)


def net_reproduction(births: np.ndarray, survival: np.ndarray) -> float:
    """R₀, the growth rate of F(I − T)⁻¹, which takes one generation's newborns to the next's."""
    if LongRun(survival).growth_rate >= 1:
        raise ModelError("Some individuals never die, so there is no lifetime to count R₀ over.")
    visits = np.linalg.inv(np.eye(len(births)) - survival)
    visits[np.isinf(shortest_path((survival > 0).astype(float)))] = 0
    return LongRun(births @ visits).growth_rate
