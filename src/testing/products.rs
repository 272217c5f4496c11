//! Random job shops with made parts, lots and routes.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use serde_json::{Value, json};

use super::{list, with};
use crate::simulation::{Random, random};

/// The operations of all of a job's routes.
pub fn operations_mut(job: &mut Value) -> Vec<&mut Value> {
    let has_routes = job["routes"].is_array();
    let owners = if has_routes { job["routes"].as_array_mut().unwrap().iter_mut().collect() } else { vec![job] };
    owners.into_iter().flat_map(|owner| owner["operations"].as_array_mut().unwrap()).collect()
}

/// The operation that a row of a plan stands for.
pub fn operation_of<'a>(job: &'a Value, row: &Value) -> &'a Value {
    let owner = list(&job["routes"]).iter().find(|route| route["id"] == row["route"]).unwrap_or(job);
    &owner["operations"][row["operation"].as_u64().unwrap() as usize]
}

fn into_routes(job: &mut Value, other: Value) {
    let own = job.as_object_mut().unwrap().remove("operations");
    job["routes"] = json!([{"id": "first", "operations": own}, {"id": "second", "operations": other}]);
}

fn add(operation: &mut Value, field: &str, entry: Value) {
    operation[field] = list(&operation[field]).iter().cloned().chain([entry]).collect();
}

/// Gives a job shop of `any_plant` its own share of the features of products. A job only waits for earlier ones.
pub fn with_products(mut instance: Value, seed: u64) -> Value {
    let random = &mut random(seed, &[2]);
    let [parts, links, lots, routes, yields, speeds, bans] = [2, 3, 2, 2, 4, 3, 4].map(|it| random.random_ratio(1, it));
    for machine in instance["machines"].as_array_mut().unwrap() {
        machine["efficiency"] = (speeds && random.random_ratio(1, 3)).then_some(2).into();
        if bans && machine["capacity"] != "unlimited" && random.random_ratio(1, 3) {
            add(machine, "setups", json!({"from": "blue", "to": "red", "forbidden": true}));
        }
    }
    add(&mut instance, "materials", json!({"id": "part", "stock": random.random_range(0..2)}));
    let all = list(&instance["jobs"]).to_vec();
    let mut spare_parts = 0;
    for (number, job) in instance["jobs"].as_array_mut().unwrap().iter_mut().enumerate() {
        job["lot_size"] = (lots && random.random()).then_some(1).into();
        if routes && random.random() {
            into_routes(job, all.choose(random).unwrap()["operations"].clone());
        }
        let takes = spare_parts > 0 && random.random();
        let makes = parts && random.random_ratio(if takes { 1 } else { 2 }, 3);
        spare_parts += i32::from(makes) - i32::from(takes);
        let steps = list(&all[number]["operations"]).len();
        let taking = random.random_range(0..steps);
        let making = random.random_range(taking..steps);
        for (at, operation) in operations_mut(job).into_iter().enumerate() {
            if takes && at % steps == taking {
                add(operation, "consumes", json!({"material": "part", "quantity": 2}));
            }
            if makes && at % steps == making {
                add(operation, "produces", json!({"material": "part", "per_piece": 1}));
            }
            if links && number > 0 && random.random_ratio(1, 5) {
                let max_wait = random.random_ratio(1, 4).then_some(100);
                let earlier = &all[random.random_range(0..number)]["id"];
                add(
                    operation,
                    "after",
                    json!({"job": earlier, "transfer": random.random_range(0..2), "max_wait": max_wait}),
                );
            }
            operation["yield"] = (yields && at % steps == 0 && random.random()).then_some(0.9).into();
        }
    }
    instance
}

/// At most six operations are planned, counting each lot's. All times are whole. Some of these have no feasible plan.
pub fn tiny_products(seed: u64) -> Value {
    let random = &mut random(seed, &[]);
    let machine = |id: &str| {
        let setups = random.random_ratio(1, 4).then(|| json!([{"from": "red", "to": "blue", "forbidden": true}]));
        let efficiency = random.random_ratio(1, 4).then_some(0.5);
        json!({"id": id, "efficiency": efficiency, "setups": setups, "default_setup": random.random_range(0..2)})
    };
    let machines = ["a", "b", "c"].map(machine);
    let job = |number: usize| {
        let has_lots = random.random_ratio(1, 3);
        let route = |random: &mut Random| -> Value {
            let steps = if has_lots { 1 } else { random.random_range(1..=2) };
            (0..steps).map(|step| tiny_operation(number, step, random)).collect()
        };
        let mut job = json!({
            "id": format!("J{number}"),
            "quantity": 2,
            "lot_size": has_lots.then_some(1),
            "family": (["red", "blue"].choose(random)),
            "due": random.random_range(2..14),
            "operations": route(random),
        });
        if random.random_ratio(1, 3) {
            into_routes(&mut job, route(random));
        }
        job
    };
    let jobs: Vec<Value> = (0..3).map(job).collect();
    let receipts = json!([{"at": random.random_range(6..20), "quantity": 20}]);
    let part = json!({"id": "part", "stock": random.random_range(0..2), "receipts": receipts});
    json!({"machines": machines, "materials": [part], "jobs": jobs})
}

fn tiny_operation(job: usize, step: usize, random: &mut Random) -> Value {
    let part = |random: &mut Random| random.random_ratio(1, 3).then(|| json!([{"material": "part", "per_piece": 1}]));
    let mut machines = ["a", "b", "c"];
    machines.shuffle(random);
    let way = |at: usize, random: &mut Random| {
        json!({
            "machine": machines[at],
            "duration": random.random_range(0..3),
            "per_piece": random.random_range(1..3),
            "setup": random.random_range(0..3),
            "consumes": part(random),
        })
    };
    let ways = if random.random_ratio(1, 4) {
        json!({"alternatives": [way(0, random), way(1, random)]})
    } else {
        way(0, random)
    };
    let after = (job > 0 && random.random_ratio(1, 6))
        .then(|| json!([{"job": format!("J{}", job - 1), "transfer": random.random_range(0..3)}]));
    let share = (step == 0 && random.random_ratio(1, 6)).then_some(0.5);
    with(ways, json!({"produces": part(random), "after": after, "yield": share}))
}
