"""Reading and writing recordings, in whichever format they are."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from truespin.errors import InputError, require_positive
from truespin.formats import limits
from truespin.formats.atomic import write_atomically
from truespin.formats.columns import Column, split_header
from truespin.formats.csv_recordings import merit_as_recording, read_text
from truespin.formats.csv_writer import recording_as_csv
from truespin.formats.instruments.labview import is_labview, read_labview
from truespin.formats.instruments.matlab import read_matlab
from truespin.formats.instruments.matlab_variables import is_matlab
from truespin.formats.instruments.uff import is_uff, read_uff
from truespin.formats.native import is_native, read_native, recording_to_bytes
from truespin.formats.parts import CHOOSE_SHEET, choose_part
from truespin.formats.roles import chosen_channels
from truespin.formats.signals import to_recording
from truespin.formats.source import Source
from truespin.formats.table import Header
from truespin.formats.tach import Options, read_tach_times
from truespin.formats.wav import is_wav, read_wav
from truespin.measure.edges import TachEdge
from truespin.measure.recording import Recording

_INSTRUMENTS = ((is_matlab, read_matlab), (is_labview, read_labview), (is_uff, read_uff))


def read_recording(
    path: str | Path,
    *,
    tach: str | None = None,
    tach_times: str | Path | None = None,
    tach_edge: str | None = None,
    rate_hz: float | None = None,
    sheet: str | None = None,
    channels: Iterable[str] = (),
) -> Recording:
    """Read a recording in any of the formats, which are told apart by their content.

    `tach` is the tach's column or channel, by name or by number from 1; `tach_times` is instead a
    file with one edge time in seconds a line. `tach_edge` is "rising" or "falling"; left out, it
    is the edge that starts the short pulse. `rate_hz` serves where there is no time column.
    `sheet` is a workbook's sheet or a file in a zip, and `channels` are the only ones to keep.
    A file with no tach gives a recording with no edges.
    """
    if tach is not None and tach_times is not None:
        raise InputError(
            "Give the tach as a column (--tach) or as a list (--tach-times), not both."
        )
    if tach_edge is not None and tach_edge not in tuple(TachEdge):
        raise InputError(f"The tach edge is 'rising' or 'falling', not '{tach_edge}'.")
    if rate_hz is not None:
        require_positive("sample rate", rate_hz)
    options = Options(
        None if tach is None else str(tach),
        tach_times,
        TachEdge(tach_edge) if tach_edge else None,
        rate_hz,
        (channels,) if isinstance(channels, str) else tuple(map(str, channels)),
    )
    source, notices = choose_part(Source(path, limits.RECORDING_BYTES), sheet, _merit, CHOOSE_SHEET)
    recording = _read(source, options)
    return replace(recording, warnings=(*notices, *recording.warnings))


def _merit(part: Source) -> int | None:
    """None for a format that holds nothing but recordings."""
    if is_wav(part.head) or is_native(part.head) or any(test(part) for test, _ in _INSTRUMENTS):
        return None
    return merit_as_recording(part)


def _read(source: Source, options: Options) -> Recording:
    if is_wav(source.head):
        return read_wav(source, options)
    if is_native(source.head):
        return _read_saved(source, options)
    read = next((read for test, read in _INSTRUMENTS if test(source)), read_text)
    return to_recording(read(source, options), options)


def _read_saved(source: Source, options: Options) -> Recording:
    with source.open() as stream:
        recording = read_native(stream, source.name)
    channels, tach_s = recording.channels, recording.tach_s
    columns = (Column(at, each.name, *split_header(each.name)) for at, each in enumerate(channels))
    if chosen := {column.index for column in chosen_channels(Header(source, columns), options)}:
        channels = tuple(channels[at] for at in sorted(chosen))
    if options.tach_times is not None:
        tach_s = read_tach_times(options.tach_times, channels, 0.0)
    unused = options.unused("tach", "edge", "rate_hz")
    return Recording(channels, tach_s, (*recording.warnings, *unused))


def write_recording(path: str | Path, recording: Recording) -> None:
    """Write CSV if the name ends in .csv, and otherwise the native format, under that very name."""
    as_csv = Path(path).suffix.lower() == ".csv"
    write_atomically(path, recording_as_csv(recording) if as_csv else recording_to_bytes(recording))
