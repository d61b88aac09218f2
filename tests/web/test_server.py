import json
import signal
import socket
import subprocess
import sys
from types import SimpleNamespace

import ifaddr
import pytest

from tests.web.serving import Site, serving, wait_for
from truespin.demo import DemoRotor, demo_setup
from truespin.errors import InputError
from truespin.formats import write_recording
from truespin.presenter.workshop import Workshop
from truespin.web.address import lan_addresses, open_listener
from truespin.web.server import MOST_BYTES, STATIC

FAN = {"mass": "4", "rpm": "2400", "radius": "60", "turning": "clockwise"}


@pytest.fixture
def site(tmp_path):
    with serving(Workshop(str(tmp_path / "no-board"))) as site:
        yield site


def test_the_page_is_small_and_loads_nothing_from_elsewhere(site):
    replies = [site.request("GET", f"/{path.name}") for path in STATIC.iterdir()]
    assert {reply.status for reply in replies} == {200}
    assert sum(len(reply.body) for reply in replies) < 200_000
    assert "default-src 'self'" in site.request("GET", "/").headers["Content-Security-Policy"]


def test_a_foreign_host_or_origin_is_refused(site):
    assert site.request("GET", "/", Host="other.invalid").status == 403
    start = json.dumps({"stamp": site.session.stamp, "id": "demo-1"})
    for origin in ("http://other.invalid", "null", "http://127.0.0.1:1"):
        assert site.request("POST", "/api/do", start, Origin=origin).status == 403
    assert site.session.presenter is None
    assert site.request("POST", "/api/do", start, Origin=site.url[:-1]).status == 200


def test_with_a_token_every_request_needs_it():
    with serving(Workshop("sim"), token="right") as site:
        for path in ("/", "/main.js", "/files/report", "/?token=wrong", "/?token=%C3%A9"):
            reply = site.request("GET", path)
            assert (reply.status, reply.headers["Set-Cookie"]) == (403, None)
        assert site.request("POST", "/api/state", "{}").status == 403
        cookie = site.request("GET", "/?token=right").headers["Set-Cookie"].split(";")[0]
        assert site.request("POST", "/api/state", "{}", Cookie=cookie).status == 200


@pytest.mark.parametrize(
    ("body", "status"),
    [(" " * (MOST_BYTES + 1), 413), ("", 400), ("[]", 400), ('{"answers": {"a": 1}}', 400)],
    ids=["large", "empty", "list", "number"],
)
def test_a_bad_request_is_refused(site, body, status):
    assert site.request("POST", "/api/do", body).status == status


def test_a_recording_is_uploaded_and_never_named(site, tmp_path):
    with DemoRotor(setup=demo_setup(1), realtime=False) as rotor:
        rotor.rig.switch_on(2400)
        recording = rotor.rig.recording(8).between(4)
    write_recording(path := tmp_path / "run.csv", recording)
    site.do("new-fan", **FAN)

    assert "Upload" in site.do("load-file", file=str(path))["error"]
    assert site.request("GET", "/files/job").status == 404
    assert not site.job.runs
    upload = f"/api/upload?stamp={site.session.stamp}&name=run.csv"
    assert site.request("POST", upload, "no recording").status == 400
    assert site.request("POST", upload, path.read_bytes()).status == 200
    assert site.job.runs[0].rpm == pytest.approx(2400, rel=0.01)


def test_a_stale_tap_changes_nothing(site):
    at_start = site.session.stamp
    site.do("new-fan", **FAN)
    site.do("type-readings", **{"point A": "7 mm/s @ 20", "rpm": "2400"})
    at_fitting = site.session.stamp
    site.do("fit")
    fitted = site.job
    assert fitted.on_rotor
    for stamp in (at_start, at_fitting):
        assert "moved on" in site.ask("do", stamp=stamp, id="undo")["error"]
    assert site.job is fitted


def test_two_taps_on_the_simulated_switch_leave_it_on(site):
    site.do("demo-1")
    stamp = site.session.stamp
    assert "error" not in site.ask("do", stamp=stamp, id="motor")
    assert "error" in site.ask("do", stamp=stamp, id="motor")


def test_a_job_is_left_and_resumed(site):
    site.do("new-fan", name="Attic", **FAN)
    site.do("leave")
    listed = site.ask("state")["screen"]["openings"][0]
    assert (listed["group"], listed["label"]) == ("Resume", "Attic")
    site.do(listed["id"])
    assert site.job.setup.name == "Attic"


def test_a_failure_of_the_bench_is_shown(site):
    site.do("demo-1")
    site.session.presenter.station.failure = RuntimeError("broken")
    wait_for(lambda: "stopped measuring" in site.ask("state")["live"]["status"]["text"])


def test_the_home_network_is_preferred(monkeypatch):
    ips = ["127.0.0.1", "172.17.0.1", ("fe80::1", 0, 0), "169.254.1.1", "192.168.1.5"]
    adapter = SimpleNamespace(ips=[SimpleNamespace(ip=ip) for ip in ips])
    monkeypatch.setattr(ifaddr, "get_adapters", lambda: [adapter])
    assert lan_addresses() == ["192.168.1.5", "172.17.0.1"]
    monkeypatch.setattr(ifaddr, "get_adapters", list)
    with pytest.raises(InputError, match="no local network"):
        open_listener(None, lan=True)


def test_an_address_that_cannot_be_used_is_explained(cli):
    for listen in ("8000", "127.0.0.1:70000"):
        assert "takes HOST:PORT" in cli("serve", "--listen", listen).text
    with socket.create_server(("127.0.0.1", 0)) as taken:
        listen = f"127.0.0.1:{taken.getsockname()[1]}"
        assert "Cannot listen" in cli("serve", "--listen", listen).text


def test_beyond_loopback_the_link_and_its_code_carry_a_token(cli, monkeypatch):
    given = []

    def no_server(session, host, token):
        given.append(token)
        return SimpleNamespace(run=lambda sockets: None)

    monkeypatch.setattr("truespin.web.address.Listener.loopback", False)
    monkeypatch.setattr("truespin.web.make_server", no_server)
    monkeypatch.setattr("webbrowser.open", lambda url: None)
    said = cli("serve", "--listen", "127.0.0.1:0").text
    assert len(given[0]) > 20
    assert f"/?token={given[0]}" in said
    assert "Scan this" in said


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process")
def test_the_demo_serves_until_ctrl_c(monkeypatch):
    monkeypatch.setenv("BROWSER", "true")
    # A shell starts a background job with Ctrl-C ignored, and its children inherit that.
    script = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from truespin.cli.main import main; main(['demo', '--web'])"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, text=True
    ) as demo:
        try:
            authority = demo.stdout.readline().split("/")[2]
            state = Site(None, authority).ask("state")
        finally:
            demo.send_signal(signal.SIGINT)
        assert demo.wait() == 0
    assert authority.startswith("127.0.0.1:")
    assert state["screen"]["view"]["name"] == "Demo drum"
