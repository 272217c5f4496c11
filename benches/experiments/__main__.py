"""Runs one benchmark. The docs say what each measures, and how the folder of public instances is laid out."""

import argparse
from pathlib import Path

from . import frontier, growth, industry, load, papers, plans, products, quality, records, week
from .protocol import Protocol

BENCHMARKS = {
    "papers": papers.PARTS,
    "quality": quality.PARTS,
    "records": records.PARTS,
    "industry": industry.PARTS,
    "frontier": frontier.PARTS,
    "week": week.PARTS,
    "plans": plans.PARTS,
    "load": load.PARTS,
    "growth": growth.PARTS,
    "products": products.PARTS,
}

parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
parser.add_argument("benchmark", choices=BENCHMARKS)
parser.add_argument("--instances", type=Path, help="the folder of public instances, for the benchmarks that read them")
parser.add_argument("--only", nargs="+", metavar="PART", help="run only these parts")
parser.add_argument(
    "--match", default="", metavar="REGEX", help="only the instances, or laws of durations, with such a name"
)
parser.add_argument("--seconds", type=float, default=10, help="each side's time per run (default 10)")
parser.add_argument("--seeds", type=int, default=3, help="runs per instance, where a paper fixes none (default 3)")
arguments = parser.parse_args()

parts = BENCHMARKS[arguments.benchmark]
if unknown := set(arguments.only or []) - set(parts):
    parser.error(f"there is no part {', '.join(unknown)}; choose from {', '.join(parts)}")
if arguments.benchmark in ("papers", "quality", "records", "industry") and not (
    arguments.instances and arguments.instances.is_dir()
):
    parser.error("--instances must name the folder of public instances")
for name in arguments.only or parts:
    print(f"\n## {name}\n")
    parts[name](Protocol(arguments.instances, arguments.match, arguments.seconds, range(1, arguments.seeds + 1)))
