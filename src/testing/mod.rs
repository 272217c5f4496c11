//! What the unit tests share.
//!
//! `shops`, `factories`, `plants` and `products` make random instances, and `runs` chains replans. `brute_force`,
//! `time_indexed` and `product_optimum` find optima without any of the solvers' code.
mod brute_force;
mod factories;
mod plants;
#[path = "../../tests/service/postgres.rs"]
pub mod postgres;
mod product_optimum;
mod products;
mod runs;
mod shops;
mod time_indexed;

use std::time::Instant;

use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

pub use self::brute_force::{all_plans, best_values};
pub use self::factories::{factory_instance, working_factory};
pub use self::plants::any_plant;
pub use self::product_optimum::product_optimum;
pub use self::products::{operation_of, operations_mut, tiny_products, with_products};
pub use self::runs::{Run, changes, list, name_of, number, random_events};
pub use self::shops::{line_instance, mixed_instance, random_plan};
pub use self::time_indexed::factory_optimum;
use crate::instance::{self, generate};
use crate::model::{Shop, ShopKind};
use crate::run::request;
use crate::run::results::{Solution, StoredSolution};
use crate::solvers::{self, Conclusion, Control, Failure, Task};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 100, ..Config::default() }
}

pub fn job(id: &str, steps: &[(&str, f64)]) -> Value {
    let operations: Value =
        steps.iter().map(|(machine, duration)| json!({"machine": machine, "duration": duration})).collect();
    json!({"id": id, "operations": operations})
}

/// `base` with more fields.
pub fn with(mut base: Value, more: Value) -> Value {
    base.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    base
}

pub fn shop(instance: &Value) -> Shop {
    instance::read_document(instance).unwrap_or_else(|faults| panic!("{faults}\n{instance}")).0
}

pub fn plain_instance(kind: &str, jobs: usize, machines: usize, seed: u32) -> Value {
    generate::taillard(
        ShopKind::named(kind).unwrap(),
        jobs,
        machines,
        1_000_003 * seed % (1 << 30) + 1,
        7_654_321 + seed,
    )
}

pub fn plain_shop(kind: &str, jobs: usize, machines: usize, seed: u32) -> Shop {
    shop(&plain_instance(kind, jobs, machines, seed))
}

/// Seeded, on two threads, and with no clock to stop it, unless the request says otherwise.
pub fn task(request: Value) -> Task {
    let request = with(json!({"seed": 1, "stop": {"iterations": 100}}), request);
    request::read(&request, 2).unwrap_or_else(|faults| panic!("{faults}\n{request}")).task
}

pub fn solve_task(task: &Task) -> Conclusion {
    solvers::solve(task, &Control::new(task, Instant::now())).unwrap()
}

/// Solving also passes every schedule through the checker.
pub fn solve(request: Value) -> Conclusion {
    solve_task(&task(request))
}

pub fn try_solve(request: Value) -> Result<Conclusion, Failure> {
    let task = task(request);
    solvers::solve(&task, &Control::new(&task, Instant::now()))
}

/// The recommended one, by way of its stored form.
pub fn solution(request: Value) -> Solution {
    let task = task(request);
    let conclusion = solve_task(&task);
    let stored = serde_json::to_string(&StoredSolution::new(&task, &conclusion.front[conclusion.recommended])).unwrap();
    Solution::new(&task.shop, 0, serde_json::from_str(&stored).unwrap())
}

/// As a client sees it.
pub fn answer(request: Value) -> Value {
    serde_json::to_value(solution(request)).unwrap()
}

/// A new store on SQLite.
pub async fn store_in(folder: &tempfile::TempDir) -> crate::store::Store {
    let url = format!("sqlite://{}/runs.db", folder.path().display());
    crate::store::Store::open(&url, crate::store::DEFAULT_CONNECTIONS).await.unwrap()
}
