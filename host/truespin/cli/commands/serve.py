"""`truespin serve`: the guided job in a browser."""

from typing import Annotated

import typer

from truespin.cli.options import Lan, Port

app = typer.Typer()


@app.command()
def serve(
    job: Annotated[
        str | None, typer.Argument(metavar="[JOB]", help="A job's name or folder. Default: ask.")
    ] = None,
    port: Port = None,
    listen: Annotated[
        str | None,
        typer.Option(metavar="HOST:PORT", help="Where to serve. Default: this computer only."),
    ] = None,
    lan: Lan = False,
) -> None:
    """Balance a rotor, guided in a browser or on a phone."""
    from truespin import web
    from truespin.presenter.workshop import Workshop

    workshop = Workshop(port)
    web.serve(workshop, lambda: workshop.named(job) if job else None, listen=listen, lan=lan)
