//! How much of each material the timetable's operations leave.

use crate::model::{Amount, ModeId, OperationId, Shop, Time};
use crate::schedule::consumption;

#[derive(Clone)]
pub struct Stock {
    /// Per material and period between its receipts: what comes at its beginning, less what is taken in it.
    balances: Vec<Vec<Amount>>,
    /// Per material, their sum.
    left: Vec<Amount>,
    journal: Vec<(usize, usize, Amount)>,
}

impl Stock {
    pub fn new(shop: &Shop) -> Self {
        let receipts = |supplied: &[(Time, Amount)]| {
            let before = std::iter::once(0).chain(supplied.iter().map(|total| total.1));
            supplied.iter().zip(before).map(|(total, before)| total.1 - before).collect::<Vec<_>>()
        };
        let balances: Vec<_> = shop.materials.iter().map(|material| receipts(&material.supplied)).collect();
        Self { left: balances.iter().map(|all| all.iter().sum()).collect(), balances, journal: Vec::new() }
    }

    /// The first start at which a batch leaves no other short. `taken_at` is its start, if it is on the timetable.
    #[inline]
    pub fn earliest(&self, shop: &Shop, mode_ids: &[ModeId], taken_at: Option<Time>) -> Time {
        let of_material = |(material, amount): (usize, Amount)| {
            let balances = &self.balances[material];
            let supplied = &shop.materials[material].supplied;
            let own = taken_at.map_or(balances.len() - 1, |start| shop.materials[material].period(start));
            let mut period = balances.len() - 1;
            let mut left = self.left[material];
            while period > 0 && (period > own || left - balances[period] >= amount) {
                left -= balances[period];
                period -= 1;
            }
            supplied[period].0
        };
        if shop.materials.is_empty() {
            0
        } else {
            consumption(shop, mode_ids).into_iter().map(of_material).max().unwrap_or(0)
        }
    }

    /// Takes an operation's material at `start`, or with a `sign` of -1 gives it back.
    #[inline]
    pub fn take(&mut self, shop: &Shop, operation: OperationId, start: Time, sign: Amount) {
        for &(material, amount) in &shop.operations[operation].consumes {
            let period = shop.materials[material].period(start);
            self.change(material, period, -sign * amount);
            self.journal.push((material, period, sign * amount));
        }
    }

    fn change(&mut self, material: usize, period: usize, by: Amount) {
        self.balances[material][period] += by;
        self.left[material] += by;
    }

    pub fn commit(&mut self) {
        self.journal.clear();
    }

    pub fn undo(&mut self) {
        while let Some((material, period, by)) = self.journal.pop() {
            self.change(material, period, by);
        }
    }
}
