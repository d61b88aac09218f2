"""Recordings from a sound card: vibration on one channel and the tach on another."""

import io
import struct
import warnings
from typing import Any, BinaryIO

import numpy as np

from truespin.arrays import Floats
from truespin.codes import Code
from truespin.formats import limits
from truespin.formats.columns import key_of
from truespin.formats.source import Source
from truespin.formats.tach import Options, edges_in_signal, read_tach_times
from truespin.measure.edges import tach_likeness
from truespin.measure.recording import Channel, Recording
from truespin.notice import Notice
from truespin.units import LARGEST
from truespin.words import quote

_PROBE_S = 4


def is_wav(head: bytes) -> bool:
    return head[:4] in (b"RIFF", b"RIFX", b"RF64") and head[8:12] == b"WAVE"


def read_wav(source: Source, options: Options) -> Recording:
    """Samples come out as a share of full scale, in the unit `FS`."""
    rate_hz, frames, notices = _load(source)
    rate_hz = options.rate_hz or rate_hz
    count = frames.shape[1]
    names = ["left", "right"] if count == 2 else [f"channel {at + 1}" for at in range(count)]
    time_s = np.arange(len(frames)) / rate_hz
    chosen = {_named(source, names, wanted, "--channel") for wanted in options.channels}
    tach: int | None
    if options.tach is not None:
        tach = _named(source, names, options.tach, "the tach")
    else:
        tach = _pulsing(source, frames, time_s) if count > max(1, len(chosen)) else None
        tach = None if tach in chosen else tach
    if tach is not None and (chosen or set(range(count))) == {tach}:
        raise source.error("the only channel cannot be the tach too. Record in stereo.")

    tach_s: Floats = np.empty(0)
    if tach is not None and options.tach_times is None:
        signal = _scaled(frames[:, tach])
        tach_s, doubts = edges_in_signal(source, names[tach], time_s, signal, options.edge)
        notices += doubts
        del signal
    channels = tuple(
        Channel(name, "FS", time_s, _scaled(frames[:, at]), _full_scale(frames[:, at]))
        for at, name in enumerate(names)
        if at != tach and (at in chosen or not chosen)
    )
    if options.tach_times is not None:
        tach_s = read_tach_times(options.tach_times, channels, 0.0)
        notices += options.unused("edge")
    return Recording(channels, tach_s, notices)


def _load(source: Source) -> tuple[float, Any, tuple[Notice, ...]]:
    from scipy.io import wavfile

    with source.open() as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore", wavfile.WavFileWarning)  # about tags and the like
        try:
            mended = _mend(source.head, stream)
            rate_hz, frames = wavfile.read(mended or stream)
        except Exception as error:  # a damaged header fails in many ways
            raise source.error(
                "the WAV file is damaged or compressed. Export it again as PCM or floating point."
            ) from error
    if frames.size > limits.RECORDING_VALUES:
        raise source.error(
            f"the file holds more than the limit of {limits.RECORDING_VALUES:,} samples. Split it."
        )
    if len(frames) < 2 or rate_hz <= 0:
        raise source.error("the WAV file holds no sound. Record it again.")
    if frames.dtype.kind == "f" and not (np.abs(frames) <= LARGEST).all():
        raise source.error("the WAV file holds samples that are not numbers. Export it again.")
    notices: tuple[Notice, ...] = ()
    if mended:
        message = "The WAV file was not finished. The part that is there was read."
        notices = (Notice(Code.CUT_SHORT, message),)
    return float(rate_hz), frames.reshape(len(frames), -1), notices


def _mend(head: bytes, stream: BinaryIO) -> BinaryIO | None:
    """A recorder that is stopped short leaves wrong lengths in the header: correct them."""
    at, frame_bytes = 12, 1
    while head.startswith(b"RIFF") and at + 8 <= len(head):
        name, length = struct.unpack_from("<4sI", head, at)
        at += 8
        if name == b"fmt ":
            (frame_bytes,) = struct.unpack_from("<H", head, at + 12)
        elif name == b"data":
            present = stream.seek(0, io.SEEK_END) - at
            stream.seek(0)
            if 0 < length <= present:
                return None
            present -= present % frame_bytes
            mended = io.BytesIO(stream.read(at + present))
            struct.pack_into("<I", mended.getbuffer(), 4, at + present - 8)
            struct.pack_into("<I", mended.getbuffer(), at - 4, present)
            return mended
        at += length + length % 2
    return None


def _scaled(samples: Any) -> Floats:
    values: Floats = samples.astype(np.float64)
    if samples.dtype.kind == "u":
        values -= 128
    if samples.dtype.kind != "f":
        values /= 2.0 ** (8 * samples.dtype.itemsize - 1)
    return values


def _full_scale(samples: Any) -> float | None:
    if samples.dtype.kind == "f" and np.abs(samples).max() > 1:
        return None  # not from a converter, so there is no telling where it clips
    # Wider formats often hold a 16-bit converter's samples, whose top code is one short of 1.
    return 127 / 128 if samples.dtype.itemsize == 1 else 32767 / 32768


def _named(source: Source, names: list[str], wanted: str, purpose: str) -> int:
    key = key_of(wanted).removeprefix("channel").removeprefix("ch").strip()
    for at, name in enumerate(names):
        if key in (str(at + 1), name, name[0]):
            return at
    raise source.error(
        f"there is no channel {quote(wanted)} for {purpose}. "
        f"Give {' or '.join(map(quote, names[:8]))}, or its number from 1."
    )


def _pulsing(source: Source, frames: Any, time_s: Floats) -> int | None:
    """The one channel that holds regular pulses, judged on the middle of the recording."""
    length = int(np.searchsorted(time_s, _PROBE_S))
    probe = slice((len(frames) - length) // 2, (len(frames) + length) // 2 + 2)
    scores = np.array([tach_likeness(time_s[probe], _scaled(each)) for each in frames[probe].T])
    second, best = np.sort(scores)[-2:]
    if best < 0.3:
        return None
    if second > 0.95 * best:
        raise source.error(
            "more than one channel holds pulses. Choose the tach with --tach left, "
            "--tach right or its number."
        )
    return int(scores.argmax())
