"""The place that is drawn, put on the rotor by geometry alone, must remove the unbalance."""

import cmath
import math
import re
from contextlib import asynccontextmanager
from pathlib import Path

import numpy as np
import pytest
from textual.app import App

import truespin.tui
from tests.tui.rotors import (
    direction_of,
    drawings,
    job_up_to,
    measured,
    quick_rig,
    setup_for,
    share_left,
    stick,
)
from tests.tui.user import User, in_event_loop
from truespin.jobs import Drill, Job
from truespin.presenter.live import Vectors
from truespin.presenter.view import view_of
from truespin.tui.app import TruespinApp
from truespin.tui.pages.weights import WeightsPage
from truespin.tui.theme import THEME
from truespin.tui.widgets.chart import Axis, Chart
from truespin.tui.widgets.polar_plot import PolarPlot
from truespin.vectors import Angles

every_convention = pytest.mark.parametrize(
    ("clockwise", "angles"), [(way, angles) for way in (True, False) for angles in Angles]
)


class Easel(App):
    CSS_PATH = Path(truespin.tui.__file__).with_name("truespin.tcss")
    VERTICAL_BREAKPOINTS = TruespinApp.VERTICAL_BREAKPOINTS

    def __init__(self):
        super().__init__()
        self.register_theme(THEME)
        self.theme = THEME.name

    def compose(self):
        yield WeightsPage()


@asynccontextmanager
async def easel(size=(120, 46)):
    async with Easel().run_test(size=size) as pilot:
        user, page = User(pilot), pilot.app.query_one(WeightsPage)

        async def draw(job, *, other_end=False):
            page.show_job(job, view_of(job))
            if page.from_other_end != other_end:
                page.turn_round()
            await user.see("▽", "radius")
            await user.laid_out()
            return drawings(user)

        yield draw


def degrees_between(one, other):
    return abs(math.degrees(cmath.phase(one / other)))


@every_convention
@in_event_loop
async def test_trial_and_correction_placed_by_eye_remove_the_unbalance(clockwise, angles):
    rig = quick_rig(3, 1, running=True, clockwise=clockwise)
    job = measured(Job(setup=setup_for(rig, angles=angles)), rig)
    async with easel() as draw:
        for kind in ("trial", "correction"):
            assert job.step.kind == kind
            (drawing,) = await draw(job)
            assert drawing.arrow_is_clockwise == clockwise
            ((mass_kg, _),), (direction,) = drawing.listed("fit"), drawing.directions("●")
            (behind,) = await draw(job, other_end=True)
            assert "OTHER end" in behind.title
            assert behind.arrow_is_clockwise != clockwise
            assert degrees_between(*behind.directions("●"), direction.conjugate()) < 2

            rig.set_weights([0])
            stick(rig, 0, mass_kg, direction)
            job = measured(job.fit(), rig)
    # A character places each of the two weights to within 2°, which leaves up to 7 %.
    assert share_left(rig) < 0.08


@every_convention
@in_event_loop
async def test_holes_are_drawn_and_numbered_where_they_are_on_the_rotor(clockwise, angles):
    rig = quick_rig(4, 2, running=True, clockwise=clockwise)
    job = job_up_to("correction", rig, angles=angles, positions=8)
    with_rotation = angles is Angles.WITH_ROTATION
    holes = {n: direction_of(rig, 45 * (n - 1), with_rotation=with_rotation) for n in range(1, 9)}

    def nearest_hole(direction):
        number = min(holes, key=lambda n: degrees_between(holes[n], direction))
        assert degrees_between(holes[number], direction) < 15
        return number

    rig.set_weights([0, 0])
    async with easel() as draw:
        for drawing in await draw(job):
            labels = drawing.directions(r"(hole )?\d+")
            assert len(labels) == len(holes)
            assert all(nearest_hole(at) == int(text.split()[-1]) for at, text in labels.items())
            masses = {int(place.split()[1]): kg for kg, place in drawing.listed("fit")}
            for direction in drawing.directions("●"):
                number = nearest_hole(direction)
                stick(rig, drawing.plane, masses.pop(number), holes[number])
            assert not masses
    assert share_left(rig) < 0.05


@pytest.mark.parametrize("clockwise", [True, False])
@in_event_loop
async def test_the_drill_bites_at_the_heavy_spot(clockwise):
    rig = quick_rig(3, 1, running=True, clockwise=clockwise)
    job = job_up_to("correction", rig)
    plane = job.setup.planes[0].changed(drill=Drill(diameter_m=0.01, max_depth_m=0.05))
    job = job.changed(setup=job.setup.changed(planes=(plane,)))
    async with easel() as draw:
        (drawing,) = await draw(job)
    (direction,), (hole,) = drawing.directions("◉"), job.step.put_on
    assert "mm deep" in drawing.legend
    rig.set_weights([0])
    stick(rig, 0, -abs(hole.mass_kg), direction)
    assert share_left(rig) < 0.06


@in_event_loop
async def test_a_row_of_holes_fits_a_small_screen():
    job = job_up_to("correction", quick_rig(3, 1, running=True))
    plane = job.setup.planes[0].changed(drill=Drill(diameter_m=0.003, max_depth_m=0.002))
    job = job.changed(setup=job.setup.changed(planes=(plane,)))
    holes = job.step.put_on
    assert len(holes) > 4
    async with easel((80, 15)) as draw:
        (drawing,) = await draw(job)
    assert f"drill {len(holes)} holes" in drawing.legend
    assert all(f" {hole.angle_deg % 360:g}°" in drawing.legend for hole in holes)
    assert "3 mm bit" in drawing.legend
    assert job.step.instruction.count("deep") == 1


@in_event_loop
async def test_a_chart_draws_its_peak_against_the_right_numbers():
    class Plot(App):
        def compose(self):
            yield Chart()

    async with Plot().run_test(size=(49, 13)) as pilot:
        user, x, y = (
            User(pilot),
            np.array([0, 29, 30, 31, 40, 41]),
            np.array([0, 0, 8, 0, 0, np.nan]),
        )
        pilot.app.query_one(Chart).show("", x, y, across=Axis(0, 40), up=Axis(0, 10))
        await user.see("30")
        *plot, rule, numbers = user.rows()
    top = next(row for row in plot if re.search("[⠁-⣿]", row))
    column = re.search("[⠁-⣿]", top).start()
    assert top.split("┤")[0].strip() == "8"
    assert (rule[column], numbers[column - 1 : column + 1]) == ("┬", "30")


@pytest.mark.parametrize("size", [(80, 15), (127, 37)])
@in_event_loop
async def test_the_rim_is_round(size):
    job = job_up_to("correction", quick_rig(4, 2, running=True))
    async with easel(size) as draw:
        for drawing in await draw(job):
            across, down = drawing.rim_extent()
            assert across == down >= 8


@in_event_loop
async def test_the_polar_plot_shows_the_reading_inside_its_uncertainty():
    class Plot(Easel):
        def compose(self):
            yield PolarPlot()

    async with Plot().run_test(size=(47, 23)) as pilot:
        user = User(pilot)
        # The rim is 1 g and 10 rows from the centre. A lag of 90° is to the left of the top.
        vectors = Vectors(live=0.7j, u95=0.2, earlier=((1, -0.8),), unit="g", clockwise=True)
        pilot.app.query_one(PolarPlot).show(vectors)
        await user.see("●", "1 g")
        rows = user.rows()
    assert rows[11][23 - 14] == "●"
    assert rows[11 + 8][23] == "1"
    assert rows[11 - 2][9] != " " != rows[11 + 2][9]
    assert rows[11 - 1][9] == rows[11 + 1][9] == " "
