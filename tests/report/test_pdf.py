import html
import io
import re
import shutil
from datetime import date, timedelta

import pytest
from PIL import Image
from pypdf import PdfReader

from tests.jobs.workshop import Workshop
from truespin.jobs import Certificate, Job, JobFolder, Weight, find_jobs, new_job_path
from truespin.jobs.flow.decision import Move
from truespin.jobs.store.home import home
from truespin.report import content, render_report, write_report

YEAR = date.today().year
PAPER = Certificate(customer="Вентилятор", serial_number="Ž-17", operator="Jose\u0301 <b>")


def text_of(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


@pytest.fixture(scope="module")
def passed():
    shop = Workshop(1, name="Якорь", certificate=PAPER, fan_category="BV-3", support="flexible")
    shop.until()
    return shop.job


@pytest.fixture(autouse=True)
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(job, name="fan"):
    with JobFolder.create(new_job_path(name), job) as folder:
        return folder.path


def with_paper(job, **fields):
    return job.changed(setup=job.setup.changed(certificate=PAPER.changed(**fields)))


def test_the_pdf_says_all_that_the_html_says(passed):
    write_report("a.pdf", passed, annex=True)
    printed = text_of("a.pdf").casefold()
    body = render_report(passed).partition("<body>")[2].replace("e\u0301", "é")
    texts = [" ".join(html.unescape(each).split()) for each in re.split(r"<[^>]*>", body)]
    assert len(set(texts)) > 60
    assert passed.outcome.proof
    assert passed.outcome.caveat
    for text in (*texts, passed.outcome.proof, passed.outcome.caveat, "Вентилятор", "José <b>"):
        assert text.casefold() in printed


@pytest.mark.parametrize(("paper", "size_mm"), [("A4", (210, 297)), ("Letter", (215.9, 279.4))])
def test_it_is_one_page_under_the_shops_letterhead(cli, passed, tmp_path, paper, size_mm):
    Image.new("RGB", (2000, 1000), "teal").save("logo.jpg")
    cli("letterhead", "--name", "Müller & Søn", "--logo", "logo.jpg")
    cli("letterhead", "--address", "Łąkowa 7", "--address", "Łódź", "--paper", paper)
    (tmp_path / "logo.jpg").unlink()
    job = with_paper(passed, notes="A line of notes.\n" * 20)  # too long at full size
    write_report("a.pdf", job)
    (page,) = PdfReader("a.pdf").pages
    assert [side * 25.4 / 72 for side in page.mediabox[2:]] == pytest.approx(size_mm, abs=0.1)
    assert "Müller & Søn Łąkowa 7 Łódź" in text_of("a.pdf")
    assert (600, 300) in [each.image.size for each in page.images]
    assert "Müller &amp; Søn" in render_report(job)
    assert "Logo: none" in cli("letterhead", "--logo", "none").text


def test_what_cannot_be_read_on_one_page_goes_on_to_the_next(passed):
    weights = [Weight(plane=0, mass_kg=1e-4, angle_deg=k, radius_m=0.1) for k in range(90)]
    job = with_paper(passed, notes="line\n" * 150 + "The end.", customer="W" * 200)
    write_report("a.pdf", job.changed(on_rotor=weights), annex=True)
    text = text_of("a.pdf")
    assert text.count("line ") >= 150
    for expected in ("The end.", "at 89°", "Signature", "NOT FINISHED"):
        assert expected in text


@pytest.mark.parametrize("customer", ["風機", "מאוורר"])
def test_a_name_that_would_be_misprinted_is_refused_and_uses_no_number(cli, passed, customer):
    saved(with_paper(passed, customer=customer))
    assert "cannot print" in cli("report", "fan", "-o", "a.pdf").err
    assert not (home() / "certificate-numbers.txt").exists()
    assert cli("report", "fan", "-o", "a.html").status == 0


def test_an_issued_certificate_is_kept_as_issued(cli, passed, tmp_path, monkeypatch):
    folder = saved(passed)
    assert f"Certificate {YEAR}-0001" in cli("report", "fan", "-o", "a.pdf").text
    assert f"{YEAR}-0001" in text_of("a.pdf")
    cli("letterhead", "--name", "New owner")
    with monkeypatch.context() as later:  # a release that would not pass it
        later.setattr(Job, "outcome", None)
        assert "as issued" in cli("report", "fan", "-o", "b.pdf").text
        cli("report", "fan", "-o", "c.pdf", "--annex")
        cli("report", "fan", "-o", "d.html")
        assert find_jobs(f"{YEAR}-0001").jobs[0].verdict == "pass"
    assert (tmp_path / "a.pdf").read_bytes() == (tmp_path / "b.pdf").read_bytes()
    assert len(PdfReader("c.pdf").pages) == 2
    assert f"{YEAR}-0001" in (tmp_path / "d.html").read_text("utf-8")
    kept = folder / "certificates" / f"{YEAR}-0001.pdf"
    assert "belongs to a job" in cli("report", "fan", "-o", kept).text

    cli("job", "set", "fan", "--field", "order=77")
    assert "has changed since" in cli("report", "fan", "-o", "d.html").text
    assert f"replaces {YEAR}-0001" in cli("report", "fan", "-o", "b.pdf").text
    assert f"Replaces {YEAR}-0001" in text_of("b.pdf")
    assert kept.read_bytes() == (tmp_path / "a.pdf").read_bytes()

    kept.with_stem(f"{YEAR}-0002").write_bytes(b"%PDF")
    assert "not as it was issued" in cli("report", "fan", "-o", "b.pdf").text
    (home() / "certificate-numbers.txt").unlink()
    assert f"Certificate {YEAR}-0003" in cli("report", "fan", "-o", "b.pdf", "--reissue").text


def test_a_pass_that_is_yet_to_be_repeated_is_not_certified(cli, passed, monkeypatch):
    monkeypatch.setattr(Job, "move", Move.REPEAT)
    saved(passed.changed())
    assert "Verdict: pass so far" in cli("report", "fan", "-o", "a.pdf").text
    assert "certificate" not in text_of("a.pdf").lower()
    assert "The job is not finished" in text_of("a.pdf")


def test_a_days_passes_are_written_and_no_number_is_used_twice(cli, passed, tmp_path):
    cli("letterhead", "--prefix", "ms-")
    simulated = passed.changed(runs=[run.changed(simulated=True) for run in passed.runs])
    old = passed.changed(runs=[r.changed(made=r.made - timedelta(3)) for r in passed.runs])
    first = saved(passed)
    for job in (simulated, old, Workshop(1).job, with_paper(passed, customer="風機")):
        saved(job)
    day = passed.last_measured.date()
    outcome = cli("report", "--day", day, "-o", "out")
    assert outcome.status == 1
    for expected in ("pass (simulated), so no", "not finished, so no", "cannot print"):
        assert expected in outcome.text
    shutil.rmtree(first)
    saved(with_paper(passed, serial_number="B/2"), "next")
    for _ in range(2):
        cli("report", "--day", day, "-o", "out")
    names = sorted(path.name for path in (tmp_path / "out").iterdir())
    assert names == [f"MS-{YEAR}-0001-ž-17.pdf", f"MS-{YEAR}-0002-b-2.pdf"]
    assert "Only a pass on real data" in cli("report", "fan-2", "--reissue").text


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (("letterhead", "--logo", "nothing.png"), "No such file"),
        (("letterhead", "--logo", "cut.png"), "damaged"),
        (("letterhead", "--paper", "A3"), "'a4' or 'letter'"),
        (("letterhead", "--prefix", "../x"), "letters A to Z"),
        (("report",), "Name a job"),
        (("report", "--day", "31.3.26"), "like 2026-03-31"),
        (("report", "--day", "yesterday"), "No job was last measured"),
    ],
)
def test_a_mistake_gets_its_cause(cli, tmp_path, args, cause):
    png = io.BytesIO()
    Image.effect_noise((50, 50), 9).save(png, "PNG")
    (tmp_path / "cut.png").write_bytes(png.getvalue()[:200])
    outcome = cli(*args)
    assert outcome.status == 2
    assert cause in outcome.text
    assert not (home() / "letterhead.json").exists()


@pytest.mark.parametrize(
    ("unit", "caption"), [("mm/s rms", "A, mm/s rms"), ("mm/s", "A, mm/s peak")]
)
def test_a_plots_caption_names_one_detector(unit, caption):
    job = Workshop(1).job.record_typed({"A": f"3 {unit} @ 0"})
    assert content.content_of(job, content.Letterhead()).annex[0].pictures[0][0] == caption
