"""`auto` on real shops' features: against published records, and with one thread against two."""

import csv
import re
from pathlib import Path
from statistics import fmean

from .product import Json, running
from .protocol import Parts, Protocol, heading, percent_above, row
from .quality import TARDINESS, plant
from .rich_sets import READERS, with_operators

OPERATORS = "jobshop-operators"
PER_SET = 3


def sample(folder: Path, pattern: str) -> list[dict[str, str]]:
    """The records that match, or without a pattern those in the middle of each third of the list."""
    with (folder / "best.csv").open() as file:
        records = [record for record in csv.DictReader(file) if re.match(pattern, record["instance"])]
    return records if pattern else [records[(2 * part + 1) * len(records) // (2 * PER_SET)] for part in range(PER_SET)]


def read(folder: Path, record: dict[str, str]) -> Json:
    text = (folder / record["instance"]).read_text()
    if folder.name == OPERATORS:
        return with_operators(text, int(record["objective"].split("_")[1]))
    return READERS[folder.name](text)


def public_sets(protocol: Protocol) -> None:
    limits = [protocol.seconds / 10, protocol.seconds]
    heading("Set", "Instances", *(f"{limit:g} s" for limit in limits), "Our bound, % of the best known")
    with running() as service:
        for folder in (protocol.folder / "rich" / name for name in [*READERS, OPERATORS]):
            records = sample(folder, protocol.match)
            gaps: dict[float, list[float]] = {limit: [] for limit in limits}
            bounds = []
            for record in records:
                instance, best = read(folder, record), float(record["upper_bound"])
                for limit, seed in ((limit, seed) for limit in limits for seed in protocol.seeds):
                    result = service.solve(instance, objectives=["makespan"], stop={"seconds": limit}, seed=seed)
                    gaps[limit].append(percent_above(result["solution"]["values"]["makespan"], best))
                    bounds.append(100 * result["lower_bounds"]["makespan"] / best)
            if records:
                names = ", ".join(Path(record["instance"]).stem for record in records)
                row(f"`{folder.name}`", names, *map(fmean, gaps.values()), round(fmean(bounds)))


def threads(protocol: Protocol) -> None:
    heading("Jobs × machines", "Two threads in half the time", "One thread in half the time")
    with running() as service:
        for jobs, centres in [(100, 8), (300, 12)]:
            one, two, half = (
                fmean(
                    service.value(
                        plant(jobs, centres, seed), "auto", [TARDINESS], stop={"seconds": limit}, threads=count
                    )
                    for seed in protocol.seeds
                )
                for count, limit in [(1, protocol.seconds), (2, protocol.seconds / 2), (1, protocol.seconds / 2)]
            )
            row(f"{jobs} × {2 * centres}", f"{two / one:.3f}", f"{half / one:.3f}")


PARTS: Parts = {"sets": public_sets, "threads": threads}
