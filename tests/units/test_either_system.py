"""The same problem, typed in either system of units, has the same answer from every command."""

import re
import shlex

import pytest
from hypothesis import HealthCheck, given, settings, strategies as st

from tools import public_surface

# From the definitions of the inch, the pound and the horsepower.
PER_INCH_UNIT = {"mm": 25.4, "g": 28.349523125, "kg": 0.45359237, "mm/s": 25.4, "kW": 0.74569987}
PER_INCH_UNIT["gmm"] = 25.4 * 28.349523125
NUMBER = re.compile(r"<(-?[\d.]+) ([\w/]+)>")

TABLES = {
    "runs.csv": "run,plane 1 r=<50 mm>,A\n0,,3.4@116\n1,<2 g>@0 r=<40 mm>,1.8@42\n",
    "rotor.csv": (
        "kind,length,diameter,bore,runout,mass,residual,mandrel runout\n"
        "bearing,<40 mm>,<30 mm>,,,,,\n"
        "shaft,<200 mm>,<40 mm>,<10 mm>,<0.02 mm>@30,,,\n"
        "part,,<150 mm>,,,<6 kg>,<40 gmm>@100,<0.01 mm>@200\n"
        "shaft,<300 mm>,<40 mm>,,<0.03 mm>@80,,,\n"
        "bearing,<40 mm>,<30 mm>,,,,,\n"
    ),
}
JOB = (
    "job new job --mass <4 kg> --rpm 2400 --radius <60 mm> --cg-to-a <-50 mm> --cg-to-b <150 mm> "
    "--from-a <-80 mm> --from-a <-20 mm> --step <0.05 g> --max-weight <90 g> "
    "--vibration-limit <2 mm/s>"
)
RUNS = (
    "job run job -r 'A=7.2 mm/s@238' -r B=13.5@296; job fit job -w '1: <2.5 g>@0 r <45 mm>'; "
    "job run job -r A=4.9@114 -r B=9.2@347; job fit job -w '2: <2.5 g>@0'; "
    "job run job -r A=4.0@79 -r B=12.0@292"
)
PROBLEMS = [
    "tolerance --grade 2.5 --mass <30 kg> --rpm 3000 --radius <80 mm> --cg-to-a <-100 mm> "
    "--cg-to-b <300 mm> --from-a <-150 mm> --from-a <-50 mm> --residual <40 gmm> "
    "--residual <90 gmm> --uncertainty <5 gmm>",
    "solve runs.csv --max-weight <1.9 g> --holes 6 --step <0.1 g>",
    "solve runs.csv --own 4x<0.5 g>,<1.1 g>",
    "weights trial --mass <10 kg> --radius <50 mm> --rpm 3000",
    "weights split '<15 g>@40 r=<30 mm>' --radius <40 mm> --holes 6 --max-each <6 g> "
    "--step <0.5 g>",
    "weights combine '<2 g>@0 r=<30 mm>' '<3 g>@90 r=<50 mm>' --radius <40 mm>",
    "weights radius <2 g>@10 --from <30 mm> --to <45 mm>",
    "weights drill '<1 g>@10 r=<40 mm>' --radius <50 mm> --bit <6 mm> --max-depth <8 mm> "
    "--material steel",
    "weights tape <1 g>@10 --sample <1.2 g>/<100 mm> --radius <60 mm>",
    "weights couple '<2 g>@0 r=<30 mm>' '<3 g>@90 r=<50 mm>'",
    "weights move <2 g>@0 <3 g>@90 --from <10 mm>,<200 mm> --to <0 mm>,<150 mm>",
    "weights slide <9 g>@70 --sliding 3x<12 g>",
    "weights sort <100 g> <101 g> <103 g> <104.5 g> <99 g>",
    "weights index <2 g>@0 <3 g>@170",
    "flexible modal --trial <360 gmm>@0 --initial 2@40 --with-trial 9@100 --grade 2.5 "
    "--mass <14 kg> --rpm 9000",
    "flexible planes --span <900 mm> --left <2 g>@0 --right <3 g>@90 --inset <50 mm>",
    "flexible weights rotor.csv --plane <50 mm> --plane <280 mm> --plane <520 mm>",
    "rotor criticals rotor.csv --rpm 9000",
    "rotor method solid --table rotor.csv --rpm 9000",
    "rotor assemble rotor.csv --rpm 9000",
    "rotor static <5 g> <7 g> <9 g> <10 g> <8 g> <6 g>",
    "rotor key --shaft <40 mm> --width <12 mm> --height <8 mm> --length <60 mm>",
    "limits fan --use building --power <3 kW> --support rigid --level <6 mm/s> "
    "--uncertainty <0.2 mm/s>",
    "limits machine --power <250 kW> --support rigid --level <3 mm/s>",
    "limits shaft --motion <0.1 mm> --clearance <0.33 mm> --runout <0.01 mm>",
    "limits convert 3 mm/s --at 30",
    f"{JOB}; {RUNS}",
    f"{JOB} --bit <8 mm> --max-depth <9 mm>; {RUNS}",
    f"{JOB} --own 3x<1.3 g>,<0.4 g>; {RUNS}; job edit job 2 -w '1: <2 g>@5 r <50 mm>'; "
    "job set job --mass <5 kg>",
]
# These take no bare number that has a length or a mass in it.
WITHOUT_UNITS = {
    "analyze", "demo", "diagnose", "doctor", "emulate", "install", "measure", "open", "report",
    "spectrum", "sweep", "flexible rig", "flexible sweeps", "flexible test", "limits trend",
    "rotor grades", "job calibrate", "job cancel", "job drop", "job export", "job list",
    "job proceed", "job redo", "job repair", "job restore", "job show", "job paper", "job skip",
    "letterhead", "serve",
    "check",  # like `diagnose`, whose `--limit` it shares
    "prove",  # its one figure is read in the units of its job
}  # fmt: skip
WORDS = {"message", "summary", "instruction", "advice", "unit"}


