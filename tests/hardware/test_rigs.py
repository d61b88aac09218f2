"""The printed parts and their fit, checked on the meshes that OpenSCAD makes of them.

They share one file so that one process renders each shape once.
"""

import itertools
import math
import re

import numpy as np
import pytest
from manifold3d import Manifold, OpType

from hardware import stl

pytestmark = pytest.mark.slow

CRADLES = ["default", "small", "large"]
PROPELLERS = ["propeller", "small propeller", "large propeller"]
GUARD = {"guard_sheets", "guard_corner"}
TRAVEL_MM = 2
# Faces that rest on each other overlap by rounding, and by the facets of their circles.
TOUCH_MM3 = 0.3


def joined(bodies, names):
    chosen = [body for name in names for body in bodies.get(name, [])]
    return Manifold.batch_boolean(chosen, OpType.Add)


def overlap(one, other):
    return (one ^ other).volume()


def bounds(solid):
    return np.reshape(solid.bounding_box(), (2, 3))


def centre(solid):
    return bounds(solid).mean(axis=0)


def block(low, high):
    return Manifold.cube(np.subtract(high, low)).translate(low)


def rod(x, y, radius, z0, z1):
    return Manifold.cylinder(z1 - z0, radius, radius, 96).translate((x, y, z0))


def swayed(solid):
    return solid.translate((-TRAVEL_MM, 0, 0)) + solid + solid.translate((TRAVEL_MM, 0, 0))


def noted(design, workshop, pattern):
    notes = "\n".join(stl.plan(*workshop.designs[design]).notes)
    return [
        float(number) for number in re.search(pattern.replace("#", r"([\d.]+)"), notes).groups()
    ]


# Every rig


@pytest.mark.parametrize("design", CRADLES + PROPELLERS)
def test_each_part_is_one_closed_solid_that_prints_without_support(workshop, design):
    cautions = " ".join(stl.plan(*workshop.designs[design]).cautions)
    for name, part in workshop.assemble(design)[0].items():
        assert len(part.decompose()) == 1, name
        assert bounds(part)[0, 2] == 0, name
        size_mm = np.ptp(bounds(part), axis=0).max()
        assert size_mm <= 180 or f"a {size_mm:.0f} mm bed" in cautions, name

        mesh = part.to_mesh()
        corners = mesh.vert_properties[mesh.tri_verts]
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2
        areas = np.linalg.norm(normals, axis=1)
        overhangs = -normals[:, 2] > areas * math.cos(math.radians(40))
        on_the_bed = corners[:, :, 2].max(axis=1) == 0
        assert areas[overhangs & ~on_the_bed].sum() < 1, name
        assert areas[on_the_bed].sum() > 100, name


def test_the_designs_cover_every_part_that_the_models_offer(workshop):
    for rig, designs in (("cradle", CRADLES), ("propeller", PROPELLERS)):
        offered = re.search(r"^part = .*\[assembly, (.*)\]", stl.model(rig).read_text(), re.M)[1]
        made = {name for design in designs for name in workshop.assemble(design)[0]}
        assert made == set(offered.split(", "))


@pytest.mark.parametrize(
    ("design", "lifted"),
    [*itertools.product(CRADLES, [False, True]), *itertools.product(PROPELLERS, [False])],
)
def test_no_two_bodies_share_any_space(workshop, design, lifted):
    bodies = workshop.assemble(design, lifted)[1]
    each = [(name, body) for name in bodies for body in bodies[name]]
    clashes = [
        (name, other_name, round(volume, 1))
        for (name, body), (other_name, other) in itertools.combinations(each, 2)
        if (volume := overlap(body, other)) > TOUCH_MM3
    ]
    assert not clashes


