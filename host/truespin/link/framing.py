"""Tells whether a sensor's bytes are being cut into samples in the wrong places."""

import numpy as np

from truespin.measure import Channel

MISFRAMED = (
    "its samples are not laid out as the driver expects, so every reading would be wrong. "
    "Run `truespin install` to update the firmware. If it stays so, the chip is not supported."
)
_LONGEST_CYCLE = 10  # samples, after which records of up to 20 bytes fall into step again
_FEWEST_CYCLES = 20
_PATTERN_G = 0.25


def is_misframed(channel: Channel) -> bool:
    """Whether the axes take turns in this channel, as they do if a record has extra bytes.

    Gravity then comes round every few samples. A rotor cannot keep step with the sensor's own
    oscillator for long, so its vibration averages out of such a cycle.
    """
    steps_s = np.diff(channel.time_s)
    gaps = np.flatnonzero(steps_s > 1.5 * np.median(steps_s)) + 1
    values = max(np.split(channel.values, gaps), key=len)
    for cycle in range(2, min(_LONGEST_CYCLE, len(values) // _FEWEST_CYCLES) + 1):
        cycles = values[: len(values) // cycle * cycle].reshape(-1, cycle)
        # A strong vibration leaks a little into the averages, so the bar rises with it.
        if np.ptp(cycles.mean(axis=0)) > max(_PATTERN_G, cycles.std(axis=0).mean() / 4):
            return True
    return False


def is_byte_swapped(channel: Channel, counts_per_g: float) -> bool:
    """Whether the samples are far smoother with their two bytes the other way round."""
    counts = np.rint(channel.values * counts_per_g).astype(np.int16)
    return bool(counts.byteswap().std() < counts.std() / 8)
