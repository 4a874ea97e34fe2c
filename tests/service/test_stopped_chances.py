"""A job runs in this process here, since only so can a stop be placed exactly."""

import json

import pytest

from app.instance import Outline
from app.intake.uploads import job_from_json
from app.planning.checks import checked
from app.planning.parts import FINAL
from app.settings import Limits
from app.store.arrays import unpack
from solver.runtime.control import Control
from tests.support.instances import GENERATED, QUICK
from worker.messages import Task
from worker.runners.work import Work
from worker.solver_process import run


@pytest.mark.parametrize("stopped", [True, False])
def test_a_result_says_if_a_stop_left_its_chances_rough(monkeypatch, stopped):
    monkeypatch.setattr(Control, "with_grace", lambda control, seconds: control)
    job = QUICK | {"instance": GENERATED, "behavior": {"model": "ceum", "list_limit": 2}}
    job |= {"budget": 1, "evaluation_scenarios": 2}
    posted = job_from_json(json.dumps(job).encode(), Limits())
    outline, arrays = Outline.model_validate_json(posted.inline.outline), posted.inline.arrays
    request = checked(posted.request, outline, Limits(), None).model_dump(mode="json")
    task = Task(FINAL, "job", request, outline, arrays, {}, stopped, Limits(), {}, None)
    control = Control(stop_requested=lambda: stopped)
    done = run(Work(task, unpack(outline, arrays), control, lambda update: None))
    warnings = " ".join(json.loads(done.document)["warnings"])
    assert ("chances short" in warnings) == stopped
