"""The four publications' experiments, with the published methods at their default settings."""

import re
from itertools import product
from statistics import fmean

from .product import Json, generate, running
from .protocol import CRITERIA, Parts, Protocol, heading, interval, percent_above, row, with_due_dates

TEN_SEEDS = range(1, 11)
COST = "earliness_tardiness"
# Sha and Lin's makespan and machine idle time. Their orb07 is left out: its makespan is below the optimum.
JOB_SHOP_TABLE = {
    "abz5": (1338, 3978),
    "abz6": (1046, 2937),
    "ft06": (56, 100),
    "ft10": (1045, 1999),
    "la01": (709, 571),
    "la02": (713, 573),
    "la03": (671, 633),
    "la04": (631, 557),
    "la05": (593, 473),
    "la16": (1040, 2718),
    "la17": (889, 3365),
    "la19": (938, 2796),
    "la20": (985, 2883),
    "orb01": (1181, 3909),
    "orb02": (1029, 3539),
    "orb03": (1114, 3788),
    "orb04": (1122, 3921),
    "orb05": (1013, 3727),
    "orb06": (1144, 3478),
    "orb08": (1000, 3542),
    "orb09": (1044, 4224),
    "orb10": (1077, 4177),
}
# Liaw's mean percent above the optimum on small shops, and above his bound on large ones.
OPEN_SHOP_REPORT = [(12.79, 82.41), (16.91, 117.88), (33.15, 244.13), (39.65, 909.1), (23.36, 407.8), (48.51, 3408.67)]


def _least(results: list[Json], objective: str) -> float:
    return min(point["values"][objective] for result in results for point in result["front"])


def ocba(_: Protocol) -> None:
    heading("Durations", "`esoo`", "`esoo_ocba`", "Difference")
    shares: dict[str, list[Json]] = {}
    with running() as service:
        for law in ("normal", "uniform", "exponential"):
            shop = generate("stochastic", 8, 8, distribution=law)
            runs = [[service.solve(shop, name, seed=seed) for seed in TEN_SEEDS] for name in ("esoo", "esoo_ocba")]
            equal, allocated = ([result["solution"]["values"][COST] for result in results] for results in runs)
            row(
                law,
                interval(equal),
                interval(allocated),
                interval([b - a for a, b in zip(equal, allocated, strict=True)]),
            )
            if law == "normal":
                classical = [
                    service.solve(shop, {"name": "esoo_ocba", "allocation": "classical"}, seed=seed)
                    for seed in TEN_SEEDS
                ]
                shares = {
                    name: [result["statistics"]["allocation"] for result in results]
                    for name, results in [("classical", classical), ("modified", runs[1])]
                }
    print()
    heading(
        "Allocation",
        "Super individuals per generation",
        "Their share of the budget, %",
        "The top two plans' share, %",
        "Plans with at most 100 replications, %",
    )
    for name, all_runs in shares.items():
        figures = [
            (
                run["super_individuals"] / run["generations"],
                100 * run["super_individual_share"],
                100 * run["top_two_share"],
                100 * run["plans_by_replications"]["up_to_100"],
            )
            for run in all_runs
        ]
        row(name, *(interval(column) for column in zip(*figures, strict=True)))


def independent_sampling(protocol: Protocol) -> None:
    heading("Durations", "`esoo`", "`esoo_ocba`", "Difference")
    with running() as service:
        for law in (law for law in ("normal", "uniform", "exponential") if re.match(protocol.match, law)):
            shop = generate("stochastic", 8, 8, distribution=law)
            equal, allocated = (
                [
                    service.value(shop, {"name": name, "sampling": "independent"}, [COST], seed=seed)
                    for seed in TEN_SEEDS
                ]
                for name in ("esoo", "esoo_ocba")
            )
            row(
                law,
                interval(equal),
                interval(allocated),
                interval([b - a for a, b in zip(equal, allocated, strict=True)]),
            )


def surrogate(_: Protocol) -> None:
    heading("Durations", "Rank correlation", "`oo_ann_ga`", "`esoo_ocba`", "`dispatch`", "Seconds of `oo_ann_ga`")
    with running() as service:
        for law in ("normal", "uniform", "exponential"):
            shop = generate("stochastic", 6, 6, distribution=law)
            result = service.solve(shop, "oo_ann_ga")
            costs = [
                result["solution"]["values"][COST],
                *(service.value(shop, name, [COST]) for name in ("esoo_ocba", "dispatch")),
            ]
            row(law, result["statistics"]["surrogate_rank_correlation"], *costs, result["statistics"]["seconds"])


def memory(_: Protocol) -> None:
    heading("Shop", "Seconds", "Replications", "Peak memory of the service, MB")
    for jobs, machines in [(8, 8), (100, 20)]:
        with running() as service:
            figures = service.solve(generate("stochastic", jobs, machines), "esoo_ocba")["statistics"]
            row(
                f"{jobs} × {machines}",
                figures["seconds"],
                f"{figures['replications']:,}",
                round(service.megabytes("VmHWM")),
            )


