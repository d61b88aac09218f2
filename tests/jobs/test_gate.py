"""No spin or cut escapes the gate, and no pass is given for what was not measured."""

import contextlib
import random
import shlex

import numpy as np
import pytest

from benchmarks.imperfect_rigs import User
from truespin.errors import InputError
from truespin.jobs import Action, Job, read_job
from truespin.jobs.model.weights import same_weights
from truespin.presenter.commands import choices

ROTOR = "--mass 20 --rpm 1500 --speeds 1500 --radius 100"


@pytest.fixture
def job(cli, tmp_path, monkeypatch):
    """Runs `truespin job` commands, parted by semicolons, and gives the last one's JSON."""
    monkeypatch.chdir(tmp_path)

    def run(commands):
        for command in commands.split(";"):
            verb, *words = shlex.split(command)
            outcome = cli("job", verb, "job", *words, "--json")
            assert outcome.status == 0, outcome.err
        return outcome.json

    return run


def codes(shown):
    return [warning["code"] for warning in shown["warnings"]]


def test_going_on_clears_those_weights_only(job):
    job(f"new {ROTOR} --planes 1; run -r 'A=7.2 mm/s@238'; fit; run -r A=4.9@114")
    assert codes(job("fit -w 100@200")) == ["unsafe-weights"]
    assert "proceed" in [each.id for each in choices(read_job("job"))]
    assert job("proceed")["step"]["action"] == "measure"
    heavier = job("fit --all -w 1000@200")
    assert (heavier["step"]["action"], codes(heavier)) == ("review", ["unsafe-weights"])


def test_going_on_clears_them_for_one_run(job):
    job(f"new {ROTOR} --planes 1; run -r 'A=7.2 mm/s@238'; fit; run -r A=4.9@114; fit -w 100@200")
    assert job("proceed; run -r A=70@40; redo 3")["step"]["action"] == "review"


def test_the_gate_needs_no_tach(job):
    job(f"new {ROTOR} --no-tach; run -r 'A=10 mm/s'")
    (asked,) = job("fit; run -r A=7; fit; run -r A=12; fit; run -r A=18")["step"]["put_on"]
    shown = job(f"fit -w {50 * asked['mass_g']}@{asked['angle_deg']}")
    assert (shown["step"]["action"], codes(shown)) == ("review", ["unsafe-weights"])


@pytest.mark.parametrize("reading", ["7.21", "7.201"])
def test_a_trial_that_did_nothing_gives_no_huge_correction(job, reading):
    (trial,) = job(f"new {ROTOR} --planes 1; run -r 'A=7.2 mm/s@238'")["step"]["put_on"]
    step = job(f"fit; run -r A={reading}@238; proceed")["step"]
    assert sum(each["mass_g"] for each in step["put_on"]) <= 4.01 * trial["mass_g"]
    assert "% of the correction" in step["instruction"]


@pytest.mark.parametrize("other_deg", [180, 179])
def test_weights_that_cancel_are_no_trial(job, other_deg):
    job(f"new {ROTOR} --planes 1; run -r 'A=11.4 mm/s@11'")
    shown = job(f"fit -w '1: 5@0 + 5@{other_deg}'; run -r A=11.5@11.3")
    assert shown["step"]["kind"] in ("trial", "warning")
    if shown["step"]["kind"] == "warning":
        job("proceed")
    shown = job("fit; run -r A=11.4@11.4")
    assert shown["verdict"] is None or shown["verdict"]["verdict"] != "pass"


def test_sliding_weights_never_leave_the_flange(job):
    job(f"new {ROTOR} --planes 1 --correct-by sliding --sliding 2x30; fit; run -r 'A=9 mm/s@40'")
    job("fit; run -r A=12@70; fit; run -r A=0.2@10; drop 1; drop 2")
    step = job("show")["step"]
    assert (len(step["put_on"]), "Slide" in step["instruction"]) == (2, True)
    shown = job("fit; drop 3; restore 1")
    while len(shown["runs"]) < 5 and shown["step"]["action"] != "review":
        shown = job("fit" if shown["step"]["action"] == "fit" else "run -r A=9@40")
        assert len(shown["on_rotor"]) == 2
        assert shown["verdict"] is None or shown["verdict"]["verdict"] != "pass"


def test_a_point_that_alone_sees_a_plane_is_asked_for(job):
    job(f"new {ROTOR} --planes 2; run -r 'A=4 mm/s@0' -r B=4@90")
    job("fit -w '1: 20@0'; run -r A=12@0 -r B=4@90; fit -w '2: 20@0'; run -r A=4@0 -r B=8.94@26.6")
    shown = job("fit; run -r A=0.1@0")
    assert (shown["step"]["action"], codes(shown)) == ("review", ["point-missing"])
    assert "no reading at B" in shown["step"]["instruction"]
    assert shown["verdict"]["verdict"] != "pass"
    assert job("edit 4 -r B=0.1@0")["verdict"]["verdict"] == "pass"


