import csv
import inspect
import json
import os
import shutil
from datetime import date, datetime
from pathlib import Path

import pytest

from tests.jobs.workshop import Workshop
from truespin.formats import write_atomically
from truespin.jobs import Certificate, Job, JobFolder, Plane, Setup, find_jobs, new_job_path
from truespin.jobs.store.home import home

FROZEN = Path(__file__).parent / "frozen"
SETUP = Workshop(1).job.setup


def make(name, day=1, path=None, **paper):
    setup = SETUP.changed(name=name, certificate=Certificate(**paper))
    job = Job(setup=setup, started=datetime(2026, 3, day, 23, 30).astimezone())
    with JobFolder.create(path or new_job_path(name), job) as folder:
        return folder.path


def names(*args, **options):
    return [job.name for job in find_jobs(*args, **options).jobs]


def test_a_search_ignores_case_and_accents_and_takes_both_days():
    make("Lüfter", 1, customer="Großmann Łódź", order="PO-77")
    make("Якорь", 2, customer="Søren", serial_number="Ёж-5")
    make("Pump", 3, customer="Soren")
    assert names("LUFTER") == names("grossmann lodz") == names("po-7") == ["Lüfter"]
    assert names("ЯКОРЬ") == names("еж-5") == ["Якорь"]
    assert names("søren") == ["Pump", "Якорь"]
    assert names("soren lufter") == []
    assert names(since=date(2026, 3, 2), until=date(2026, 3, 2)) == ["Якорь"]


def test_no_job_drops_off_the_list_and_a_short_list_says_so(cli, tmp_path):
    for number in range(35):
        make(f"rotor {number}", path=tmp_path / f"r{number}", customer="=Müller")
    listed = cli("job", "list").text
    assert f"2026-03-01 · rotor 34 · =Müller · not finished {tmp_path / 'r34'}" in listed
    assert "latest 20 of 35" in listed
    assert len(cli("job", "list", "--all", "--json").json["jobs"]) == 35
    cli("job", "list", "--find", "muller", "--csv", tmp_path / "jobs.csv")
    rows = list(csv.DictReader((tmp_path / "jobs.csv").read_text("utf-8-sig").splitlines()))
    assert len(rows) == 35
    assert {(r["Date"], r["Customer"], r["Verdict"]) for r in rows} == {
        ("2026-03-01", "'=Müller", "not finished")
    }


@pytest.mark.parametrize("index", [None, "{", "[1]", '{"x": {"name": 3}}'])
def test_the_folders_are_the_truth(index):
    shop = Workshop(1)
    shop.until()
    kept, gone, spoilt = make("kept"), make("gone"), make("spoilt")
    with JobFolder.create(new_job_path("done"), shop.job) as done:
        pass
    shutil.copy(done.path / "job.json", kept)
    shutil.rmtree(gone)
    (spoilt / "job.json").write_text("{")
    if index:
        next(home().glob("index-*.json")).write_text(index)
    found = find_jobs()
    assert [(job.name, job.verdict) for job in found.jobs] == [("test rotor", "pass")] * 2
    assert found.unreadable == (spoilt,)


def test_a_search_reads_no_job_that_has_not_changed(monkeypatch):
    make("fan")
    monkeypatch.setattr("truespin.jobs.store.index.read_stored", None)
    assert [job.verdict for job in find_jobs("fan").jobs] == ["not finished"]


def test_jobs_of_the_releases_are_found_wherever_they_lie(cli, tmp_path):
    shutil.copytree(FROZEN / "job-1", tmp_path / "old" / "2025" / "a")
    shutil.copytree(FROZEN / "job-2", home() / "jobs" / "b")
    (tmp_path / "old" / "job.json").write_text(json.dumps({"of": "another program"}))
    assert cli("job", "list", "--json").json["total"] == 1
    assert "old: 1." in cli("job", "list", "--scan", tmp_path / "old").text
    listed = cli("job", "list", "--json").json
    assert (listed["total"], listed["unreadable"]) == (2, [])
    assert "Lüfter 7" in names("lufter example")


def test_what_a_killed_save_left_is_cleared_away(tmp_path):
    path = make("fan")
    (path / "recordings").mkdir()
    left = [path / ".job.json.0123abcd.tmp", path / "recordings" / ".run-0001.npz.0123abcd.tmp"]
    left += [tmp_path / ".a[1].csv.0123abcd.tmp"]
    others = [path / ".notes.tmp", tmp_path / ".b.csv.0123abcd.tmp"]
    in_use = tmp_path / ".a[1].csv.aaaaaaaa.tmp"
    for file in (*left, *others, in_use):
        file.write_text("half")
    for file in (left[-1], *others):
        os.utime(file, (1e9, 1e9))
    JobFolder.open(path).close()
    write_atomically(tmp_path / "a[1].csv", "whole")
    assert [file for file in (*left, *others, in_use) if file.exists()] == [*others, in_use]


def test_setup_and_plane_show_what_they_take():
    assert str(inspect.signature(Plane)).startswith("(*, name: str, radius_m: float, ")
    parameters = inspect.signature(Setup).parameters
    assert list(parameters) == list(Setup.model_fields)
    assert parameters["grade"].default == 6.3
