"""Logs and tables as other programs write them, with columns and stamps easy to misread."""

import zipfile

import numpy as np
import pytest

from tests.formats.made import codes, xlsx, zipped
from tools import public_surface
from truespin import InputError
from truespin.formats import read_recording, read_run_table, write_run_table
from truespin.measure import analyze
from truespin.vectors import polar

RATE_HZ, SPEED_HZ = 200, 31
TIME_S = np.arange(2400) / RATE_HZ
SHAKE = 0.1 * np.cos(2 * np.pi * SPEED_HZ * TIME_S)
SHAKE += np.random.default_rng(0).normal(0, 0.003, len(TIME_S))


def log(header, row, time_s=TIME_S, shake=SHAKE):
    """`x` is the vibration, `w` something else that shakes harder, and `mode` turns into a word."""
    lines = (
        row.format(
            n=n, t=f"{t:.3f}", us=round(5e6 + t * 1e6), ns=round(1.7e18 + t * 1e9), x=f"{x:.4f}",
            w=f"{50 * np.sin(170 * t):.2f}", saw=-4000 * (n % 5), mode="ANGLE" if n > 250 else 0,
        )
        for n, (t, x) in enumerate(zip(time_s, shake, strict=True))
    )  # fmt: skip
    return "\n".join([header, *lines, ""])


XYZ = "accel_x,accel_y,accel_z"
LOGS = {
    "Klipper": (f"#time,{XYZ}", "{t},{x},{x},{x}", XYZ.replace(",", " "), "mm/s²"),
    "not Klipper": (f"time,{XYZ}", "{t},{x},{x},{x}", XYZ.replace(",", " "), ""),
    "PX4": (
        "timestamp,gyro_rad[0],accelerometer_timestamp_relative,accelerometer_m_s2[0],"
        "accelerometer_integral_dt,accelerometer_clipping",
        "{us},{w},{saw},{x},4000,0", "accelerometer_m_s2[0]", "m/s²",
    ),
    "Betaflight": (
        "loopIteration, time (us), axisP[0], gyroADC[0], accSmooth[0], rxState, stateFlags (flags)",
        "{n}, {us}, {w}, {w}, {x}, {mode}, {mode}", "accSmooth[0]", "counts",
    ),
    "WitMotion": (
        "time\tDeviceName\tAccZ(g)\tAsZ(°/s)\tAngleZ(°)\tHZ(uT)\tTemperature(°C)\tVersion()",
        "{t}\tWT901\t{x}\t{w}\t{w}\t{w}\t21.5\t10.2.3", "AccZ(g)", "g",
    ),
    "Accelerometer": ("time,seconds_elapsed,z,y,x", "{ns},{t},{x},{x},{x}", "z y x", "m/s²"),
    "Magnetometer": ("time,seconds_elapsed,z,y,x", "{ns},{t},{x},{x},{x}", "z y x", ""),
    "Physics Toolbox": ("time,gFx,gFy,gFz,wx,Bx", "{t},{x},{x},{x},{w},{w}", "gFx gFy gFz", "g"),
    "PicoQuake": (
        "# Config: data_rate = 200.0 Hz, acc_range = 4 g\ncount,a_x,g_x", "{n},{x},{w}", "a_x", "g",
    ),
    "Rigol": ("X,CH1,CH2\nTime (s),Voltage (V),Voltage (V)", "{t},{x},{x}", "CH1 CH2", "V"),
    "home-made": ("time,left,right,temp,rpm,gyro z", "{t},{x},{x},{w},1860,{w}", "left right", ""),
}  # fmt: skip


@pytest.mark.parametrize("name", LOGS)
def test_the_accelerometers_are_read_in_their_unit(saved, name):
    header, row, channels, unit = LOGS[name]
    reading = analyze(read_recording(saved(log(header, row), f"{name}.csv")), rpm=1800)
    assert [(c.name, c.unit) for c in reading.channels] == [(n, unit) for n in channels.split()]
    assert reading.rpm == pytest.approx(60 * SPEED_HZ, abs=1)
    assert reading.channels[0].amplitude == pytest.approx(0.1, rel=0.01)


def test_what_was_left_out_is_said_and_can_be_asked_for(saved):
    path = saved(log(*LOGS["home-made"][:2]))
    (notice,) = read_recording(path).warnings
    assert "'left', 'right'. Left out: 'temp', 'rpm', 'gyro z'" in notice.message
    assert [c.name for c in read_recording(path, channels=["gyro z"]).channels] == ["gyro z"]


