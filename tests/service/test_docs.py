"""The docs' examples run, and the docs name what the code has."""

import json
import re
import subprocess
from pathlib import Path

import pytest

from app.schemas.instances import UploadSettings
from app.settings import Settings
from app.store.result_tables import RESULT_TABLES
from tests.support.servers import program
from tests.support.stack import CLEAN_ENVIRONMENT, SEATPLAN

ROOT = Path(__file__).parents[2]
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
# A reader repeats a call until the job has ended.
PATIENT_CURL = (
    'curl() { for i in $(seq 300); do command curl -f "$@" && return; sleep .2; done; false; }'
)


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.S)


def run_shell(page, api, folder):
    for name in ("app", "examples"):
        (folder / name).symlink_to(ROOT / name)
    script = "".join(each for each in blocks(PAGES[page].read_text(), "sh") if "make " not in each)
    script = script.replace("localhost:8000", api.base_url.netloc.decode())
    path = ":".join(str(Path(each).parent) for each in (SEATPLAN, program("curl"), program("cut")))
    variables = {"PATH": path, "SEATPLAN_URL": str(api.base_url), "NO_PROXY": "127.0.0.1"}
    command = [program("bash"), "-ec", f"{PATIENT_CURL}\n{script}"]
    return subprocess.check_output(
        command, cwd=folder, env=CLEAN_ENVIRONMENT | variables, text=True
    )


@pytest.mark.parametrize(
    ("page", "expected"),
    [
        ("README.md", "school,capacity,extra"),
        ("files.md", "My district"),
        ("api.md", "school,capacity,extra"),
    ],
)
def test_shell_examples(embedded, tmp_path, page, expected):
    assert expected in run_shell(page, embedded, tmp_path)


@pytest.mark.parametrize(
    ("page", "count"), [("questions.md", 4), ("goals.md", 4), ("methods.md", 1)]
)
def test_each_request_leads_to_the_fields_that_its_section_names(embedded, tmp_path, page, count):
    instance_id = json.loads(run_shell("questions.md", embedded, tmp_path))["id"]
    sections = [each for each in PAGES[page].read_text().split("\n## ") if "```json" in each]
    assert len(sections) == count
    for section in sections:
        request = json.loads(blocks(section, "json")[0])
        few = {"scenarios": 5, "evaluation_scenarios": 8} | (
            {"time_limit": 1} if "method" in request else {}
        )
        result = embedded.run(**request | few | {"instance_id": instance_id})
        section = section.partition("| Read |")[2]
        for path in re.findall("`(.*?)`", " ".join(re.findall(r"^\|(.*?)\|", section, re.M))):
            value = result
            for key in path.split("."):
                value = (value[0] if isinstance(value, list) else value)[key]
            assert value is not None


def test_the_examples_of_admission_rules_admit_as_the_page_says(embedded):
    text = PAGES["admissions.md"].read_text()
    chile, walk_zone, settings = map(json.loads, blocks(text, "json"))
    for instance, expected in ((chile, [(1, 1)]), (walk_zone, [(1, 1), (1, 0)])):
        reserves = embedded.run(kind="match", instance=instance, fill_order="reserves_first")[
            "reserves"
        ]
        assert [(each["seats"], each["tagged"]) for each in reserves] == expected
    files = {"schools": "school,capacity\nA,1\n", "applications": blocks(text, "csv")[0]}
    instance_id = embedded.send_files(files, settings).raise_for_status().json()["id"]
    for extra, expected in enumerate((["s2"], ["s2", "s3"])):
        job = embedded.ended(
            embedded.submit(kind="match", instance_id=instance_id, plan={"A": extra})
        )
        rows = embedded.rows(job["links"]["assignments_csv"])
        assert [row["student"] for row in rows if row["school"]] == expected


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("operations.md", [name.upper() for name in Settings.model_fields]),
        ("files.md", list(UploadSettings.model_fields)),
        ("questions.md", list(RESULT_TABLES)),
    ],
)
def test_every_setting_and_table_is_documented(page, names):
    assert not set(names) - set(re.findall(r"`(\w+)`", PAGES[page].read_text()))


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", PAGES[page].read_text()):
        text = (PAGES[page].parent / target).read_text(errors="ignore")  # it may be a picture
        headings = re.findall(r"^#+ (.*)", text, re.M)
        assert anchor in [
            "",
            *(re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings),
        ]
