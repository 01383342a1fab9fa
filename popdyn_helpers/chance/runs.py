"""What all random models share, and many runs of one."""

from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from popdyn_helpers import formatting, inputs
from popdyn_helpers.errors import ModelError
from popdyn_helpers.inputs import Box, Values
from popdyn_helpers.system import Dynamics, Guide, typesetting
from popdyn_helpers.system.equations import Equations

_MOST_NUMBERS = 20_000_000  # 160 MB
_INTERVALS = 200  # at which a run in continuous time is recorded


class RandomModel(Dynamics):
    """One population, N. It has a model's parameters and advice, and draws in place of rates."""

    rule: ClassVar[tuple[str, str]]  # in words, and in LaTeX
    extinct: ClassVar[float | None] = None  # the threshold that needs no choosing, if there is one

    def _define(self, guide: Guide, **values: Any) -> None:
        rules = Equations(("N",), tuple(values), None, random=True)
        vars(self).update(rules=rules, parameters=Values(inputs.parameters(values)), guide=guide)
        self._check()

    def _with(self, **changes: Any) -> Self:
        model = super()._with(**changes)
        model._check()
        return model

    def _check(self) -> None:
        raise NotImplementedError

    def _draw(self, start: float, t: np.ndarray, runs: int, random: Any) -> np.ndarray:
        """A row for each time and a column for each run."""
        raise NotImplementedError

    def expected(self, start: float, time: Any) -> Any:
        """The mean over all possible runs, exactly."""
        raise NotImplementedError

    def _size(self, start: Any) -> float:
        (size,) = self.state(start)
        if size <= 0:
            raise ModelError(f"The start must be above 0, not {size:g}.")
        return size

    def _elapsed(self, time: Any) -> np.ndarray:
        times = inputs.array(time)
        if not (times >= 0).all():
            raise ModelError(f"The time must be a number from 0 up, not {time!r}.")
        return times

    def simulate(self, start: float, time: float, runs: int = 1000, *, seed: int = 0) -> "Runs":
        """Independent runs from one start. Another `seed` gives other runs."""
        runs = inputs.count(runs, "The number of runs", 1)
        t: np.ndarray
        if self.discrete:
            t = np.arange(inputs.count(time, "The number of steps", 1) + 1)
        elif (end := inputs.number(time, "The time")) > 0:
            t = np.linspace(0, end, _INTERVALS + 1)
        else:
            raise ModelError("The time must be above 0.")
        if runs * len(t) > _MOST_NUMBERS:
            raise ModelError(
                f"That is too much to hold. Ask for {_MOST_NUMBERS // len(t):,} runs or fewer."
            )
        random = np.random.default_rng(inputs.count(seed, "The seed", most=2**53))
        with np.errstate(over="ignore", under="ignore"):
            sizes = self._draw(self._size(start), t, runs, random)
        if not np.isfinite(sizes).all():
            raise ModelError("A run grows too large for a computer. Ask for an earlier end.")
        return Runs(t, sizes.T, self)

    def start(self) -> tuple[float, ...]:
        return self.state(self.guide.start)

    def duration(self) -> float:
        return self.guide.duration

    def view(self) -> Box:
        return inputs.box(self.guide.view or (0, 4 * self.start()[0]), self.species)

    def latex(self) -> str:
        return self.rule[1]

    def _repr_latex_(self) -> str:
        return rf"${self.latex()} \qquad {typesetting.parameters_latex(self)}$"

    def __repr__(self) -> str:
        return f"{self.rule[0]}\nwith {formatting.state(self.parameters, self.parameters.values())}"


@dataclass(frozen=True, eq=False, repr=False)
class Runs:
    t: np.ndarray
    sizes: np.ndarray  # a row for each run, a column for each time
    model: RandomModel

    def __len__(self) -> int:
        return len(self.sizes)

    @property
    def end(self) -> np.ndarray:
        """The last size of each run."""
        return self.sizes[:, -1]

    @property
    def mean(self) -> np.ndarray:
        """Of these runs. It is mostly below `expected`, which rare, huge runs hold up."""
        return self.sizes.mean(axis=0)

    @property
    def expected(self) -> np.ndarray:
        return self.model.expected(self.sizes[0, 0], self.t)

    @property
    def median(self) -> np.ndarray:
        return self.quantile(0.5)

    def quantile(self, share: Any) -> np.ndarray:
        """At each time, the least size that this share of the runs are at or below."""
        shares = inputs.array(share)
        if not ((shares >= 0) & (shares <= 1)).all():
            raise ModelError(f"A share lies between 0 and 1, such as 0.05, and {share!r} does not.")
        return np.quantile(self.sizes, shares, axis=0, method="inverted_cdf")

    def fallen(self, threshold: float = 0) -> np.ndarray:
        """At each time, the share of runs that have been recorded at or below `threshold`."""
        level = inputs.number(threshold, "The threshold")
        if level <= 0 and self.model.extinct is None:
            raise ModelError(
                "This population can shrink for ever but never reaches 0. "
                "Give a threshold at which it counts as lost, such as 10."
            )
        return (np.minimum.accumulate(self.sizes, axis=1) <= level * (1 + 1e-12)).mean(axis=0)

    def risk(self, threshold: float = 0) -> float:
        """The share of runs that fall to `threshold` at some time, even if they then recover."""
        return float(self.fallen(threshold)[-1])

    def __repr__(self) -> str:
        low, middle, high = map(formatting.short, self.quantile([0.05, 0.5, 0.95])[:, -1])
        return (
            f"{len(self):,} runs from {self.sizes[0, 0]:g}. At t = {self.t[-1]:g} the median is "
            f"{middle}, and the middle 90% lie from {low} to {high}."
        )
