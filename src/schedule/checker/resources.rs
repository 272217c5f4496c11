//! People and tools.

use super::{Checker, Entry};
use crate::model::{Batch, Mode, Need, ResourceUse, ScheduledOperation, Shop, Time, UnitId};

impl Checker<'_> {
    /// The units that a row holds must meet its needs exactly.
    pub(super) fn check_needs(&mut self, entry: Entry, mode: &Mode) {
        let shop = self.shop;
        let scheduled = entry.scheduled;
        let applies = |need: &&Need| scheduled.setup > 0 || need.during.work();
        let needs: Vec<&Need> = shop.teams[mode.team as usize].needs.iter().filter(applies).collect();
        let mut held: Vec<ResourceUse> =
            scheduled.held().iter().copied().filter(|it| scheduled.setup > 0 || it.during.work()).collect();
        held.sort_unstable();
        held.dedup();
        let mut dealt = vec![Vec::new(); needs.len()];
        for resource_use in held {
            if !deal(shop, resource_use, &needs, &mut dealt, &mut vec![false; needs.len()]) {
                let unit = shop.describe_unit(resource_use.unit);
                let during = resource_use.during.name();
                return self.report(
                    "needs",
                    scheduled.operation,
                    format!("holds {unit} during `{during}`, but has no need of it"),
                );
            }
        }
        if let Some((need, dealt)) = needs.iter().zip(&dealt).find(|(need, dealt)| dealt.len() < need.amount) {
            let amount = need.amount;
            let pool = &shop.pools[need.pool].name;
            let during = need.during.name();
            let what = format!("needs {amount} of {pool} during `{during}`, but holds {}", dealt.len());
            self.report("needs", scheduled.operation, what);
        }
    }

    /// Checks that no unit serves two batches at once, unless both have already begun.
    pub(super) fn check_units(&mut self, batches: &[Batch]) {
        let shop = self.shop;
        let mut uses: Vec<(UnitId, (Time, Time), &ScheduledOperation)> = Vec::new();
        for batch in batches {
            uses.extend(
                batch
                    .held
                    .iter()
                    .map(|resource_use| (resource_use.unit, batch.span_of(shop, resource_use.during), batch.first())),
            );
        }
        uses.retain(|(_, (from, to), _)| from < to);
        uses.sort_by_key(|&(unit, span, _)| (unit, span));
        for of_unit in uses.chunk_by(|a, b| a.0 == b.0) {
            let mut latest = &of_unit[0];
            for next in &of_unit[1..] {
                let &(unit, (from, to), scheduled) = next;
                let &(_, (_, free), other) = latest;
                let is_past =
                    |scheduled: &ScheduledOperation, end: Time| self.has_happened(scheduled) || end <= shop.now;
                if from < free && !(is_past(scheduled, to) && is_past(other, free)) {
                    let unit = shop.describe_unit(unit);
                    let other = shop.describe(other.operation);
                    let from = self.at(from);
                    let free = self.at(free);
                    self.report(
                        "resource_overlap",
                        scheduled.operation,
                        format!("takes {unit} at {from}, which {other} holds until {free}"),
                    );
                }
                latest = if to > free { next } else { latest };
            }
        }
    }
}

/// Matches a held unit to a need. If necessary it takes the place of a unit that can meet another need.
fn deal(
    shop: &Shop,
    resource_use: ResourceUse,
    needs: &[&Need],
    dealt: &mut [Vec<ResourceUse>],
    is_tried: &mut [bool],
) -> bool {
    for (index, need) in needs.iter().enumerate() {
        let serves =
            need.during == resource_use.during && shop.pools[need.pool].units.binary_search(&resource_use.unit).is_ok();
        if !serves || std::mem::replace(&mut is_tried[index], true) {
            continue;
        }
        if dealt[index].len() < need.amount {
            dealt[index].push(resource_use);
            return true;
        }
        if let Some(place) = (0..need.amount).find(|&place| deal(shop, dealt[index][place], needs, dealt, is_tried)) {
            dealt[index][place] = resource_use;
            return true;
        }
    }
    false
}