@pytest.mark.parametrize("design", CRADLES + PROPELLERS)
def test_the_stands_rest_on_the_board_and_their_screws_can_be_reached(workshop, design):
    bodies = workshop.assemble(design)[1]
    ground = joined(bodies, ["board", "riser"])
    screws = {"pedestal": 2, "tach_post": 2, "optical_post": 2}
    screws |= {"drive_stand": 3, "motor_stand": 3, "propeller_stand": 4}
    for name in screws.keys() & bodies.keys():
        for stand in bodies[name]:
            assert overlap(stand.translate((0, -0.1, 0)), ground) > 20, name
            upright = stand.rotate((90, 0, 0))
            floor = bounds(upright)[0, 2]
            sole = upright.slice(floor + 0.1)
            holes = (sole.hull() - sole).decompose()
            holes = [hole for hole in holes if 12 < hole.area() < 100]
            assert len(holes) == screws[name], name
            for hole in holes:
                x, y = np.reshape(hole.bounds(), (2, 2)).mean(axis=0)
                assert overlap(rod(x, y, 3.5, floor + 10.1, 400), upright) < TOUCH_MM3, name


@pytest.mark.parametrize("design", ["small", *PROPELLERS])
def test_the_optical_tach_sees_its_mark_and_can_be_screwed_to_its_post(workshop, design):
    bodies = workshop.assemble(design)[1]
    module, post = bodies["optical_module"][0], bodies["optical_post"][0]
    assert module.min_gap(joined(bodies, ["rotor", "motor"]), 10) == pytest.approx(3, abs=0.05)
    (_, _, front), (back, _, _) = bounds(module)
    # An M3 x 40 screw, through a hole 24 mm from the front of the board.
    screw = (
        rod(0, 0, 1.5, 0, 38).rotate((0, 90, 0)).translate((back, centre(module)[1], front + 24))
    )
    assert overlap(screw, post) == 0
    assert overlap(screw.translate((0, 0, 4)), post) == pytest.approx(
        math.pi * 1.5**2 * 5, rel=0.02
    )


# The guard


@pytest.mark.parametrize("design", CRADLES + PROPELLERS)
def test_the_guard_closes_round_the_rotor_and_lifts_straight_off(workshop, design):
    bodies = workshop.assemble(design, design in CRADLES)[1]
    sheets, corners = bodies["guard_sheets"][0], bodies["guard_corner"]
    turning = joined(bodies, ["rotor", "protractor", "motor", "propeller_disc"])
    assert joined(bodies, GUARD).min_gap(turning, 20) > 10

    # No straight path leads out from the rotor, in the plane of any part of it.
    walls = sheets + bodies["board"][0]
    for z in np.linspace(*bounds(turning)[:, 2], 9):
        ring = walls.slice(z)
        assert (len(ring.decompose()), ring.num_contour()) == (1, 2)

    assert all(corner.min_gap(sheets, 1) < 0.01 for corner in corners)
    inside = joined(bodies, bodies.keys() - GUARD - {"board"})
    hood = joined(bodies, GUARD)
    for height_mm in range(10, 300, 20):
        assert overlap(hood.translate((0, height_mm, 0)), inside) < TOUCH_MM3, height_mm


@pytest.mark.parametrize("design", ["default", "large"])
def test_the_cut_list_makes_the_guard_of_the_model(workshop, design):
    sheet, *sizes = noted(design, workshop, "from # mm sheet.* # x #,.* # x #,.* # x # mm")
    side, end, lid = np.prod(np.reshape(sizes, (3, 2)), axis=1)
    slot = np.prod(noted(design, workshop, "# mm wide, # mm up"))
    sheets = workshop.assemble(design)[1]["guard_sheets"][0]
    assert sheet * (2 * side + 2 * end + lid - slot) == pytest.approx(sheets.volume(), abs=100)


# The cradle


@pytest.mark.parametrize("design", CRADLES)
def test_the_carriage_hangs_on_its_leaves_alone_and_has_its_travel(workshop, design):
    pedestal = workshop.assemble(design)[0]["pedestal"]
    middle = bounds(pedestal)[1, 1] - 70
    cuts = [block((x - 3, middle, -1), (x + 3, middle + 1, 30)) for x in (-20, 20)]
    assert len((pedestal - cuts[0]).decompose()) == 1
    assert len((pedestal - cuts[0] - cuts[1]).decompose()) == 2

    frame, carriage = (
        workshop.run(
            "cradle", f"linear_extrude(1) {name}_outline();", **workshop.designs[design][1]
        )
        for name in ("frame", "carriage")
    )
    assert overlap(frame, carriage.translate((TRAVEL_MM - 0.1, 0, 0))) == 0
    assert overlap(frame, carriage.translate((TRAVEL_MM + 0.1, 0, 0))) > 0


