//! Comparing points with several objectives, and keeping those that nothing dominates.

/// Compares with a tolerance, since the same numbers summed in another order may differ slightly.
fn is_below(a: f64, b: f64) -> bool {
    a + 1e-7 + 1e-13 * a.abs() < b
}

/// Whether `a` is better in the first objective in which they differ.
pub fn precedes(a: &[f64], b: &[f64]) -> bool {
    a.iter().zip(b).find(|&(&a, &b)| is_below(a, b) || is_below(b, a)).is_some_and(|(a, b)| a < b)
}

/// As [`precedes`], but where there are `weights` their sum decides first.
pub fn outweighs(weights: &[f64], a: &[f64], b: &[f64]) -> bool {
    let [sum_a, sum_b] =
        [a, b].map(|values| values.iter().zip(weights).map(|(value, weight)| value * weight).sum::<f64>());
    let largest = weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let [sum_a, sum_b] = [sum_a / largest, sum_b / largest];
    is_below(sum_a, sum_b) || (!is_below(sum_b, sum_a) && precedes(a, b))
}

/// Whether `a` is nowhere worse.
#[inline]
pub fn covers(a: &[f64], b: &[f64]) -> bool {
    a.iter().zip(b).all(|(&a, &b)| !is_below(b, a))
}

pub fn dominates(a: &[f64], b: &[f64]) -> bool {
    covers(a, b) && !covers(b, a)
}

/// Mutually non-dominated points with distinct values.
#[derive(Clone, Debug)]
pub struct Archive<T> {
    pub points: Vec<(Vec<f64>, T)>,
    /// The point that last rejected an offer. A search's next offer is usually rejected by the same point.
    last_refuser: usize,
}

impl<T> Default for Archive<T> {
    fn default() -> Self {
        Self { points: Vec::new(), last_refuser: 0 }
    }
}

impl<T> Archive<T> {
    pub fn covers(&mut self, values: &[f64]) -> bool {
        if self.points.get(self.last_refuser).is_some_and(|point| covers(&point.0, values)) {
            return true;
        }
        let refuser = self.points.iter().position(|point| covers(&point.0, values));
        self.last_refuser = refuser.unwrap_or(self.last_refuser);
        refuser.is_some()
    }

    /// Adds a point at the end, unless another is at least as good.
    pub fn offer(&mut self, values: &[f64], item: impl FnOnce() -> T) -> bool {
        if self.covers(values) {
            return false;
        }
        self.points.retain(|point| !covers(values, &point.0));
        self.points.push((values.to_vec(), item()));
        true
    }

    /// Each objective's least value, and the distance to its greatest (1 where all agree).
    pub fn ranges(&self) -> Vec<(f64, f64)> {
        let range = |objective: usize| {
            let values = || self.points.iter().map(|point| point.0[objective]);
            let least = values().fold(f64::INFINITY, f64::min);
            let greatest = values().fold(f64::NEG_INFINITY, f64::max);
            (least, if greatest > least { greatest - least } else { 1.0 })
        };
        (0..self.points.first().map_or(0, |point| point.0.len())).map(range).collect()
    }

    /// For each objective, a point with its least value.
    pub fn extremes(&self) -> Vec<usize> {
        let best = |objective: usize| {
            (0..self.points.len()).min_by(|&a, &b| self.points[a].0[objective].total_cmp(&self.points[b].0[objective]))
        };
        (0..self.points.first().map_or(0, |point| point.0.len())).filter_map(best).collect()
    }

    fn scaled(&self) -> Vec<Vec<f64>> {
        let ranges = self.ranges();
        let scale =
            |values: &[f64]| values.iter().zip(&ranges).map(|(value, (low, span))| (value - low) / span).collect();
        self.points.iter().map(|point| scale(&point.0)).collect()
    }

