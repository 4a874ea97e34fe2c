"""The form asks what the planner meant, and each kind of answer opens."""

import copy
import re

from playwright.sync_api import expect

from tests.browser.user import VILLAGE
from tests.support.instances import ENDLESS, GENERATED, one_choice
from tests.support.report_reader import Page


def seats(api, job):
    return {row["school"]: row["extra_seats"] for row in api.result(job["id"])["plan"]}


def test_a_budget_counts_what_was_chosen_whatever_classes_and_prices_there_are(user, embedded):
    priced = copy.deepcopy(VILLAGE)
    priced["schools"][0]["unit_cost"] = 500
    user.open(f"/data/{embedded.store(priced)}/ask")
    for unit, budget, extra in (("Seats", 2, 2), ("Classes", 2, 4), ("Money", 600, 2)):
        user.pick(unit)
        user.enter({f"Budget, in {unit.lower()}": budget, "Seats in a class": 2})
        if unit == "Money":
            user.enter({"Cost of a class": 400})
        assert seats(embedded, user.starts("Make the plan")) == {
            "A": extra,
            "B": 0,
            "constructor": 0,
        }
        user.click("Make a plan")


def test_a_repeated_run_changes_only_what_was_changed(user, page, embedded):
    first = embedded.ended(
        embedded.submit(
            instance_id=embedded.store(VILLAGE),
            name="First",
            budget=900,
            budget_unit="money",
            rules={
                "unit_cost": 100.0,
                "min_use": 0.07,
                "site_max_extra": {"A": 3},
                "area_budgets": {"South": 200.0},
                "schools": {"constructor": {"min_extra": -1, "unit_cost": 50.0}},
            },
            objective={"unassigned_cost": 7.0, "group_weights": {"low income": 2.0}},
            behavior={"model": "ceum", "list_limit": 1},
            reserves=[
                {"tag": "low income", "share": 0.29},
                {"tag": "other", "school": "B", "seats": 0},
            ],
            fill_order="open_first",
            growth={"North": 0.07},
            drift=0.2,
            method={"name": "search", "effort": 0.5},
            scenarios=12,
            seed=3,
        )
    )
    user.open(f"/run/{first['id']}")
    user.click("Repeat with a change")
    user.expand("Rules by school", "Growth and change", "Reserved seats", "Weights")
    user.enter({"Fewest extra: Birch Café": 2, "Most extra: Birch Café": 1})
    user.click("Make the plan")
    user.sees("Birch Café: No plan suits")
    user.sees("from “fewest extra seats” 2 to “most extra seats” 1")
    user.finds_it_accessible()
    user.enter({"Fewest extra: Birch Café": "", "Most extra: Birch Café": ""})
    user.enter({"Budget, in money": 800, "Name of this run": "Second"})
    page.reload()
    second = user.starts("Make the plan")
    assert second["request"] == first["request"] | {"name": "Second", "budget": 800}


def test_pinned_schools_stay_while_the_rest_is_planned_again(user, embedded):
    user.open(f"/data/{embedded.store(VILLAGE)}/ask")
    user.enter({"Budget, in seats": 3})
    assert seats(embedded, user.starts("Make the plan"))["A"] == 3
    user.enter({"Extra seats at constructor": 2})
    user.sees("It is 2 seats over the budget")
    again = user.starts("Keep 1 pinned school, plan the rest")
    assert seats(embedded, again) == {"A": 1, "B": 0, "constructor": 2}

    user.click("Runs")
    user.is_at("Runs")
    for box in user.view.get_by_role("checkbox").all():
        box.check()
    user.click("Compare")
    expect(user.row("Extra seats by plan", "Ash")).to_have_text(["+1", "+3"])
    user.finds_it_accessible()
    assert len(user.starts("Test them on the same years")["request"]["plans"]) == 2


def test_in_a_whole_country_an_edit_gets_a_quick_estimate(user, page, embedded):
    # Sixty children want A and no other school, so each seat there places one.
    instance_id = embedded.store(one_choice([1], [60]))
    job = embedded.submit(instance_id=instance_id, budget=5, drift=0, scenarios=3)
    instance = embedded.get(f"/v1/instances/{instance_id}").json() | {"students": 200_000}
    page.route(f"**/v1/instances/{instance_id}", lambda route: route.fulfill(json=instance))
    user.open(f"/run/{job}")
    user.enter({"Extra seats at A": 2})
    user.sees("This is a quick estimate")
    expect(user.row("The edit beside the original", "More children")).to_have_text(["5", "2"])


