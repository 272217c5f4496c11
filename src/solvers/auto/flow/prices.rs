//! What the [`Waste`] guide charges for each machine's time, and credits for each job.

use std::sync::OnceLock;

use super::beam::{beam, beam_effort, most_width};
use super::columns::Columns;
use super::guides::Waste;
use crate::model::{ActivityList, JobId};
use crate::simulation::{LANES, Lanes};
use crate::solvers::auto::engine::Stages;
use crate::solvers::construct::flow::Matrix;

const LESSONS: u64 = 100;
/// The first adjustments of a price, in typical durations. They have halved after the number of beams below.
const FIRST_RATE: f32 = 0.1;
const HALVED_AFTER: f32 = 10.0;
/// Prices pay where jobs block each other, and hardly with setups. So workers differ in how far they trust them.
const TRUST_BY_WORKER: [f32; 4] = [1.0, 0.3, 0.6, 0.0];

/// Time lost on a busy machine is the hardest to make up.
pub fn machine_weights(matrix: &Matrix) -> Vec<f32> {
    let workload = |machine: usize| (0..matrix.jobs).map(|job| matrix.row(job)[machine] as f32).sum::<f32>() + 1.0;
    let heaviest = (0..matrix.machines).map(workload).fold(1.0, f32::max);
    let cubes: Vec<f32> =
        (0..matrix.machines).map(|machine| workload(machine) / heaviest).map(|it| it * it * it).collect();
    let total: f32 = cubes.iter().sum();
    cubes.iter().map(|cube| cube / total).collect()
}

/// Learns each worker's prices from narrow beams. A job's price rises when it comes late in the order and falls when it
/// comes early, until no job is avoided. Single beams are noisy, so the result is the mean over the later ones.
pub fn learn_prices(stages: &mut Stages, columns: &Columns, effort: u64) -> Vec<Vec<Lanes>> {
    let context = stages.context;
    let goal = stages.goal;
    let weights = &machine_weights(columns.matrix);
    let zero = vec![Lanes::ZERO; columns.chunks];
    let width =
        (effort / LESSONS / beam_effort(columns, &Waste { prices: &zero, weights })).clamp(1, most_width(columns));
    let duration = context.typical_duration as f32 / columns.matrix.unit as f32;
    let learnt = vec![OnceLock::new(); stages.rounds.workers];
    stages.round(effort, |best, worker| {
        let mut best = best.clone();
        let mut prices = zero.clone();
        let mut sums = zero.clone();
        let mut counted = 0.0f32;
        for lesson in 0..LESSONS {
            let Some(order) = beam(columns, &Waste { prices: &prices, weights }, width as usize, worker) else { break };
            let rate = duration * FIRST_RATE / (1.0 + lesson as f32 / HALVED_AFTER);
            for (place, &job) in order.iter().enumerate() {
                prices[job / LANES].0[job % LANES] += rate * ((place as f32 + 0.5) / columns.jobs as f32 - 0.5);
            }
            if lesson >= LESSONS / 4 {
                sums.iter_mut().zip(&prices).for_each(|(sum, &prices)| *sum = *sum + prices);
                counted += 1.0;
            }
            let found =
                goal.conclude(context, ActivityList::of_jobs(context.shop, order.into_iter().map(JobId::new)), worker);
            best = if goal.cost_of(&found) < goal.cost_of(&best) { found } else { best };
        }
        let factor = TRUST_BY_WORKER[worker.index % TRUST_BY_WORKER.len()] / counted.max(1.0);
        learnt[worker.index].get_or_init(|| sums.into_iter().map(|sum| sum * factor).collect());
        best
    });
    learnt.into_iter().map(|prices| prices.into_inner().unwrap_or_else(|| zero.clone())).collect()
}
