//! The swarm's memory: a best for each particle, and the Pareto archive.

use std::sync::Arc;

use crate::model::ActivityList;
use crate::solvers::archive::{Archive, dominates};

pub struct Best {
    pub values: Vec<f64>,
    pub plan: ActivityList,
    pub places: Vec<u32>,
}

pub struct Bests {
    pub personal: Vec<Arc<Best>>,
    pub archive: Archive<Arc<Best>>,
    capacity: usize,
}

impl Bests {
    pub fn new(capacity: usize) -> Self {
        Self { personal: Vec::new(), archive: Archive::default(), capacity }
    }

    /// The paper's diversification, which keeps the bests different. Says whether the archive gained a point.
    pub fn update(&mut self, particle: usize, new: Best, is_first: bool) -> bool {
        let new = Arc::new(new);
        let is_archived = self.archive(&new);
        if is_first {
            self.personal.push(new);
        } else if let Some(twin) = self.personal.iter_mut().find(|best| best.values == new.values) {
            *twin = new;
        } else if is_archived || dominates(&new.values, &self.personal[particle].values) {
            self.personal[particle] = new;
        } else if let Some(worst) = self.worst().filter(|&worst| dominates(&new.values, &self.personal[worst].values)) {
            self.personal[worst] = new;
        }
        is_archived
    }

    /// The personal best with the largest sum of values, each relative to the archive's least.
    fn worst(&self) -> Option<usize> {
        let ranges = self.archive.ranges();
        let badness =
            |best: &Best| best.values.iter().zip(&ranges).map(|(value, (least, span))| value / (least + span)).sum();
        let scores = self.personal.iter().map(|best| badness(best)).enumerate();
        scores.max_by(|a: &(usize, f64), b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
    }

    fn archive(&mut self, new: &Arc<Best>) -> bool {
        if let Some(twin) = self.archive.points.iter_mut().find(|point| point.0 == new.values) {
            twin.1 = Arc::clone(new);
            return false;
        }
        if !self.archive.offer(&new.values, || Arc::clone(new)) {
            return false;
        }
        if self.archive.points.len() > self.capacity {
            let points = &self.archive.points;
            let extremes = self.archive.extremes();
            let distance = |&index: &usize| -> u64 {
                points[index].1.places.iter().zip(&new.places).map(|(a, b)| u64::from(a.abs_diff(*b)).pow(2)).sum()
            };
            let farthest = (0..points.len()).filter(|index| !extremes.contains(index)).max_by_key(distance);
            self.archive.points.remove(farthest.unwrap_or(self.capacity));
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_archive_drops_the_farthest_point_that_is_no_objectives_best() {
        let mut bests = Bests::new(4);
        let points = [([0.0, 9.0], 90), ([9.0, 0.0], 80), ([3.0, 6.0], 50), ([6.0, 3.0], 10), ([5.0, 5.0], 0)];
        for (particle, (values, place)) in points.into_iter().enumerate() {
            bests.update(
                particle,
                Best { values: values.to_vec(), plan: ActivityList::default(), places: vec![place] },
                true,
            );
        }
        assert_eq!(bests.archive.points.iter().map(|point| point.1.places[0]).collect::<Vec<_>>(), [90, 80, 10, 0]);
    }
}
