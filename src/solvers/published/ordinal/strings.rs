//! A plan as a string of jobs with repetition: a job's k-th appearance is its k-th operation.

use rand::seq::SliceRandom;
use rand::{Rng, RngExt};

use crate::model::{Plan, Shop};
use crate::simulation::Random;

/// The genetic operators, for a job shop without alternatives. There, a mode's number is its operation's.
pub struct Strings<'a> {
    shop: &'a Shop,
    jobs: Vec<u32>,
}

impl<'a> Strings<'a> {
    pub fn new(shop: &'a Shop) -> Self {
        Self { shop, jobs: shop.operations.iter().map(|operation| operation.job as u32).collect() }
    }

    pub fn random(&self, random: &mut Random) -> Plan {
        let mut string = self.jobs.clone();
        string.shuffle(random);
        self.decoded(string)
    }

    /// Each position from either parent, at random.
    pub fn discrete_recombination(&self, parents: [&Plan; 2], random: &mut Random) -> Plan {
        let mut string = Vec::with_capacity(self.jobs.len());
        for (mothers, fathers) in parents[0].steps.chunks(64).zip(parents[1].steps.chunks(64)) {
            let coins = random.next_u64();
            let genes = mothers.iter().zip(fathers).enumerate();
            string.extend(genes.map(|(at, (&a, &b))| self.jobs[[a, b][(coins >> at & 1) as usize] as usize]));
        }
        self.repaired(string, random)
    }

    pub fn one_point_crossover(&self, parents: [&Plan; 2], cut: usize, random: &mut Random) -> Plan {
        let genes = parents[0].steps[..cut].iter().chain(&parents[1].steps[cut..]);
        self.repaired(genes.map(|&step| self.jobs[step as usize]).collect(), random)
    }

    /// Takes out all of a job's operations, and puts them back at random places in route order.
    pub fn reinsert_job(&self, plan: &mut Plan, job: usize, random: &mut Random) {
        let own = self.shop.jobs[job].operations.clone();
        let mut others = plan.steps.len() - own.len();
        let mut places: Vec<usize> = own.clone().map(|_| random.random_range(0..=others)).collect();
        places.sort_unstable();
        plan.steps.retain(|&step| !own.contains(&(step as usize)));
        plan.steps.resize(self.jobs.len(), 0);
        for (earlier, &place) in places.iter().enumerate().rev() {
            plan.steps.copy_within(place..others, place + earlier + 1);
            plan.steps[place + earlier] = (own.start + earlier) as u32;
            others = place;
        }
    }

    /// Equal for strings that give every machine the same order, and so the same schedule.
    pub fn fingerprint(&self, plan: &Plan) -> u64 {
        let mut orders = vec![0u64; self.shop.machines.len()];
        for &step in &plan.steps {
            let order = &mut orders[self.shop.modes[step as usize].machine];
            *order = (order.rotate_left(23) ^ (u64::from(step) + 1)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        }
        orders.into_iter().fold(0, u64::wrapping_add)
    }

    /// Gives each job's surplus appearances to the jobs that lack some, at random.
    fn repaired(&self, mut string: Vec<u32>, random: &mut Random) -> Plan {
        let mut lacking: Vec<i32> = self.shop.jobs.iter().map(|job| job.operations.len() as i32).collect();
        let mut surplus = Vec::with_capacity(string.len() / 4);
        // Starting anywhere keeps the repair from always falling on the string's end.
        let origin = random.random_range(0..string.len());
        for at in (origin..string.len()).chain(0..origin) {
            lacking[string[at] as usize] -= 1;
            if lacking[string[at] as usize] < 0 {
                surplus.push(at);
            }
        }
        surplus.shuffle(random);
        let missing = (0..).zip(lacking).flat_map(|(job, count)| std::iter::repeat_n(job, count.max(0) as usize));
        surplus.into_iter().zip(missing).for_each(|(at, job)| string[at] = job);
        self.decoded(string)
    }

    fn decoded(&self, mut string: Vec<u32>) -> Plan {
        let mut next: Vec<u32> = self.shop.jobs.iter().map(|job| job.operations.start as u32).collect();
        for gene in &mut string {
            let step = &mut next[*gene as usize];
            *gene = *step;
            *step += 1;
        }
        Plan::new(string)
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
        let (strings, random) = (Strings::new(&shop), &mut random(1, &[]));
        for cut in 0..72 {
            let (mother, father) = (strings.random(random), strings.random(random));
            let mut mutant = mother.clone();
            strings.reinsert_job(&mut mutant, 0, random);
            let others = |plan: &Plan| plan.steps.iter().copied().filter(|&step| step >= 8).collect::<Vec<_>>();
            assert_eq!(others(&mutant), others(&mother));
            let mixed = strings.discrete_recombination([&mother, &father], random);
            for plan in [mutant, mixed, strings.one_point_crossover([&mother, &father], cut, random)] {
                assert_eq!(check(&shop, &Timer::schedule(&shop, &plan)), []);
            }
            assert_eq!(strings.discrete_recombination([&mother, &mother], random), mother);
        }
    }
}
