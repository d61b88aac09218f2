"""The remote interface of the phyphox app, after RemoteServer.java in phyphox-android."""

import http.client
from typing import TypeVar
from urllib.parse import quote, urlencode, urlsplit

import numpy as np
from pydantic import BaseModel, ValidationError

from truespin.arrays import Floats
from truespin.errors import BoardError, InputError

OPEN_EXPERIMENT = "In phyphox, open 'Acceleration with g', and choose 'Allow remote access'."
_USUAL_PORTS = (8080, 80)  # Android's, and the iPhone's
_SOURCES = ("accelerometer", "linear_acceleration")
_TIMEOUT_S = 1.5
_MOST_BYTES = 8_000_000

Reply = TypeVar("Reply", bound=BaseModel)


class _Input(BaseModel):
    source: str
    outputs: list[dict[str, str]] = []


class _Config(BaseModel):
    inputs: list[_Input]


class _Buffer(BaseModel):
    buffer: list[float | None]


class _Status(BaseModel):
    session: str | int
    measuring: bool


class _Data(BaseModel):
    buffer: dict[str, _Buffer]
    status: _Status


class _Result(BaseModel):
    result: bool


def host_and_ports(address: str) -> tuple[str, tuple[int, ...]]:
    """The app shows its address with `http://` in front, so that may be pasted in too."""
    try:
        parts = urlsplit("//" + address.rpartition("://")[2].strip())
        host, port = parts.hostname or "", parts.port
        host.encode("idna")
    except ValueError:
        host = ""
    if not host or not host.isprintable() or " " in host:
        raise InputError(
            f"'{address}' is not a phone's address. Use the one that phyphox shows, like "
            "phyphox://192.168.0.12:8080."
        )
    return host, (port,) if port else _USUAL_PORTS


class Remote:
    """`session` changes when another experiment is opened."""

    def __init__(self, address: str) -> None:
        self._host, self._ports = host_and_ports(address)
        self._names: list[str] = []
        self.session: str | int = ""
        self.measuring = False

    def find_accelerometer(self) -> None:
        inputs = {each.source: each for each in self._get("/config", _Config).inputs}
        for found in (inputs[source] for source in _SOURCES if source in inputs):
            names = {part: name for output in found.outputs for part, name in output.items()}
            if names.keys() >= set("txyz"):
                self._names = [names[part] for part in "txyz"]
                return
        raise BoardError(f"This experiment does not record acceleration. {OPEN_EXPERIMENT}")

    def start(self) -> None:
        """What the phone has recorded already is the user's, so it is never cleared."""
        self._get("/control?cmd=start", _Result)

    def latest_s(self) -> float:
        (times,) = self._buffers(quote(self._names[0], safe=""), self._names[:1])
        return float(np.nan_to_num(times[-1])) if len(times) else 0.0

    def rows_after(self, time_s: float) -> Floats:
        """As [sample, t x y z], in s and m/s², with the times rising."""
        clock, *axes = self._names
        after = f"{max(time_s, 1e-6):.7f}"  # Android takes the threshold's logarithm
        query = urlencode({clock: after} | dict.fromkeys(axes, f"{after}|{clock}"), quote_via=quote)
        columns = self._buffers(query, self._names)
        rows = np.column_stack([each[: min(map(len, columns))] for each in columns])
        rows = rows[np.isfinite(rows).all(axis=1)]
        latest_before = np.maximum.accumulate(np.append(time_s, rows[:, 0]))[:-1]
        return rows[rows[:, 0] > latest_before]

    def _buffers(self, query: str, names: list[str]) -> list[Floats]:
        data = self._get(f"/get?{query}", _Data)
        self.session, self.measuring = data.status.session, data.status.measuring
        found = (data.buffer[name].buffer if name in data.buffer else [] for name in names)
        return [np.array(values, dtype=np.float64) for values in found]

    def _get(self, path: str, shape: type[Reply]) -> Reply:
        # Wi-Fi drops a request now and then. The phone keeps its samples, so asking again is safe.
        for port in self._ports * 2:
            connection = http.client.HTTPConnection(self._host, port, timeout=_TIMEOUT_S)
            try:
                connection.request("GET", path)
                reply = shape.model_validate_json(connection.getresponse().read(_MOST_BYTES))
            except (OSError, http.client.HTTPException):
                problem = "The phone does not answer"
            except ValidationError:
                problem = "Something other than phyphox answers"
            else:
                self._ports = (port,)
                return reply
            finally:
                connection.close()
        raise BoardError(
            f"{problem} at {self._host}. {OPEN_EXPERIMENT} Keep the app on the screen, and the "
            "phone on this computer's network, and use the address that it shows."
        )
