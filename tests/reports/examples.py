"""Finished jobs with figures set by hand, so that each sentence can be checked against them.

The simulated years place 137 more children and the forecast 120, so a rival total shows.
"""

from datetime import UTC, datetime

from app.instance import Outline, Schools
from app.reports.content import Finished
from app.reports.html import report_html
from app.schemas.jobs import JobOut
from app.schemas.requests import KINDS
from app.schemas.results import RESULTS
from tests.support.report_reader import Page

SEATS = {"A": 300, "B": 200, "C": 900, "D": 400}
SCHOOLS = dict.fromkeys(Schools.model_fields, [None] * 4) | {
    "id": list(SEATS),
    "capacity": list(SEATS.values()),
    "name": ["Alder", "Alder Bilingual", "Cedar", "Damson"],
    "site": ["Alder", "Alder", None, None],
    "area": ["North", "North", "South", "South"],
    "latitude": [60.0, 60.0, 59.9, 59.9],
    "longitude": [10.0, 10.0, 10.0, 10.2],
    "input_order": [0, 1, 2, 3],
}
OUTLINE = dict.fromkeys(["noise", "scale", "scenarios"]) | {
    "name": "Example",
    "schools": SCHOOLS,
    "groups": ["low income"],
    "areas": ["North", "South"],
    "students": 2000,
    "options": 5000,
    "longest_list": 3,
    "demand": "ranked_lists",
    "has_chances": False,
    "priority_kind": "priority",
    "lottery": "single",
    "assumptions": [],
}
FORECAST = {
    "gain": 400,
    "entering": 120.3,
    "improving": 90.4,
    "worse_off": 0,
    "placed": 120.3,
    "baseline_unassigned": 450,
    "unassigned": 329.7,
    "baseline_first_choices": 1100,
    "first_choices": 1260,
    "more_first_choices": 160,
    "advantage": 40,
    "advantage_placed": 10.2,
    "advantage_first_choices": 30,
}


def mean(value):
    return {"mean": value, "stderr": 0.5, "low": value - 1, "high": value + 1}


def around(value):
    """A range of a fifth either way."""
    return {"expected": value, "low": value - abs(value) / 5, "high": value + abs(value) / 5}


def foreseen(**changes):
    basis = {"scenarios": 200, "rehearsals": 3, "kept": 0.9, "rule_of_thumb": "excess_demand"}
    ranges = {k: v if isinstance(v, dict) else around(v) for k, v in (FORECAST | changes).items()}
    return {"forecast": ranges, "forecast_basis": basis}


def _effect(entering, improving, gain=0):
    counts = {"gain": gain, "entering": entering, "improving": improving, "worse_off": 0}
    unknown = dict.fromkeys(["true_rank_gain", "utility_gain", "true_rank", "utility"])
    return {name: mean(value) for name, value in counts.items()} | unknown


def _segment(students, entering, unassigned):
    levels = {"baseline_unassigned": mean(unassigned + entering), "unassigned": mean(unassigned)}
    return _effect(entering, entering * 103 / 137) | levels | {"students": students}


def simulated(gain=457):
    def level(objective, by_rank):
        totals = {"objective": mean(objective), "unassigned": mean(2000 - sum(by_rank))}
        return totals | {"by_rank": by_rank, "true_rank": None, "utility": None}

    return _effect(137, 103, gain) | {
        "scenarios": 200,
        "baseline": level(4000, [1087, 300, 132]),
        "planned": level(4000 - gain, [1271, 285, 100]),
        "spending_charge": 0,
    }


def evaluation(extra, used=0.9):
    def school(name, seats, first, change):
        level = {"first_choices": first, "rejections": 50.4, "filled": seats - 20.3}
        return {
            "school": name,
            "extra_seats": extra.get(name, 0),
            "baseline": level | {"chance_full": 1},
            "planned": level | {"chance_full": 1},
            "new_seats_used": mean(used * max(extra.get(name, 0), 0)),
            "filled_change": mean(change),
            "lost_to_expanded": abs(change),
        }

    changes = 90, 54, -0.3, -6.6
    schools = list(map(school, SEATS, SEATS.values(), (500, 400, 800, 300), changes))
    spent = sum(extra.values())
    thumb = {"plan": {"C": 5}, "spent": spent, "gain": mean(392), "advantage": mean(65)}
    return simulated() | {
        "rules_of_thumb": {"excess_demand": thumb},
        "groups": [
            _segment(500, 34.25, 100) | {"group": "low income"},
            _segment(1500, 102.75, 244) | {"group": None},
        ],
        "tags": [_segment(100, 13.7, 20) | {"tag": "deaf"}],
        "areas": [
            _segment(1000, 136.8, 300) | {"area": "North"},
            _segment(1000, 0.2, 44) | {"area": "South"},
        ],
        "schools": schools,
        "losing_schools": schools[:1:-1],
        "reserves": [
            {"school": "A", "tag": "deaf", "seats": 30, "tagged": 15.2, "others": 4.6},
            {"school": "C", "tag": "deaf", "seats": 10, "tagged": 4.8, "others": 5.4},
        ],
    }


def rows(extra, price=1):
    return [
        {"school": name, "capacity": seats, "extra_seats": more}
        | {"new_capacity": seats + more, "cost": round(more * price, 9)}
        for name, seats in SEATS.items()
        for more in [extra.get(name, 0)]
    ]


def training(**changes):
    figures = {"method": "search", "scenarios": 100, "objective": 3520, "baseline_objective": 4000}
    ending = {"lower_bound": None, "gap": None, "stop_reason": "converged", "seconds": 1}
    return figures | ending | changes


