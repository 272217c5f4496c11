//! ESOO (Horng, Lin and Yang 2012) and ESOO-OCBA (Yang et al. 2014): a (μ+λ) evolution strategy on rough estimates,
//! then exploitation. `ocba` shares out the replications.

mod ocba;

use std::collections::HashMap;

use rand::RngExt;
use rayon::prelude::*;

use self::ocba::{Allocation, Shares};
use super::ordinal::{CANDIDATES, EXACT_REPLICATIONS, FIRST_REPLICATIONS, Strings, exploit};
use crate::model::{ActivityList, Shop};
use crate::simulation::{CostSample, Moments, Random, Scenarios, Stream, random, replicate};
use crate::solvers::{Answer, Candidate, Control, Found, Parameter, Parameters, Task};

const POPULATION: Parameter = Parameter::count("population", 1000, 1, 1_000_000, "Parents, μ");
const OFFSPRING: Parameter = Parameter::count("offspring", 2000, 1, 1_000_000, "New plans per generation, λ");
const GENERATIONS: Parameter = Parameter::count("generations", 100, 0, 1_000_000_000, "Generations of exploration");
const REPLICATIONS: Parameter =
    Parameter::count("replications", 368, 2, 100_000, "A generation's budget T is this many replications per plan");
const INITIAL_REPLICATIONS: Parameter =
    Parameter::count("initial_replications", 33, 2, 100_000, "Replications that every plan gets first, n0");
const INCREMENTS: Parameter = Parameter::count("increments", 10, 1, 1000, "The budget rises by T divided by this, Δ");
const ALLOCATION: Parameter =
    Parameter::choice("allocation", &["modified", "classical"], "Whether super individuals leave the allocation");

const SAMPLING: Parameter = Parameter::choice(
    "sampling",
    &["shared", "independent"],
    "Whether all plans meet the same scenarios, or each its own, which takes much longer",
);

pub const PARAMETERS: &[Parameter] =
    &[POPULATION, OFFSPRING, GENERATIONS, REPLICATIONS, CANDIDATES, FIRST_REPLICATIONS, EXACT_REPLICATIONS, SAMPLING];
pub const OCBA_PARAMETERS: &[Parameter] = &[
    POPULATION,
    OFFSPRING,
    GENERATIONS,
    REPLICATIONS,
    INITIAL_REPLICATIONS,
    INCREMENTS,
    ALLOCATION,
    CANDIDATES,
    FIRST_REPLICATIONS,
    EXACT_REPLICATIONS,
    SAMPLING,
];

pub fn memory(shop: &Shop, parameters: &Parameters) -> f64 {
    let plans = parameters.real(&POPULATION) + parameters.real(&OFFSPRING);
    plans * (4.0 * shop.operations.len() as f64 + 1000.0 + parameters.real(&REPLICATIONS) / 3.0)
}

pub fn conflict(parameters: &Parameters) -> Option<String> {
    (parameters.count(&INITIAL_REPLICATIONS) > parameters.count(&REPLICATIONS))
        .then(|| "`initial_replications` would spend more than the budget; make it at most `replications`".into())
}

pub fn solve(task: &Task, control: &Control) -> Found {
    let each = task.parameters.count(&REPLICATIONS);
    evolve(task, control, Allocation { per_plan: each, initial: each, increments: 1, threshold: None })
}

pub fn solve_with_ocba(task: &Task, control: &Control) -> Found {
    let parameters = &task.parameters;
    let allocation = Allocation {
        per_plan: parameters.count(&REPLICATIONS),
        initial: parameters.count(&INITIAL_REPLICATIONS),
        increments: parameters.count(&INCREMENTS),
        threshold: (parameters.choice(&ALLOCATION) == "modified").then(|| parameters.count(&EXACT_REPLICATIONS)),
    };
    evolve(task, control, allocation)
}

