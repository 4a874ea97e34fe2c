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


def test_each_question_leads_to_the_fields_that_the_guide_names(embedded, tmp_path):
    instance_id = json.loads(run_shell("questions.md", embedded, tmp_path))["id"]
    sections = [
        each for each in PAGES["questions.md"].read_text().split("\n## ") if "```json" in each
    ]
    assert len(sections) == 4
    for section in sections:
        request = json.loads(blocks(section, "json")[0])
        result = embedded.run(**request | {"instance_id": instance_id, "evaluation_scenarios": 20})
        for path in re.findall("`(.*?)`", " ".join(re.findall(r"^\|(.*?)\|", section, re.M))):
            value = result
            for key in path.split("."):
                value = (value[0] if isinstance(value, list) else value)[key]
            assert value is not None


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
        headings = re.findall(r"^#+ (.*)", (PAGES[page].parent / target).read_text(), re.M)
        assert anchor in [
            "",
            *(re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings),
        ]
