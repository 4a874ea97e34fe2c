from playwright.sync_api import expect

from tests.support.instances import ENDLESS, GENERATED
from tests.support.stack import Stack

OFFER = "Código;Sede;Vacantes\n1;a;0\n1;b;1\n<img src=x>;c;0\n"
WISHES = "RUT;Código;Sede;Orden\n1;1;a;1\n2;1;a;1\n3;1;a;1\n4;1;b;1\n"


def tab_to(page, element):
    for _ in range(80):
        if element.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"The keyboard does not reach {element}")


def press(page, name):
    tab_to(page, page.get_by_role("button", name=name))
    page.keyboard.press("Enter")


def report(page):
    return page.frame_locator("#report").locator("body")


def test_from_the_example_to_a_download_by_keyboard_with_a_key(page, tmp_path):
    with Stack(tmp_path, api_keys="sesame") as stack:
        api = stack.api("serve")
        page.goto(str(api.base_url))
        for key, note in (("wrong", "Ask whoever"), ("sesame", "refused")):
            expect(page.get_by_role("dialog")).to_contain_text(note)
            page.keyboard.type(f"{key}\n")
        expect(page.get_by_text("None yet.")).to_be_visible()
        press(page, "Try an example")
        expect(page.locator("#understood")).to_contain_text("120 students with ranked lists")
        tab_to(page, page.locator("[name=budget]"))
        for key in ("6", "Tab", "4", "Enter"):
            page.keyboard.press(key)
        expect(report(page)).to_contain_text("Add 6 seats")
        with page.expect_download() as download:
            press(page, "Download the plan as CSV")
        [job] = api.get("/v1/jobs").json()["items"]
        assert job["request"]["rules"]["max_extra"] == 4
        assert download.value.path().read_bytes() == api.get(job["links"]["plan_csv"]).content


def test_dropped_files_get_their_columns_mended(page, embedded):
    page.goto(str(embedded.base_url))
    transfer = page.evaluate_handle(
        """files => {
          const transfer = new DataTransfer();
          for (const [name, text] of files) transfer.items.add(new File([text], name));
          return transfer;
        }""",
        [["b.csv", WISHES], ["oferta.csv", OFFER]],
    )
    page.dispatch_event("#drop", "drop", {"dataTransfer": transfer})
    expect(page.locator("#reading-errors")).to_contain_text("'capacity' is missing")

    def choose(label, header):
        with page.expect_response("**/v1/previews"):
            page.get_by_label(label, exact=True).select_option(header)
        expect(page.locator("#understood")).not_to_contain_text("Reading")

    choose("schools: capacity", "Vacantes")
    choose("applications: student", "RUT")
    choose("applications: rank", "Orden")
    for table in ("schools", "applications"):
        choose(f"{table}: school", "Código")
        page.locator(f"#table-{table}").get_by_label("Add a column to school").click()
        choose(f"{table}: school, part 2", "Sede")
    expect(page.locator("#understood")).to_contain_text("4 students with ranked lists")
    expect(page.get_by_role("cell", name="<img src=x>")).to_be_visible()
    page.locator("[name=budget]").fill("1")
    press(page, "Make the plan")
    expect(report(page).get_by_role("row").nth(1)).to_contain_text("1_a")
    expect(page.locator("#understood")).to_contain_text("a lottery decides")

    plain = {"schools": b"school,capacity\nA,1", "applications": b"student,choice 1\ns,Z"}
    page.set_input_files(
        "#files",
        [{"name": f"{k}.csv", "mimeType": "text/csv", "buffer": v} for k, v in plain.items()],
    )
    expect(page.locator("#reading-errors")).to_contain_text("set “Unknown schools” to")
    expect(page.locator("#answer")).to_be_hidden()


def test_an_earlier_job_is_found_stopped_read_and_deleted(page, embedded):
    job_id = embedded.submit(instance=GENERATED, **ENDLESS)
    page.goto(str(embedded.base_url))
    page.locator("#jobs").get_by_role("link").first.click()
    expect(page.locator("#best")).to_contain_text("Best total so far")
    page.get_by_role("button", name="Stop and use").click()
    expect(report(page)).to_contain_text("stopped early")
    page.reload()
    expect(report(page)).to_contain_text(job_id)
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Delete").first.click()
    expect(page.locator("#answer")).to_be_hidden()
    assert embedded.get(f"/v1/jobs/{job_id}").status_code == 404


def test_the_api_docs_load_with_no_other_host(page, embedded):
    page.goto(f"{embedded.base_url}/docs")
    expect(page.get_by_text("Create Job")).to_be_visible()
