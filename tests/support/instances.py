"""Instances and jobs for the service's tests."""

from string import ascii_uppercase

from app.cli.generate import generated_instance


def ranked(lists, capacity):
    """Every school prefers earlier students."""
    return {
        "schools": [{"id": school, "capacity": seats} for school, seats in capacity.items()],
        "students": [
            {"id": f"s{s}", "options": [{"school": school, "priority": s} for school in each]}
            for s, each in enumerate(lists, 1)
        ],
    }


def one_choice(capacity, applicants):
    """Schools A, B, … with these seats, and so many students who want each and no other."""
    lists = [
        school
        for school, count in zip(ascii_uppercase, applicants, strict=False)
        for _ in range(count)
    ]
    return ranked(lists, dict(zip(ascii_uppercase, capacity, strict=False)))


def sparse(plan):
    return {row["school"]: row["extra_seats"] for row in plan if row["extra_seats"]}


def on_paper():
    """s1 gets A, s2 gets B, and s3 and s4 nothing: ranks 1 + 2 + 3 + 2 = 8.

    A seat at A gives 1 + 1 + 2 + 2 = 6, and two give 4. A seat at B gives 1 + 2 + 2 + 2 = 7.
    """
    instance = ranked(["AB", "AB", "AB", "B"], {"A": 1, "B": 1})
    for school, area in zip(instance["schools"], ("north", "south"), strict=True):
        school["area"] = area
    instance["students"][3]["group"] = "low income"
    return instance


def on_paper_with_utilities(tables=6, chances=(0.5, 1)):
    """The same market, as supplied scenarios that are all alike."""
    instance = on_paper()
    for student in instance["students"]:
        for option, utility in zip(student["options"], (2, 1), strict=False):
            option |= {"utilities": [utility] * tables, "chances": list(chances)}
    return instance


GENERATED = generated_instance(students=80, schools=6, seed=1)
QUICK = {"budget": 4, "behavior": {"list_limit": 2}, "scenarios": 8, "evaluation_scenarios": 40}


def annealing(iterations):
    """A repeatable job, which takes about a second for 30 iterations."""
    return QUICK | {"method": {"name": "sa", "iterations_per_temperature": iterations}}


ENDLESS = annealing(10**7)
# HiGHS needs hours for this one.
HARD = {
    "instance": generated_instance(students=200, schools=12, seed=2),
    "budget": 20,
    "behavior": {"list_limit": 3},
    "scenarios": 30,
    "evaluation_scenarios": 10,
}
