"""`truespin demo`: a whole job on a simulated rotor."""

from typing import Annotated

import typer

from truespin.cli.options import Json, Lan
from truespin.cli.output import print_json, say
from truespin.errors import InputError
from truespin.words import choose

app = typer.Typer()


@app.command()
def demo(
    headless: Annotated[
        bool, typer.Option("--headless", help="Do the job unattended and print its story.")
    ] = False,
    web: Annotated[bool, typer.Option("--web", help="Do the job in a browser.")] = False,
    lan: Lan = False,
    planes: Annotated[int, typer.Option(min=1, max=2, help="Correction planes.")] = 2,
    seed: Annotated[int, typer.Option(min=0, help="Chooses the hidden unbalance.")] = 0,
    fault: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Give the rig a fault, such as drift, loose or sensor-falls."
        ),
    ] = None,
    coast: Annotated[
        bool, typer.Option("--coast", help="Spin it up and let it coast, for every run.")
    ] = False,
    preset: Annotated[
        str, typer.Option(metavar="NAME", help="A rotor of this kind, such as propeller or mower.")
    ] = "",
    as_json: Json = False,
) -> None:
    """Balance a simulated rotor; no board is needed."""
    from truespin.demo import DemoRotor, demo_setup, run_unattended
    from truespin.sim.imperfections import Fault

    faults = [choose(Fault, name, "fault") for name in fault or ()]
    setup = demo_setup(planes, seed, faults=faults, coast=coast, preset=preset)
    if web or lan:
        if headless or as_json:
            raise InputError("The page needs someone at it. Leave out --headless and --json.")
        from truespin.presenter.workshop import SIMULATOR, Workshop
        from truespin.web import serve

        workshop = Workshop(SIMULATOR)
        serve(workshop, lambda: workshop.demo(planes, setup=setup), lan=lan)
        return
    if not (headless or as_json):
        from truespin.tui import run_demo

        run_demo(setup=setup)
        return

    from truespin.cli.job_view import job_json
    from truespin.jobs import Wording

    with DemoRotor(seed=seed, realtime=False, setup=setup) as rotor:
        if as_json:
            result = run_unattended(rotor)
            truth = {
                "true_unbalance_before_g_mm": [abs(each) * 1e6 for each in result.before_kg_m],
                "true_unbalance_after_g_mm": [abs(each) * 1e6 for each in result.after_kg_m],
                "true_unbalance_final_g_mm": [abs(each) * 1e6 for each in result.final_kg_m],
            }
            print_json({**truth, "seed": seed, **job_json(result.job)})
            return
        say(
            f"{setup.name}: a simulated rotor of {Wording(setup).rotor_mass()} with a hidden "
            f"unbalance, to be balanced to G{setup.grade:g} at {setup.service_rpm:g} rpm. It is "
            "measured by the real firmware on an emulated board."
        )
        result = run_unattended(rotor, say)
        say("\nThe simulator's truth, which the job never saw")
        for line in rotor.truth():
            say(f"  {line}")
        say(f"  The first correction removed {min(result.removed):.1%} or more in each plane.")