def test_a_job_stands_by_its_own_trial(job, cli):
    shown = job("new --preset wheel --mass 20 --rpm 900 --radius 200 --step 5")
    told = cli("demo", "--preset", "mower", "--headless").out
    while shown["step"]["kind"] not in ("check", "verdict"):
        shown = job(
            {"fit": "fit", "review": "repair 1"}.get(shown["step"]["action"], "run --port sim")
        )
        told += shown["step"]["instruction"]
        assert "heavy-trial" not in codes(shown)
    assert "heavier than was suggested" not in " ".join(told.split())
    assert "use less" not in told.lower()


def test_each_plane_has_its_places_and_a_hopeless_cut_is_not_begun(job):
    shown = job(
        "new --mass 24 --rpm 7000 --radius 75 --correct-by drilling --bit 3/4in --radial "
        "--max-depth 25 --at 150,170,190,210 --at 330,350,10,30 --speeds 600"
    )
    places = [plane.positions_deg for plane in read_job("job").setup.planes]
    assert places == [(150, 170, 190, 210), (330, 350, 10, 30)]
    while shown["step"]["action"] != "review":
        assert all(each["mass_g"] > 0 for each in shown["step"]["put_on"])
        assert "Putty will do" not in shown["step"]["instruction"]
        shown = job("fit" if shown["step"]["action"] == "fit" else "run --port sim")
    assert codes(shown)[0] == "cut-falls-short"
    assert all(each["mass_g"] > 0 for each in job("repair add-weights")["step"]["put_on"])


def test_changing_the_way_of_counting_says_what_it_did(job):
    job(f"new {ROTOR} --planes 1; run -r 'A=7.2 mm/s@238'; fit -w 16@60; run -r A=4.9@114")
    said = job("set --angles with-rotation")["said"]
    assert "16 g at 60° with rotation" in said
    assert "mirrors" in said


def test_an_axial_reading_is_not_balanced_and_not_held_to_a_radial_limit(job):
    job(f"new {ROTOR} --planes 1 --vibration-limit 1; run -r 'A x=8 mm/s@0' -r 'A z=9@77'")
    shown = job("fit -w 16@90; run -r 'A x=11.314@45' -r 'A z=9@120'")
    assert (shown["answer"][0]["mass_g"], shown["answer"][0]["angle_deg"]) == pytest.approx(
        (16, 180), rel=1e-3
    )
    assert codes(shown) == ["axial-left-out"]
    assert job("fit; run -r 'A x=0.2@0' -r 'A z=9@77'")["verdict"]["verdict"] == "pass"


def meddle(job, user, rng):
    """Any command but going on regardless. Whatever is entered is what is really fitted."""
    number, times = rng.randint(1, max(1, len(job.runs))), rng.choice([0.1, 0.5, 2, 3, 5, 10, 50])
    turn_deg = rng.choice([0, 0, 90, 180])
    own = [
        each.changed(mass_kg=min(times * each.mass_kg, 1), angle_deg=each.angle_deg + turn_deg)
        for each in job.step.put_on or job.on_rotor
    ]
    offered = [each for each in choices(job) if not each.questions and each.id != "proceed"]
    moves = [
        *[lambda: job.fit((*job.step.keep, *own))] * 3,
        lambda: job.fit(own),
        lambda: job.fit(()),
        lambda: job.drop(number),
        lambda: job.restore(number),
        lambda: job.redo(number),
        lambda: job if job.question else job.proceed(),
        job.cancel,
        *(lambda each=each: each.change(job, {}) for each in offered),
    ]
    with contextlib.suppress(InputError):
        return rng.choice(moves)()
    return job


@pytest.mark.parametrize(
    "seed", [0, 1, 2, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 40))]
)
def test_no_sequence_of_commands_spins_a_rough_rotor_or_passes_an_unmeasured_one(seed):
    rng, tach = random.Random(seed), seed % 3 != 2
    user = User.at(seed, 1 + seed % 3 % 2, [])
    job, found = Job(setup=user.setup.changed(tach=tach)), user.share(user.rig.unbalance_kg_m)
    for _ in range(40):
        action = job.step.action
        if not job.runs or (action in (Action.FIT, Action.MEASURE) and rng.random() < 0.65):
            if action is Action.FIT:
                job = job.fit()
            else:
                assert user.share(user.rig.true_unbalance_kg_m) <= 3 * found, job.runs
                vectors = [channel.vector for channel in user.read().channels]
                angles = [f"@{np.angle(v, deg=True) % 360}" if tach else "" for v in vectors]
                typed = (
                    f"{abs(v):.5f} g{at} ± 0.001" for v, at in zip(vectors, angles, strict=True)
                )
                job = job.record_typed(dict(zip("AB", typed, strict=True)))
        else:
            job = meddle(job, user, rng)
        user.mount(job)
        if job.outcome and job.outcome.verdict == "pass":
            assert all(same_weights(run.weights, job.on_rotor) for run in job.outcome.runs)
            assert user.share(user.rig.true_unbalance_kg_m) <= 1
