"""A job against the operator's limits."""

from app.errors import Findings
from app.instance import Outline
from app.planning.admissions import reserves_of, tag_names
from app.planning.defaults import samples_training
from app.planning.inputs import budgets_of, has_strategy, job_rules, most_growth
from app.planning.parts import TRADEOFF_POINTS
from app.schemas.requests import AnyJob, SearchingJob, SweepJob
from app.settings import MEGABYTE, Limits
from solver.model.strategy import MODELLED_METHODS

_BYTES_PER_SCHOOL, _BYTES_PER_RESERVE, _BYTES_PER_SEGMENT = 700, 120, 1400  # of a result's JSON
_MOST_RESULT_BYTES = 900 * MEGABYTE


def check_counts(request: AnyJob, outline: Outline, limits: Limits, findings: Findings) -> None:
    def at_most(value: float, limit: str, field: str, what: str) -> None:
        if value > getattr(limits, limit):
            findings.add(
                f"{value:,.12g} {what} is above {limits.describe(limit)}.",
                field,
                code="limit_exceeded",
            )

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
    _check_result_size(request, outline, findings)
    if growth := most_growth(request):
        at_most(round(outline.students * (1 + growth)), "max_students", "growth", "students")


def _parts_per_school(request: AnyJob, outline: Outline) -> float:
    reserves = reserves_of(outline, request)
    return 1 + sum(1 if each.school is None else 1 / len(outline.schools.id) for each in reserves)


def _check_result_size(request: AnyJob, outline: Outline, findings: Findings) -> None:
    """A result is stored as one value, and databases hold 1 GB in one."""
    field = next((name for name in ("plans", "budgets") if hasattr(request, name)), "kind")
    plans = len(getattr(request, field)) if field != "kind" else 1
    plans = TRADEOFF_POINTS if request.kind == "tradeoff" else plans
    segments = len(outline.areas) + len(outline.groups) + len(tag_names(outline, request))
    per_school = _BYTES_PER_SCHOOL + _BYTES_PER_RESERVE * (_parts_per_school(request, outline) - 1)
    size = plans * (len(outline.schools.id) * per_school + segments * _BYTES_PER_SEGMENT)
    if size > _MOST_RESULT_BYTES and getattr(request, "evaluation_scenarios", 0) != 0:
        findings.add(
            f"The result would take about {size / MEGABYTE:,.0f} MB, for {plans:,} plans with"
            f" {len(outline.schools.id):,} schools and {segments:,} areas, groups and tags. At most"
            f" {_MOST_RESULT_BYTES / MEGABYTE:,.0f} MB can be stored. Use fewer plans or areas.",
            field,
            code="limit_exceeded",
        )


def check_search(request: AnyJob, outline: Outline, limits: Limits, findings: Findings) -> None:
    assert isinstance(request, SearchingJob)
    rules = job_rules(outline, request)
    units = max(budgets_of(request), default=0) // rules.unit_cost.min()
    if units > limits.max_budget_units:
        findings.add(
            f"The budget buys {units:,.0f} units, above {limits.describe('max_budget_units')}.",
            "budgets" if isinstance(request, SweepJob) else "budget",
            code="limit_exceeded",
        )
    scenarios = (request.scenarios or 1) if samples_training(request) else 1
    students = outline.students * (1 + most_growth(request))
    options = outline.options / outline.students
    listed = min(options, request.behavior.list_limit or options)
    strategic = has_strategy(request, outline)
    candidates = min(options, 3 * listed) if strategic else 0

    # Bytes in the kernels' records, per student, list entry, candidate and school.
    parts = _parts_per_school(request, outline)
    per_entry = (
        21 * parts if parts > 1 or outline.secured or request.objective.goal == "true_rank" else 13
    )
    per_student = 16 + per_entry * max(listed, candidates * (parts > 1)) + 56 * candidates
    per_scenario = students * per_student + 36 * parts * len(outline.schools.id)
    megabytes = (scenarios * per_scenario + outline.options * (200 if strategic else 60)) / MEGABYTE
    if megabytes > limits.max_memory_mb:
        findings.add(
            f"The job needs about {megabytes:,.0f} MB, above {limits.describe('max_memory_mb')}."
            " Use fewer scenarios, or a behavior.list_limit.",
            "scenarios",
            code="limit_exceeded",
        )
    # A low estimate of the nonzeros: the true number shows only after preprocessing.
    per_entry = 40 if strategic else 2 if request.method.name == "milp" else 0.5
    size = scenarios * students * listed * per_entry
    if request.method.name in MODELLED_METHODS and size > limits.max_model_size:
        findings.add(
            f"The model for '{request.method.name}' is too large for memory, under"
            f" {limits.describe('max_memory_mb')}. Use the method 'search', with 'certify' for a"
            " bound, or fewer scenarios.",
            *("method", "name"),
            code="too_large",
        )
