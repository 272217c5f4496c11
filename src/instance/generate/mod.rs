//! Test instances: by Taillard's generator (1993), by the papers' recipes, of a whole `factory`, and of
//! `products` with three levels.

mod factory;
mod products;

use rand::RngExt;
use rand::seq::SliceRandom;
use serde_json::{Value, json};

pub use self::factory::{LONGEST_ROUTE, factory};
pub use self::products::{OPERATIONS_PER_DELIVERY, products};
use crate::model::ShopKind;
use crate::simulation::random;

/// For each job, each step's machine and duration.
pub type Routes = Vec<Vec<(usize, u32)>>;

/// The minimal standard generator of Lewis, Goodman and Miller, as Taillard uses it.
struct Lehmer(u64);

impl Lehmer {
    const MODULUS: u64 = (1 << 31) - 1;

    fn between(&mut self, low: usize, high: usize) -> usize {
        self.0 = self.0 * 16_807 % Self::MODULUS;
        low + (self.0 as f64 / Self::MODULUS as f64 * (high - low + 1) as f64) as usize
    }
}

/// Seeds lie in 1..2³¹−1. A flow shop needs no `machine_seed`.
pub fn taillard(kind: ShopKind, jobs: usize, machines: usize, time_seed: u32, machine_seed: u32) -> Value {
    let mut times = Lehmer(time_seed.into());
    let mut order = Lehmer(machine_seed.into());
    let mut routes: Routes = vec![(0..machines).map(|machine| (machine, 0)).collect(); jobs];
    for draw in 0..jobs * machines {
        let (job, step) =
            if kind == ShopKind::Flow { (draw % jobs, draw / jobs) } else { (draw / machines, draw % machines) };
        routes[job][step].1 = times.between(1, 99) as u32;
    }
    for route in routes.iter_mut().filter(|_| kind != ShopKind::Flow) {
        for step in 0..machines {
            let other = order.between(step, machines - 1);
            (route[step].0, route[other].0) = (route[other].0, route[step].0);
        }
        if kind == ShopKind::Open {
            route.sort_unstable();
        }
    }
    instance(&format!("taillard-{}-{jobs}x{machines}-{time_seed}", kind.name()), kind, &routes)
}

/// Liaw's recipe: durations 1 to 50, due dates uniform in the least makespan × (1 − `tightness` ± `range` / 2). The
/// weights, 1 to 10, are this project's choice.
pub fn preemptive_open_shop(jobs: usize, machines: usize, tightness: f64, range: f64, seed: u64) -> Value {
    let random = &mut random(seed, &[]);
    let routes: Routes =
        (0..jobs).map(|_| (0..machines).map(|machine| (machine, random.random_range(1..=50))).collect()).collect();
    let mut instance = instance(&format!("preemptive-{jobs}x{machines}-{seed}"), ShopKind::Open, &routes);
    let makespan = workload_bound(&routes);
    instance["preemptive"] = true.into();
    for job in 0..jobs {
        let share = 1.0 - tightness + range * (random.random::<f64>() - 0.5);
        instance["jobs"][job]["due"] = ((makespan * share).round().max(0.0) as u64).into();
        instance["jobs"][job]["weight"] = random.random_range(1..=10).into();
    }
    instance
}

/// Mean durations 1 to 99, and due dates so spread that a good plan has both early and late jobs.
pub fn stochastic_job_shop(jobs: usize, machines: usize, distribution: &str, cv: Option<f64>, seed: u64) -> Value {
    let random = &mut random(seed, &[]);
    let route = |_| {
        let mut route: Vec<(usize, u32)> =
            (0..machines).map(|machine| (machine, random.random_range(1..=99))).collect();
        route.shuffle(random);
        route
    };
    let routes: Routes = (0..jobs).map(route).collect();
    let mut instance = instance(&format!("{distribution}-{jobs}x{machines}-{seed}"), ShopKind::Job, &routes);
    let bound = workload_bound(&routes);
    instance["uncertainty"] = json!({
        "distribution": distribution,
        "cv": cv.unwrap_or(if distribution == "exponential" { 1.0 } else { 0.2 }),
    });
    for (job, route) in routes.iter().enumerate() {
        instance["jobs"][job]["due"] =
            ((1.2 * work(route) + random.random_range(0.0..0.7) * bound).round() as u64).into();
    }
    instance
}

pub fn instance(name: &str, kind: ShopKind, routes: &Routes) -> Value {
    let operation =
        |&(machine, duration): &(usize, u32)| json!({"machine": format!("M{machine}"), "duration": duration});
    let job = |(number, route): (usize, &Vec<_>)| {
        json!({
            "id": format!("J{number}"),
            "operations": route.iter().map(operation).collect::<Value>(),
        })
    };
    json!({"name": name, "shop": kind.name(), "jobs": routes.iter().enumerate().map(job).collect::<Value>()})
}

fn work(route: &[(usize, u32)]) -> f64 {
    route.iter().map(|step| f64::from(step.1)).sum()
}

fn workload_bound(routes: &Routes) -> f64 {
    let mut workloads = vec![0.0; routes[0].len()];
    routes.iter().flatten().for_each(|&(machine, duration)| workloads[machine] += f64::from(duration));
    routes.iter().map(|route| work(route)).chain(workloads).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_job(instance: &Value, field: &str) -> Vec<Value> {
        instance["jobs"][0]["operations"].as_array().unwrap().iter().take(4).map(|step| step[field].clone()).collect()
    }

    /// The first steps of ta001 and ta01, from the seeds that Taillard published.
    #[test]
    fn taillards_seeds_give_his_instances() {
        assert_eq!(first_job(&taillard(ShopKind::Flow, 20, 5, 873_654_221, 1), "duration"), [54, 79, 16, 66]);
        let job_shop = taillard(ShopKind::Job, 15, 15, 840_612_802, 398_197_754);
        assert_eq!(first_job(&job_shop, "duration"), [94, 66, 10, 53]);
        assert_eq!(first_job(&job_shop, "machine"), ["M6", "M12", "M4", "M7"]);
    }
}