def test_each_other_question_gets_its_answer(user, page, embedded):
    this_year = embedded.store(VILLAGE)
    embedded.store(VILLAGE | {"name": f"After {this_year}"})
    user.open(f"/data/{this_year}/ask")

    def ask(question):
        user.click("Make a plan")
        user.field("Your question").select_option(label=question)

    user.enter({"Budget, in seats": 2})
    user.click("Show the trade-off")
    user.control(re.compile("^Choose the goal of")).wait_for()
    user.pick("A target")
    user.enter({"More children to place": 1})
    assert user.starts("Make the plan")["request"]["target"] == {"placed": 1}
    user.sees("the cheapest plan found")

    ask("What would different budgets buy?")
    user.enter({"Budget 1": 500_000_000_000})
    assert user.field("Budget 1").evaluate("field => field.scrollWidth <= field.clientWidth")
    user.enter({"Budget 1": 3, "Budget 2": 1})
    sweep = user.starts("Make the plans")
    reported = Page(embedded.get(sweep["links"]["report_html"]).text).table("What each budget buys")
    for name, row in zip(("1 seat", "3 seats"), reported, strict=True):
        expect(user.row("Plans", name).last).to_have_text(row["Placed per further seat"])
    user.finds_it_accessible()
    user.click("1 seat")
    user.is_at("Add 1 seat at")
    assert b"A,2,1,3" in user.download("CSV")

    ask("Would the forecast have come true?")
    user.field("The next year’s data").select_option(label=f"After {this_year}")
    user.starts("Run the backtest")
    happened = user.row("The forecast beside what happened", "No place, with no new seats")
    expect(happened.locator("b")).to_have_text("4")

    ask("What if families are strategic?")
    user.enter({"Most schools on a list": 1})
    user.starts("Make the study")
    expect(page.frame_locator("iframe").locator("body")).to_contain_text("strategic")
    user.click("Plans")
    user.sees("Safest")


def test_today_is_set_against_the_official_result_and_explained(user, embedded):
    official = copy.deepcopy(VILLAGE)
    for child, school in zip(official["students"], ["A", "A", "A", None], strict=False):
        child["assigned"] = school
    user.open(f"/data/{embedded.store(official)}")
    user.sees("places 3 of 4 children as the authority did: 75%")
    expect(user.row("Areas", "North")).to_have_text(["6", "2", "4", "0"])
    expect(user.row("Areas", "South")).to_have_text(["3", "10", "0", "7"])
    assert b"child 2" in user.download("Download those who differ")
    user.expand("Explain a child")
    user.enter({"The child’s id": "child 8"})
    user.click("Explain")
    user.sees("child 8 is placed at constructor, choice 2")
    expect(user.row("Schools missed", "Birch")).to_contain_text(["priority 8", "priority 6"])


def test_a_run_is_found_by_an_old_bookmark_stopped_and_deleted(user, page, embedded):
    job_id = embedded.submit(instance=GENERATED, **ENDLESS)
    embedded.searching(job_id)
    user.open(f"job={job_id}")
    user.sees("Searching for the best plan")
    user.finds_it_accessible()
    user.click("Stop and use the best plan so far")
    user.is_at("Add ")
    user.click("Delete this run")
    user.confirms("Delete")
    page.wait_for_url(lambda url: job_id not in url)
    assert embedded.get(f"/v1/jobs/{job_id}").status_code == 404


def test_the_runs_of_a_deleted_data_set_still_open(user, page, embedded):
    instance_id = embedded.store(VILLAGE)
    job = embedded.ended(embedded.submit(instance_id=instance_id, budget=1))
    user.open(f"/data/{instance_id}")
    expect(user.figure("Children with no place")).to_have_text("4")
    user.click("Delete this data set")
    user.confirms("Delete")
    page.wait_for_url("**/#/")
    left = embedded.get("/v1/jobs", params={"instance_id": instance_id}).json()["items"]
    assert [each["id"] for each in left] == [job["id"]]
    user.open(f"/run/{job['id']}")
    user.sees("Deleted data set")
    expect(user.row("Schools", "Ash").last).to_have_text("+1")


def test_an_answer_that_breaks_off_counts_as_none(user, page):
    page.add_init_script(
        """const whole = fetch;
        window.fetch = async () => {
          window.fetch = whole;
          return new Response(new ReadableStream({ pull: (body) => body.error(new TypeError()) }));
        };"""
    )
    user.open("/new")
    user.sees("The service does not answer")
    user.click("Try again")
    user.is_at("Add your data")


def test_on_a_phone_no_table_is_cut_at_the_edge(user, page, embedded):
    plans = {f"Plan number {i}": {"A": 1000 * i} for i in range(1, 7)}
    job = embedded.submit(kind="evaluate", instance_id=embedded.store(VILLAGE), plans=plans)
    page.set_viewport_size({"width": 320, "height": 600})
    user.open(f"/run/{job}")
    user.sees("+6,000")
    page.wait_for_function(
        "() => [...document.querySelectorAll('html, .scroll')]"
        ".every(each => each.scrollWidth <= each.clientWidth)"
    )


def test_a_long_table_is_searched_sorted_and_paged(user, page, embedded):
    schools = [{"id": f"{c}", "name": f"École {c}", "capacity": c} for c in range(1, 26)]
    students = [{"id": "s", "options": [{"school": "1"}]}]
    user.open(f"/data/{embedded.store({'schools': schools, 'students': students})}")
    table = user.view.get_by_role("table", name="Schools")
    table.get_by_role("button", name="Seats", exact=True).click()
    user.click("Next")
    expect(table.get_by_role("rowheader").first).to_contain_text("École 15")
    page.get_by_role("searchbox").press_sequentially("ecole 4")
    expect(table.get_by_role("rowheader")).to_contain_text(["École 24", "École 14", "École 4"])
    user.sees("1–3 of 3")


def test_the_api_docs_load_with_no_other_host(user, page):
    user.open("/")
    user.click("API")
    expect(page.get_by_text("Create Job")).to_be_visible()
