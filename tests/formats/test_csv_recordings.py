from datetime import datetime, timedelta

import numpy as np
import pytest

from truespin import InputError
from truespin.formats import read_recording, source

COUNT = 400
TIME_S = np.arange(COUNT) / 1000
VALUES = np.round(np.sin(TIME_S * 314.0), 4)
TACH = ((np.arange(COUNT) - 10) % 20 < 3).astype(int)
EDGES_S = np.arange(9.5, COUNT, 20) / 1000


def text(header="time,x,tach", row="{t:.4f},{x},{p}", keep=range(COUNT)):
    start = datetime(2024, 1, 31, 23, 59, 59, 900_000)
    lines = [
        row.format(
            n=n, t=TIME_S[n], x=VALUES[n], p=TACH[n], low=5 - 5 * TACH[n], word=bool(TACH[n]),
            us=1000 * n, epoch=1.7e9 + TIME_S[n], epoch_ms=1_700_000_000_000 + n,
            clock=start + timedelta(milliseconds=n), mark="1" * TACH[n], turns=(n + 10) // 20,
        )
        for n in keep
    ]  # fmt: skip
    return "\n".join([header, *lines, ""])


def edited(number, line):
    lines = text().split("\n")
    lines[number - 1] = line
    return "\n".join(lines)


