"""How good the rig has shown itself to be."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from truespin.balance.fit.posterior import Posterior
from truespin.balance.fit.prior import Source
from truespin.vectors import U95_PER_RMS

# The sizes past which a fault is worth a user's attention.
_LOOSE, _GROSS, _RESONANT = 0.01, 0.4, 10.0
_UPSETS = (Source.OUTLIER, Source.SHIFT, Source.LOOSE)


@dataclass(frozen=True, eq=False)
class RigReport:
    """The properties that are named after a fault give its probability."""

    posterior: Posterior

    @property
    def tested(self) -> bool:
        """Whether any reading is redundant. If none is, all that follows is only the prior."""
        return self.posterior.regression.redundant_runs > (not self.posterior.data.has_phase)

    def repeats_within(self, sureness: float = 0.5, *, channel: int | None = None) -> float:
        """The share of the vibration as found within which 95 % of starts repeat: at one channel,
        or else at the worst."""
        posterior, hypotheses = self.posterior, self.posterior.hypotheses
        common = np.hypot(hypotheses.size_of(Source.SCATTER), hypotheses.size_of(Source.LOOSE))
        own = hypotheses.size_of(Source.SENSOR)
        own = own if channel is None else posterior.sensor_scatter(channel)
        return U95_PER_RMS * hypotheses.quantile(np.hypot(common, own), sureness)

    @property
    def channels(self) -> dict[str, int]:
        data = self.posterior.data
        return {p.channel: int(k) for p, k in zip(data.points, data.channels, strict=True)}

    @property
    def noisy(self) -> list[str]:
        """The channels that are more likely noisy than not."""
        hypotheses, scatter = self.posterior.hypotheses, self.posterior.sensor_scatter
        return [c for c, k in self.channels.items() if hypotheses.probability(scatter(k) > 0) > 0.5]

    @property
    def loose_share(self) -> float:
        """The unbalance that moves, as a share of that found."""
        return self.posterior.hypotheses.quantile(self.posterior.hypotheses.size_of(Source.LOOSE))

    @property
    def loose(self) -> float:
        return self._any_of([Source.LOOSE], _LOOSE)

    @property
    def drifting(self) -> float:
        return self._any_of([Source.DRIFT], 0)

    @property
    def non_linear(self) -> float:
        return self.posterior.hypotheses.probability(self.posterior.hypotheses.choices[:, 0] > 0)

    @property
    def resonant(self) -> float:
        return self._any_of([Source.SLOPE], _RESONANT)

    @property
    def upset(self) -> float:
        """That a run read nonsense, or that much of the unbalance moved."""
        return self._any_of(_UPSETS, _GROSS)

    @property
    def very_rough(self) -> float:
        """That something changes the readings by more than a tenth from one start to the next."""
        return self._any_of((*_UPSETS, Source.SCATTER, Source.SENSOR), 0.1)

    def spoilt(self, run: int) -> float:
        return self._any_of([Source.OUTLIER], _GROSS, [run])

    @property
    def summary(self) -> str:
        if not self.tested:
            return "How well the rig repeats is not known yet: that takes one more run."
        sound = [k for name, k in self.channels.items() if name not in self.noisy]
        channel = sound[0] if sound and self.noisy else None
        likely, worst = (
            f"{100 * self.repeats_within(p, channel=channel):.0f} %" for p in (0.5, 0.9)
        )
        text = f"The rig repeats within about {likely} from start to start"
        text += "." if worst == likely else f", and probably no worse than {worst}."
        for name in self.noisy:
            within = self.repeats_within(channel=self.channels[name])
            text += f" Point {name} repeats only within about {100 * within:.0f} %."
        return text

    def _any_of(
        self, sources: Sequence[Source], above: float, runs: list[int] | None = None
    ) -> float:
        hypotheses = self.posterior.hypotheses
        sizes = np.max([hypotheses.size_of(source, runs) for source in sources], axis=0)
        return hypotheses.probability(sizes > above)
