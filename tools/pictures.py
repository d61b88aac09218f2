"""Makes the manual's drawings from the product itself: `python -m tools.pictures`.

The certificate's needs Chromium on the PATH.
"""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle

from benchmarks.coasting import Coaster
from truespin.demo import DemoRotor, demo_setup, run_unattended
from truespin.jobs import Weight
from truespin.report import plots, write_report
from truespin.sim.imperfections import Fault

IMAGES = Path(__file__).parents[1] / "docs" / "images"
INK, BLUE, RED, GREY = "#1c2530", "#0b5cad", "#c0392b", "#d9dee4"


def save(figure: Figure, name: str) -> None:
    with matplotlib.rc_context({"svg.hashsalt": "truespin"}):
        figure.savefig(IMAGES / name, metadata={"Date": None, "Creator": None})


def angles() -> None:
    setup = demo_setup(1)
    plane = setup.planes[0].changed(positions_deg=())
    weight = Weight(plane=0, mass_kg=1e-3, angle_deg=50, radius_m=plane.radius_m)
    (IMAGES / "angles.svg").write_bytes(plots.svg(plots.rotor_plot(setup, plane, [("50", weight)])))


def placing() -> None:
    """The simulated drum, seen from above, with its parts where the simulator has them."""
    with DemoRotor(realtime=False) as demo:
        rotor, radius = demo.rig.rotor, demo.rig.radius_m
    (a, b), (first, second) = (each.position_m for each in rotor.bearings), rotor.planes_m
    figure = Figure((6.4, 2.7))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(1.9 * a, 1.6 * b), ylim=(-0.115, 0.115), aspect=1)
    axes.axis("off")
    axes.add_patch(Rectangle((1.5 * a, -0.006), 1.25 * b - 1.5 * a, 0.012, fc=GREY, ec=INK))
    axes.add_patch(Rectangle((first, -radius), second - first, 2 * radius, fc=GREY, ec=INK))
    for number, (bearing, plane, name) in enumerate([(a, first, "A"), (b, second, "B")], 1):
        axes.add_patch(Rectangle((bearing - 0.012, -0.03), 0.024, 0.06, fc="white", ec=INK))
        axes.add_patch(Rectangle((bearing - 0.009, -0.042), 0.018, 0.012, fc=BLUE))
        axes.annotate(
            "", (bearing, -0.08), (bearing, -0.042), arrowprops={"arrowstyle": "->", "color": BLUE}
        )
        axes.text(
            bearing, -0.097, f"sensor {name}, X across the shaft", ha="center", color=BLUE, size=9
        )
        axes.plot([plane] * 2, [-radius, radius + 0.012], color=INK, linewidth=2)
        axes.text(plane, radius + 0.02, f"plane {number}", ha="center", size=9)
    axes.add_patch(Circle((1.35 * a, 0.004), 0.004, fc=RED))
    axes.add_patch(Rectangle((1.35 * a - 0.005, 0.012), 0.01, 0.025, fc=RED))
    axes.text(1.35 * a, 0.046, "tach, facing\nthe 0° mark", ha="center", color=RED, size=9)
    save(figure, "placing.svg")


def coast_down() -> None:
    job = Coaster.at(8, 1, [Fault.CRITICAL]).guided().job
    figure = Figure((6.4, 3), layout="constrained")
    axes = figure.add_subplot(xlabel="rpm", ylabel="1x at sensor A, m/s²", yscale="log")
    for run, label in zip(
        np.take(job.runs, [0, 1, -1]), ("as found", "trial", "balanced"), strict=True
    ):
        levels = [9.81 * row[0].amplitude for row in run.curve.readings]
        axes.plot(run.curve.speeds_rpm, levels, ".-", label=label)
    for resonance in job.resonances:
        axes.axvspan(resonance.low_rpm, resonance.high_rpm, color=GREY, label="near a resonance")
    axes.legend(fontsize=8)
    save(figure, "coast-down.svg")


def certificate() -> None:
    with DemoRotor(realtime=False) as demo, tempfile.TemporaryDirectory() as folder:
        page = Path(folder) / "report.html"
        write_report(page, run_unattended(demo).job)
        quiet = ("background-networking", "component-update", "sync", "gpu", "quic")
        command = [shutil.which("chromium") or "chromium", "--headless", "--hide-scrollbars"]
        command += [f"--disable-{each}" for each in quiet] + [f"--user-data-dir={folder}/profile"]
        command += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
        command += ["--window-size=820,1000", f"--screenshot={IMAGES / 'certificate.png'}"]
        subprocess.run([*command, page.as_uri()], check=True, capture_output=True, timeout=120)


if __name__ == "__main__":
    for make in (angles, placing, coast_down, certificate):
        make()
