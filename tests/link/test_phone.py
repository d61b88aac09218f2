"""A phone as the sensor, against a stand-in for its app."""

import numpy as np
import pytest

from tests.link.phyphox_app import PhyphoxApp
from truespin.bench.snapshot import LinkState
from truespin.bench.tachless import likely_rpm
from truespin.demo import demo_setup, rig_for
from truespin.errors import InputError
from truespin.jobs import Action, Bench, unbalances
from truespin.link import connect
from truespin.link.phyphox import host_and_ports
from truespin.measure import Channel, Recording
from truespin.presenter.openings import openings
from truespin.presenter.question import answers_from
from truespin.presenter.workshop import Workshop


@pytest.fixture
def app(monkeypatch):
    monkeypatch.setattr("truespin.link.phone._POLL_S", 0)
    with PhyphoxApp(rig_for(demo_setup(preset="phone"))) as app:
        yield app


def run_up(app):
    app.rig.switch_on()
    app.rig.recording(5)


def true_g(app):
    return abs(app.rig.true_vectors_g()[0, 0])


def open_job(app, **typed):
    opening = next(each for each in openings(Workshop(app.port)) if each.id == "new-phone")
    typed = {"mass": "1.5", "rpm": "1400", "radius": "80", "turning": "clockwise"} | typed
    return opening.open(answers_from(opening.questions(), typed))


def run_until(presenter, condition, steps=1000):
    for _ in range(steps):
        if capture := presenter.follow(may_capture=True):
            presenter.record(capture, presenter.revision)
        presenter.station.step()
        if condition():
            return
    raise AssertionError(presenter.status)


def test_measure_finds_the_speed_and_the_vibration(app, cli):
    run_up(app)
    outcome = cli("measure", "--port", app.port, "--json")
    assert outcome.json["rpm"] == pytest.approx(1400, rel=0.005)
    assert "It seems to turn at" in outcome.err
    with Bench(app.port, rpm=1350, tach=False) as bench:
        across = bench.capture(1350).reading.channels[2]
    assert (across.name, across.unit) == ("phone z", "g")
    assert across.amplitude == pytest.approx(true_g(app), rel=0.02)


def test_check_answers_from_a_live_phone(app, cli):
    run_up(app)
    outcome = cli("check", "--port", app.port, "--json")
    assert outcome.json["rpm"] == pytest.approx(1400, rel=0.01)


def test_a_stopped_rotor_has_no_speed(app, cli):
    assert "No steady speed" in cli("measure", "--port", app.port).text


def test_the_doctor_measures_the_rate_and_warns_of_the_camera(app, cli):
    said = cli("doctor", "--port", app.port).text
    assert "204 a second, which serves up to 4889 rpm" in said
    assert "camera" in said


def test_a_speed_too_high_for_the_phone_is_refused(app, cli):
    app.rate_hz = 100
    said = cli("measure", "--port", app.port, "--rpm", "2900").text
    assert "100 times a second, which serves up to 2400 rpm" in said
    presenter = open_job(app, rpm="2900")
    run_until(presenter, lambda: "too slowly" in presenter.status.text, steps=2)
    presenter.close()


def test_each_sample_comes_once_though_a_request_is_dropped(app):
    with connect(app.port) as phone:
        phone.start()
        for app.drop in (0, 1, 0, 1):
            phone.poll()
        channel = phone.recording().channels[0]
    assert channel.values * 9.80665 == pytest.approx(app.rows[:, 1], rel=1e-6)
    assert np.diff(channel.time_s) == pytest.approx(1 / app.rate_hz, rel=1e-3)


@pytest.mark.parametrize("upset", ["stop", "clear", "clear and start", "another experiment"])
def test_a_restarted_experiment_is_never_joined_to_the_old_samples(app, upset, monkeypatch):
    monkeypatch.setattr("truespin.link.phone._SILENCE_S", 0.01)
    app.measuring, app.time_s = True, 500.0
    with connect(app.port) as phone:
        phone.start()
        before_s = phone.time_s
        if upset == "another experiment":
            app.session = "new"
        for command in [] if upset == "another experiment" else upset.split(" and "):
            app.control({"cmd": command})
        for _ in range(100):
            phone.poll()
            if phone.health().restarts:
                break
        assert phone.recording().start_s > before_s
        assert app.measuring


def test_the_bench_takes_up_a_lost_phone_again(app):
    run_up(app)
    with Bench(app.port, rpm=1400, tach=False, retry_s=0) as bench:
        bench.step()
        app.drop = 4
        lost = bench.step()
        assert lost.link is LinkState.LOST
        assert "does not answer" in lost.message
        bench.step()
        assert bench.capture(1400).reading.rpm == pytest.approx(1400, rel=0.005)


def test_the_wrong_experiment_or_app_is_named(app, cli):
    app.source = "gyroscope"
    assert "does not record acceleration" in cli("doctor", "--port", app.port).text
    app.config = lambda _: ["a", "router"]
    assert "other than phyphox" in cli("doctor", "--port", app.port).text


def test_addresses():
    assert host_and_ports("phyphox://phone.invalid") == ("phone.invalid", (8080, 80))
    assert host_and_ports("phyphox://http://phone.invalid:81/") == ("phone.invalid", (81,))
    for bad in ("", "a:b", "a:99999", "a b", "a..b", "[::"):
        with pytest.raises(InputError, match="not a phone's address"):
            host_and_ports(f"phyphox://{bad}")


@pytest.mark.parametrize(
    ("lines", "rpm"),
    [({20: 0.1}, 1200), ({20: 0.03, 40: 0.3}, 1200), ({12: 0.02, 72: 0.5}, 720), ({}, None)],
    ids=["1x", "misaligned", "six blades", "still"],
)
def test_the_speed_that_is_offered_is_the_fundamental(lines, rpm):
    time_s = np.arange(2000) / 400
    values = np.random.default_rng(1).normal(0, 0.002, len(time_s))
    values += sum(size * np.cos(2 * np.pi * hz * time_s) for hz, size in lines.items())
    found = likely_rpm(Recording((Channel("x", "g", time_s, values),), np.empty(0)))
    assert found == (rpm and pytest.approx(rpm, rel=0.002))


def test_a_whole_job_with_no_file_no_scale_and_a_wrong_guess_of_the_speed(app):
    presenter, rig = open_job(app, rpm="1000", own="washers; euro coins"), app.rig
    found = abs(rig.true_unbalance_kg_m[0])
    rig.switch_on()
    run_until(presenter, lambda: presenter.status.command == "use-speed")
    presenter.do("use-speed", presenter.revision)
    assert presenter.job.setup.service_rpm == pytest.approx(1400, rel=0.005)

    while not any(run.kind == "check" for run in presenter.job.runs):
        run_until(presenter, lambda: presenter.view.action is not Action.MEASURE)
        if presenter.view.action is not Action.FIT:
            break
        for caption in presenter.view.pictures[0].legend:
            assert caption.role != "put-on" or caption.aside.startswith(("(a ", "(an M"))
        rig.switch_off()
        run_until(presenter, lambda: not presenter.station.snapshot.turning)
        if presenter.job.runs[-1].kind != "check":
            presenter.do("fit", presenter.revision)
            rig.set_weights(unbalances(presenter.job.on_rotor, 1))
            rig.switch_on()
    presenter.close()
    assert presenter.job.runs[-1].kind == "check"
    assert abs(rig.true_unbalance_kg_m[0]) < 0.15 * found
