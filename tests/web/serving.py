"""A real server on loopback, and a plain client for it."""

import http.client
import json
import time
from contextlib import contextmanager
from threading import Thread

from truespin.web.address import open_listener
from truespin.web.server import make_server
from truespin.web.session import Session

PATIENCE_S = 120  # only ever reached by a test that has failed


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


class Site:
    def __init__(self, session, authority):
        self.session, self.authority, self.url = session, authority, f"http://{authority}/"

    def request(self, method, path, body=None, **headers):
        connection = http.client.HTTPConnection(self.authority, timeout=PATIENCE_S)
        try:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            response.body = response.read()
            return response
        finally:
            connection.close()

    def ask(self, name, **body):
        return json.loads(self.request("POST", f"/api/{name}", json.dumps(body)).body)

    def do(self, key, **answers):
        return self.ask("do", stamp=self.session.stamp, id=key, answers=answers)

    @property
    def job(self):
        return self.session.presenter.job


@contextmanager
def serving(workshop, first=None, token=None):
    listener = open_listener("127.0.0.1:0", lan=False)
    with listener.socket, Session(workshop, first) as session:
        server = make_server(session, listener.host, token)
        thread = Thread(target=server.run, args=[[listener.socket]], daemon=True)
        thread.start()
        try:
            wait_for(lambda: server.started)
            yield Site(session, listener.authority)
        finally:
            server.should_exit = True
            thread.join()
