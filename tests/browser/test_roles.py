"""With keys, under a path prefix, on the database of release 1.0.0."""

import re
import shutil
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.browser.user import User
from tests.compatibility.record import RELEASES
from tests.support.access import add_key
from tests.support.stack import Stack

PREFIX = "/ministry/seatplan"
pytestmark = pytest.mark.xdist_group("browser-roles")


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    folder = tmp_path_factory.mktemp("office")
    (folder / "data").mkdir()
    shutil.copy(RELEASES / "1.0.0" / "seatplan.db", folder / "data")
    with Stack(folder, root_path=PREFIX) as stack:
        api = stack.api("serve")
        old_jobs = api.get("/v1/jobs").json()["items"][5:]
        keys = {role: add_key(stack, role, role) for role in ("viewer", "planner")}
        api.base_url = api.base_url.join(PREFIX)
        api.headers["Authorization"] = f"Bearer {keys['planner']}"
        yield SimpleNamespace(api=api, old_jobs=old_jobs, **keys)


@pytest.fixture
def user(page, office):
    """Fails the test if the page leaves the prefix, or asks for what its key may not have."""
    wrong = []
    page.on("response", lambda r: (PREFIX not in r.url or r.status == 403) and wrong.append(r.url))
    yield User(page, office.api)
    assert not wrong


def give_key(user, key, note="Ask whoever"):
    expect(user.page.get_by_role("dialog")).to_contain_text(note)
    user.page.keyboard.type(f"{key}\n")


def test_a_planner_works_by_keyboard_and_a_viewer_only_reads(user, page, office):
    user.open("/")
    give_key(user, "wrong")
    give_key(user, office.planner, "That key was refused")
    user.press("Try a made-up town")
    no_place = user.figure("Children with no place").inner_text()
    today = page.url
    user.press("Make a plan")
    user.asks_for_few_years()
    user.tab_to(user.view.get_by_role("radio", name="Seats"))
    for key in ("ArrowRight", "Tab", "1", "Tab", "3", "0", "Enter"):
        page.keyboard.press(key)
    user.is_at("Add 30 seats at 1 school")
    plan = page.url
    user.tab_to(user.view.get_by_role("spinbutton").first)
    page.keyboard.press("ArrowUp")
    expect(user.row("The edit beside the original", "Classes")).to_have_text(["1", "2"])

    user.click("Sign out")
    with page.expect_event("load"):
        user.confirms("Sign out")
    give_key(user, office.viewer)
    assert page.evaluate("localStorage.length") == 0
    user.is_at("Add 30 seats at 1 school")
    assert page.url == plan
    expect(page.get_by_role("spinbutton")).to_have_count(0)
    assert b"Add 30 seats" in user.download("Download the report")
    for control in ("Repeat with a change", "Delete this run", "Make a plan", "Test your own"):
        expect(user.control(control)).to_have_count(0)
    page.goto(today)
    expect(user.figure("Children with no place")).to_have_text(no_place)
    expect(page.get_by_text("Explain a child")).to_have_count(0)
    expect(user.control("Delete this data set")).to_have_count(0)
    user.open("/")
    user.is_at("Data sets")
    expect(user.control("Add your data")).to_have_count(0)
    user.finds_it_accessible()
    user.open("/new")
    user.is_at("This needs a planner’s key")


def test_each_run_of_the_first_release_opens(user, page, office):
    user.open("/")
    give_key(user, office.viewer)
    assert len({job["kind"] for job in office.old_jobs}) == 5
    for job in office.old_jobs:
        with page.expect_response(f"**/{job['id']}/report.html"):
            user.open(f"/run/{job['id']}?view=figures")
        expect(user.view.get_by_role("rowheader").first).to_be_visible()
        expect(page.locator("main")).not_to_contain_text(re.compile("NaN|undefined|null"))
