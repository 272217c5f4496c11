//! An invented gear works that uses all that an instance can say of a factory. Times are minutes.

use rand::RngExt;
use rand::seq::IndexedRandom;
use serde_json::{Value, json};

use crate::simulation::{Random, random};

/// No order has more operations.
pub const LONGEST_ROUTE: usize = 6;
/// This many keep the lathes and their setters busy.
const ORDERS_PER_WORKING_DAY: usize = 8;
const DAY: usize = 24 * 60;
const WEEKDAYS: [&str; 5] = ["mon", "tue", "wed", "thu", "fri"];

/// The start of a working day's early shift. The clock starts with a Monday's.
fn morning(working_day: usize) -> usize {
    (working_day / 5 * 7 + working_day % 5) * DAY
}

fn shift(from: &str, to: &str) -> Value {
    json!({"days": WEEKDAYS, "from": from, "to": to})
}

fn machines() -> Value {
    let two_shifts = [shift("06:00", "22:00")];
    let setter = json!([{"skill": "setting", "during": "setup"}]);
    let lathe = |id: &str, cost_rate: f64| json!({"id": id, "groups": ["lathe"], "shifts": two_shifts, "needs": setter, "default_setup": 15, "cost_rate": cost_rate});
    json!([
        {"id": "saw", "shifts": two_shifts},
        lathe("lathe-1", 1.1),
        lathe("lathe-2", 1.1),
        lathe("lathe-3", 1.6),
        {"id": "hobber", "shifts": two_shifts, "needs": setter},
        {"id": "press", "capacity": 2, "shifts": two_shifts, "needs": setter},
        {"id": "furnace", "batch_size": 300, "cost_rate": 0.8},
        {"id": "tempering", "capacity": 2, "batch_size": 300},
        {"id": "plater", "capacity": "unlimited"},
        {"id": "bench", "capacity": 3, "needs": [{"resource": "fitters", "during": "work"}]},
        {"id": "test-rig", "shifts": two_shifts, "interruptible": false},
    ])
}

fn resources() -> Value {
    let crew = |from: &str, to: &str, heads: u32| json!({"days": WEEKDAYS, "from": from, "to": to, "capacity": heads});
    json!([
        {"id": "setter-early", "skills": ["setting"], "shifts": [shift("06:00", "14:00")]},
        {"id": "setter-day", "skills": ["setting"], "shifts": [shift("08:00", "16:00")]},
        {"id": "setter-late", "skills": ["setting"], "shifts": [shift("14:00", "22:00")]},
        {"id": "fitters", "shifts": [crew("06:00", "14:00", 3), crew("14:00", "22:00", 1)]},
        {"id": "mould-small"},
        {"id": "mould-large"},
    ])
}

fn turned(quantity: u32, random: &mut Random) -> [Value; 2] {
    let steel = ["16MnCr5", "42CrMo4"].choose(random);
    let per_piece = f64::from(random.random_range(15..45)) / 10.0;
    [
        json!({"id": "saw", "machine": "saw", "setup": 10, "per_piece": 0.5, "consumes": [{"material": "bar", "quantity": quantity}]}),
        json!({"id": "turn", "machine": "lathe", "setup": 30, "per_piece": per_piece, "family": steel, "transfer_batch": 10}),
    ]
}

fn gear(quantity: u32, random: &mut Random) -> Vec<Value> {
    let heat = ["860C", "930C"].choose(random);
    let rest = [
        json!({"id": "hob", "machine": "hobber", "setup": 40, "per_piece": 1.5}),
        json!({"id": "harden", "machine": "furnace", "duration": "PT5H", "size": quantity, "family": heat}),
        json!({"id": "temper", "machine": "tempering", "duration": "PT3H", "size": quantity, "max_wait": "PT1H"}),
        json!({"id": "deburr", "machine": "bench", "per_piece": 1.2}),
    ];
    turned(quantity, random).into_iter().chain(rest).collect()
}

fn shaft(quantity: u32, random: &mut Random) -> Vec<Value> {
    let rest = [
        json!({"id": "plate", "machine": "plater", "duration": "PT24H", "transfer": "PT2H", "cost": 90}),
        json!({"id": "pack", "machine": "bench", "per_piece": 0.6}),
    ];
    turned(quantity, random).into_iter().chain(rest).collect()
}

/// A shaft and a moulded housing are made side by side, and then joined.
fn drive(quantity: u32, random: &mut Random) -> Vec<Value> {
    let mould = ["mould-small", "mould-large"].choose(random);
    let rest = [
        json!({"id": "mould", "machine": "press", "follows": [], "setup": 45, "per_piece": 2, "needs": [{"resource": mould}]}),
        json!({"id": "assemble", "machine": "bench", "follows": ["turn", "mould"], "per_piece": 4}),
        json!({"id": "test", "machine": "test-rig", "duration": 90}),
    ];
    turned(quantity, random).into_iter().chain(rest).collect()
}

type Route = fn(u32, &mut Random) -> Vec<Value>;

/// Orders come at a steady rate, so more of them make a longer plan and not a busier one.
pub fn factory(orders: usize, seed: u64) -> Value {
    const PARTS: [(&str, Route); 3] = [("gear", gear), ("shaft", shaft), ("drive", drive)];
    let random = &mut random(seed, &[]);
    let mut bars_by_day = vec![0; orders.div_ceil(ORDERS_PER_WORKING_DAY)];
    let mut order = |number: usize| {
        let day = number / ORDERS_PER_WORKING_DAY;
        let quantity = 10 * random.random_range(2..=12);
        let (part, route) = PARTS[random.random_range(0..PARTS.len())];
        bars_by_day[day] += quantity;
        let due_day = day + random.random_range(2..=4);
        let mut order = json!({
            "id": format!("WO-{}", 1001 + number),
            "quantity": quantity,
            "release": morning(day),
            "due": morning(due_day) + 8 * 60,
            "metadata": {"part": format!("{part}-{}", random.random_range(10..40))},
        });
        if random.random_ratio(1, 10) {
            order["deadline"] = morning(due_day + 4).into();
        }
        order["operations"] = route(quantity, random).into();
        order
    };
    let jobs: Vec<Value> = (0..orders).map(&mut order).collect();
    // Bar comes every second day, four hours after the orders that need it.
    let receipt =
        |(pair, bars): (usize, &[u32])| json!({"at": morning(2 * pair) + 4 * 60, "quantity": bars.iter().sum::<u32>()});
    json!({
        "name": format!("gear-works-{orders}-{seed}"),
        "clock": {"start": "2027-03-01T06:00:00+01:00", "unit": "minutes", "time_zone": "Europe/Berlin"},
        "machines": machines(),
        "resources": resources(),
        "materials": [{"id": "bar", "stock": 250, "receipts": bars_by_day.chunks(2).enumerate().map(receipt).collect::<Value>()}],
        "jobs": jobs,
    })
}
