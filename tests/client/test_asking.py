"""The command line and the questions that files raise."""

import contextlib
import json
import os
import pty
import subprocess

import pytest

from tests.support.stack import CLEAN_ENVIRONMENT, SEATPLAN

PROMPT = b"Enter takes 1"


@pytest.fixture
def match(embedded, tmp_path):
    """Starts a match on files with names of their own, in which Ana answered twice."""
    (tmp_path / "offer.csv").write_text("school,capacity\nElm,2\nOak,2")
    (tmp_path / "form.csv").write_text("student,choice 1\nAna,Elm\nBen,Elm\nAna,Oak")
    environment = CLEAN_ENVIRONMENT | {"SEATPLAN_URL": str(embedded.base_url), "COLUMNS": "200"}

    def start(*options, files=("form.csv", "offer.csv"), **streams):
        command = [SEATPLAN, "match", *files, "--out", "out", *options]
        return subprocess.Popen(command, cwd=tmp_path, env=environment, **streams)

    return start


def in_a_script(match, *options, **files):
    process = match(*options, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, **files)
    return process.communicate()[1], process.returncode


def in_a_terminal(match, *keys):
    """Types the next of `keys` at each prompt."""
    ours, theirs = pty.openpty()
    process, screen, typed = match(stdin=theirs, stdout=theirs, stderr=theirs), b"", 0
    os.close(theirs)
    # Reading fails once the command has ended.
    with os.fdopen(ours, "r+b", buffering=0) as terminal, contextlib.suppress(OSError):
        while chunk := terminal.read(4096):
            screen += chunk
            if screen.count(PROMPT) > typed:
                terminal.write(keys[typed])
                typed += 1
    return screen.decode(), process.wait()


def school_of_ana(folder):
    return (folder / "out" / "assignments.csv").read_text().split("Ana,")[1][:3]


def test_a_terminal_is_asked_and_the_answer_serves_next_time(match, tmp_path):
    screen, status = in_a_terminal(match, b"9\n", b"2\n")
    assert (status, "2. Keep the earlier" in screen) == (0, True), screen
    assert school_of_ana(tmp_path) == "Elm"
    assert "--settings out/settings.json" in screen
    (tmp_path / "form.csv").write_text("student,choice 1\nBen,Elm\nAna,Oak\nAna,Elm")
    assert in_a_script(match, "--settings", "out/settings.json")[1] == 0
    assert school_of_ana(tmp_path) == "Oak"


def test_an_unanswered_question_stores_nothing(match, embedded):
    before = embedded.get("/v1/instances").json()
    screen, status = in_a_terminal(match, b"\x04")
    assert (status, "was not answered" in screen) == (1, True), screen
    said, status = in_a_script(match)
    assert (status, "Keep the earlier" in said, "--yes" in said) == (1, True, True), said
    assert embedded.get("/v1/instances").json() == before


def test_yes_takes_the_likeliest_and_spares_the_users_settings(match, tmp_path):
    (tmp_path / "out").mkdir()
    (mine := tmp_path / "out" / "settings.json").write_text('{"name": "Mine"}')
    said, status = in_a_script(match, "--yes", "--settings", mine)
    assert (status, "Taken: Keep the later" in said) == (0, True), said
    assert school_of_ana(tmp_path) == "Oak"
    assert mine.read_text() == '{"name": "Mine"}'
    assert json.loads(mine.with_stem("settings-2").read_text()).keys() > {"name"}


def test_what_the_first_release_accepted_still_runs_in_a_script(match, tmp_path):
    (tmp_path / "form.csv").write_text("student,choice 1\nana@x.org,Elm\nBen,Elm\nAna@x.org,Oak")
    said, status = in_a_script(match, files=["schools=offer.csv", "applications=form.csv"])
    assert (status, "Warning: Open question" in said) == (0, True), said
