from settlement.intake.uploads.models import Staging
from settlement.jobs.models import Job
from tests.support.browser import page as page
from tests.support.staff import logged_in


def test_a_browser_sends_the_files_and_no_option_that_nobody_set(page, live_server):
    clerk = logged_in("clerk")
    page.context.add_cookies([{"name": "sessionid", "value": clerk.session.session_key, "url": live_server.url}])
    page.goto("/admin/settlement/record/upload/")
    files = [{"name": name, "mimeType": "text/csv", "buffer": b"agent,name"} for name in ("<a>.csv", "b.csv")]
    page.set_input_files("[type=file]", files)
    assert page.locator(".console-drop li").all_inner_texts() == ["<a>.csv", "b.csv"]
    page.get_by_role("button", name="See the preview").click()
    page.wait_for_url("**/job/**")
    assert not any(Job.objects.get().arguments["options"].values())
    assert Staging.objects.get().names == ["<a>.csv", "b.csv"]
