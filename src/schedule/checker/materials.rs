//! What has been taken of a material never passes its stock, its receipts and what has been made so far.

use super::{Checker, Entry};
use crate::model::{Amount, ScheduledOperation, Time, quantity};

impl Checker<'_> {
    pub(super) fn check_materials(&mut self, by_operation: &[Vec<Entry>]) {
        let shop = self.shop;
        let mut takers: Vec<(&ScheduledOperation, usize, Amount)> = Vec::new();
        let mut outputs: Vec<(Time, usize, Amount)> = Vec::new();
        for entries in by_operation.iter().filter(|_| !shop.materials.is_empty()) {
            let (Some(first), Some(last)) = (entries.first(), entries.last()) else { continue };
            let Some(flows) = first.scheduled.mode(shop).map(|mode| shop.flows_of(mode)) else { continue };
            takers.extend(flows.consumes.iter().map(|&(material, amount)| (first.scheduled, material, amount)));
            outputs.extend(flows.produces.iter().map(|&(material, amount)| (last.scheduled.end, material, amount)));
        }
        takers.sort_by_key(|(scheduled, ..)| (scheduled.start, !self.has_happened(scheduled)));
        outputs.sort_unstable();
        let mut outputs = outputs.into_iter().peekable();
        let mut used_up = vec![0; shop.materials.len()];
        for (scheduled, number, amount) in takers {
            while let Some((_, made, amount)) = outputs.next_if(|output| output.0 <= scheduled.start) {
                used_up[made] -= amount;
            }
            let material = &shop.materials[number];
            let receipts = material.supplied.partition_point(|&(at, _)| at <= scheduled.start);
            let come = material.supplied[..receipts].last().map_or(0, |supplied| supplied.1);
            used_up[number] += amount;
            if used_up[number] > come && !self.has_happened(scheduled) {
                let at = self.at(scheduled.start);
                let short = quantity(used_up[number] - come);
                let what = format!("starts at {at}, when material {:?} is {short} short", material.id);
                self.report("material", scheduled.operation, what);
            }
        }
    }
}