def pso_job_shops(protocol: Protocol) -> None:
    heading("Instance", "Makespan, paper", "Makespan, ours", "Idle time, paper", "Idle time, ours")
    with running() as service:
        for name, (makespan, idle) in JOB_SHOP_TABLE.items():
            shop = with_due_dates(protocol.instance(service, "jobshop", name))
            results = [service.solve(shop, "pso_pareto", seed=seed) for seed in TEN_SEEDS]
            row(name, makespan, _least(results, "makespan"), idle, _least(results, "machine_idle_time"))


def pso_step_three(protocol: Protocol) -> None:
    """With `c2` at 1 - `c1`, a particle follows the swarm whenever it does not follow itself."""
    heading("`c2`", "Makespan against the paper's, %", "Matched, of 22", "Idle time against the paper's, %", "Matched")
    with running() as service:
        for c2 in (0.1, 0.3):
            gaps = []
            for name, published in JOB_SHOP_TABLE.items():
                shop = with_due_dates(protocol.instance(service, "jobshop", name))
                results = [service.solve(shop, {"name": "pso_pareto", "c2": c2}, seed=seed) for seed in TEN_SEEDS]
                ours = (_least(results, goal) for goal in ("makespan", "machine_idle_time"))
                gaps.append(list(map(percent_above, ours, published)))
            columns = zip(*gaps, strict=True)
            row(str(c2), *(cell for column in columns for cell in (fmean(column), sum(gap <= 0 for gap in column))))


def pso_flow_shops(protocol: Protocol) -> None:
    objectives = ["makespan", "mean_flow_time", "machine_idle_time"]
    heading("Size", *(f"{objective}: PSO / NEH / CDS" for objective in ("Makespan", "Mean flow time", "Idle time")))
    with running() as service:
        for group, (jobs, machines) in enumerate(product((20, 50, 100), (5, 10, 20))):
            gaps = []
            for number in range(10 * group + 1, 10 * group + 11):
                shop = protocol.instance(service, "flowshop", f"ta{number:03}")
                results = [service.solve(shop, name, objectives=objectives) for name in ("pso_pareto", "neh", "cds")]
                gaps.append(
                    [
                        [percent_above(_least([result], goal), _least(results, goal)) for result in results]
                        for goal in objectives
                    ]
                )
            row(
                f"{jobs} × {machines}",
                *(
                    " / ".join(f"{fmean(gap[goal][method] for gap in gaps):.1f}" for method in range(3))
                    for goal in range(3)
                ),
            )


def pso_open_shops(protocol: Protocol) -> None:
    heading("Size", "Makespan above the optimum, %", "Optima reached, of 10")
    with running() as service:
        for size in range(3, 11):
            optima = protocol.best_known("openshop", "makespan", f"gp{size:02}")
            found = {name: service.solve(protocol.instance(service, "openshop", name), "pso_pareto") for name in optima}
            gaps = [percent_above(_least([found[name]], "makespan"), optimum) for name, optimum in optima.items()]
            row(f"{size} × {size}", fmean(gaps), gaps.count(0))


def decrementing_sets(_: Protocol) -> None:
    """Each of the recipe's nine settings of due dates meets each size. Sums are compared, since an optimum may be 0."""
    dates = list(product((0.3, 0.6, 0.9), repeat=2))
    small, large = (
        [
            generate("preemptive", *size, tightness=f, range=r, seed=seed)
            for seed, (size, (f, r)) in enumerate(product(sizes, dates))
        ]
        for sizes in ([(4, 4), (5, 5), (6, 6)], [(20, 5), (40, 10), (60, 15), (100, 20)])
    )
    heading("Criterion", "Small, report", "Small, ours", "Large, report", "Large, ours", "Slowest proof, s")
    with running() as service:
        for criterion, (report_small, report_large) in zip(CRITERIA, OPEN_SHOP_REPORT, strict=True):
            goals = ["makespan", criterion]
            exact = [service.solve(shop, "open_shop_exact", objectives=goals) for shop in small]
            runs = [
                [service.solve(shop, "decrementing_set", objectives=goals) for shop in shops]
                for shops in (small, large)
            ]
            found = [sum(result["solution"]["values"][criterion] for result in results) for results in runs]
            bounds = [sum(result["lower_bounds"][criterion] for result in results) for results in (exact, runs[1])]
            slowest = (
                max(result["statistics"]["seconds"] for result in exact)
                if all(result["optimal"] for result in exact)
                else "not all proved"
            )
            row(
                f"`{criterion}`",
                report_small,
                percent_above(found[0], bounds[0]),
                report_large,
                percent_above(found[1], bounds[1]),
                slowest,
            )


PARTS: Parts = {
    "ocba": ocba,
    "independent": independent_sampling,
    "surrogate": surrogate,
    "memory": memory,
    "pso-job": pso_job_shops,
    "pso-step": pso_step_three,
    "pso-flow": pso_flow_shops,
    "pso-open": pso_open_shops,
    "decrementing": decrementing_sets,
}
