from django.core.files.uploadedfile import SimpleUploadedFile

from settlement.jobs.models import Job
from settlement.planning.models import PlanConfirmation, PlanRun
from tests.support.jobs import finished
from tests.support.page_text import words
from tests.support.planning import load_planning
from tests.support.staff import logged_in

PLANS = "/admin/settlement/planrun/"


def page_after(clerk, address, **values):
    url = clerk.post(PLANS + address, values).url
    finished(Job.objects.latest("requested_at"))
    return clerk.get(url).text


def week(mw):
    rows = (f"<i>,2024-06-0{1 + hour // 24} {hour % 24:02}:00,{mw}" for hour in range(168))
    return SimpleUploadedFile("week.csv", "\n".join(["zone,start,mw", *rows]).encode())


def test_a_clerk_plans_on_a_real_worker_and_confirms_and_an_auditor_only_reads(worker):
    """Every kind of job is here, since starting a worker costs more than they do."""
    load_planning()
    clerk, auditor = logged_in("clerk"), logged_in("auditor")
    start, asked = f"{PLANS}calculate/?plan=weekly", {"weeks": 53, "series": 2, "openings": 2, "iterations": 2}
    assert start in clerk.get(PLANS).text
    assert start not in auditor.get(PLANS).text
    assert auditor.post(start, {"start": "29/06/2024", **asked}).status_code == 403
    assert "is not between 2 and 500" in words(clerk.post(start, {"start": "29/06/2024", "series": 1}))
    assert "does not exist" in words(clerk.get(f"{PLANS}calculate/?plan=other", follow=True))

    job_page = clerk.post(start, {"start": "29/06/2024", **asked}).url
    assert finished(Job.objects.get()).state == "done"
    assert f"{PLANS}1/change/" in clerk.get(job_page).text
    run = PlanRun.objects.get()
    assert (run.actor, run.seed, run.stored_options["weeks"]) == ("clerk", 0, 53)

    page = auditor.get(f"{PLANS}1/change/")
    for picture in ("Storage: G1", "Water values", "Generation by kind", "Bounds of the expected cost"):
        assert f'aria-label="{picture}"' in page.text
    assert "/confirm/" not in page.text
    assert auditor.get(f"{PLANS}1/workbook/").getvalue().startswith(b"PK")

    confirm = f"{PLANS}1/confirm/"
    assert auditor.post(confirm, {"year": 2024}).status_code == 403
    asking = clerk.get(confirm).text
    assert 'value="2024"' in asking
    assert "empties its reservoirs" in asking
    assert "does not cover" in words(clerk.post(confirm, {"year": 2023}))
    assert not PlanConfirmation.objects.exists()
    assert "Used for the tariff" in words(clerk.post(confirm, {"year": 2024}, follow=True))

    day = {"day": "29/06/2024", "no_network": "yes"}
    page_after(clerk, "calculate/?plan=daily", **day)
    page_after(clerk, "calculate/?plan=daily", **day, from_hour=9, cause="demand", reason="<i>")
    planned = clerk.get(f"{PLANS}3/change/").text
    for text in ('aria-label="Generation by hour"', "The demand forecast changed", "moves no unit"):
        assert text in planned
    assert "344.000" in page_after(clerk, "blocks/", real=week(8))
    assert "«-8» cannot be negative" in page_after(clerk, "blocks/", real=week(-8))
    checked = page_after(clerk, "forecast/", real=week(8), forecast=week(9))
    assert "12.500" in checked
    assert all("&lt;i&gt;" in page and "<i>" not in page for page in (planned, checked))
