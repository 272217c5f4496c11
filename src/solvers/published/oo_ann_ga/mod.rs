//! Horng and Man 2009: a genetic algorithm on a neural network's guess of each plan's cost, then exploitation.
//!
//! `network` is the network, which `surrogate` trains with `lbfgs`.

mod lbfgs;
mod network;
mod surrogate;

use rand::RngExt;
use rayon::prelude::*;

use self::surrogate::Surrogate;
use super::ordinal::{CANDIDATES, EXACT_REPLICATIONS, FIRST_REPLICATIONS, Strings, exploit};
use crate::model::{ActivityList, Shop, rounded};
use crate::simulation::random;
use crate::solvers::{Control, Found, Parameter, Parameters, Task};

const TRAINING_PLANS: Parameter = Parameter::count("training_plans", 9604, 2, 1_000_000, "Random plans to learn from");
const TRAINING_REPLICATIONS: Parameter =
    Parameter::count("training_replications", 2048, 1, 100_000, "Replications of each, on shared scenarios");
const HIDDEN_UNITS: Parameter = Parameter::count("hidden_units", 48, 1, 1000, "The network's tanh units");
const TRAINING_ITERATIONS: Parameter = Parameter::count("training_iterations", 200, 1, 1_000_000, "Steps of L-BFGS");
const POPULATION: Parameter = Parameter::count("population", 5000, 2, 1_000_000, "Plans in the genetic algorithm");
const GENERATIONS: Parameter = Parameter::count("generations", 20, 0, 1_000_000_000, "Its generations");
const CROSSOVER_RATE: Parameter = Parameter::share("crossover_rate", 0.7, "The chance that two parents are crossed");
const MUTATION_RATE: Parameter = Parameter::share("mutation_rate", 0.02, "The chance that each job is reinserted");

pub const PARAMETERS: &[Parameter] = &[
    TRAINING_PLANS,
    TRAINING_REPLICATIONS,
    HIDDEN_UNITS,
    TRAINING_ITERATIONS,
    POPULATION,
    GENERATIONS,
    CROSSOVER_RATE,
    MUTATION_RATE,
    CANDIDATES,
    FIRST_REPLICATIONS,
    EXACT_REPLICATIONS,
];

pub fn memory(shop: &Shop, parameters: &Parameters) -> f64 {
    let plans = 1.1 * parameters.real(&TRAINING_PLANS) + 2.0 * parameters.real(&POPULATION);
    let weights = (shop.operations.len() + 2) as f64 * parameters.real(&HIDDEN_UNITS);
    plans * (4.0 * shop.operations.len() as f64 + 1000.0 + parameters.real(&TRAINING_REPLICATIONS) / 3.0)
        + 400.0 * weights
}

pub fn solve(task: &Task, control: &Control) -> Found {
    let (generations, reason) = task.rounds(task.parameters.count(&GENERATIONS));
    let strings = Strings::new(&task.shop);
    let trained = Surrogate::train(task, control, &strings);
    // If the run is stopped early, the best plan that was simulated for training is the only result.
    let sampled = || control.progress().best.map(|best| (*best).clone());
    let Some(surrogate) = trained else { return Found::new(sampled(), reason) };

    let guessed = |plan: ActivityList| (surrogate.guess(&plan), plan);
    let mut population: Vec<(f64, ActivityList)> = (0..task.parameters.count(&POPULATION) as u64)
        .into_par_iter()
        .filter(|_| !control.stopped())
        .map(|index| guessed(strings.random(&mut random(task.seed, &[1, index]))))
        .collect();
    for generation in 0..generations {
        if control.stopped() {
            break;
        }
        control.report("exploration", 0.7 + 0.2 * generation as f64 / generations as f64);
        population = next_generation(task, control, &strings, &population, generation as u64, &guessed);
        control.count(population.len() as u64, 0);
    }
    population.sort_by(|a, b| a.0.total_cmp(&b.0));
    let best = if control.stopped() { sampled() } else { exploit(task, control, population, false) };
    Found::new(best, reason).with("surrogate_rank_correlation", rounded(surrogate.rank_correlation))
}

fn next_generation(
    task: &Task,
    control: &Control,
    strings: &Strings,
    population: &[(f64, ActivityList)],
    generation: u64,
    guessed: &(impl Fn(ActivityList) -> (f64, ActivityList) + Sync),
) -> Vec<(f64, ActivityList)> {
    let crossover = task.parameters.real(&CROSSOVER_RATE);
    let mutation = task.parameters.real(&MUTATION_RATE);
    // The network may guess a cost of zero or less, which has no reciprocal to spin the wheel on.
    let floor = 1e-9 + 0.01 * population.iter().map(|(cost, _)| cost.abs()).sum::<f64>() / population.len() as f64;
    let mut wheel: Vec<f64> = population.iter().map(|(cost, _)| 1.0 / cost.max(floor)).collect();
    (1..wheel.len()).for_each(|at| wheel[at] += wheel[at - 1]);

    let mate = |pair: usize| {
        let random = &mut random(task.seed, &[2, generation, pair as u64]);
        let mut spin = || {
            let mark = random.random::<f64>() * wheel[wheel.len() - 1];
            &population[wheel.partition_point(|&edge| edge < mark).min(wheel.len() - 1)].1
        };
        let mother = spin();
        let father = spin();
        let cut = random.random_bool(crossover).then(|| random.random_range(0..mother.mode_ids.len()));
        [[mother, father], [father, mother]].map(|parents| {
            let mut child =
                cut.map_or_else(|| parents[0].clone(), |cut| strings.one_point_crossover(parents, cut, random));
            for job in 0..task.shop.jobs.len() {
                if random.random_bool(mutation) {
                    strings.reinsert_job(&mut child, job, random);
                }
            }
            guessed(child)
        })
    };
    let pairs = (0..population.len().div_ceil(2)).into_par_iter().filter(|_| !control.stopped());
    let mut children: Vec<_> = pairs.flat_map_iter(mate).collect();
    children.truncate(population.len());
    children
}