@pytest.mark.parametrize(("design", "seat_mm"), [("default", 8), ("small", 3), ("large", 42)])
def test_the_seat_holds_the_rotor_on_the_axis(workshop, design, seat_mm):
    bodies = workshop.assemble(design)[1]
    oversize = rod(0, centre(bodies["rotor"][0])[1], seat_mm / 2 + 0.1, -5, 35)
    assert len((oversize ^ joined(bodies, ["pedestal", "rollers"])).decompose()) == 2
    assert (overlap(oversize, joined(bodies, ["cap"])) > 0) == (design == "large")


@pytest.mark.parametrize("design", CRADLES)
def test_the_swaying_rotor_and_its_trial_screws_touch_only_the_belt(workshop, design):
    bodies = workshop.assemble(design)[1]
    disc = bodies["protractor"][0]
    y, z = centre(disc)[1], bounds(disc)[0, 2]
    screws = rod(0, y, 45, z - 10, z + 14) - rod(0, y, 26.5, z - 11, z + 15)
    turning = bodies["rotor"][0] + disc.hull().trim_by_plane((0, 0, -1), -z - 4) + disc + screws
    carriage = {"rotor", "protractor", "pedestal", "cap", "rollers", "accelerometer"}
    fixed = joined(bodies, bodies.keys() - carriage - {"belt"})
    assert swayed(turning).min_gap(fixed, 5) > 0.9
    assert overlap(screws + disc, joined(bodies, carriage - {"rotor", "protractor"})) == 0


@pytest.mark.parametrize(("rotation", "side"), [("clockwise", -1), ("anticlockwise", 1)])
def test_the_protractor_counts_against_rotation(workshop, rotation, side):
    # Of the numbers only 90 is engraved, as a square. The strip holds it and both arrows.
    source = workshop.folder / "dial.scad"
    source.write_text(
        f"include <{stl.CAD / 'protractor.scad'}>\n"
        'module text(text, size, halign, valign) if (text == "90") square(1, center = true);'
    )
    disc = workshop.render(source, {"rotation": rotation})
    marks = block((-38, -2.5, 3.7), (38, 2.5, 3.9)) - disc
    x, y, _ = marks.to_mesh().vert_properties.T
    assert set(np.sign(x[abs(x) > 35])) == {side}
    # Clockwise, the left of the disc moves up: the arrow's barbs are at its leading end.
    barbs = (abs(x + 17) > 1.9) & (abs(x + 17) < 2.1)
    assert set(np.sign(y[barbs])) == {-side}


def exact_sway_rpm(mass_kg, thickness_m, width_m, length_m, hanging):
    """A guided beam under tension T has the stiffness T / (L - 2 tanh(kL / 2) / k), k² = T / EI."""
    tension_n = mass_kg * 9.81 / 2 * (1 if hanging else -1)
    k = np.emath.sqrt(tension_n / (2e9 * width_m * thickness_m**3 / 12))
    stiffness_n_m = 2 * tension_n / (length_m - 2 * np.tanh(k * length_m / 2) / k).real
    return math.sqrt(stiffness_n_m / mass_kg) * 60 / math.tau


def echoed(workshop, rig, settings, *names):
    log = stl.run_openscad(stl.model(rig), workshop.folder / "a.echo", {**settings, "part": ""})
    return [float(re.search(rf"{name} = ([\d.]+)", log)[1]) for name in names]


