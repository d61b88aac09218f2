"""`truespin emulate`"""

import contextlib
import sys
from typing import Annotated

import typer

app = typer.Typer()


@app.command()
def emulate(
    listen: Annotated[
        str | None,
        typer.Option(metavar="127.0.0.1:PORT", help="Serve on TCP instead of a pseudo-terminal."),
    ] = None,
    board: Annotated[str, typer.Option(help="pico, pico2, esp32, esp32-s3, xiao-s3.")] = "pico",
    sensor: Annotated[
        list[str] | None,
        typer.Option(
            help="adxl345, icm42688, lsm6ds3, mpu6050, mpu6500 or mpu6886; once for each. "
            "Default: two ADXL."
        ),
    ] = None,
    pins: Annotated[
        str | None, typer.Option(metavar="PROFILE", help="As for `truespin install --pins`.")
    ] = None,
    rpm: Annotated[float, typer.Option(min=60, max=120_000, help="The rotor's speed.")] = 3000,
    seed: Annotated[int, typer.Option(min=0, help="Chooses the rotor and its unbalance.")] = 0,
) -> None:
    """Run an emulated board, and print a port to open."""
    from truespin.bundle import board_table
    from truespin.link.board_config import CONFIG_FILE, BoardConfig
    from truespin.link.pin_profiles import find_profile
    from truespin.sim import Emulator, random_rig
    from truespin.sim.board.profiles import PROFILES
    from truespin.sim.server import Pty, Tcp, serve

    if listen is None and sys.platform == "win32":
        listen = "127.0.0.1:0"
    family = board_table("chips")["family"](PROFILES[board].machine) if board in PROFILES else None
    wiring = find_profile(pins, family).pins if pins else {}
    sensors = sensor or ["adxl345"] * (2 if wiring.get("spi_b", True) else 1)
    files = {CONFIG_FILE: BoardConfig(wiring).text()}
    rig = random_rig(seed, rpm=rpm)
    with (
        Emulator(
            rig, board=board, sensors=sensors, seed=seed, files=files, wiring=wiring
        ) as emulator,
        contextlib.closing(Pty() if listen is None else Tcp(listen)) as endpoint,
        contextlib.suppress(KeyboardInterrupt),
    ):
        print(endpoint.name, flush=True)
        if sys.stderr.isatty():
            print(f"Try `truespin measure --port {endpoint.name}`. Ctrl-C stops.", file=sys.stderr)
        serve(emulator, endpoint, running=lambda: True)