    /// The point with the least sum by the `weights`. Without any, it is the point nearest to the ideal, with each
    /// objective scaled to the front's range.
    pub fn recommended(&self, weights: Option<&[f64]>) -> usize {
        let sum = |values: &[f64], weights: &[f64]| values.iter().zip(weights).map(|(a, b)| a * b).sum();
        let costs: Vec<f64> = match weights {
            Some(weights) => self.points.iter().map(|(values, _)| sum(values, weights)).collect(),
            None => self.scaled().iter().map(|point| sum(point, point)).collect(),
        };
        (0..costs.len()).min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or(0)
    }

    /// Keeps `size` points. It takes each objective's best, and then repeatedly the point that those kept represent
    /// worst. With `weights`, the point that they recommend comes before all others.
    pub fn thin(&mut self, size: usize, weights: Option<&[f64]>) {
        if self.points.len() <= size {
            return;
        }
        let scaled = self.scaled();
        // How much the nearest kept point would have to improve to dominate each point.
        let mut shortfalls = vec![f64::INFINITY; scaled.len()];
        let recommended = (size == 1 || weights.is_some()).then(|| self.recommended(weights));
        let mut forced = recommended.into_iter().chain(self.extremes());
        for _ in 0..size {
            let neediest = || (0..scaled.len()).max_by(|&a, &b| shortfalls[a].total_cmp(&shortfalls[b]));
            let Some(kept) = forced.find(|&index| shortfalls[index] >= 0.0).or_else(neediest) else { break };
            for (shortfall, point) in shortfalls.iter_mut().zip(&scaled) {
                *shortfall = shortfall.min(scaled[kept].iter().zip(point).map(|(a, b)| a - b).fold(0.0, f64::max));
            }
            shortfalls[kept] = -1.0;
        }
        let mut kept = shortfalls.iter().map(|&shortfall| shortfall < 0.0);
        self.points.retain(|_| kept.next().unwrap_or(false));
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
            #![proptest_config(seeded(200))]

            #[test]
            fn keeps_exactly_the_undominated_and_thins_around_the_ends(raw in prop::collection::vec(
                [0..9u8, 0..9, 0..9],
                1..60,
            )) {
                let points: Vec<Vec<f64>> = raw.iter().map(|point| point.map(f64::from).to_vec()).collect();
                let mut archive = Archive::default();
                for point in &points {
                    archive.offer(point, || ());
                }
                for point in &points {
                    let copies = archive.points.iter().filter(|kept| kept.0 == *point).count();
                    prop_assert_eq!(copies, usize::from(!points.iter().any(|other| dominates(other, point))));
                }

                let least = |archive: &Archive<()>| archive.ranges().iter().map(|range| range.0).collect::<Vec<_>>();
    let before = least(&archive);
    let size = archive.points.len();
                archive.thin(3, None);
                prop_assert_eq!((least(&archive), archive.points.len()), (before, size.min(3)));
            }
        }

    #[test]
    fn the_compromise_ignores_the_objectives_units() {
        let mut archive = Archive::default();
        for point in [[0.0, 1000.0], [1.0, 0.0], [0.3, 300.0], [0.9, 50.0]] {
            archive.offer(&point, || ());
        }
        assert_eq!(archive.recommended(None), 2);
    }

    #[test]
    fn with_weights_a_far_end_does_not_change_the_recommended_point() {
        let weights = [0.1, 1.0];
        let mut archive = Archive::default();
        for values in [[900.0, 0.0], [500.0, 2.0], [100.0, 11.0], [95.0, 14.0]] {
            archive.offer(&values, || ());
        }
        let chosen = |archive: &Archive<()>| archive.points[archive.recommended(Some(&weights))].0.clone();
        assert_eq!(chosen(&archive), [100.0, 11.0]);
        archive.offer(&[94.0, 400.0], || ());
        archive.offer(&[90_000.0, -1.0], || ());
        assert_eq!(chosen(&archive), [100.0, 11.0]);
        archive.thin(1, Some(&weights));
        assert_eq!(archive.points[0].0, [100.0, 11.0]);
    }
}
