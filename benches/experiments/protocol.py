"""What all benchmarks share: their settings, the public instances, and tables."""

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, stdev

from scipy import stats

from .product import Json, Service

SHOPS = {"jobshop": "job", "flexible": "job", "flowshop": "flow", "openshop": "open"}
CRITERIA = [
    "total_completion_time",
    "total_weighted_completion_time",
    "tardy_jobs",
    "weighted_tardy_jobs",
    "total_tardiness",
    "total_weighted_tardiness",
]


@dataclass
class Protocol:
    folder: Path
    match: str
    seconds: float
    seeds: range

    def instance(self, service: Service, family: str, name: str) -> Json:
        content = next((self.folder / family).glob(f"{name}.*")).read_bytes()
        return service.call(f"/v1/instances?shop={SHOPS[family]}", content)["instance"]

    def best_known(self, family: str, objective: str, pattern: str = "") -> dict[str, float]:
        with (self.folder / "best_known.csv").open() as file:
            rows = [row for row in csv.DictReader(file) if (row["family"], row["objective"]) == (family, objective)]
        wanted = [row for row in rows if row["upper_bound"] and re.match(pattern, row["instance"])]
        return {row["instance"]: float(row["upper_bound"]) for row in wanted}


Parts = dict[str, Callable[[Protocol], None]]


def with_due_dates(instance: Json) -> Json:
    """Singer and Pinedo's: 1.3 times the job's work, and weights of 4, 2 and 1 for 20, 60 and 20 percent of the jobs."""
    jobs, fifth = instance["jobs"], len(instance["jobs"]) // 5
    weights = [4] * fifth + [2] * (len(jobs) - 2 * fifth) + [1] * fifth
    for job, weight in zip(jobs, weights, strict=True):
        job.update(due=13 * sum(step["duration"] for step in job["operations"]) // 10, weight=weight)
    return instance


def percent_above(value: float, reference: float) -> float:
    return 100 * (value / reference - 1)


def interval(values: Sequence[float]) -> str:
    """The mean, and the half width of its 95% confidence interval."""
    half = stats.t.ppf(0.975, len(values) - 1) * stdev(values) / len(values) ** 0.5
    return f"{fmean(values):.1f} ± {half:.1f}"


def row(*cells: object) -> None:
    print("|", " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)


def heading(*cells: str) -> None:
    row(*cells)
    print("|---" * len(cells) + "|")
