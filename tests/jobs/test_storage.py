import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.jobs.workshop import Workshop
from truespin.errors import InputError
from truespin.jobs import (
    Action,
    Job,
    JobFolder,
    StorageError,
    find_job,
    load_calibration,
    new_calibration_path,
    new_job_path,
    read_calibration,
    read_job,
    recent_jobs,
    save_calibration,
)
from truespin.jobs.store.home import home
from truespin.measure import analyze

FROZEN = Path(__file__).with_name("frozen")


@pytest.fixture
def shop():
    return Workshop()


@pytest.fixture
def folder(shop, tmp_path):
    with JobFolder.create(tmp_path / "job", shop.job) as folder:
        yield folder


def measure(folder, shop):
    recording = shop.rig.recording(0.5)
    folder.record(analyze(recording), recording)
    return recording


def test_a_job_reopens_at_the_very_same_step(shop, folder):
    while shop.job.step.action is not Action.DONE:
        shop.do_step()
        folder.update(shop.job)
        assert read_job(folder.path).step == shop.job.step
    assert read_job(folder.path).model_dump() == shop.job.model_dump()


def test_the_raw_recording_is_kept_and_checked(shop, folder):
    recording = measure(folder, shop)
    run = read_job(folder.path).run(1)
    kept = folder.recording(run)
    np.testing.assert_allclose(kept.channels[1].values, recording.channels[1].values, rtol=1e-6)
    (folder.path / "recordings" / "run-0001.npz").write_bytes(b"other")
    with pytest.raises(InputError, match="readings are still good"):
        folder.recording(run)


