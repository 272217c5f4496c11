//! The job shop paper's particle: a preference list per machine, moved by swaps.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::{Particle, Pull, decoders};
use crate::model::{ActivityList, OperationId, Shop};
use crate::simulation::Random;
use crate::solvers::{Control, Task};

pub struct Preferences {
    /// Each machine's operations, the preferred first.
    lists: Vec<Vec<OperationId>>,
    /// Per operation: whether it has just been moved, and is left where it is while its inertia lasts.
    moving: Vec<bool>,
}

impl Preferences {
    /// Swaps the operation at `place` to where `best` has it, unless it or the one there is moving.
    fn swap_towards(&mut self, machine: usize, place: usize, best: &[u32]) {
        let list = &mut self.lists[machine];
        let operation = list[place];
        let target = best[list[place]] as usize;
        if !self.moving[operation] && !self.moving[list[target]] && target != place {
            list.swap(place, target);
            self.moving[operation] = true;
        }
    }

    /// Swaps two operations of one machine.
    fn mutate(&mut self, random: &mut Random) {
        let machine = random.random_range(0..self.lists.len());
        let list = &mut self.lists[machine];
        if list.len() > 1 {
            let a = random.random_range(0..list.len());
            let b = random.random_range(0..list.len());
            list.swap(a, b);
            self.moving[list[a]] = true;
            self.moving[list[b]] = true;
        }
    }
}

impl Particle for Preferences {
    fn random(shop: &Shop, random: &mut Random) -> Self {
        let mut lists = vec![Vec::new(); shop.machines.len()];
        shop.modes.iter().for_each(|mode| lists[mode.machine].push(mode.operation));
        lists.iter_mut().for_each(|list| list.shuffle(random));
        Self { lists, moving: shop.operations.iter().map(|_| random.random()).collect() }
    }

    fn fly(&mut self, pull: &Pull, random: &mut Random) {
        self.moving.iter_mut().for_each(|moving| *moving &= random.random_bool(pull.inertia));
        for machine in 0..self.lists.len() {
            let length = self.lists[machine].len();
            let first = random.random_range(0..length.max(1));
            for place in (first..length).chain(0..first) {
                match random.random::<f64>() {
                    chance if chance < pull.c1 => self.swap_towards(machine, place, pull.own_best),
                    chance if chance < pull.c1 + pull.c2 => self.swap_towards(machine, place, pull.swarm_best),
                    _ => {}
                }
            }
        }
        self.mutate(random);
    }

    /// The places are those of the decoded schedule, not of the lists.
    fn decode(&self, task: &Task, control: &Control) -> Option<(ActivityList, Vec<u32>)> {
        let mut places = vec![0; self.moving.len()];
        for list in &self.lists {
            list.iter().zip(0..).for_each(|(&operation, place)| places[operation] = place);
        }
        let plan = decoders::giffler_thompson(&task.shop, &places, control)?;
        let mut counts = vec![0; self.lists.len()];
        for &mode_id in &plan.mode_ids {
            let count = &mut counts[task.shop.modes[mode_id].machine];
            places[mode_id] = *count;
            *count += 1;
        }
        Some((plan, places))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The paper's example, with jobs from 0. It marks job 1 as moving and then swaps it, so here none is moving.
    #[test]
    fn swaps_as_in_the_papers_example() {
        let mut particle =
            Preferences { lists: vec![[3, 1, 0, 2, 5, 4].map(OperationId::new).to_vec()], moving: vec![false; 6] };
        let places_in_gbest = [5, 1, 0, 3, 4, 2];
        particle.swap_towards(0, 2, &places_in_gbest);
        assert_eq!(particle.lists[0], [3, 1, 4, 2, 5, 0].map(OperationId::new));
        particle.swap_towards(0, 5, &[0, 1, 2, 3, 4, 5]);
        assert_eq!(particle.lists[0], [3, 1, 4, 2, 5, 0].map(OperationId::new), "a moving job stays");
    }
}
