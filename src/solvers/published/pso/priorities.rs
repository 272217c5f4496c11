//! The flow shop paper's particle: a priority per job, moved by insertion. Open shops use it with one per operation.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::{DELAY, Particle, Pull, decoders};
use crate::model::{ActivityList, JobId, Shop, ShopKind};
use crate::simulation::Random;
use crate::solvers::{Control, Task};

pub struct Priorities {
    /// The smaller goes first.
    values: Vec<f64>,
    velocities: Vec<i8>,
}

impl Priorities {
    /// `draw` gives numbers from 0 to 1.
    fn insert(&mut self, pull: &Pull, mut draw: impl FnMut() -> f64) {
        for (item, (value, velocity)) in self.values.iter_mut().zip(&mut self.velocities).enumerate() {
            if *velocity != 0 {
                *value += f64::from(*velocity);
                continue;
            }
            let place = f64::from(match draw() {
                chance if chance <= pull.c1 => pull.own_best[item],
                chance if chance <= pull.c1 + pull.c2 => pull.swarm_best[item],
                _ => continue,
            });
            *velocity = if place <= *value { -1 } else { 1 };
            *value = place + draw() - 0.5;
        }
    }

    /// Throws one item into the other half of the sequence.
    fn mutate(&mut self, random: &mut Random) {
        let item = random.random_range(0..self.values.len());
        let half = self.values.len() as f64 / 2.0;
        let (base, velocity) = if self.values[item] <= half { (half, 1) } else { (0.0, -1) };
        self.values[item] = base + half * random.random::<f64>();
        self.velocities[item] = velocity;
    }
}

impl Particle for Priorities {
    fn random(shop: &Shop, random: &mut Random) -> Self {
        let count = if shop.kind == ShopKind::Flow { shop.jobs.len() } else { shop.operations.len() };
        let mut values: Vec<f64> = (1..=count).map(|place| place as f64 + random.random::<f64>() - 0.5).collect();
        values.shuffle(random);
        Self { values, velocities: (0..count).map(|_| random.random_range(-1..=1)).collect() }
    }

    fn fly(&mut self, pull: &Pull, random: &mut Random) {
        for velocity in &mut self.velocities {
            *velocity *= i8::from(random.random_bool(pull.inertia));
        }
        self.insert(pull, || random.random());
        self.mutate(random);
    }

    fn decode(&self, task: &Task, control: &Control) -> Option<(ActivityList, Vec<u32>)> {
        let mut order: Vec<usize> = (0..self.values.len()).collect();
        order.sort_by(|&a, &b| self.values[a].total_cmp(&self.values[b]));
        let plan = if task.shop.kind == ShopKind::Flow {
            ActivityList::of_jobs(&task.shop, order.iter().copied().map(JobId::new))
        } else {
            decoders::parameterised_active(&task.shop, &order, task.parameters.real(&DELAY), control)?
        };
        let mut places = vec![0; order.len()];
        order.into_iter().zip(1..).for_each(|(item, place)| places[item] = place);
        Some((plan, places))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The paper's summary swaps the first and fourth priorities, against its own steps; these are the steps' results.
    #[test]
    fn moves_as_in_the_papers_example() {
        let mut particle =
            Priorities { values: vec![2.7, 5.2, 1.8, 0.6, 6.3, 3.9], velocities: vec![-1, 0, 0, 1, 0, 0] };
        let pull =
            Pull { own_best: &[5, 1, 4, 6, 3, 2], swarm_best: &[6, 3, 4, 5, 1, 2], c1: 0.8, c2: 0.1, inertia: 1.0 };
        let mut draws = [0.6, 0.3, 0.93, 0.85, 0.7, 0.95].into_iter();
        particle.insert(&pull, || draws.next().unwrap());
        assert_eq!(particle.velocities, [-1, -1, 0, 1, -1, 0]);
        assert_eq!(
            particle.values.iter().map(|value| (value * 10.0).round()).collect::<Vec<_>>(),
            [17., 8., 18., 16., 12., 39.]
        );
    }
}
