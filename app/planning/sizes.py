"""A job against the operator's limits."""

from app.errors import Findings
from app.instance import Outline
from app.planning.defaults import samples_training
from app.planning.inputs import job_rules, models_of
from app.schemas.requests import AnyJob, PlanJob, StudyJob, SweepJob
from app.settings import MEGABYTE, Limits


def check_counts(request: AnyJob, outline: Outline, limits: Limits, findings: Findings) -> None:
    def at_most(value: float, limit: str, field: str, what: str) -> None:
        if value > getattr(limits, limit):
            findings.add(f"{value:,.12g} {what} is above {limits.describe(limit)}.", field)

    for field, what in (
        ("scenarios", "scenarios"),
        ("evaluation_scenarios", "evaluation scenarios"),
        ("time_limit", "seconds"),
    ):
        at_most(getattr(request, field, None) or 0, f"max_{field}", field, what)
    at_most(getattr(request, "replications", None) or 0, "max_plans", "replications", "samples")
    for field in ("plans", "budgets"):
        count = len(getattr(request, field, []))
        at_most(count, "max_plans", field, field)
        at_most(count * len(outline.schools.id), "max_result_rows", field, f"{field} × schools")
    if growth := getattr(request, "growth", None):
        at_most(round(outline.students * (1 + growth)), "max_students", "growth", "students")


def check_search(
    request: PlanJob | SweepJob | StudyJob, outline: Outline, limits: Limits, findings: Findings
) -> None:
    rules = job_rules(outline, request)
    if (units := rules.budget // rules.unit_cost.min()) > limits.max_budget_units:
        findings.add(
            f"The budget buys {units:,.0f} units, above {limits.describe('max_budget_units')}.",
            "budgets" if isinstance(request, SweepJob) else "budget",
        )
    scenarios = (request.scenarios or 1) if samples_training(request) else 1
    students = outline.students * (1 + (request.growth or 0))
    options = outline.options / outline.students
    listed = min(options, request.behavior.list_limit or options)
    strategic = listed < options and models_of(request) != ["um"]
    candidates = min(options, 3 * listed) if strategic else 0

    # Bytes in the kernels' records, per student, list entry, candidate and school.
    per_scenario = students * (16 + 13 * listed + 56 * candidates) + 36 * len(outline.schools.id)
    megabytes = (scenarios * per_scenario + outline.options * (200 if strategic else 60)) / MEGABYTE
    if megabytes > limits.max_memory_mb:
        findings.add(
            f"The job needs about {megabytes:,.0f} MB, above {limits.describe('max_memory_mb')}."
            " Use fewer scenarios, or a behavior.list_limit.",
            "scenarios",
        )
    # A low estimate of the nonzeros: the true number shows only after preprocessing.
    per_entry = 40 if strategic else 2 if request.method.name == "milp" else 0.5
    size = scenarios * students * listed * per_entry
    if request.method.name in ("milp", "asg", "lr") and size > limits.max_model_size:
        findings.add(
            f"The model for '{request.method.name}' is too large for memory, under"
            f" {limits.describe('max_memory_mb')}. Use the method 'search', with 'certify' for a"
            " bound, or fewer scenarios.",
            *("method", "name"),
        )
