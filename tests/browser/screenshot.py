"""Renew the README's picture: the town's plan, with one class moved by hand."""

import tempfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.browser.user import User, launch
from tests.support.stack import Stack

PICTURE = Path(__file__).parents[2] / "docs" / "images" / "workspace.png"
WIDTH = 1280


def show_an_edited_plan(user):
    user.open("/")
    user.click("Try a made-up town")
    user.is_at("Where things stand")
    user.click("Make a plan")
    user.pick("Classes")
    user.enter({"Budget, in classes": 6, "Seats in a class": 30})
    user.enter({"Most extra seats at a school": 60, "Name of this run": "Six classes"})
    user.starts("Make the plan")
    first = user.page.get_by_role("spinbutton").first
    first.fill(str(int(first.input_value()) - 30))
    user.enter({"Extra seats at Sluice End": 30})
    user.sees("Your edit places")
    user.view.get_by_role("heading", level=1).focus()


def main():
    expect.set_options(timeout=300_000)
    with tempfile.TemporaryDirectory() as folder, Stack(Path(folder)) as stack:
        api = stack.api("serve")
        with sync_playwright() as playwright:
            page = launch(playwright).new_page(viewport={"width": WIDTH, "height": 1400})
            page.set_default_timeout(300_000)
            show_an_edited_plan(User(page, api))
            table = page.get_by_role("table", name="Schools", exact=True).bounding_box()
            height = table["y"] + table["height"]
            area = {"x": 0, "y": 0, "width": WIDTH, "height": height}
            page.screenshot(path=PICTURE, clip=area, animations="disabled")
    print(f"Wrote {PICTURE}, {PICTURE.stat().st_size // 1000} kB.")


if __name__ == "__main__":
    main()
