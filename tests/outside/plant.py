"""An invented machine shop of 120 orders and 25 machines, as a planner would keep it."""

import csv
import random
import subprocess
from datetime import date, timedelta

from experiments.product import PROGRAM

GROUPS = {"Saw": 2, "Lathe": 5, "Mill": 6, "Drill": 2, "Furnace": 1, "Grinder": 3, "Deburr": 3, "Wash": 1, "Gauge": 2}
# Minutes per piece.
ROUTES = {
    "Shaft": {"Saw": 1.2, "Lathe": 7, "Furnace": 0.9, "Grinder": 6, "Gauge": 0.8},
    "Housing": {"Mill": 12, "Drill": 3, "Deburr": 2, "Wash": 0.4, "Gauge": 1},
    "Gear": {"Saw": 1, "Lathe": 5, "Mill": 8, "Furnace": 1, "Grinder": 4, "Wash": 0.4},
    "Flange": {"Saw": 1.5, "Lathe": 6, "Drill": 2.5, "Deburr": 1.5, "Gauge": 0.6},
}
MONDAY = date(2027, 3, 1)


def workbook(folder):
    luck = random.Random(1)
    orders = [["Order", "Customer", "Part", "Quantity", "Release date", "Due date", "Family"]]
    for number in range(120):
        part, release = luck.choice(list(ROUTES)), MONDAY + timedelta(number // 12)
        due, customer = release + timedelta(luck.randint(2, 7)), luck.choice(["Pumps", "Cranes", "Presses"])
        orders.append([f"WO-{27001 + number}", customer, part, 10 * luck.randint(2, 14), release, due, part])
    steps = [
        [part, 10 * step, group, luck.choice([15, 30, 45]), time]
        for part, route in ROUTES.items()
        for step, (group, time) in enumerate(route.items(), 1)
    ]
    machines = [
        [
            f"{group} {count + 1}",
            group,
            "24/7" if group == "Furnace" else "Early, Late",
            "Setting (setup)" * (group == "Lathe"),
        ]
        for group, size in GROUPS.items()
        for count in range(size)
    ]
    tables = {
        "Orders": orders,
        "Routings": [["Part", "Step", "Machine", "Setup (min)", "Time per piece (min)"], *steps],
        "Machines": [["Machine", "Group", "Shifts", "Needs"], *machines],
        "People": [
            ["Person", "Skills", "Shifts"],
            ["Early setter", "Setting", "Early"],
            ["Late setter", "Setting", "Late"],
        ],
        "Shifts": [["Shift", "Days", "From", "To"], ["Early", "Mon-Fri", 6, 14], ["Late", "Mon-Fri", 14, 22]],
        "Settings": [["Plan starts", f"{MONDAY} 06:00"], ["Time zone", "Europe/Berlin"]],
    }
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    subprocess.run([PROGRAM, "convert", folder, "--output", folder / "Week 9.xlsx"], check=True, capture_output=True)
    return folder / "Week 9.xlsx"
