import math
import re
from html.parser import HTMLParser

import pytest

from tests.jobs.workshop import Workshop
from truespin.jobs import Certificate, Drill
from truespin.jobs.picture import dial_point, picture_of
from truespin.notice import Notice
from truespin.report import render_report


class Page(HTMLParser):
    def __init__(self, job):
        super().__init__()
        self.tags, self.links, self._texts = [], [], []
        self.feed(render_report(job))
        self.text = " ".join(" ".join(self._texts).split())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        if self.tags[-1:] != ["style"]:
            self._texts.append(data)


def finished(planes=2, **fields):
    shop = Workshop(planes, **fields)
    shop.until()
    return shop


def test_it_gives_what_a_balance_report_must_and_needs_no_other_file():
    fields = {name: f"the {name}" for name in Certificate.model_fields}
    geometry = {"cg_to_a_m": 0.1, "cg_to_b_m": 0.1, "fan_category": "BV-3", "support": "flexible"}
    shop = finished(certificate=Certificate(**fields), **geometry)
    page = Page(shop.job)
    each_g_mm = 1e3 * shop.rig.mass_kg / (3000 * math.tau / 60) / 2  # G1
    for expected in (
        *fields.values(),
        *("Balancing certificate", "pass", "Between bearings", "Dynamic", "G1 ", "3000 rpm"),
        *(f"{each_g_mm:.3g} g·mm", "BV-3", "3.5 mm/s", "against rotation", "4 check"),
    ):
        assert expected in page.text
    before = [float(n) for n in re.findall(r"plane \d ([\d.]+) g·mm", page.text)]
    assert before == pytest.approx(1e6 * abs(shop.rig.unbalance_kg_m), rel=0.03)
    assert "imulated" not in page.text
    assert len(page.links) == 4
    assert all(link.startswith("data:image/svg+xml") for link in page.links)


def test_names_stay_text():
    name = '<script>x</script>"{{ 7*7 }}$\\frac'
    shop = Workshop(1, name=name, seen_from=name, plane={"name": name})
    paper = Certificate(**dict.fromkeys(Certificate.model_fields, name))
    job = shop.job.changed(setup=shop.job.setup.changed(certificate=paper))
    page = Page(job.record_typed({name: "3@0"}).fit().record_typed({name: "3@90"}).fit())
    assert "script" not in page.tags
    assert page.text.count(name) > 12


def test_simulated_data_is_never_a_certificate():
    shop = finished(1)
    job = shop.job.changed(runs=[run.changed(simulated=True) for run in shop.job.runs])
    text = Page(job).text
    assert "Simulated data" in text
    assert "certificate" not in text


def test_no_pass_is_printed_without_a_check_run_or_in_spite_of_a_serious_warning():
    shop = Workshop(1)
    assert "not finished" in Page(shop.job).text
    shop.until("check")
    assert "not finished" in Page(shop.job).text
    clipped = shop.job.record(shop.reading(warnings=(Notice("clipping", "It clipped."),)))
    text = Page(clipped).text
    for expected in ("no verdict", "in doubt", "It clipped."):
        assert expected in text
    assert "meets" not in text


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"tach": False}, "four-run"),
        ({"units": "inch"}, "oz·in"),
        ({"plane": {"drill": Drill()}}, "5 mm axial hole"),
        ({"speeds_rpm": (2000, 3000)}, "2000 and 3000 rpm"),
    ],
)
def test_every_kind_of_job_has_a_report(fields, expected):
    assert expected in Page(finished(1, grade=6.3, **fields).job).text


def test_a_weight_against_a_clockwise_rotation_is_drawn_anticlockwise_from_the_top():
    setup = Workshop().job.setup
    for clockwise, side in ((True, -1), (False, 1)):
        quarter = picture_of(setup.changed(clockwise=clockwise), 0).scale[0]
        assert (quarter.label, dial_point(1, quarter.bearing_deg)) == ("90°", pytest.approx(side))
    assert dial_point(1, 0) == pytest.approx(1j)