def test_only_a_column_that_is_used_can_refuse_the_file(saved):
    path = saved(log("time,A,B", "{t},{x},{mode}"))
    assert read_recording(path, channels=["A"]).channels[0].values == pytest.approx(SHAKE, abs=1e-4)
    with pytest.raises(InputError, match="row 253, column 'B'"):
        read_recording(path)


def test_a_flag_is_no_tach(saved):
    flags = np.random.default_rng(3).random(len(SHAKE)) < 0.05
    rows = (f"{t},{x},{int(flag)}\n" for t, x, flag in zip(TIME_S, SHAKE, flags, strict=True))
    assert not len(read_recording(saved("time,A (g),rxOk\n" + "".join(rows))).tach_s)


def test_a_gyroscope_alone_is_asked_about(saved):
    with pytest.raises(InputError, match=r"no column holds vibration.*--channel"):
        read_recording(saved(log("Time (s),Gyroscope x (rad/s)", "{t},{w}")))


def test_the_accelerometers_table_is_found_in_a_zip_and_keeps_gravity(saved):
    axes = ",".join(f"Acceleration {axis} (m/s^2)" for axis in "xyz")
    tables = {
        "Acceleration.csv": log(f"Time (s),{axes}", "{t},{x},{x},9.81"),
        "Gyroscope.csv": log("Time (s),Gyroscope x (rad/s)", "{t},{w}"),
        "Pressure.csv": log("Time (s),Pressure (hPa)", "{t},{w}"),
        "GPS.csv": log("Time (s),Latitude (°),Height (m),Velocity (m/s)", "{t},{w},{w},{w}"),
    }
    channels = read_recording(saved(zipped(tables))).channels
    assert [each.values.mean() for each in channels] == pytest.approx([0, 0, 9.81], abs=0.001)


def in_bursts(rng):
    """A radio link delivers every 30 ms, and now and then misses its turn."""
    turn = np.floor(TIME_S / 0.03).astype(int) + 1
    turn += (rng.random(turn[-1] + 1) < 0.2)[turn]
    return np.maximum.accumulate(0.03 * turn + rng.uniform(0, 0.001, len(turn)))


ARRIVALS = {
    "bursts": in_bursts,
    "pairs": lambda rng: np.ceil(TIME_S * 100 + 0.1) / 100 + 0.001 * (np.arange(2400) % 2),
    "jitter": lambda rng: TIME_S + rng.uniform(0, 0.0045, len(TIME_S)),
}


@pytest.mark.parametrize("form", ARRIVALS)
def test_samples_stamped_as_they_arrived_are_evened(saved, form):
    stamps_s = ARRIVALS[form](np.random.default_rng(1))
    recording = read_recording(saved(log("time (s),AccZ(g)", "{t},{x}", stamps_s)))
    assert analyze(recording, rpm=1860).channels[0].amplitude == pytest.approx(0.1, rel=0.01)
    assert codes(recording) == ["uneven-stamps"]


def test_a_lost_packet_leaves_a_gap(saved):
    kept = (TIME_S < 6) | (TIME_S >= 6.3)
    stamps_s = in_bursts(np.random.default_rng(1))[kept]
    recording = read_recording(saved(log("time (s),AccZ(g)", "{t},{x}", stamps_s, SHAKE[kept])))
    assert np.diff(recording.channels[0].time_s).max() == pytest.approx(0.305, abs=0.01)
    assert "lost in 1 place," in recording.warnings[0].message


@pytest.mark.parametrize(
    "steps_ms",
    [np.random.default_rng(2).integers(2, 9, 2400), np.tile([1] * 31 + [41], 75)],
    ids=["a busy loop", "blocks between writes"],
)
def test_uneven_sampling_that_was_truly_stamped_is_kept(saved, steps_ms):
    time_s = np.cumsum(steps_ms) / 1000
    shake = 0.1 * np.cos(2 * np.pi * SPEED_HZ * time_s)
    recording = read_recording(saved(log("time (s),Z (g),A (g)", "{t},1,{x}", time_s, shake)))
    assert recording.channels[0].time_s == pytest.approx(time_s)


@pytest.mark.parametrize("mark", ".:")
def test_a_clock_with_no_leading_zeros(saved, mark):
    rows = (f"2024-3-5 9:5:{n // 200}{mark}{n % 200 * 5},{x:.4f}\n" for n, x in enumerate(SHAKE))
    (channel,) = read_recording(saved("time,AccZ(g)\n" + "".join(rows))).channels
    assert channel.time_s - channel.time_s[0] == pytest.approx(TIME_S, abs=1e-5)