fn evolve(task: &Task, control: &Control, allocation: Allocation) -> Found {
    let shop = &task.shop;
    let parameters = &task.parameters;
    let population = parameters.count(&POPULATION);
    let offspring = parameters.count(&OFFSPRING);
    let (generations, reason) = task.rounds(parameters.count(&GENERATIONS));
    let strings = Strings::new(shop);
    let is_independent = parameters.choice(&SAMPLING) == "independent";
    let kept = if is_independent { 0 } else { allocation.per_plan * population.max(offspring) };
    let scenarios = Scenarios::new(shop, task.seed, Stream::Search, kept);
    let mut shares = Shares::new(parameters.count(&EXACT_REPLICATIONS));

    let mut parents: Vec<(f64, ActivityList)> = Vec::new();
    for generation in 0..=generations {
        let breed = |random: &mut Random| {
            if generation == 0 {
                return strings.random(random);
            }
            let mut pick = || &parents[random.random_range(0..parents.len())].1;
            let mut child = strings.discrete_recombination([pick(), pick()], random);
            strings.reinsert_job(&mut child, random.random_range(0..shop.jobs.len()), random);
            child
        };
        let brood: Vec<(u64, ActivityList)> = (0..if generation == 0 { population } else { offspring })
            .into_par_iter()
            .filter(|_| shop.operations.len() < 500 || !control.stopped())
            .map(|index| breed(&mut random(task.seed, &[generation as u64, index as u64])))
            .map(|plan| (strings.fingerprint(&plan), plan))
            .collect();
        let first_number = is_independent.then(|| generation * population.max(offspring));
        let costs = estimate(task, control, &scenarios, &brood, first_number, allocation, &mut shares);
        if control.stopped() && !parents.is_empty() {
            break;
        }
        parents.extend(
            costs.into_iter().zip(brood).filter(|(cost, _)| cost.is_finite()).map(|(cost, (_, plan))| (cost, plan)),
        );
        parents.sort_by(|a, b| a.0.total_cmp(&b.0));
        parents.truncate(population);
        let Some((cost, plan)) = parents.first() else { break };
        control.offer_candidate(&Candidate { values: vec![*cost], answer: Answer::Plan(plan.clone()) });
        control.report("exploration", 0.9 * (generation + 1) as f64 / (generations + 1) as f64);
    }
    drop(scenarios);
    Found::new(exploit(task, control, parents, is_independent), reason).with("allocation", shares.summary())
}

/// Each plan's mean cost. Copies of a schedule would meet the same scenarios, so they share one simulation. With a
/// `first_number`, plans are numbered from there, and each has scenarios of its own.
fn estimate(
    task: &Task,
    control: &Control,
    scenarios: &Scenarios,
    brood: &[(u64, ActivityList)],
    first_number: Option<usize>,
    allocation: Allocation,
    shares: &mut Shares,
) -> Vec<f64> {
    let mut distinct = Vec::new();
    let mut numbers = HashMap::with_capacity(brood.len());
    let mut originals = Vec::with_capacity(brood.len());
    for (index, (fingerprint, plan)) in brood.iter().enumerate() {
        originals.push(*numbers.entry((fingerprint, first_number.map(|_| index))).or_insert_with(|| {
            distinct.push(plan);
            distinct.len() - 1
        }));
    }

    let cost_sample = |index| first_number.map_or_else(CostSample::default, |first| CostSample::apart(first + index));
    let mut cost_samples: Vec<CostSample> = (0..distinct.len()).map(cost_sample).collect();
    let mut moments = vec![Moments::default(); distinct.len()];
    while !control.stopped()
        && let Some(extra) = allocation.next(&moments, brood.len())
    {
        let wanted = moments.iter().zip(extra).map(|(moments, extra)| moments.count + extra);
        let mut requests: Vec<_> = distinct
            .iter()
            .zip(&mut cost_samples)
            .zip(wanted)
            .map(|((plan, cost_sample), wanted)| (*plan, cost_sample, wanted))
            .collect();
        control.count(0, replicate(scenarios, task.objectives[0], &mut requests, &|| control.stopped()));
        moments = cost_samples.iter().map(|cost_sample| cost_sample.moments).collect();
    }
    control.count(brood.len() as u64, 0);
    shares.record(&moments);
    originals.into_iter().map(|original| moments[original].mean()).collect()
}
