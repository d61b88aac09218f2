"""What every interface may rely on."""

import json
from dataclasses import asdict

import pytest

from truespin.bench.bench import Bench
from truespin.demo import DemoRotor
from truespin.errors import InputError
from truespin.jobs import Job, JobFolder, read_job
from truespin.presenter.presenter import Presenter
from truespin.presenter.station import Station


@pytest.fixture
def presenter(tmp_path):
    rotor = DemoRotor(1, realtime=False)
    rotor.rig.coast_down_s = 6.0
    station = Station(Bench.for_setup(rotor.port, rotor.setup), rotor)
    opened = Presenter(JobFolder.create(tmp_path / "job", Job(setup=rotor.setup)), station)
    yield opened
    opened.close()


def next_capture(presenter):
    for _ in range(5000):
        if capture := presenter.follow(may_capture=True):
            return capture
        presenter.station.step()
    raise AssertionError(presenter.status.text)


def test_the_view_is_plain_data_and_a_stale_command_changes_nothing(presenter):
    seen = presenter.revision
    presenter.do("type-readings", seen, {"point A": "5 mm/s @ 30"})
    view = json.loads(json.dumps(asdict(presenter.view)))
    assert (view["action"], len(view["pictures"])) == ("fit", 1)
    assert {"fit", "redo-1", "drop-1"} <= {each["id"] for each in view["commands"]}
    with pytest.raises(InputError, match="moved on"):
        presenter.do("fit", seen)
    assert read_job(presenter.path).on_rotor == ()


def test_a_turning_rotor_is_asked_about_and_its_run_down_joins_the_run(presenter):
    presenter.do("motor", presenter.revision)
    presenter.record(next_capture(presenter), presenter.revision)
    with pytest.raises(InputError, match="turning"):
        presenter.do("fit", presenter.revision)
    presenter.do("motor", presenter.revision)
    presenter.record(next_capture(presenter), presenter.revision)
    (run,) = read_job(presenter.path).runs
    assert run.run_down.speeds_rpm[0] < 0.5 * run.rpm
    assert presenter.view.action == "fit"
