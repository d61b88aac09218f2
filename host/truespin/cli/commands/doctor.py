"""`truespin doctor`"""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from truespin.cli.options import Json, Port
from truespin.cli.output import print_json, say
from truespin.cli.ports import resolve_port
from truespin.errors import BoardError, InputError
from truespin.phones import is_phone

app = typer.Typer()


@app.command()
def doctor(
    port: Port = None,
    wait: Annotated[
        float, typer.Option(min=0, max=600, metavar="S", help="How long to wait for the tach.")
    ] = 15,
    tach: Annotated[
        str | None,
        typer.Option(
            metavar="hall|optical|none", help="What is fitted. Default: advice for both kinds."
        ),
    ] = None,
    save: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Keep the raw bytes, to send or to replay with --port."),
    ] = None,
    json: Json = False,
) -> None:
    """Check the board, its sensors, the link and the tach."""
    from truespin.formats.atomic import write_atomically
    from truespin.link.board import is_saved_connection
    from truespin.link.doctor import examine
    from truespin.link.doctor.tach import TachKind
    from truespin.link.transcript import new_transcript

    if tach not in (None, *TachKind):
        raise InputError(f"There is no kind of tach '{tach}'. Use one of: {', '.join(TachKind)}.")
    replaying = is_saved_connection(port)
    if save and (save.is_dir() or not save.parent.is_dir()):
        raise InputError(f"Cannot save to {save}. Give a file's name, in a folder that exists.")
    if save and is_phone(port):
        raise InputError(
            "--save keeps a board's bytes. For a phone, use `truespin measure --save`."
        )
    if save and replaying:
        raise InputError(f"{port} is saved already. Leave out --save.")

    def ask(request: str) -> None:
        if not replaying:
            print(request, file=sys.stderr)

    checks = []
    transcript = new_transcript() if save else None
    try:
        with resolve_port(port) as resolved:
            kind = TachKind(tach) if tach else None
            for check in examine(
                resolved, tach_wait_s=wait, ask=ask, tach=kind, transcript=transcript
            ):
                checks.append(check)
                if not json:
                    say(f"{check.result.upper():8}{check.name}: {check.detail}")
    finally:  # a crash or a hang is what is most worth keeping
        if save and transcript:
            transcript.about |= {"tach": tach, "checks": [asdict(check) for check in checks]}
            write_atomically(save, transcript.model_dump_json())
            print(f"Saved. To replay it: truespin doctor --port {save}", file=sys.stderr)
    failed = [check for check in checks if check.result == "failed"]
    if json:
        print_json({"ok": not failed, "checks": checks})
    if failed:
        details = f" {failed[0].detail}" if json else ""
        raise BoardError(f"Failed: {', '.join(check.name for check in failed)}.{details}")
