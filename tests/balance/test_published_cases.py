"""The tables in examples/ name their sources. The answers were recomputed from those tables."""

import pytest

from tests.balance.ledgers import EXAMPLES


def answer(entries):
    return [(each["mass"], each["angle_deg"]) for each in entries]


def near(*expected):
    return [(pytest.approx(m, rel=1e-3), pytest.approx(a, abs=0.051)) for m, a in expected]


@pytest.mark.parametrize(
    ("name", "flags", "expected"),
    [
        ("one-plane", [], [(2.012, 329.2)]),
        ("two-plane", [], [(2.951, 50.2), (2.844, 278.1)]),
        ("field-mulcher", ["--angles", "with-rotation"], [(0.582, 40.7), (0.627, 193.3)]),
        ("goodman", [], [(0.8095, 0), (1.4762, 0)]),
    ],
)
def test_known_answer_without_warnings(cli, name, flags, expected):
    result = cli("solve", EXAMPLES / f"{name}.csv", *flags, "--json").json
    assert answer(result["corrections"]) == near(*expected)
    assert result["corrections"][0]["plane"] == "plane 1"
    assert result["warnings"] == []


def test_four_runs_without_phase(cli):
    """Shreve gives 59 at 42°. Three trials say more than is needed, so methods differ a little."""
    result = cli("solve", EXAMPLES / "four-run.csv", "--json").json
    assert answer(result["corrections"]) == [pytest.approx((59, 42), abs=1)]
    assert result["warnings"] == []


@pytest.mark.parametrize(("method", "largest"), [("minimax", 69.94), ("least-squares", 106.57)])
def test_foiles(cli, method, largest):
    result = cli("solve", EXAMPLES / "foiles.csv", "--method", method, "--json").json
    assert max(each["amplitude"] for each in result["residual"]) == pytest.approx(largest, abs=0.01)
    assert result["warnings"] == []


def test_darlow_drops_plane_2(cli):
    result = cli("solve", EXAMPLES / "darlow-dependent.csv", "--json").json
    assert [each["code"] for each in result["warnings"]] == ["dependent-planes"]
    assert [mass for mass, _ in answer(result["corrections"])] == pytest.approx(
        [0.87, 4.74, 5.08], rel=0.02
    )
    (remedy,) = result["remedies"]
    assert remedy["planes"] == ["plane 2"]
    assert answer(remedy["corrections"]) == near((0.524, 44.4), (0, 0), (1.138, 204.5))


def test_rigid_finite_element_rotor_needs_no_third_plane(cli, outside):
    result = cli("solve", outside("cases/fe-stiff-three-planes.csv"), "--json").json
    assert [each["code"] for each in result["warnings"]] == ["dependent-planes"]
    expected = near((163.6, 184.1), (334.7, 283.1), (0, 0))
    assert answer(result["remedies"][0]["corrections"]) == expected
