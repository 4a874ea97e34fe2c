"""Chile's 2023 applications as a population, matched by code that is not the solver's."""

import heapq

import numpy as np
import polars as pl
from numba import njit


@njit
def _positions(start, school, priority, capacity):
    """Deferred acceptance. Return each student's position; their list's length is no place."""
    position = np.zeros(len(start) - 1, np.int64)
    held = [[(0, 0)][:0] for _ in capacity]
    for student in range(len(position)):
        s = student
        while start[s] + position[s] < start[s + 1]:
            entry = start[s] + position[s]
            heapq.heappush(held[school[entry]], (-priority[entry], -s))
            if len(held[school[entry]]) <= capacity[school[entry]]:
                break
            s = -heapq.heappop(held[school[entry]])[1]
            position[s] += 1
    return position


class Population:
    """The applications stand by student and rank."""

    def __init__(self, schools, applications):
        self.schools, self.applications = schools, applications
        self.capacity = schools["capacity"].to_numpy()
        numbered = applications["school"].cast(pl.Enum(schools["school"])).to_physical()
        self.school = numbered.to_numpy().astype(np.int64)
        self.priority = applications["priority"].to_numpy()
        first = np.flatnonzero(applications["rank"].to_numpy() == 1)
        self.start = np.append(first, len(applications))

    @classmethod
    def load(cls, data, area=None, course=""):
        """Return the nine regions, or one of them, narrowed to courses whose code starts so."""
        folder = data / "chile" / "nine-regions"
        schools = pl.read_csv(folder / "schools.csv").filter(
            pl.col("school").str.contains(f"_{course}"), pl.col("area") == area if area else True
        )
        inside = pl.col("school").is_in(schools["school"].to_list()).all().over("student")
        return cls(schools, pl.read_csv(folder / "applications.csv.gz").filter(inside))

    def files(self, copies=1):
        """Copies of the market are independent of each other."""

        def copied(table, *ids):
            each = (
                table.with_columns(pl.format(f"{i}-{{}}", name).alias(name) for name in ids)
                for i in range(copies)
            )
            return pl.concat(each).write_csv().encode()

        applications = copied(self.applications, "student", "school")
        return {"schools": copied(self.schools, "school"), "applications": applications}

    def _drawn(self, rng, drift):
        count = len(self.start) - 1
        pull = np.exp(drift * rng.standard_normal(len(self.capacity)))[self.school[self.start[:-1]]]
        drawn = rng.choice(count, count, p=pull / pull.sum())
        length = np.diff(self.start)[drawn]
        start = np.append(0, np.cumsum(length))
        return start, np.repeat(self.start[drawn] - start[:-1], length) + np.arange(start[-1])

    def one_year(self, rng):
        """Return the lists that a planner would see, if these were the whole population."""
        start, entry = self._drawn(rng, 0)
        student = np.repeat(np.arange(len(start) - 1), np.diff(start))
        return Population(self.schools, self.applications[entry].with_columns(student=student))

    def totals(self, plans, rng, drift):
        """Return the total rank and the unassigned under each plan, in one further year."""
        start, entry = self._drawn(rng, drift)
        lists = start, self.school[entry], self.priority[entry]
        positions = np.array([_positions(*lists, self.capacity + plan) for plan in plans])
        return (positions + 1).sum(axis=1), (positions == np.diff(start)).sum(axis=1)
