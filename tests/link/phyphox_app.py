"""A stand-in for the phyphox app on loopback, strapped to a simulated rotor.

It follows RemoteServer.java of phyphox-android: eight digits, a threshold nudged up by its last
digit, unknown buffers left out, and the whole of each buffer once after a clear. No real phone has
been tried. Its time passes by `step_s` with each /get, or by the wall clock if that is None.
"""

import json
import math
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread
from urllib.parse import parse_qsl, urlsplit

import numpy as np

NAMES = {"t": "acc_time", "x": "accX", "y": "accY", "z": "accZ"}


class PhyphoxApp:
    def __init__(self, rig, rate_hz=203.7, step_s=0.2):
        self.rig, self.rate_hz, self.step_s = rig, rate_hz, step_s
        self.source, self.session = "accelerometer", "3f9a1c"
        self.measuring = self.force_full = False
        self.drop = 0
        """How many requests from now on get no answer."""
        self.rows, self.time_s, self._wall_s = np.empty((0, 4)), 0.0, time.monotonic()
        self._rng = np.random.default_rng(0)
        app = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                if app.drop:
                    app.drop -= 1
                    return
                url = urlsplit(self.path)
                asked = dict(parse_qsl(url.query, keep_blank_values=True))
                body = json.dumps(getattr(app, url.path[1:])(asked)).encode()
                self.send_response(200)
                self.send_header("Content-Length", str(len(body)))
                self.end_headers()
                self.wfile.write(body)

            def log_message(self, *_):
                pass

        self._server = HTTPServer(("127.0.0.1", 0), Handler)
        self.port = f"phyphox://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    def config(self, _):
        outputs = [{part: name} for part, name in NAMES.items()]
        return {
            "title": "Acceleration with g",
            "inputs": [{"source": self.source, "outputs": outputs}],
        }

    def control(self, asked):
        self.measuring = asked["cmd"] == "start"
        if asked["cmd"] == "clear":
            self.rows, self.time_s, self.force_full = self.rows[:0], 0.0, True
        return {"result": True}

    def get(self, asked):
        self._sample()
        columns = dict(zip(NAMES.values(), self.rows.T, strict=True))
        buffers = {}
        for name in asked.keys() & columns.keys():
            values, mode = columns[name], "full"
            if not asked[name]:
                values, mode = values[-1:] if len(values) else [math.nan], "single"
            elif asked[name] != "full" and not self.force_full:
                text, _, reference = asked[name].partition("|")
                threshold = float(text) + 10 ** math.floor(math.log10(float(text) / 1e7))
                values, mode = values[columns[reference or name] > threshold], "partial"
            printed = [None if math.isnan(each) else float(f"{each:.7E}") for each in values]
            buffers[name] = {"size": 0, "updateMode": mode, "buffer": printed}
        self.force_full = False
        status = {
            "session": self.session,
            "measuring": self.measuring,
            "timedRun": False,
            "countDown": 0,
        }
        return {"buffer": buffers, "status": status}

    def _sample(self):
        earlier_s, self._wall_s = self._wall_s, time.monotonic()
        count = round((self.step_s or self._wall_s - earlier_s) * self.rate_hz)
        if not count:
            return
        ahead_s = np.arange(1, count + 1) / self.rate_hz
        felt = 9.80665 * self.rig.acceleration_g(0, self.rig.time_s + ahead_s)
        if self.measuring:
            # It lies on its side, so that its z is across the shaft.
            noisy = felt[:, ::-1] + self._rng.normal(0, 0.015, felt.shape)
            self.rows = np.vstack([self.rows, np.column_stack([self.time_s + ahead_s, noisy])])
            self.time_s += ahead_s[-1]
