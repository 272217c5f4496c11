//! Small random shops that mix all features.

use rand::RngExt;
use rand::seq::IndexedRandom;
use serde_json::{Value, json};

use super::shop;
use crate::model::{ActivityList, Shop, ShopKind};
use crate::schedule::Timer;
use crate::simulation::{Random, random};

/// Always feasible: its fixed operations are taken from a real schedule.
pub fn mixed_instance(seed: u64, jobs: usize, steps: usize) -> Value {
    let random = &mut random(seed, &[]);
    let kind = *ShopKind::ALL.choose(random).unwrap();
    let machines: Vec<Value> = (0..2 * steps).map(|number| machine(number, kind, random)).collect();
    let jobs: Vec<Value> = (0..jobs).map(|number| job(number, steps, kind, random)).collect();
    let clock = json!({"start": "2027-03-27T05:00:00+01:00", "unit": "hours", "time_zone": "Europe/Berlin"});
    let mut instance = json!({"shop": kind.name(), "clock": clock, "machines": machines, "jobs": jobs});
    if random.random() {
        fix_some(&mut instance, random);
    }
    instance
}

/// A flow shop without choices or calendars. Each of releases, setups, transfers and blocking comes with half the
/// seeds.
pub fn line_instance(seed: u64, jobs: usize, steps: usize) -> Value {
    let random = &mut random(seed, &[]);
    let [releases, setups, transfers, blocking] = [0; 4].map(|_| u32::from(random.random::<bool>()));
    let machine = |number: usize, random: &mut Random| {
        let change = json!({"from": "red", "to": "white", "duration": setups * random.random_range(0..9)});
        json!({
            "id": format!("M{number}"),
            "default_setup": setups * random.random_range(0..5),
            "setups": [change],
            "initial_family": sometimes(random, family),
            "buffer": (blocking > 0 && random.random_ratio(2, 3)).then_some(0),
        })
    };
    let job = |number: usize, random: &mut Random| {
        let mut operation = |step: usize| {
            let [duration, setup, transfer] = [1..9, 0..2, 0..4].map(|range| random.random_range(range));
            let setup = setups * setup;
            let transfer = transfers * transfer;
            json!({"machine": format!("M{step}"), "duration": duration, "setup": setup, "transfer": transfer})
        };
        let operations: Value = (0..steps).map(&mut operation).collect();
        let release = 2 + releases * random.random_range(0..20);
        let due = random.random_range(10..50);
        json!({"id": number, "operations": operations, "release": release, "due": due, "family": family(random)})
    };
    let machines: Value = (0..steps).map(|number| machine(number, random)).collect();
    let jobs: Value = (0..jobs).map(|number| job(number, random)).collect();
    json!({"shop": "flow", "machines": machines, "jobs": jobs})
}

fn sometimes(random: &mut Random, value: impl FnOnce(&mut Random) -> Value) -> Value {
    if random.random_ratio(1, 3) { value(random) } else { Value::Null }
}

fn family(random: &mut Random) -> Value {
    (*["red", "white", "blue"].choose(random).unwrap()).into()
}

fn machine(number: usize, kind: ShopKind, random: &mut Random) -> Value {
    let days = ["mon", "tue", "wed", "sat", "sun"];
    json!({
        "id": format!("M{number}"),
        "default_setup": sometimes(random, |random| random.random_range(1..4).into()),
        "setups": sometimes(
            random,
            |random| json!([{"from": "red", "to": "white", "duration": random.random_range(0..7)}]),
        ),
        "cost_rate": number % 3,
        "initial_family": sometimes(random, family),
        "downtime": sometimes(random, |random| {
            let start = random.random_range(0..12);
            json!([{"start": start, "end": start + random.random_range(1..6)}])
        }),
        "shifts": sometimes(
            random,
            |random| json!([{"days": days, "from": "06:00", "to": (["14:00", "04:00"].choose(random))}]),
        ),
        "buffer": sometimes(random, |random| (kind == ShopKind::Flow).then(|| random.random_range(0..2)).into()),
    })
}

fn job(number: usize, steps: usize, kind: ShopKind, random: &mut Random) -> Value {
    let operation = |step: usize, random: &mut Random| {
        let centre = if kind == ShopKind::Flow { step } else { random.random_range(0..steps) };
        let count = if random.random_ratio(1, 4) { 2 } else { 1 };
        let mode = |twin| json!({"machine": format!("M{}", 2 * centre + twin), "duration": random.random_range(0..8)});
        json!({
            "alternatives": (0..count).map(mode).collect::<Value>(),
            "transfer": sometimes(random, |random| random.random_range(1..4).into()),
            "family": sometimes(random, family),
        })
    };
    json!({
        "id": format!("J{number}"),
        "operations": (0..steps).map(|step| operation(step, random)).collect::<Value>(),
        "release": sometimes(random, |random| random.random_range(1..8).into()),
        "due": (number == 0 || random.random_ratio(4, 5)).then(|| random.random_range(2..30)),
        "weight": random.random_range(1..5),
        "earliness_weight": random.random_range(0..3),
        "family": random.random_bool(0.7).then(|| family(random)),
        "after": sometimes(
            random,
            |random| (number > 0).then(|| json!([format!("J{}", random.random_range(0..number))])).into(),
        ),
    })
}

/// Fixes all that starts before some `now`, and a few later operations.
fn fix_some(instance: &mut Value, random: &mut Random) {
    let mut shop = shop(instance);
    let now = random.random_range(0..8);
    instance["now"] = now.into();
    // Work that is not fixed could not keep a setup from before `now`.
    let floor = shop.resolution.ticks(now.into());
    shop.modes.iter_mut().for_each(|mode| mode.setup_floor = floor);
    for scheduled in Timer::schedule(&shop, &random_plan(&shop, random)).operations {
        let start = shop.resolution.units(scheduled.start);
        let end = shop.resolution.units(scheduled.end);
        if start < f64::from(now) || random.random_ratio(1, 6) {
            let fixed = json!({
                "start": start,
                "machine": shop.machines[scheduled.machine].id,
                "end": random.random::<bool>().then_some(end),
            });
            instance["jobs"][shop.operations[scheduled.operation].job.index()]["operations"]
                [shop.position(scheduled.operation)]["fixed"] = fixed;
        }
    }
}

/// It may push fixed operations.
pub fn random_plan(shop: &Shop, random: &mut Random) -> ActivityList {
    let mut steps = Vec::new();
    while let Some(&step) = super::brute_force::next_modes(shop, &steps).choose(random) {
        steps.push(step);
    }
    ActivityList::new(steps)
}
