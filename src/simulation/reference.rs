//! The obvious scalar simulation of a plain shop, which the kernel is measured against.

use super::Random;
use super::sampler::Sampler;
use crate::model::{ActivityList, Shop};

/// Mean earliness and tardiness of each plan, drawing every duration when its operation starts.
pub fn sample_as_it_goes(shop: &Shop, plans: &[ActivityList], replications: usize, random: &mut Random) -> Vec<f64> {
    let mode_ids: Vec<_> = (shop.modes.iter())
        .map(|mode| (shop.operations[mode.operation].job, mode.machine, Sampler::new(shop, mode)))
        .collect();
    let mut jobs = vec![0.0f64; shop.jobs.len()];
    let mut machines = vec![0.0f64; shop.machines.len()];
    let mean_cost = |plan: &ActivityList| {
        let mut total = 0.0;
        for _ in 0..replications {
            jobs.fill(0.0);
            machines.fill(0.0);
            for &mode_id in &plan.mode_ids {
                let (job, machine, ref sampler) = mode_ids[mode_id];
                let end = jobs[job].max(machines[machine]) + sampler.draw(random);
                jobs[job] = end;
                machines[machine] = end;
            }
            for (job, completion) in shop.jobs.iter().zip(&jobs) {
                let late = job.due.map_or(0.0, |due| completion - shop.resolution.units(due));
                total += (job.weight * late).max(-job.earliness_weight * late);
            }
        }
        total / replications as f64
    };
    plans.iter().map(mean_cost).collect()
}
