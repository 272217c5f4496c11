//! Stock that operations take and make.

use smallvec::SmallVec;

use super::{Mode, OperationId, Shop, Time};

/// A quantity of material or a size, in millionths, so that sums are exact.
pub type Amount = i128;

pub fn amount(quantity: f64) -> Amount {
    (quantity * 1e6).round() as Amount
}

pub fn quantity(amount: Amount) -> f64 {
    amount as f64 / 1e6
}

/// Amounts of materials, sorted by the material's number. Each is listed at most once.
pub type Amounts = SmallVec<[(usize, Amount); 2]>;

/// What a mode takes at its start, and makes at its end.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Flows {
    pub consumes: Amounts,
    pub produces: Amounts,
}

impl Flows {
    /// By how much it lowers the stock of a material in the end.
    pub fn net_use(&self, material: usize) -> Amount {
        amount_of(&self.consumes, material) - amount_of(&self.produces, material)
    }

    /// The materials that it takes or makes. One that it does both with comes twice.
    pub fn materials(&self) -> impl Iterator<Item = usize> {
        self.consumes.iter().chain(&self.produces).map(|entry| entry.0)
    }
}

fn amount_of(amounts: &Amounts, material: usize) -> Amount {
    amounts.binary_search_by_key(&material, |entry| entry.0).map_or(0, |place| amounts[place].1)
}

#[derive(Clone, Debug, Default)]
pub struct Material {
    pub id: String,
    /// The total of stock and receipts so far, at time 0 and at each later receipt. It is less what has been `issued`,
    /// and so may be below 0.
    pub supplied: Vec<(Time, Amount)>,
    /// If present, whatever is short in all counts as received at this time.
    pub shortage_covered_at: Option<Time>,
    /// The part of `supplied` that only covers such a shortage.
    pub assumed: Amount,
    /// Whether some operations make it and some take it. This and the next field are derived by [`Shop::index`].
    pub is_made: bool,
    /// The violation that a plan has for each millionth that it is short.
    violation_per_amount: f64,
}

impl Material {
    pub fn new(id: String, supplied: Vec<(Time, Amount)>, shortage_covered_at: Option<Time>) -> Self {
        Self { id, supplied, shortage_covered_at, ..Self::default() }
    }

    /// All stock and receipts together.
    #[inline]
    pub fn total(&self) -> Amount {
        self.supplied.last().map_or(0, |last| last.1)
    }

    /// The stock and each receipt on its own.
    pub fn receipts(&self) -> impl Iterator<Item = (Time, Amount)> {
        let before = std::iter::once(0).chain(self.supplied.iter().map(|total| total.1));
        self.supplied.iter().zip(before).map(|(&(at, total), before)| (at, total - before))
    }

    pub fn receive(&mut self, at: Time, amount: Amount) {
        let period = self.period(at);
        if self.supplied[period].0 < at {
            self.supplied.insert(period + 1, (at, self.supplied[period].1));
        }
        self.supplied.iter_mut().filter(|total| total.0 >= at).for_each(|total| total.1 += amount);
    }

    /// How much a shortage counts among a plan's broken rules.
    #[inline]
    pub fn violation(&self, shortage: Amount) -> Time {
        const MOST: f64 = 1e12;
        if shortage > 0 { (shortage as f64 * self.violation_per_amount).clamp(1.0, MOST) as Time } else { 0 }
    }

    /// The time by which stock and receipts have reached `total`, or else that of the last receipt.
    #[inline]
    pub fn has_come(&self, total: Amount) -> Time {
        let period = self.supplied.partition_point(|&(_, come)| come < total);
        self.supplied[period.min(self.supplied.len() - 1)].0
    }

    /// The entry of `supplied` that holds at `time`.
    pub fn period(&self, time: Time) -> usize {
        self.supplied.partition_point(|&(from, _)| from <= time).saturating_sub(1)
    }
}

impl Shop {
    #[inline(always)]
    pub fn flows_of(&self, mode: &Mode) -> &Flows {
        &self.flows[mode.flows as usize]
    }

    /// What an operation takes in whichever mode, and the most that it can make in any.
    pub fn best_flows(&self, operation: OperationId) -> Flows {
        let modes = self.modes_of(operation);
        let mut best = modes.first().map(|mode| self.flows_of(mode).clone()).unwrap_or_default();
        for flows in modes.windows(2).filter(|pair| pair[0].flows != pair[1].flows).map(|it| self.flows_of(&it[1])) {
            best.consumes.iter_mut().for_each(|entry| entry.1 = entry.1.min(amount_of(&flows.consumes, entry.0)));
            best.consumes.retain(|entry| entry.1 > 0);
            for &(material, amount) in &flows.produces {
                match best.produces.binary_search_by_key(&material, |entry| entry.0) {
                    Ok(place) => best.produces[place].1 = best.produces[place].1.max(amount),
                    Err(place) => best.produces.insert(place, (material, amount)),
                }
            }
        }
        best
    }

    pub(super) fn index_materials(&mut self) {
        /// Lacking all that a usual operation takes counts as much as being late by so many times its duration.
        const DURATIONS_PER_SHORTAGE: f64 = 10.0;
        let mut is_produced = vec![false; self.materials.len()];
        let mut taken = vec![(0.0, 0.0); self.materials.len()];
        for mode in self.modes.iter().filter(|mode| mode.flows > 0) {
            let flows = self.flows_of(mode);
            flows.produces.iter().for_each(|&(material, _)| is_produced[material] = true);
            for &(material, amount) in &flows.consumes {
                taken[material].0 += amount as f64;
                taken[material].1 += mode.duration.max(self.resolution.0) as f64;
            }
        }
        for ((material, is_produced), (amount, work)) in self.materials.iter_mut().zip(is_produced).zip(taken) {
            material.is_made = is_produced && amount > 0.0;
            material.violation_per_amount = DURATIONS_PER_SHORTAGE * work / f64::max(amount, 1.0);
        }
    }
}