_KILLED_SAVE = """
import os, sys
from truespin.jobs import JobFolder
from truespin.measure import analyze
from truespin.sim import random_rig

recording = random_rig(2, rpm=3000).recording(0.5)
reading = analyze(recording)
JobFolder.open(sys.argv[1]).close()  # warms the imports and schemas once, for every child

def die_in(folder, calls):
    def count(frame, event, function):
        nonlocal calls
        name = getattr(function, "__name__", "")
        if event in ("c_call", "c_return") and name in ("open", "writelines", "fsync", "replace"):
            if frame.f_globals["__name__"].startswith(("truespin.formats.atomic", "pathlib")):
                calls -= 1
                if calls < 0:
                    os._exit(9)
    sys.setprofile(count)
    folder.record(reading, recording)
    os._exit(0)

for calls, path in enumerate(sys.argv[1:]):
    if not os.fork():
        die_in(JobFolder.open(path), calls)
    print(os.waitstatus_to_exitcode(os.wait()[1]), flush=True)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.slow
def test_killed_at_any_point_of_a_save_it_reopens_with_every_finished_run(shop, folder, tmp_path):
    measure(folder, shop)
    folder.update(folder.job.fit())
    copies = [shutil.copytree(folder.path, tmp_path / f"copy-{k}") for k in range(26)]
    done = subprocess.run(
        [sys.executable, "-c", _KILLED_SAVE, *copies], capture_output=True, text=True, check=True
    )
    statuses = done.stdout.split()
    assert statuses.count("9") >= 12
    assert statuses[-1] == "0"
    counts = []
    for copy in copies:
        with JobFolder.open(copy) as reopened:
            assert reopened.job.runs[0] == folder.job.runs[0]
            assert reopened.job.on_rotor == folder.job.on_rotor
            assert all(reopened.recording(run).channels for run in reopened.job.runs)
            counts.append(len(reopened.job.runs))
    assert counts == sorted(counts)
    assert set(counts) == {1, 2}


@pytest.mark.parametrize(("room_bytes", "runs_on_disk"), [(0, 1), (10_000, 2)])
def test_a_full_disk_loses_nothing(shop, folder, monkeypatch, room_bytes, runs_on_disk):
    def full(descriptor):
        if os.fstat(descriptor).st_size > room_bytes:
            raise OSError(errno.ENOSPC, "No space left on device")

    measure(folder, shop)
    folder.update(folder.job.fit())
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        with pytest.raises(StorageError, match="No space left"):
            measure(folder, shop)
    assert (len(folder.job.runs), folder.unsaved) == (2, True)
    assert len(read_job(folder.path).runs) == runs_on_disk
    folder.save()
    assert not folder.unsaved
    assert folder.recording(read_job(folder.path).run(2)).channels
    assert not list(folder.path.rglob("*.tmp"))


def test_a_second_program_can_read_but_not_write(shop, folder):
    second = [sys.executable, "-m", "truespin", "job", "set", str(folder.path), "--name", "other"]
    refused = subprocess.run(second, capture_output=True, text=True)
    assert "open in another program" in refused.stderr
    assert read_job(folder.path).setup.name == "test rotor"
    folder.close()
    with pytest.raises(StorageError, match="closed"):
        folder.update(shop.job)
    with pytest.raises(InputError, match="already a job"):
        JobFolder.create(folder.path, shop.job)
    JobFolder.open(folder.path).close()


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda data: data[: len(data) // 2], "damaged"),
        (lambda data: b"", "damaged"),
        (lambda data: bytes(len(data)), "damaged"),
        (lambda data: b"[" * 100_000, "damaged"),
        (lambda data: data.replace(b'"grade": 1.0', b'"grade": 16.0'), "checksum"),
        (lambda data: data.replace(b'"version": 3', b'"version": 4'), "newer truespin"),
        (lambda data: data.replace(b'"version": 3', b'"version": "3"'), "no format version"),
        (lambda data: b"[1, 2]", "not a truespin job"),
    ],
)
def test_a_damaged_or_newer_file_is_refused_and_left_untouched(folder, spoil, cause):
    folder.close()
    file = folder.path / "job.json"
    file.write_bytes(spoilt := spoil(file.read_bytes()))
    for _ in range(2):  # the second time shows that the lock was given back
        with pytest.raises(InputError, match=cause):
            JobFolder.open(folder.path)
    assert file.read_bytes() == spoilt
    assert recent_jobs() == ()


def test_no_flipped_bit_changes_a_job_unnoticed(shop, folder):
    shop.until("correction")
    expected = folder.update(shop.job).model_dump()
    file, rng = folder.path / "job.json", np.random.default_rng(0)
    data, refused = file.read_bytes(), 0
    for _ in range(300):
        spoilt = bytearray(data)
        spoilt[rng.integers(len(data))] ^= 1 << rng.integers(8)
        file.write_bytes(spoilt)
        try:
            assert read_job(folder.path).model_dump() == expected
        except InputError:
            refused += 1
    assert refused > 270


def test_other_line_endings_and_indents_do_no_harm(folder):
    file = folder.path / "job.json"
    text = json.dumps(json.loads(file.read_bytes()), indent=4).replace("\n", "\r\n")
    file.write_bytes(text.encode("utf-8-sig"))
    assert read_job(file).setup == folder.job.setup


@pytest.mark.parametrize("name", ["../../up", "/etc/x", "C:\\a", "CON", "..", "a\0b", "é" * 200])
def test_a_name_never_becomes_a_path(shop, name):
    path = new_job_path(name)
    assert path.parent == home() / "jobs"
    assert path.name.replace("-", "").isalnum()
    assert path.name != "con"
    assert new_calibration_path(name).parent == home() / "calibrations"
    JobFolder.create(path, shop.job).close()
    assert new_job_path(name) != path


def test_recent_jobs_come_latest_first_wherever_they_are(shop, folder):
    second = Job(setup=shop.job.setup.changed(name="Lathe chuck"))
    JobFolder.create(new_job_path("Lathe chuck"), second).close()
    os.utime(folder.path / "job.json", (1, 1e9))
    assert [job.name for job in recent_jobs()] == ["Lathe chuck", "test rotor"]
    assert find_job("Lathe chuck") == home() / "jobs" / "lathe-chuck"
    (home() / "recent.json").write_text("{")
    assert [job.name for job in recent_jobs()] == ["Lathe chuck"]


def test_a_calibration_round_trips_and_overwrites_nothing_else(shop, folder):
    shop.until()
    stored = shop.job.to_calibration()
    save_calibration(new_calibration_path("Drum"), stored.calibration)
    assert load_calibration("Drum") == stored.calibration
    with pytest.raises(InputError, match="no set-up"):
        Job.like(read_calibration("drum"), name="x")
    with pytest.raises(InputError, match="not to overwrite"):
        save_calibration(folder.path / "job.json", stored)
    assert read_job(folder.path).runs == ()


def stored_part(job):
    """Without what the migration adds."""
    return job.model_dump(mode="json", exclude_unset=True, exclude={"unproved_at"})


def test_the_frozen_job_of_format_1_still_opens(tmp_path):
    """Brüel & Kjær note 17-227, example 4, with the correction fitted but not yet measured."""
    with JobFolder.open(shutil.copytree(FROZEN / "job-1", tmp_path / "job")) as folder:
        job = folder.job
        assert (job.setup.name, job.setup.certificate.customer) == ("Lüfter 7", "Example & Co")
        assert (job.step.action, job.step.kind, job.step.rpm) == ("measure", "check", 1500)
        exact = [each.weight for each in job.solution.corrections]
        assert np.abs(exact) == pytest.approx([2.93, 2.84], rel=0.01)
        assert np.degrees(np.angle(exact)) % 360 == pytest.approx([50.4, 278.1], abs=0.3)
        assert job.run(1).dropped
        assert len(folder.recording(job.run(1)).channels) == 2
        sample = json.loads((FROZEN / "job-1" / "job.json").read_bytes())
        assert stored_part(job) == sample["content"]


def test_the_frozen_calibration_of_format_1_still_works():
    stored = read_calibration(FROZEN / "calibration-1.json")
    job = Job.like(stored, name="next").record_typed({"A": "7.2@238", "B": "13.5@296"})
    masses_g = [1e3 * abs(plane.exact_kg) for plane in job.answer.planes]
    assert masses_g == pytest.approx([2.93, 2.84], rel=0.01)
    sample = json.loads((FROZEN / "calibration-1.json").read_bytes())
    assert stored.model_dump(mode="json", exclude_unset=True) == sample["content"]


def test_the_frozen_job_of_format_2_is_still_finished():
    job = read_job(FROZEN / "job-2")
    assert (job.step.action, job.outcome.label) == ("done", "pass")
    assert [each.passed for each in job.proof_findings] == [True]
    sample = json.loads((FROZEN / "job-2" / "job.json").read_bytes())
    assert stored_part(job) == sample["content"]


def test_the_frozen_calibration_of_format_2_gives_its_own_job_s_correction():
    stored, job = read_calibration(FROZEN / "calibration-2.json"), read_job(FROZEN / "job-2")
    typed = {r.name: f"{r.amplitude} {r.unit} @ {r.phase_deg}" for r in job.runs[0].readings}
    again = Job.like(stored, name="next").record_typed(typed)
    fitted_kg_m = sum(weight.unbalance_kg_m for weight in job.on_rotor)
    exact_kg_m = again.answer.planes[0].exact_kg * job.setup.planes[0].radius_m
    assert exact_kg_m == pytest.approx(fitted_kg_m, rel=0.1)
    sample = json.loads((FROZEN / "calibration-2.json").read_bytes())
    assert stored.model_dump(mode="json", exclude_unset=True) == sample["content"]