@pytest.mark.parametrize(("mass_g", "rpm"), [(50, 12000), (300, 3000), (1000, 1500), (3000, 1000)])
def test_the_chosen_leaves_are_soft_by_exact_beam_theory(workshop, mass_g, rpm):
    settings = {"rotor_mass_g": mass_g, "rpm": rpm, "drive": "none"}
    moving_g, leaf_mm, said = echoed(
        workshop, "cradle", settings, "moving_g", "leaf_mm", "sway_rpm"
    )
    sway_rpm = exact_sway_rpm(moving_g / 1e3, leaf_mm / 1e3, 0.02, 0.05, hanging=True)
    assert said == pytest.approx(sway_rpm, rel=0.01)
    assert 4 * sway_rpm <= rpm
    assert not stl.plan("cradle", settings).cautions


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"rpm": 600}, "too stiff"),
        ({"shaft_diameter": 10}, "rollers turn"),
        ({"rpm": 3600}, "nearly 2 times for each turn"),
        ({"driven_diameter": 100}, "no pulley that fits"),
        ({"driven_diameter": 8}, "under 6000 rpm"),
        # A 775 motor's speed on 12 V, from Handson Technology's data sheet
        ({"drive": "motor"}, "pulleys at 12000 rpm"),
        ({"drive": "motor", "driven_diameter": 100}, "pulleys at 12000 rpm"),
        ({"span": 50}, "span of 70"),
    ],
)
def test_a_poor_design_is_cautioned(workshop, settings, words):
    assert words in " ".join(stl.plan("cradle", settings).cautions)


# The drive


@pytest.mark.parametrize("design", CRADLES)
def test_the_belt_drives_and_the_cam_swings_it_clear(workshop, design):
    down, up = (workshop.assemble(design, lifted)[1] for lifted in (False, True))
    rotor = down["rotor"][0]
    assert down["belt"][0].min_gap(rotor, 10) < 0.3
    assert joined(up, ["belt", "idler", "drive_arm"]).min_gap(swayed(rotor), 10) > 5
    # The cam holds the arm in both places, so a broken belt cannot drop it on the rotor.
    for bodies in (down, up):
        assert bodies["cam"][0].min_gap(bodies["drive_arm"][0], 1) < 0.1
        assert bodies["belt"][0].min_gap(bodies["idler"][0], 1) < 0.3
        assert bodies["belt"][0].min_gap(bodies["pulley"][0], 1) < 0.3


@pytest.mark.parametrize("design", CRADLES)
def test_the_cam_lifts_the_arm_without_jamming_and_the_lever_is_outside(workshop, design):
    down, up = (workshop.assemble(design, lifted)[1] for lifted in (False, True))

    def turned(name, about, degrees):
        axis = centre(down[about][0])
        return down[name][0].translate(-axis).rotate((0, 0, degrees)).translate(axis)

    others = joined(down, down.keys() - {"cam", "lever", "drive_arm", "cam_rod"})
    raised_arm = turned("drive_arm", "drive_shaft", -12)
    for degrees in range(0, 81, 10):
        moving = turned("cam", "cam_rod", degrees) + turned("lever", "cam_rod", degrees)
        assert overlap(moving, others + raised_arm) < TOUCH_MM3, degrees
    assert bounds(up["lever"][0])[1, 2] < bounds(up["guard_sheets"][0])[0, 2]


@pytest.mark.parametrize("design", CRADLES)
def test_the_belt_and_speed_that_are_listed_follow_from_the_meshes(workshop, design):
    bodies = workshop.assemble(design, lifted=True)[1]
    belt = bodies["belt"][0]
    length_mm = belt.volume() / 2.8  # the model's belt is a strip of 2.8 by 1 mm
    cord_mm, inside_mm = noted(design, workshop, "O-ring # mm thick and about # mm")
    assert 1.05 < length_mm / (math.pi * (inside_mm + cord_mm)) < 1.15

    drive_rpm, rotor_rpm = noted(design, workshop, "At # rpm .* about # rpm")
    pitch_mm = np.ptp(bounds(bodies["pulley"][0])[:, 0]) - cord_mm
    left, _, right, _ = bodies["rotor"][0].slice(centre(belt)[2]).bounds()
    assert rotor_rpm == pytest.approx(drive_rpm * pitch_mm / (right - left), rel=0.01)


# The propeller stand