def plan(extra=None, price=1, **forecast):
    extra = {"A": 100, "B": 50} if extra is None else extra
    worth = {"A": (100, 300, 91.1), "B": (50, 75, 22.8), "C": (10, 20, 4.6)}
    reasons = [
        {"school": name, "extra_seats": n, "cost": n * price, "gain": gain, "placed": placed}
        for name, (n, gain, placed) in worth.items()
    ]
    return foreseen(**forecast) | {
        "final": True,
        "warnings": [],
        "plan": rows(extra, price),
        "spent": round(sum(extra.values()) * price, 9),
        "training": training(),
        "evaluation": evaluation(extra),
        "reasons": {"changed": reasons[:2], "left_out": reasons[2:]},
    }


def finished(result, kind="plan", outline=None, notes=(), **request):
    usual = {"budget": 150} if kind in ("plan", "study", "tradeoff", "backtest") else {}
    usual |= {} if kind == "match" else {"drift": 0.15}
    asked = KINDS[kind](kind=kind, instance_id="i", **usual | request)
    when = datetime(2030, 3, 4, tzinfo=UTC)
    job = JobOut.model_construct(
        id="j", kind=kind, request=asked.model_dump(), created_at=when, finished_at=when
    )
    outcome = RESULTS[kind](**{"final": True, "warnings": []} | result)
    return Finished(job, asked, Outline(**OUTLINE | (outline or {})), outcome, list(notes))


def page(*arguments, **request):
    return Page(report_html(finished(*arguments, **request)))


def sweep(unit_cost=250_000):
    """Two classes of 25 place 60 children, and four more place another 60."""
    points = [
        plan({"A": 25 * n}, unit_cost / 25, placed=placed, gain=4 * placed)
        | {"budget": n * unit_cost, "marginal_gain": mean(0.001)}
        for n, placed in ((2, 60), (6, 120))
    ]
    rules = {"seats_per_unit": 25, "unit_cost": unit_cost}
    result = {"points": points, "budget_unit": "classes" if unit_cost == 1 else "money"}
    return finished(result, "sweep", budgets=[p["budget"] for p in points], rules=rules)


def tradeoff():
    points = [
        plan({"A": 150 - n, "B": n}, placed=placed, gain=gain) | {"objective": {"goal": "rank"}}
        for n, placed, gain in ((0, 80, 400), (50, 120, 380), (150, 125, 300))
    ]
    return finished({"points": points, "balanced": 2}, "tradeoff")


def comparison(lead=50):
    def evaluated(extra, gain):
        found = plan(extra, gain=gain)
        return found["evaluation"] | found | {"gain": mean(gain), "rules_of_thumb": {}}

    plans = {"theirs": {"C": 100}, "ours": {"A": 100, "B": 50}}
    gains = {"theirs": 400 - lead, "ours": 400}
    difference = _effect(0, 0, -lead) | {
        "plan": "theirs",
        "other": "ours",
        "unassigned": mean(23),
        "forecast": {"gain": around(-lead), "placed": around(-20), "first_choices": around(5)},
    }
    evaluations = {name: evaluated(plans[name], gains[name]) for name in plans}
    result = {"evaluations": evaluations, "differences": [difference]}
    return finished(result, "evaluate", plans=plans)


def study():
    """The truthful plan gains 360 among calculating families, where 400 can be had."""
    gains = {"um": {"um": 500, "ceum": 360}, "ceum": {"um": 480, "ceum": 400}}
    details = {
        model: {
            how: {"spent": 150, "training": training()}
            | {"evaluations": {actual: simulated(share * g) for actual, g in by_actual.items()}}
            for how, share in (("sampled", 1), ("average", 0.5))
        }
        for model, by_actual in gains.items()
    }
    losses = [
        {"model": model, "training": how, "worst_behavior": "um"}
        | {"worst_loss": 2, "worst_loss_interval": mean(2)}
        for how in ("sampled", "average")
        for model in ("ceum", "um")
    ]
    result = foreseen() | {
        "plans": {m: dict.fromkeys(details[m], plan()["plan"]) for m in details},
        "details": details,
        "worst_losses": losses,
        "robust": losses[0],
        "robust_evaluation": plan()["evaluation"],
    }
    return finished(result, "study", models=list(gains), behavior={"list_limit": 2})


def backtest():
    actual = FORECAST | {"placed": 88, "improving": 95, "advantage": -5}
    change = {"growth": -0.04, "growth_by_area": {"North": 0.1, "South": -0.18}, "drift": 0.27}
    change |= {"appeared": ["B2", "E"], "vanished": ["B", "D"], "renamed": {"B": "B2"}}
    replays = {"actual": actual, "actual_rules_of_thumb": {"excess_demand": FORECAST}}
    return finished(plan() | replays | {"change": change}, "backtest", next_instance_id="n")


def match():
    result = {
        "objective": 3900,
        "unassigned": 450,
        "by_rank": [1100, 300, 150],
        "cutoffs": {"A": 2, "B": 3, "C": None, "D": None},
        "filled": {"A": 303, "B": 200, "C": 800, "D": 247},
        "plan": rows({}),
        "above_capacity": 3,
        "first_choices": {"A": 500, "B": 400, "C": 800, "D": 300},
        "unmet": {"A": 150, "B": 300, "C": 0, "D": 0},
        "areas": [
            {"area": "North", "students": 900, "unassigned": 450, "first_choices": 300}
            | {"seats": 500, "empty_seats": 0}
        ],
        "official": {"compared": 2000, "same": 1999, "share": 0.9995},
    }
    return finished(result, "match", {"secured_at": [40, 0, 0, 0]})


EVERY_KIND = {
    "plan": lambda: finished(plan()),
    "sweep": sweep,
    "tradeoff": tradeoff,
    "evaluate": comparison,
    "study": study,
    "backtest": backtest,
    "match": match,
}
