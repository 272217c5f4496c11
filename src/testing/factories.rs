//! Small random factories that mix all that an instance can say of people, tools, batches and hard limits.

use rand::RngExt;
use rand::seq::IndexedRandom;
use serde_json::{Value, json};

use super::{answer, with};
use crate::simulation::{Random, random};

const MACHINES: [&str; 4] = ["cnc-1", "cnc-2", "oven", "bench"];

fn one_in(count: u32, random: &mut Random, value: impl FnOnce(&mut Random) -> Value) -> Value {
    if random.random_ratio(1, count) { value(random) } else { Value::Null }
}

fn downtime(random: &mut Random) -> Value {
    let start = random.random_range(0..10);
    json!([{"start": start, "end": start + random.random_range(1..4)}])
}

fn needs(random: &mut Random) -> Value {
    let during = ["setup", "work", "both"].choose(random);
    match random.random_range(0..4) {
        0 => json!([{"resource": "crew", "amount": random.random_range(1..=2), "during": during}]),
        1 => json!([{"resource": "tool", "during": during}]),
        _ => json!([{"skill": "setting", "during": during}]),
    }
}

fn family(random: &mut Random) -> Value {
    json!(["red", "blue"].choose(random))
}

fn machine(id: &str, random: &mut Random) -> Value {
    let capacity = if id == "bench" { [json!(1), json!(2), json!("unlimited")].choose(random).cloned() } else { None };
    let has_families = capacity != Some("unlimited".into());
    json!({
        "id": id,
        "groups": id.starts_with("cnc").then_some(["cnc"]),
        "capacity": capacity,
        "batch_size": (id == "oven").then_some(3),
        "default_setup": one_in(3, random, |random| has_families.then(|| random.random_range(1..3)).into()),
        "downtime": one_in(4, random, downtime),
        "needs": one_in(4, random, |random| json!([{"skill": "setting", "during": (["setup", "work"].choose(random))}])),
        "cost_rate": random.random_range(0..3),
    })
}

/// With two pieces, every operation's work is even, so that a lot of one takes whole units of time.
fn operation(step: usize, pieces: u32, random: &mut Random) -> Value {
    let way = |machine: &str, random: &mut Random| {
        let work = random.random_range(1..=4 / pieces);
        let is_per_piece = random.random::<bool>();
        let work = if machine == "oven" { work + work * pieces % 2 } else { work };
        json!({
            "machine": machine,
            "duration": (!is_per_piece).then_some(work * pieces),
            "per_piece": is_per_piece.then_some(work),
            "setup": one_in(3, random, |random| random.random_range(1..3).into()),
            "needs": one_in(3, random, needs),
            "cost": random.random_range(0..3),
        })
    };
    let machine = |random: &mut Random| *["cnc", "cnc-1", "oven", "oven", "bench"].choose(random).unwrap();
    let ways = match random.random_ratio(1, 5) {
        true => json!({"alternatives": [way(machine(random), random), way("cnc-2", random)]}),
        false => way(machine(random), random),
    };
    let follows =
        one_in(4, random, |random| (step > 0).then(|| (0..step).filter(|_| random.random()).collect::<Value>()).into());
    let has_arcs = step > 0 && follows != json!([]);
    let on_arcs = |count, random: &mut Random, range| {
        one_in(count, random, |random| has_arcs.then(|| random.random_range::<u32, std::ops::Range<u32>>(range)).into())
    };
    let rest = json!({
        "transfer": on_arcs(6, random, 1..2),
        "max_wait": on_arcs(3, random, 1..3),
        "transfer_batch": if pieces == 2 { on_arcs(2, random, 1..2) } else { Value::Null },
        "follows": follows,
        "family": one_in(2, random, family),
        "size": random.random_range(1..3),
        "release": one_in(8, random, |random| random.random_range(1..6).into()),
        "interruptible": one_in(4, random, |_| false.into()),
        "consumes": one_in(4, random, |_| json!([{"material": "bar", "quantity": 1}])),
    });
    with(ways, rest)
}

/// Without a clock, and with whole times only. Its deadlines may be out of reach.
pub fn factory_instance(seed: u64, jobs: usize, steps: usize) -> Value {
    let random = &mut random(seed, &[]);
    let machines = MACHINES.map(|id| machine(id, random));
    let mut resource = |id: &str, capacity: u32, skills: &[&str]| json!({"id": id, "capacity": capacity, "skills": skills, "downtime": one_in(3, random, downtime)});
    let resources = [
        resource("setter", 1, &["setting"]),
        resource("helper", 1, &["setting"]),
        resource("crew", 2, &[]),
        resource("tool", 1, &[]),
    ];
    let job = |number: usize| {
        let pieces = random.random_range(1..=2);
        json!({
            "id": format!("J{number}"),
            "quantity": pieces,
            "due": random.random_range(2..5 * steps),
            "deadline": one_in(5, random, |random| (random.random_range(5..9) * steps + 3 * jobs).into()),
            "release": one_in(4, random, |random| random.random_range(1..4).into()),
            "operations": (0..steps).map(|step| operation(step, pieces, random)).collect::<Value>(),
        })
    };
    let jobs: Vec<Value> = (0..jobs).map(job).collect();
    let receipts = json!([{"at": random.random_range(2..9), "quantity": jobs.len() * steps}]);
    json!({"machines": machines, "resources": resources, "materials": [{"id": "bar", "stock": 1, "receipts": receipts}], "jobs": jobs})
}

/// As [`factory_instance`], but always feasible, with shifts and head counts, and half the time replanned: the start of
/// a first plan, and some more of it, is fixed.
pub fn working_factory(seed: u64, jobs: usize, steps: usize) -> Value {
    let mut instance = factory_instance(seed, jobs, steps);
    let random = &mut random(seed, &[1]);
    let days = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
    instance["clock"] = json!({"start": "2027-03-27T05:00:00+01:00", "unit": "hours", "time_zone": "Europe/Berlin"});
    instance["resources"][1]["shifts"] = json!([{"days": days, "from": "06:00", "to": "20:00"}]);
    instance["resources"][2]["shifts"] = json!([{"days": days, "from": "06:00", "to": "18:00", "capacity": 2}, {"days": days, "from": "18:00", "to": "06:00", "capacity": 1}]);
    for job in instance["jobs"].as_array_mut().unwrap() {
        job["deadline"] = Value::Null;
        for operation in job["operations"].as_array_mut().unwrap() {
            // Long enough for any setup.
            let longer = operation["max_wait"].as_u64().filter(|_| operation["follows"].is_null()).map(|wait| wait + 5);
            operation["max_wait"] = longer.into();
        }
    }
    if random.random() {
        return instance;
    }
    let first = answer(json!({"instance": instance, "stop": {"iterations": 20}}));
    let now = random.random_range(0..8);
    for row in first["operations"].as_array().unwrap() {
        let is_set_up = row["setup_start"].as_f64().is_some_and(|start| start < f64::from(now));
        let is_pinned = is_set_up || (row["batch"].is_null() && random.random_ratio(1, 8));
        if row["start"].as_f64().unwrap() < f64::from(now) || is_pinned {
            let fields = ["start", "machine", "unit", "batch", "alternative", "resources", "setup_start", "setup_end"];
            let job: usize = row["job"].as_str().unwrap()[1..].parse().unwrap();
            instance["jobs"][job]["operations"][row["operation"].as_u64().unwrap() as usize]["fixed"] =
                fields.iter().map(|&field| (field.to_string(), row[field].clone())).collect();
        }
    }
    with(instance, json!({"now": now}))
}
