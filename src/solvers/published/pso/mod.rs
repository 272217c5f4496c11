//! Sha and Lin's multi-objective particle swarm (2009, 2010).
//!
//! A particle is `preferences` in a job shop, and `priorities` in a flow or open shop. `decoders` turn particles into
//! schedules, and `bests` is the swarm's memory.

mod bests;
mod decoders;
mod preferences;
mod priorities;

use rand::seq::IndexedRandom;
use rayon::prelude::*;

use self::bests::{Best, Bests};
use self::preferences::Preferences;
use self::priorities::Priorities;
use crate::model::{ActivityList, Objective, Shop, ShopKind};
use crate::schedule::Timer;
use crate::simulation::{Random, random};
use crate::solvers::{Answer, Candidate, Control, Found, Parameter, Parameters, Task};

const SWARM_SIZE: Parameter = Parameter::count("swarm_size", 80, 1, 100_000, "Particles");
const ITERATIONS: Parameter = Parameter {
    default_beyond_job_shops: Some(600),
    ..Parameter::count("iterations", 60, 0, 1_000_000_000, "Moves of the swarm; 600 by default in flow and open shops")
};
const C1: Parameter = Parameter::share("c1", 0.7, "The chance of following the particle's own best");
const C2: Parameter = Parameter::share("c2", 0.1, "The chance of following a point of the archive");
const INERTIA_START: Parameter = Parameter::share("inertia_start", 0.7, "The chance of keeping a velocity, at first");
const INERTIA_END: Parameter = Parameter::share("inertia_end", 0.3, "That chance in the last iteration");
const ARCHIVE_SIZE: Parameter = Parameter::count("archive_size", 80, 1, 10_000, "The most points on the front");
const DELAY: Parameter = Parameter::share("delay", 0.5, "Open shops: from non-delay (0) to active (1) schedules");

pub const PARAMETERS: &[Parameter] = &[SWARM_SIZE, ITERATIONS, C1, C2, INERTIA_START, INERTIA_END, ARCHIVE_SIZE, DELAY];

pub fn default_objectives(shop: &Shop) -> Vec<Objective> {
    let second = match shop.kind {
        ShopKind::Flow => Objective::MeanFlowTime,
        ShopKind::Job if shop.jobs.iter().any(|job| job.due.is_some()) => Objective::TotalTardiness,
        _ => Objective::TotalFlowTime,
    };
    vec![Objective::Makespan, second, Objective::MachineIdleTime]
}

pub fn memory(shop: &Shop, parameters: &Parameters) -> f64 {
    (32.0 * parameters.real(&SWARM_SIZE) + 100.0 * parameters.real(&ARCHIVE_SIZE)) * (shop.operations.len() + 20) as f64
}

pub fn conflict(parameters: &Parameters) -> Option<String> {
    (parameters.real(&C1) + parameters.real(&C2) > 1.0 + 1e-9)
        .then(|| "`c1` and `c2` are chances of alternatives; make their sum at most 1".into())
}

/// What draws a particle in one iteration. The bests give each item's place in their sequence.
struct Pull<'a> {
    own_best: &'a [u32],
    swarm_best: &'a [u32],
    c1: f64,
    c2: f64,
    inertia: f64,
}

trait Particle: Send {
    fn random(shop: &Shop, random: &mut Random) -> Self;
    fn fly(&mut self, pull: &Pull, random: &mut Random);
    /// Its plan, and each item's place there. `None` when the run is stopped meanwhile.
    fn decode(&self, task: &Task, control: &Control) -> Option<(ActivityList, Vec<u32>)>;
}

pub fn solve(task: &Task, control: &Control) -> Found {
    match task.shop.kind {
        ShopKind::Job => swarm::<Preferences>(task, control),
        ShopKind::Flow | ShopKind::Open => swarm::<Priorities>(task, control),
    }
}

fn swarm<P: Particle>(task: &Task, control: &Control) -> Found {
    let shop = &task.shop;
    let parameters = &task.parameters;
    let (iterations, reason) = task.rounds(parameters.count(&ITERATIONS));
    let c1 = parameters.real(&C1);
    let c2 = parameters.real(&C2);
    let first_inertia = parameters.real(&INERTIA_START);
    let last_inertia = parameters.real(&INERTIA_END);
    let mut particles: Vec<(P, Random)> = (0..parameters.count(&SWARM_SIZE) as u64)
        .take_while(|_| !control.stopped())
        .map(|index| random(task.seed, &[index]))
        .map(|mut random| (P::random(shop, &mut random), random))
        .collect();
    let mut bests = Bests::new(parameters.count(&ARCHIVE_SIZE));

    for iteration in (0..=iterations).take_while(|_| !control.stopped()) {
        let progress = iteration as f64 / iterations.max(1) as f64;
        let inertia = first_inertia + (last_inertia - first_inertia) * progress;
        let fly = |(index, (particle, random)): (usize, &mut (P, Random))| {
            if control.stopped() {
                return None;
            }
            if let Some((_, guide)) = bests.archive.points.choose(random) {
                let own_best = &bests.personal[index].places;
                particle.fly(&Pull { own_best, swarm_best: &guide.places, c1, c2, inertia }, random);
            }
            let (plan, places) = particle.decode(task, control)?;
            Some(Best { values: Timer::outcome(shop, &plan).values(shop, &task.objectives), plan, places })
        };
        let landed: Vec<Best> = particles.par_iter_mut().enumerate().filter_map(fly).collect();
        control.count(landed.len() as u64, 0);
        for (index, best) in landed.into_iter().enumerate() {
            control.offer(&best.values, || Answer::Plan(best.plan.clone()));
            if bests.update(index, best, iteration == 0) && task.wants_front() {
                control.note_improvement();
            }
        }
        control.report("swarm", progress);
    }
    let candidate = |(values, best): (Vec<f64>, std::sync::Arc<Best>)| Candidate {
        values,
        answer: Answer::Plan(best.plan.clone()),
    };
    Found::new(bests.archive.points.into_iter().map(candidate), reason)
}