@pytest.mark.parametrize("design", PROPELLERS)
def test_the_head_sways_freely_and_the_bolt_keeps_it_if_the_leaves_break(workshop, design):
    bodies = workshop.assemble(design)[1]
    stand, bolt = bodies["propeller_stand"][0], bodies["keeper_bolt"][0]
    under_head = centre(bolt)[1] - 9
    pieces = (stand - block((-19, under_head - 60.01, -1), (19, under_head + 0.01, 31))).decompose()
    frame, head = sorted(pieces, key=lambda piece: centre(piece)[1])

    moving = head + joined(bodies, ["motor", "propeller_disc", "accelerometer"])
    fixed = joined(bodies, ["optical_post", "optical_module", "keeper_bolt", *GUARD])
    assert swayed(moving).min_gap(fixed, 5) > 0.5
    assert head.min_gap(frame, 5) == pytest.approx(TRAVEL_MM, abs=0.01)
    assert bodies["propeller_disc"][0].min_gap(fixed + stand + bodies["board"][0], 5) >= 3
    for escape in [(3, 0, 0), (-3, 0, 0), (0, 4, 0), (0, -4, 0), (0, 0, 4), (0, 0, -4)]:
        assert overlap(head.translate(escape), frame + bolt) > 10, escape

    # The mass of the head is the mesh's, at the model's 60 % of solid PETG.
    settings = workshop.designs[design][1]
    mass_g = settings.get("rotor_mass_g", 40) + 8 + head.volume() * 0.6 * 1.27e-3
    [said] = noted(design, workshop, "sways at about # rpm")
    exact = exact_sway_rpm(mass_g / 1e3, 0.0016, 0.03, 0.06, hanging=False)
    assert said == pytest.approx(exact, rel=0.03)


@pytest.mark.parametrize(
    ("design", "holes_mm", "screw_mm"),
    [("propeller", (16, 19), 3), ("small propeller", (9, 9), 2), ("large propeller", (19, 25), 3)],
)
def test_the_motor_can_be_screwed_on(workshop, design, holes_mm, screw_mm):
    bodies = workshop.assemble(design)[1]
    stand = bodies["propeller_stand"][0].translate((0, -centre(bodies["motor"][0])[1], 0))
    for index in range(4):
        at = holes_mm[index % 2] / 2 * np.exp(1j * np.radians(45 + 90 * index))
        screw = rod(at.real, at.imag, screw_mm / 2, -1, 5)
        driver = rod(at.real, at.imag, screw_mm, 4, 100)
        assert overlap(screw + driver, stand) < TOUCH_MM3
        assert overlap(driver.translate((0, 0, -1)), stand) > screw_mm**2


# The command


def test_the_command_writes_the_parts_for_the_settings_given(workshop, tmp_path, capsys):
    assert stl.main(["propeller", "--out", str(tmp_path), "propeller_diameter=254"]) == 0
    files = {"propeller_stand.stl", "optical_post.stl", "guard_corner.stl", "parts.txt"}
    assert {path.name for path in tmp_path.iterdir()} == files
    heights = re.findall(r"vertex \S+ (\S+)", (tmp_path / "propeller_stand.stl").read_text())
    assert max(map(float, heights)) > 254 / 2 + 15
    for listing in (capsys.readouterr().out, (tmp_path / "parts.txt").read_text()):
        assert "Print 12 of guard_corner.stl" in listing
        assert "two sides" in listing


@pytest.mark.parametrize(
    ("setting", "words"),
    [("rotor_mass_g=5000", "up to 3 kg"), ("drive=belt", '"drill", "motor"'), ("rpm=0", "than 0")],
)
def test_the_command_passes_on_the_models_refusal(workshop, tmp_path, capsys, setting, words):
    assert stl.main(["cradle", setting, "--out", str(tmp_path)]) == 1
    assert words in capsys.readouterr().err
    assert not any(tmp_path.iterdir())


def test_a_part_that_fails_leaves_the_earlier_files_alone(workshop, tmp_path, capsys):
    (tmp_path / "pedestal.stl").write_text("earlier")
    assert stl.main(["cradle", "seat=vee", "disc_diameter=40", "--out", str(tmp_path)]) == 1
    assert "at least 84 mm" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
