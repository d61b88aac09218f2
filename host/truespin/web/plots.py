"""The live plots' data, for the screen that has one open."""

from functools import lru_cache
from typing import Any

from truespin.bench.snapshot import Snapshot
from truespin.errors import MeasurementError
from truespin.jobs import Job
from truespin.jobs.picture import bearing_deg
from truespin.presenter.live import (
    SPECTRUM_ADVICE,
    SensorView,
    sensor_views,
    spectra,
    tallest_peaks,
)
from truespin.vectors import angle_deg

Json = dict[str, Any]


def plot(chart: str, job: Job, snapshot: Snapshot | None) -> Json:
    if chart == "polar":
        return {"polar": [*map(_polar, sensor_views(job, snapshot.reading if snapshot else None))]}
    return _spectra(snapshot) if chart == "spectrum" else {}


def _polar(sensor: SensorView) -> Json:
    vectors = sensor.vectors

    def point(label: str, vector: complex) -> Json:
        bearing = bearing_deg(angle_deg(vector), vectors.clockwise)
        return {"label": label, "size": abs(vector), "bearing_deg": bearing}

    return {
        "name": sensor.name,
        "text": sensor.text,
        "unit": vectors.unit,
        "has_phase": vectors.has_phase,
        "now": None if vectors.live is None else point("now", vectors.live),
        "earlier": [point(str(run), vector) for run, vector in vectors.earlier],
    }


@lru_cache(maxsize=1)
def _spectra(snapshot: Snapshot | None) -> Json:
    if snapshot is None or snapshot.recording is None:
        return {"spectra": [], "note": "Nothing is coming from the sensor."}
    try:
        found = spectra(snapshot.recording, snapshot.reading, snapshot.rpm)
    except MeasurementError as error:
        return {"spectra": [], "note": str(error)}
    lines = [
        {
            "text": tallest_peaks(each),
            "unit": each.unit,
            "hz": each.frequency_hz.round(2).tolist(),
            "sizes": each.amplitude.round(6).tolist(),
            "speed_hz": each.rpm and each.rpm / 60,
        }
        for each in found
    ]
    return {"spectra": lines, "note": SPECTRUM_ADVICE}
