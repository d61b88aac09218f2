from pypdf import PdfReader

from tests.jobs.workshop import Workshop
from tests.tui.user import VirtualWorkshop, in_event_loop, sitting_at
from truespin.jobs import Certificate, Job, JobFolder, new_job_path


@in_event_loop
async def test_an_old_job_is_found_and_its_pdf_written():
    shop = Workshop(1, name="Old fan", certificate=Certificate(customer="Müller"))
    shop.until()
    simulated = shop.job.changed(runs=[run.changed(simulated=True) for run in shop.job.runs])
    for job in (simulated, *[Job(setup=Workshop(1).job.setup)] * 31):
        JobFolder.create(new_job_path(job.setup.name), job).close()
    async with sitting_at(VirtualWorkshop("sim")) as user:
        await user.see("Find a job")
        await user.click_on("Find a job")
        await user.see("Words")
        await user.submit(find="MULLER")
        await user.see("Old fan · Müller · pass (simulated)")
        await user.press("enter")
        await user.see("Write the report")
        await user.press("enter")
        await user.see("Write it as a PDF")
        await user.click_on("Write it as a PDF")
        await user.see("The PDF is written")
        assert (
            "Müller" in PdfReader(user.bench.presenter.path / "report.pdf").pages[0].extract_text()
        )
