"""From an awkward file to a report, as one planner's afternoon."""

import csv
import io
from collections import defaultdict

from playwright.sync_api import expect
from pypdf import PdfReader

from app.town import town_tables


def awkward_files():
    """A tenth of the town, as an online form gives it: typed names, a repeat, and a footer."""
    schools, applications = (
        list(csv.DictReader(io.StringIO(town_tables()[name])))
        for name in ("schools", "applications")
    )
    names, lists = {school["school"]: school["name"] for school in schools}, defaultdict(list)
    for row in applications:
        lists[row["student"]].append(names[row["school"]].upper())
    rows = [[child, *choices, *[""] * (5 - len(choices))] for child, choices in lists.items()]
    rows = rows[:260]
    header = ["Pupil no.", *(f"Choice #{k}" for k in range(1, 6))]
    repeat = [rows[0][0], *rows[1][1:]]
    lines = [header, *rows, repeat, [f"Total: {len(rows) + 1} responses"]]
    offer = "".join(f"{s['school']},{s['name']},{int(s['capacity']) // 10}\n" for s in schools)
    return {
        "export.csv": "\n".join(";".join(line) for line in lines).encode(),
        "list.csv": f"Code,Name,Places\n{offer}".encode(),
    }


def pages(pdf):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages]


def test_from_an_awkward_file_through_an_edit_to_the_report(user, page, embedded):
    user.open("/new")
    user.choose_files(awkward_files())
    question, store = page.locator(".asking"), user.control("Store the data set")
    expect(question).to_be_visible()
    expect(store).to_be_disabled()
    user.finds_it_accessible()
    for answers in range(1, 5):
        question.get_by_role("button").first.click()
        expect(page.get_by_role("button", name="Change the answer")).to_have_count(answers)
        if not question.count():
            break
    user.enter({"Name of this data set": "From the form"})
    page.reload()
    user.sees("260 children, 30 schools and 267 seats")
    user.finds_it_accessible()
    store.click()

    user.is_at("Where things stand")
    no_place, empty = (
        int(user.figure(label).inner_text()) for label in ("Children with no place", "Empty seats")
    )
    assert empty - no_place == 267 - 260
    user.finds_it_accessible()

    user.click("Make a plan")
    user.asks_for_few_years()
    user.pick("Classes")
    user.enter({"Budget, in classes": 4, "Seats in a class": 3, "Name of this run": "Four"})
    job = user.starts("Make the plan")
    result = embedded.result(job["id"])
    placed = round(result["forecast"]["placed"]["expected"])
    user.is_at("Add 12 seats")
    expect(user.figure("More children placed")).to_have_text(f"about {placed}")

    # With every new seat taken away, nobody is left who gains.
    for seats in user.view.get_by_role("spinbutton").all():
        seats.fill("0")
    beside = "The edit beside the original"
    expect(user.row(beside, "Extra seats")).to_have_text(["12", "0"])
    expect(user.row(beside, "More children placed")).to_have_text([str(placed), "0"])
    page.get_by_role("searchbox").fill("lighth")
    user.enter({"Extra seats at Lighthouse": 3})
    page.reload()
    expect(user.row(beside, "Extra seats")).to_have_text(["12", "3"])
    user.sees("fewer children", ".verdict")
    user.finds_it_accessible()

    edited = user.starts("Save and compare")
    original = {row["school"]: row["extra_seats"] for row in result["plan"] if row["extra_seats"]}
    assert edited["request"]["plans"] == {"Original": original, "Edited": {"S07": 3}}
    page.reload()
    expect(user.row("Plans side by side", "Cost")).to_have_text(["4 classes", "1 class"])
    user.sees("It costs less, by 3 classes.")
    user.finds_it_accessible()
    report = user.download("Download the report")
    assert report == embedded.get(edited["links"]["report_html"]).content

    user.click("Runs")
    expect(page.get_by_role("table", name="Runs").get_by_role("link")).to_have_text(
        ["Four, edited", "Four"]
    )
    user.finds_it_accessible()

    user.click("Four")
    user.click("Report")
    expect(page.frame_locator("iframe").locator("h1")).to_contain_text("12 seats")
    printed = pages(page.pdf(prefer_css_page_size=True))
    expect(page.get_by_role("navigation", name="This run")).to_be_visible()
    page.goto(f"{embedded.base_url}{job['links']['report_html']}")
    assert printed == pages(page.pdf(prefer_css_page_size=True))
