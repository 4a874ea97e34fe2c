"""Nothing that was entered about files gets lost."""

import io

import openpyxl
from playwright.sync_api import expect

from tests.browser.user import VILLAGE


def workbook(*rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


SCHOOLS = workbook(["school", "capacity", "next year"], ["A", 1, 10], ["<img src=x>", 2, 20])
WISHES = workbook(["student", "choice 1"], *([f"s{i}", "A"] for i in range(4)))
CHILDREN = "student,group\n" + "".join(f"s{i},g\n" for i in range(4))


def test_files_keep_their_own_settings_when_others_come_and_go(user, page):
    user.open("/new")
    user.choose_files({"first.xlsx": SCHOOLS})
    user.sees("first.xlsx")
    user.choose_files({"second.xlsx": WISHES, "third.csv": CHILDREN.encode()})
    user.sees("4 children, 2 schools and 3 seats")
    user.expand("Schools: header and columns")
    expect(page.get_by_role("rowheader", name="<img src=x>")).to_be_visible()
    user.field("Schools: Seats").select_option(label="next year")
    user.sees("and 30 seats")
    user.finds_it_accessible()

    with page.expect_response("**/v1/previews"):
        user.click("Remove third.csv")
    page.reload()
    user.sees("and 30 seats")
    expect(page.get_by_role("button", name="Remove")).to_have_count(2)

    # Another file of schools does not inherit the first one's columns.
    user.click("Remove first.xlsx")
    expect(page.get_by_role("button", name="Remove")).to_have_count(1)
    user.choose_files({"other.csv": b"school,capacity\nA,7\n"})
    user.sees("1 school and 7 seats")

    user.click("Start again")
    expect(page.get_by_role("button", name="Remove")).to_have_count(0)
    page.reload()
    user.is_at("Add your data")
    expect(page.get_by_role("button", name="Remove")).to_have_count(0)


def test_the_header_row_is_set_by_hand_and_saved_for_next_year(user, page):
    user.open("/new")
    transfer = page.evaluate_handle(
        """files => {
          const transfer = new DataTransfer();
          for (const [name, text] of files) transfer.items.add(new File([text], name));
          return transfer;
        }""",
        [
            ["a.csv", "school,capacity\nA,1\nB,2\n"],
            ["b.csv", "student,choice 1\ns1,A\nstudent,choice 1\ns2,B\ns3,A\n"],
        ],
    )
    page.dispatch_event(".drop", "drop", {"dataTransfer": transfer})
    user.expand("Applications: header")
    header_row = user.field("Header row of applications")
    for row, seen in (("99", "no applications table"), ("3", "2 children, 2 schools")):
        header_row.fill(row)
        header_row.press("Enter")
        user.sees(seen)

    saved = user.download("Save these settings for next year")
    user.click("Undo what was set by hand")
    expect(header_row).to_have_value("1")
    user.choose_files({"settings.json": saved})
    user.sees("2 children, 2 schools")


def test_a_plan_of_ones_own_is_read_from_a_workbook_or_pasted(user, page, embedded):
    user.open(f"/data/{embedded.store(VILLAGE)}/own")
    user.field("Or paste it from a spreadsheet").fill("A\t2\nElm\t1\nA\t3\nB\t1.5")
    expect(page.get_by_role("alert").get_by_role("listitem")).to_have_text(
        [
            "row 2: No school has the id or name “Elm”.",
            "row 3: Ash <b>Grove</b> already stands in row 1.",
            "row 4: “1.5” is not a whole number.",
        ]
    )
    expect(user.control("Test the plan")).to_have_count(0)

    rows = [["Building programme"], [], ["School", "Now", "Then"], ["birch  cafe", 1, 4]]
    user.choose_files({"ours.xlsx": workbook(*rows, ["constructor", 9, 7], ["Total", 10, 11])})
    user.field("Numbers stand in").select_option(label="Then")
    user.field("The numbers are").select_option(label="Extra classes")
    user.field("Seats in a class").focus()
    page.keyboard.type("25")
    user.sees("Add 275 seats at 2 schools")
    user.field("The numbers are").select_option(label="All seats, with the new ones")
    page.reload()
    user.sees("Add 3 seats at 1 school and remove 2 seats at 1 school")
    user.finds_it_accessible()
    job = user.starts("Test the plan")
    assert job["request"]["plans"] == {"Our plan": {"B": 3, "constructor": -2}}
