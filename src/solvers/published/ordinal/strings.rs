//! A plan as a string of jobs with repetition: a job's k-th appearance is its k-th operation.

use rand::seq::SliceRandom;
use rand::{Rng, RngExt};

use crate::model::{ActivityList, JobId, ModeId, OperationId, Shop};
use crate::simulation::Random;

/// The genetic operators, for a job shop without alternatives. There, a mode's number is its operation's.
pub struct Strings<'a> {
    shop: &'a Shop,
    jobs: Vec<JobId>,
}

impl<'a> Strings<'a> {
    pub fn new(shop: &'a Shop) -> Self {
        Self { shop, jobs: shop.operations.iter().map(|operation| operation.job).collect() }
    }

    pub fn random(&self, random: &mut Random) -> ActivityList {
        let mut string = self.jobs.clone();
        string.shuffle(random);
        self.decoded(string)
    }

    /// Each position from either parent, at random.
    pub fn discrete_recombination(&self, parents: [&ActivityList; 2], random: &mut Random) -> ActivityList {
        let mut string = Vec::with_capacity(self.jobs.len());
        for (mothers, fathers) in parents[0].mode_ids.chunks(64).zip(parents[1].mode_ids.chunks(64)) {
            let coins = random.next_u64();
            let genes = mothers.iter().zip(fathers).enumerate();
            string.extend(genes.map(|(at, (&a, &b))| self.jobs[[a, b][(coins >> at & 1) as usize]]));
        }
        self.repaired(string, random)
    }

    pub fn one_point_crossover(&self, parents: [&ActivityList; 2], cut: usize, random: &mut Random) -> ActivityList {
        let genes = parents[0].mode_ids[..cut].iter().chain(&parents[1].mode_ids[cut..]);
        self.repaired(genes.map(|&mode_id| self.jobs[mode_id]).collect(), random)
    }

    /// Takes out all of a job's operations, and puts them back at random places in route order.
    pub fn reinsert_job(&self, plan: &mut ActivityList, job: usize, random: &mut Random) {
        let own = self.shop.jobs[JobId::new(job)].operations.clone();
        let mut others = plan.mode_ids.len() - own.len();
        let mut places: Vec<usize> = own.clone().map(|_| random.random_range(0..=others)).collect();
        places.sort_unstable();
        plan.mode_ids.retain(|&mode_id| !own.indices().contains(&mode_id.index()));
        plan.mode_ids.resize(self.jobs.len(), ModeId::new(0));
        for (earlier, &place) in places.iter().enumerate().rev() {
            plan.mode_ids.copy_within(place..others, place + earlier + 1);
            plan.mode_ids[place + earlier] = (own.start + earlier).only_mode();
            others = place;
        }
    }

    /// Equal for strings that give every machine the same order, and so the same schedule.
    pub fn fingerprint(&self, plan: &ActivityList) -> u64 {
        let mut orders = vec![0u64; self.shop.machines.len()];
        for &mode_id in &plan.mode_ids {
            let order = &mut orders[self.shop.modes[mode_id].machine];
            *order = (order.rotate_left(23) ^ (mode_id.index() as u64 + 1)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        }
        orders.into_iter().fold(0, u64::wrapping_add)
    }

    /// Gives each job's surplus appearances to the jobs that lack some, at random.
    fn repaired(&self, mut string: Vec<JobId>, random: &mut Random) -> ActivityList {
        let mut lacking: Vec<i32> = self.shop.jobs.iter().map(|job| job.operations.len() as i32).collect();
        let mut surplus = Vec::with_capacity(string.len() / 4);
        // Starting anywhere keeps the repair from always falling on the string's end.
        let origin = random.random_range(0..string.len());
        for at in (origin..string.len()).chain(0..origin) {
            lacking[string[at]] -= 1;
            if lacking[string[at]] < 0 {
                surplus.push(at);
            }
        }
        surplus.shuffle(random);
        let missing =
            self.shop.jobs.ids().zip(lacking).flat_map(|(job, count)| std::iter::repeat_n(job, count.max(0) as usize));
        surplus.into_iter().zip(missing).for_each(|(at, job)| string[at] = job);
        self.decoded(string)
    }

    fn decoded(&self, string: Vec<JobId>) -> ActivityList {
        let mut next: Vec<OperationId> = self.shop.jobs.iter().map(|job| job.operations.start).collect();
        let decode = |job: JobId| {
            let operation = next[job];
            next[job] = operation + 1;
            operation.only_mode()
        };
        ActivityList::new(string.into_iter().map(decode).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schedule::{Timer, check};
    use crate::simulation::random;
    use crate::testing::plain_shop;

    #[test]
    fn operators_give_feasible_plans_and_reinsertion_moves_one_job_only() {
        let shop = plain_shop("job", 9, 8, 1);
        let strings = Strings::new(&shop);
        let random = &mut random(1, &[]);
        for cut in 0..72 {
            let mother = strings.random(random);
            let father = strings.random(random);
            let mut mutant = mother.clone();
            strings.reinsert_job(&mut mutant, 0, random);
            let others = |plan: &ActivityList| {
                plan.mode_ids.iter().copied().filter(|&mode_id| mode_id >= ModeId::new(8)).collect::<Vec<_>>()
            };
            assert_eq!(others(&mutant), others(&mother));
            let mixed = strings.discrete_recombination([&mother, &father], random);
            for plan in [mutant, mixed, strings.one_point_crossover([&mother, &father], cut, random)] {
                assert_eq!(check(&shop, &Timer::schedule(&shop, &plan)), []);
            }
            assert_eq!(strings.discrete_recombination([&mother, &mother], random), mother);
        }
    }
}
