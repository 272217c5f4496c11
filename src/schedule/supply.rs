//! When there is enough of each material, while a list is timed.
//!
//! Operations take material in the order of the list. Each waits until the stock, the receipts and the work listed
//! before it have supplied all that has been taken so far. With random durations it waits for the same supplies as at
//! mean durations, just as it keeps its place on its machine.

use super::timing::TimeArithmetic;
use crate::model::{Amount, Amounts, Feature, Mode, ModeId, Shop, Time};

/// Each material that a batch takes, with the amount.
#[inline]
pub fn consumption(shop: &Shop, mode_ids: &[ModeId]) -> Amounts {
    let mut totals = Amounts::new();
    for mode in mode_ids.iter().map(|&mode_id| &shop.modes[mode_id]).filter(|mode| mode.flows > 0) {
        for &(material, amount) in &shop.flows_of(mode).consumes {
            match totals.binary_search_by_key(&material, |total| total.0) {
                Ok(place) => totals[place].1 += amount,
                Err(place) => totals.insert(place, (material, amount)),
            }
        }
    }
    totals
}

/// The supply of a made material up to one receipt, or up to the end of one operation.
#[derive(Clone, Copy)]
struct Total<P> {
    /// The time at mean durations.
    at: Time,
    amount: Amount,
    /// When all of it is there.
    complete: P,
}

#[derive(Clone)]
pub struct Supply<P> {
    taken: Vec<Amount>,
    /// For each material that is made, its totals in order of time.
    totals: Vec<Vec<Total<P>>>,
}

impl<P: Copy> Supply<P> {
    pub fn new(shop: &Shop) -> Self {
        let lists = if shop.has(Feature::Production) { shop.materials.len() } else { 0 };
        Self { taken: vec![0; shop.materials.len()], totals: vec![Vec::new(); lists] }
    }

    /// Returns to the stock and the receipts.
    #[inline(always)]
    pub fn reset(&mut self, arithmetic: &impl TimeArithmetic<Point = P>, shop: &Shop) {
        self.taken.fill(0);
        for (totals, material) in self.totals.iter_mut().zip(&shop.materials).filter(|entry| entry.1.is_made) {
            totals.clear();
            totals.extend(material.supplied.iter().map(|&(at, amount)| Total {
                at,
                amount,
                complete: arithmetic.point(at),
            }));
        }
    }

    /// When so much more of a material is there. If that is never, it is the time of the last supply.
    #[inline(always)]
    pub fn available_at(
        &self,
        arithmetic: &impl TimeArithmetic<Point = P>,
        shop: &Shop,
        material: usize,
        amount: Amount,
    ) -> P {
        let wanted = self.taken[material] + amount;
        if !shop.materials[material].is_made {
            return arithmetic.point(shop.materials[material].has_come(wanted));
        }
        let totals = &self.totals[material];
        totals[totals.partition_point(|total| total.amount < wanted).min(totals.len() - 1)].complete
    }

    /// The violation of taking so much more of a material, which is 0 if that much is supplied.
    #[inline(always)]
    pub fn violation(&self, shop: &Shop, material: usize, amount: Amount) -> Time {
        let made = self.totals.get(material).and_then(|totals| totals.last());
        let supplied = made.map_or(shop.materials[material].total(), |total| total.amount);
        shop.materials[material].violation(amount.min(self.taken[material] + amount - supplied))
    }

    #[inline(always)]
    pub fn take(&mut self, material: usize, amount: Amount) {
        self.taken[material] += amount;
    }

    /// Adds what a mode makes. It ends at `end`, which is `at` with mean durations.
    #[inline(always)]
    pub fn add_output(
        &mut self,
        arithmetic: &impl TimeArithmetic<Point = P>,
        shop: &Shop,
        mode: &Mode,
        at: Time,
        end: P,
    ) {
        for &(material, amount) in shop.flows_of(mode).produces.iter().filter(|it| shop.materials[it.0].is_made) {
            let totals = &mut self.totals[material];
            let place = totals.partition_point(|total| total.at <= at).max(1);
            totals.insert(place, Total { at, ..totals[place - 1] });
            for total in &mut totals[place..] {
                total.amount += amount;
                total.complete = arithmetic.later(total.complete, end);
            }
        }
    }
}