FORMS = {
    "plain": (text(), {}),
    "decimal commas": (text().replace(",", ";").replace(".", ","), {}),
    "quoted decimal commas": (text(row='"{t:.4f}","{x}",{p}').replace(".", ","), {}),
    "spaces": (text().replace(",", "   "), {}),
    "utf-16": (text().replace(",", "\t").encode("utf-16"), {}),
    "titles": (text("Scope 3\nRate,1000\nModel,DS\n\nTime,x,Tach\ns,g,V"), {}),
    "commented header": (text("# made today\n# t,x,tach"), {}),
    "no header": (text(""), {}),
    "title and no header": (text("My fan"), {}),
    "no header, no time": (text("", "{x},{p}"), {"rate_hz": 1000}),
    "rate": (text("x,tach", "{x},{p}"), {"rate_hz": 1000}),
    "rate that agrees": (text(), {"rate_hz": 1010}),
    "counter": (text("sample,x,tach", "{n},{x},{p}"), {"rate_hz": 1000}),
    "counter named time": (text(row="{n},{x},{p}"), {"rate_hz": 1000}),
    "row index": (text(",time,x,tach", "{n},{t},{x},{p}"), {}),
    "ms": (text("Time [ms],x,tach", "{n},{x},{p}"), {}),
    "in words": (text("Time in s,x,tach"), {}),
    "millis": (text("millis,x,tach", "{n},{x},{p}"), {}),
    "µs": (text("t/µs,x,tach", "{us},{x},{p}").encode("cp1252"), {}),
    "us": (text("timestamp_us,x,tach", "{us},{x},{p}"), {}),
    "units in cells": (text(row="{n} ms,{x} g,{p}"), {}),
    "epoch": (text(row="{epoch:.4f},{x},{p}"), {}),
    "epoch ms": (text(row="{epoch_ms},{x},{p}"), {}),
    "dates": (text(row="{clock:%Y-%m-%dT%H:%M:%S.%f}Z,{x},{p}"), {}),
    "clock past midnight": (text("date,time,x,tach", "{clock:%d/%m/%Y,%H:%M:%S.%f},{x},{p}"), {}),
    "foreign names": (text("Время,x,метка"), {}),
    "reversed": (text("tach,x,time", "{p},{x},{t}"), {}),
    "active low": (text(row="{t},{x},{low}"), {}),
    "edge named": (text(row="{t},{x},{low}"), {"tach_edge": "falling"}),
    "tach named": (text("time,x,CH2 (V)"), {"tach": "ch2"}),
    "tach numbered": (text("time,x,CH2"), {"tach": "3"}),
    "tach in words": (text(row="{t},{x},{word}"), {}),
    "tach as marks": (text(row="{t},{x},{mark}"), {}),
    "tach as a count": (text(row="{t},{x},{turns}"), {}),
    "remarks": (text("time,x,tach,state", "{t},{x},{p},ok"), {}),
    "spare delimiters": (text(row="{t},{x},{p},") + ",,,\n", {}),
    "cut short": (text() + "0.4000,-0", {}),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_same_recording_however_it_is_saved(saved, form):
    content, options = FORMS[form]
    recording = read_recording(saved(content), **options)
    (channel,) = recording.channels
    start_s = channel.time_s[0]
    np.testing.assert_array_equal(channel.values, VALUES)
    np.testing.assert_allclose(channel.time_s - start_s, TIME_S, atol=1e-6)
    np.testing.assert_allclose(recording.tach_s - start_s, EDGES_S, atol=1e-6)
    assert not recording.warnings


def test_channels_keep_their_headers_and_order(saved):
    content = text("B (m/s^2),time,accel_counts,tach,T", "{x},{t},{x},{p},{x}")
    channels = read_recording(saved(content)).channels
    expected = [("B (m/s^2)", "m/s²"), ("accel_counts", "counts")]  # `T` may be anything
    assert [(channel.name, channel.unit) for channel in channels] == expected
    assert channels[0].time_s is channels[1].time_s


def test_a_named_edge_is_obeyed(saved):
    recording = read_recording(saved(text()), tach_edge="falling")
    np.testing.assert_allclose(recording.tach_s, EDGES_S + 0.003)


def test_gaps_stay_gaps(saved):
    keep = [*range(100), *range(145, COUNT)]
    for content, options in (FORMS["plain"][0], {}), (FORMS["counter"][0], {"rate_hz": 1000}):
        header, *lines = content.split("\n")
        path = saved("\n".join([header, *(lines[n] for n in keep)]))
        np.testing.assert_allclose(read_recording(path, **options).channels[0].time_s, TIME_S[keep])


@pytest.mark.parametrize(("rate_hz", "decimals"), [(3200, 4), (3200, 3), (833, 3), (3170, 2)])
def test_rounded_stamps_are_made_even_again(saved, rate_hz, decimals):
    time_s = np.arange(3000) / rate_hz
    path = saved("time,x\n" + "".join(f"{t:.{decimals}f},{t * 1e3 % 7}\n" for t in time_s))
    found_s = read_recording(path).channels[0].time_s
    np.testing.assert_allclose(found_s, time_s, atol=0.1 / 10**decimals)


@pytest.mark.parametrize(
    ("content", "options", "code", "count"),
    [
        (edited(50, "0.0480,,0"), {}, "empty-cells", COUNT - 1),
        (edited(50, "0.0470,1,0"), {}, "repeated-time", COUNT - 1),
        (text(row="{us},{x},{p}"), {}, "time-unit", COUNT),
        (text(row="{t}e-1,{x},{p}"), {"rate_hz": 1000}, "rate-differs", COUNT),
    ],
    ids=range(4),
)
def test_a_repair_or_a_guess_is_reported(saved, content, options, code, count):
    recording = read_recording(saved(content), **options)
    assert [warning.code for warning in recording.warnings] == [code]
    assert len(recording.channels[0].values) == count
    assert recording.channels[0].time_s[-1] == pytest.approx(TIME_S[-1])


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (edited(2, "0,NaN,0"), {}, "row 2, column 'x': 'NaN' is not a number"),
        (edited(2, "n/a,n/a,n/a"), {}, "row 2"),
        (edited(390, "0.388,oops,0"), {}, "row 390, column 'x': 'oops'"),
        (edited(390, "0.388,inf,0"), {}, "row 390, column 'x'"),
        (edited(390, "#N/A,1,0"), {}, "row 390, column 'time'"),
        (edited(390, ",1,0"), {}, "row 390, column 'time': the time is missing"),
        (edited(390, "0.1,1,0"), {}, "row 390, column 'time': time runs backwards"),
        (edited(390, "0.388,0,5,0"), {}, "row 390: the row has 4 cells"),
        (edited(390, "0.388,1"), {}, "row 390: the row has 2 cells"),
        (text().replace(".", ","), {}, "semicolons"),
        (text(row="{t},({x}),{p}"), {}, "row 2, column 'x'"),
        (text(row="{n},{x},{p}"), {}, "Name its unit"),
        (text("x,tach", "{x},{p}"), {}, "no time column.*--rate"),
        (text("time,tach", "{t},{p}"), {}, "no column holds vibration"),
        (text("time,x,tach 1,tach 2", "{t},{x},{p},{p}"), {}, "Choose one with --tach"),
        (text(), {"tach": "pulse"}, "no column 'pulse'.*'time', 'x', 'tach'"),
        (text(), {"tach": "tach", "tach_times": "f"}, "not both"),
        (text(), {"tach_edge": "up"}, "'rising' or 'falling'"),
        (text(), {"rate_hz": 0}, "above zero"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_broken_recording_is_refused(saved, content, options, message):
    with pytest.raises(InputError, match=message):
        read_recording(saved(content), **options)


def test_blocks_join_up_and_rows_keep_their_numbers(saved, monkeypatch):
    monkeypatch.setattr(source, "_BLOCK_CHARACTERS", 200)
    content = edited(100, f"# a note\n\n0.098 s,{VALUES[98]},0")
    np.testing.assert_array_equal(read_recording(saved(content)).channels[0].values, VALUES)
    with pytest.raises(InputError, match="row 304, column 'time': time runs backwards"):
        read_recording(saved(content.replace("0.3000,", "0.2000,")))


@pytest.mark.parametrize(
    "listed",
    [
        "\n".join(map(str, EDGES_S)),
        "\r\n".join(map(str, EDGES_S)).replace(".", ","),
        "edge (ms)\n" + "\n".join(map(str, EDGES_S * 1000)),
        "# edges\nn,time\n" + "\n".join(f"{n},{t}" for n, t in enumerate(EDGES_S)),
        "\n".join(f"{1.7e9 + t:.4f}" for t in EDGES_S),
    ],
    ids=["plain", "decimal commas", "ms", "numbered", "epoch"],
)
def test_a_list_of_tach_times(saved, listed):
    path = saved(text("time,x", "{epoch:.4f},{x}"))
    recording = read_recording(path, tach_times=saved(listed, "tach.txt"))
    np.testing.assert_allclose(recording.tach_s, EDGES_S, atol=1e-6)


@pytest.mark.parametrize(
    ("listed", "message"),
    [("10\n30\n50\n", "one clock"), ("0.1\n0.3\n0.2\n", "row 3: .*backwards"), ("", "empty")],
)
def test_a_wrong_list_of_tach_times(saved, listed, message):
    with pytest.raises(InputError, match=message):
        read_recording(saved(text()), tach_times=saved(listed, "tach.txt"))


def test_no_tach_or_a_dead_one_gives_no_edges(saved):
    for content in text("time,x", "{t},{x}"), text(row="{t},{x},1"), text(row="{t},{x},"):
        assert len(read_recording(saved(content)).tach_s) == 0


def test_noise_is_not_a_tach(saved):
    noise = np.random.default_rng(0).normal(size=3000)
    path = saved("x,tach\n" + "".join(f"{x},{x}\n" for x in noise))
    with pytest.raises(InputError, match="no regular pulses"):
        read_recording(path, rate_hz=1000)


@pytest.mark.parametrize(
    ("name", "amplitude", "lag_deg"), [("without_weight", 176, 37), ("with_weight", 36, 1)]
)
def test_real_recordings_give_their_published_vectors(outside, name, amplitude, lag_deg):
    """By plain least squares, so that this pins the polarity and the half sample alone."""
    recording = read_recording(outside(f"recordings/prism_{name}.csv"))
    (channel,), edges_s = recording.channels, recording.tach_s
    inside = (channel.time_s >= edges_s[0]) & (channel.time_s < edges_s[-1])
    angle = 2 * np.pi * np.interp(channel.time_s[inside], edges_s, np.arange(len(edges_s)))
    terms = np.column_stack([np.cos(angle), np.sin(angle), np.ones_like(angle)])
    x, y, _ = np.linalg.lstsq(terms, channel.values[inside])[0]
    assert (np.hypot(x, y), np.degrees(np.arctan2(y, x))) == pytest.approx(
        (amplitude, lag_deg), abs=0.5
    )