def in_system(text, inch, scale):
    return NUMBER.sub(
        lambda match: f"{scale * float(match[1]) / (PER_INCH_UNIT[match[2]] if inch else 1):.14e}",
        text,
    )


def facts(value, path=""):
    if isinstance(value, dict | list):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        found = (facts(item, f"{path}.{key}") for key, item in items if key not in WORDS)
        return {key: fact for each in found for key, fact in each.items()}
    return {path: value}


def test_every_command_is_covered():
    covered = {
        name
        for name in public_surface.commands()
        for problem in PROBLEMS
        if any(command.startswith(f"{name} ") for command in problem.split("; "))
    }
    assert set(public_surface.commands()) - WITHOUT_UNITS == covered


@pytest.mark.parametrize("problem", PROBLEMS, ids=lambda problem: " ".join(problem.split()[:2]))
@settings(max_examples=2, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(scale=st.sampled_from([0.83, 0.917, 1.061, 1.19]))
def test_the_same_problem_has_the_same_answer(problem, scale, cli, tmp_path_factory, monkeypatch):
    def answer(inch):
        monkeypatch.chdir(folder := tmp_path_factory.mktemp("units"))
        for name, table in TABLES.items():
            (folder / name).write_text(in_system(table, inch, scale))
        for command in in_system(problem, inch, scale).split("; "):
            remembers = command.startswith("job") and not command.startswith("job new")
            result = cli(
                *shlex.split(command), "--json", *["--inch"] * (inch and not remembers)
            ).json
        # A residual that is only rounding error has no angle to speak of.
        return {key: fact for key, fact in facts(result).items() if "residual.0.phase" not in key}

    assert answer(inch=True) == {
        key: pytest.approx(fact, rel=1e-5, abs=1e-6) if isinstance(fact, float) else fact
        for key, fact in answer(inch=False).items()
    }
