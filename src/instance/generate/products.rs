//! A bicycle works whose products have three levels: tube sets go into frames, and frames and wheels into bicycles.
//!
//! Nothing says which order feeds which. Each bicycle order comes with orders for as many parts as it takes, and only
//! it has a due date.

use rand::RngExt;
use serde_json::{Value, json};

use crate::simulation::random;

/// The orders for one delivery: tube sets, frames, wheels and bicycles.
const ORDERS_PER_DELIVERY: usize = 4;
/// With all lots and routes, the orders for one delivery have no more operations than this.
pub const OPERATIONS_PER_DELIVERY: usize = 12;

const MODELS: [&str; 3] = ["city", "touring", "cargo"];
/// How many frames the paint oven takes at once.
const OVEN_LOAD: u32 = 20;
/// In minutes: the time between deliveries, and from the start to the first.
const DELIVERY_INTERVAL: u32 = 230;
const LEAD_TIME: u32 = 900;

/// Times are minutes.
pub fn products(deliveries: usize, seed: u64) -> Value {
    let random = &mut random(seed, &[]);
    let mut jobs = Vec::new();
    for number in 0..deliveries {
        let model = MODELS[random.random_range(0..MODELS.len())];
        let quantity = 10 * random.random_range(2..=6);
        let due = LEAD_TIME + DELIVERY_INTERVAL * number as u32 + random.random_range(0..DELIVERY_INTERVAL);
        jobs.extend(orders(number + 1, model, quantity, due));
    }
    let parts = MODELS.iter().flat_map(|model| [format!("{model} tube set"), format!("{model} frame")]);
    let materials: Vec<Value> = parts.chain(["wheel".into()]).map(|id| json!({"id": id})).collect();
    json!({
        "name": format!("products-{deliveries}-{seed}"),
        "machines": [
            {"id": "saw"},
            {"id": "welding 1", "groups": ["welding"]},
            {"id": "welding 2", "groups": ["welding"], "efficiency": 0.8},
            {"id": "paint oven", "default_setup": 20},
            {"id": "wheel building"},
            {"id": "line"},
            {"id": "bench", "capacity": 2},
            {"id": "packing"},
        ],
        "materials": materials,
        "jobs": jobs,
    })
}

fn orders(number: usize, model: &str, quantity: u32, due: u32) -> [Value; ORDERS_PER_DELIVERY] {
    let each = |material: &str, count: u32| json!({"material": material, "per_piece": count});
    let [tube_set, frame] = ["tube set", "frame"].map(|part| each(&format!("{model} {part}"), 1));
    let parts = json!([frame, each("wheel", 2)]);
    let packing = json!({"machine": "packing", "per_piece": 1});
    // One frame in twenty is scrapped at welding, so each lot needs more tube sets than it yields frames.
    let lots = (0..quantity).step_by(OVEN_LOAD as usize).map(|done| (quantity - done).min(OVEN_LOAD));
    let tube_sets: u32 = lots.map(|frames| (20 * frames).div_ceil(19)).sum();
    [
        json!({"id": format!("tubes-{number}"), "quantity": tube_sets, "operations": [
            {"machine": "saw", "setup": 15, "per_piece": 2, "produces": [tube_set]},
        ]}),
        json!({"id": format!("frames-{number}"), "quantity": quantity, "lot_size": OVEN_LOAD, "family": model, "operations": [
            {"machine": "welding", "setup": 25, "per_piece": 6, "yield": 0.95, "consumes": [tube_set]},
            {"machine": "paint oven", "duration": 70, "produces": [frame]},
        ]}),
        json!({"id": format!("wheels-{number}"), "quantity": 2 * quantity, "operations": [
            {"machine": "wheel building", "setup": 10, "per_piece": 2, "produces": [each("wheel", 1)]},
        ]}),
        json!({"id": format!("bicycles-{number}"), "quantity": quantity, "due": due, "routes": [
            {"id": "line", "operations": [{"machine": "line", "setup": 60, "per_piece": 5, "consumes": parts}, packing]},
            {"id": "by hand", "operations": [{"machine": "bench", "per_piece": 14, "consumes": parts}, packing]},
        ]}),
    ]
}
