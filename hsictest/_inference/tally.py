"""A count of the null samples that reached the observed one."""

from dataclasses import dataclass

from hsictest._typing import Array

#: With early stopping, resampling ends once this many values have reached the observed one. At
#: alpha = 0.05 and 999 resamples, this is the point from which the full run could not reject either.
ENOUGH_REACHED = 50


@dataclass(frozen=True)
class Tally:
    """Of `drawn` null rows, `reached` scored at or below the observed one."""

    reached: int = 0
    drawn: int = 0
    stopped: bool = False

    def extended(self, reaching: Array, enough: int | None) -> "Tally":
        """Count further rows, in order, up to the one that makes `enough`."""
        if self.stopped:
            return self
        [hits] = reaching.nonzero()
        if enough is not None and self.reached + len(hits) >= enough:
            last_hit = int(hits[enough - self.reached - 1])
            return Tally(enough, self.drawn + last_hit + 1, stopped=True)
        return Tally(self.reached + len(hits), self.drawn + len(reaching))

    @property
    def pvalue(self) -> float:
        """The permutation p-value, in Besag and Clifford's sequential form if stopped."""
        return self.reached / self.drawn if self.stopped else (1 + self.reached) / (1 + self.drawn)