def test_every_command_that_reads_a_recording_takes_the_same_options():
    shared = [
        "--sheet",
        "--channel",
        "--tach",
        "--tach-edge",
        "--rate",
        "--start",
        "--end",
        "--scale",
    ]
    readers = {
        name: flags
        for name, flags in public_surface.flags().items()
        if "--tach-times" in flags or "--recording" in flags
    }
    assert len(readers) == 8
    assert all(set(shared) <= set(flags) for flags in readers.values())


READINGS = {
    "A": "-3+4i",
    "A (mm/s)": "-3 + 4j",
    "A I,A Q": "-3,4",
    "A_im,A_re": "4,-3",
    "A in-phase (mm/s),A quadrature (mm/s)": "-3,4",
    "A (lead)": "5@233.13",
    "A (mm/s lead)": "5@233.13",
    "A amplitude,A phase (lead)": "5,233.13",
    "A amplitude,A phase \uff08lead\uff09": "5,233.13",
    "A amplitude,A phase lead": "5,233.13",
    'A amplitude,"A phase (rad, lead)"': "5,4.0689",
    "A amplitude,A phase (°) [lead]": "5,233.13",
    "A amplitude,A phase (lag)": "5,126.87",
}


@pytest.mark.parametrize("header", READINGS)
def test_a_reading_in_any_form_becomes_a_lag(saved, tmp_path, header):
    ledger = read_run_table(saved(f"run,plane 1,{header}\ninitial,,{READINGS[header]}\n"))
    write_run_table(tmp_path / "copy.csv", ledger)
    for each in (ledger, read_run_table(tmp_path / "copy.csv")):
        assert each.points == ("A",)
        assert each.runs[0].readings[0] == pytest.approx(-3 + 4j, abs=1e-3)


def test_lead_may_be_part_of_a_name(saved):
    ledger = read_run_table(saved("run,plane 1,A (lead side),lead bearing\ni,,5@30,5@30\n"))
    assert ledger.runs[0].readings == pytest.approx([polar(5, 30)] * 2)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("plane 1 mass,plane 1 angle (with rotation)", "2.5,30"),
        ("plane 1 mass,plane 1 angle with rotation", "2.5,30"),
        ("plane 1 (with rotation)", "2.5@30"),
    ],
)
def test_a_header_can_say_which_way_weights_are_counted(saved, header, cells):
    path = saved(f"run,{header},A\nt,{cells},4.9@114\n")
    assert read_run_table(path).runs[0].weights[0] == pytest.approx(polar(2.5, -30))
    with pytest.raises(InputError, match="opposite"):
        read_run_table(path, angles="against-rotation")


@pytest.mark.parametrize("header", ["A (with rotation)", "A (dB)", "A (dB re 1 nm/s)", "A (ccw)"])
def test_readings_that_could_be_misread_are_refused(saved, header):
    with pytest.raises(InputError, match=r"lag|decibels"):
        read_run_table(saved(f"run,plane 1,{header}\ni,,5@30\n"))


@pytest.mark.parametrize("other", ["temp", "Drehzahl", "n (1/min)", "oil (°C)", "motor current"])
def test_a_temperature_or_a_speed_is_no_measuring_point(saved, other):
    ledger = read_run_table(saved(f"run,plane 1,A,{other}\ni,,10,1480\nt,5@0,14,1482\n"))
    assert ledger.points == ("A",)


def test_twelve_decibels_are_four_times(cli, saved):
    path = saved("date,A (dB)\n2025-01-01,100\n2025-02-01,112\n")
    (point,) = cli("limits", "trend", path, "--json").json["points"]
    assert point["ratios"] == pytest.approx([1, 3.98], abs=0.005)
    assert point["alerts"] == [False, True]


def test_rows_of_nothing_but_formatting_are_not_read(saved):
    """They are not even parsed, which a fault at the end of them shows."""
    book = saved(xlsx({"runs": [["run", "plane 1", "A"], ["i", None, "7.2@238"]]}), "a.xlsx")
    blank = "".join(f'<row r="{n}"><c r="A{n}"/></row>' for n in range(3, 5000)) + '<row r="x"/>'
    with zipfile.ZipFile(book) as archive:
        files = {name: archive.read(name).decode() for name in archive.namelist()}
    files = {name: x.replace("</sheetData>", f"{blank}</sheetData>") for name, x in files.items()}
    assert len(read_run_table(saved(zipped(files), "b.xlsx")).runs) == 1
