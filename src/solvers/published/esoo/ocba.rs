//! Optimal computing budget allocation: which plans get the next replications.

use serde_json::{Value, json};

use crate::model::rounded;
use crate::simulation::Moments;

#[derive(Clone, Copy, Debug)]
pub struct Allocation {
    pub per_plan: usize,
    pub initial: usize,
    pub increments: usize,
    /// The replications beyond which a plan is a super individual; `None` for the classical rule.
    pub threshold: Option<usize>,
}

impl Allocation {
    /// The further replications of each plan, or `None` once the budget of a brood is spent or of no more use.
    pub fn next(&self, plans: &[Moments], brood: usize) -> Option<Vec<usize>> {
        let budget = self.per_plan * brood;
        let spent = plans.iter().map(|plan| plan.count).sum::<usize>();
        if spent == 0 {
            // Equal shares leave nothing to allocate, so what copies save goes to all alike.
            let each = if self.initial == self.per_plan { budget.checked_div(plans.len())? } else { self.initial };
            return Some(vec![each; plans.len()]);
        }
        if spent + plans.len() > budget {
            return None;
        }
        let aims = self.aims(plans, (spent + budget.div_ceil(self.increments)).min(budget) as f64);
        let wanted: Vec<f64> = aims.iter().zip(plans).map(|(aim, plan)| (aim - plan.count as f64).max(0.0)).collect();
        // Plans beyond their aim cannot give replications back, so the others' aims may overshoot the budget.
        let affordable = ((budget - spent) as f64 / wanted.iter().sum::<f64>()).min(1.0);
        let extra: Vec<usize> = wanted.iter().map(|wanted| (wanted * affordable) as usize).collect();
        extra.iter().any(|&extra| extra > 0).then_some(extra)
    }

    fn aims(&self, plans: &[Moments], mut budget: f64) -> Vec<f64> {
        let Some(best) = (0..plans.len()).min_by(|&a, &b| plans[a].mean().total_cmp(&plans[b].mean())) else {
            return Vec::new();
        };
        // A tie with the best would divide by zero. It gets a large, finite ratio instead.
        let least_gap = 1e-9 * plans[best].mean().abs().max(1.0);
        let gap = |plan: &Moments| (plan.mean() - plans[best].mean()).max(least_gap);
        let mut ratios: Vec<f64> = plans.iter().map(|plan| plan.variance() / (gap(plan) * gap(plan))).collect();
        let mut aims = vec![0.0; plans.len()];
        let mut best_has_left = false;
        loop {
            ratios[best] = 0.0;
            if !best_has_left {
                let others = ratios.iter().zip(plans).map(|(ratio, plan)| ratio / (gap(plan) * gap(plan)));
                ratios[best] = (plans[best].variance() * others.sum::<f64>()).sqrt();
            }
            let total: f64 = ratios.iter().sum();
            if total <= 0.0 {
                return aims;
            }
            let greediest = (0..plans.len()).max_by(|&a, &b| ratios[a].total_cmp(&ratios[b])).unwrap_or(best);
            match self.threshold.map(|threshold| threshold as f64) {
                Some(threshold) if budget * ratios[greediest] / total > threshold => {
                    aims[greediest] = threshold;
                    ratios[greediest] = 0.0;
                    budget -= threshold;
                    best_has_left |= greediest == best;
                }
                _ => {
                    aims.iter_mut().zip(&ratios).for_each(|(aim, ratio)| *aim += budget * ratio / total);
                    return aims;
                }
            }
        }
    }
}

/// How the replications of all generations were shared.
#[derive(Default)]
pub struct Shares {
    threshold: usize,
    generations: usize,
    replications: usize,
    super_individuals: usize,
    super_replications: usize,
    top_two_replications: usize,
    /// Plans with at most 100, 1000, 10,000 and more replications.
    plans: [usize; 4],
}

impl Shares {
    pub fn new(threshold: usize) -> Self {
        Self { threshold, ..Self::default() }
    }

    pub fn record(&mut self, plans: &[Moments]) {
        let mut top = [0, 0];
        for count in plans.iter().map(|plan| plan.count) {
            self.replications += count;
            self.plans[[100, 1000, 10_000].partition_point(|&most| most < count)] += 1;
            top = [top[0].max(count), top[1].max(top[0].min(count))];
            if count >= self.threshold {
                self.super_individuals += 1;
                self.super_replications += count;
            }
        }
        self.top_two_replications += top[0] + top[1];
        self.generations += 1;
    }

    pub fn summary(&self) -> Value {
        let of_budget = |part: usize| rounded(part as f64 / self.replications.max(1) as f64);
        let plans = self.plans.map(|part| rounded(part as f64 / self.plans.iter().sum::<usize>().max(1) as f64));
        json!({
            "generations": self.generations,
            "replications": self.replications,
            "super_individuals": self.super_individuals,
            "super_individual_share": of_budget(self.super_replications),
            "top_two_share": of_budget(self.top_two_replications),
            "plans_by_replications":
                {"up_to_100": plans[0], "up_to_1000": plans[1], "up_to_10000": plans[2], "more": plans[3]},
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLASSICAL: Allocation = Allocation { per_plan: 1000, initial: 10, increments: 10, threshold: None };

    fn plan(mean: f64, std_dev: f64) -> Moments {
        Moments::new(10, (10.0 * mean, 9.0 * std_dev * std_dev + 10.0 * mean * mean))
    }

    #[test]
    fn aims_follow_the_published_ratios() {
        // (σ/δ)² is 4 and 1; the best gets 2 × √(4²/4 + 1²/4) = √17.
        let aims = CLASSICAL.aims(&[plan(10.0, 2.0), plan(11.0, 2.0), plan(12.0, 2.0)], 5.0 + 17f64.sqrt());
        for (aim, wanted) in aims.into_iter().zip([17f64.sqrt(), 4.0, 1.0]) {
            assert!((aim - wanted).abs() < 1e-9, "{aim} is not {wanted}");
        }
    }

    #[test]
    fn super_individuals_are_charged_the_threshold_and_leave_the_rest_to_the_others() {
        let plans = [plan(10.0, 2.0), plan(10.001, 2.0), plan(11.0, 2.0), plan(12.0, 2.0)];
        assert!(CLASSICAL.aims(&plans, 1000.0)[2] < 1.0);
        let aims = Allocation { threshold: Some(400), ..CLASSICAL }.aims(&plans, 1000.0);
        assert_eq!(aims[1], 400.0);
        assert!((aims.iter().sum::<f64>() - 1000.0).abs() < 1e-6 && (aims[2] / aims[3] - 4.0).abs() < 1e-6);
    }

    #[test]
    fn ties_and_constant_costs_are_safe() {
        let extra = CLASSICAL.next(&[plan(10.0, 2.0), plan(10.0, 2.0), plan(12.0, 0.0)], 3).unwrap();
        assert!(extra[0] > 0 && extra[1] > 0 && extra[2] == 0 && extra.iter().sum::<usize>() <= 2970);
        assert_eq!(CLASSICAL.next(&[plan(10.0, 0.0), plan(10.0, 0.0)], 2), None);
    }
}
