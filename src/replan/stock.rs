//! Writes into the revision the stock that the work which leaves it has left, and covers shortages.

use std::collections::{BTreeMap, HashSet};

use super::playback::Playback;
use super::revision::{OperationRef, Revision};
use crate::instance::{AlternativeSpec, FlowSpec, JobSpec, OperationSpec, ReceiptSpec};
use crate::model::{Amount, EnumerateAs, JobId, Material, OperationId, Schedule, Shop, Time, quantity};

/// Adds to the stock what has been received, and books what the instance no longer lists as taken or made.
pub fn keep(revision: &mut Revision, shop: &Shop, played: &[Playback], leaves: &[bool], now: Time) {
    let mut used: Vec<Amount> = vec![0; shop.materials.len()];
    for (index, own) in played.iter().enumerate_as::<OperationId>().filter(|_| !shop.materials.is_empty()) {
        let is_removed = leaves[shop.operations[index].job] || own.is_reset;
        let Some(scheduled) = own.scheduled.as_ref().filter(|_| is_removed) else { continue };
        let flows = shop.flows_of(scheduled.mode(shop).unwrap_or(&shop.modes_of(index)[0]));
        flows.consumes.iter().for_each(|&(material, amount)| used[material] += amount);
        if !own.is_reset && !own.is_running {
            flows.produces.iter().for_each(|&(material, amount)| used[material] -= amount);
        }
        // Work that starts again has had its material already.
        let operation = OperationRef::of(shop, index);
        match revision.lot_mut(operation) {
            Some(lot) => lot.has_material = lot.has_material.or((!flows.consumes.is_empty()).then_some(true)),
            None => revision.operation_mut(operation).parts_mut().for_each(|part| part.consumes.clear()),
        }
    }
    let mut has_maker = vec![false; shop.materials.len()];
    for mode in shop.modes.iter().filter(|mode| !leaves[shop.operations[mode.operation].job]) {
        shop.flows_of(mode).produces.iter().for_each(|&(material, _)| has_maker[material] = true);
    }
    for (index, material) in shop.materials.iter().enumerate() {
        write(revision, index, material, used[index], has_maker[index], now);
    }
}

/// If the past took more than there was, the next receipts make up for it. Where it `has_maker` that stays listed, that
/// one's output does.
fn write(revision: &mut Revision, index: usize, material: &Material, used: Amount, has_maker: bool, now: Time) {
    let assumed =
        |at: Time| if material.shortage_covered_at.is_some_and(|from| from <= at) { material.assumed } else { 0 };
    let least = if has_maker { Amount::MIN } else { 0 };
    let left = |&(at, total): &(Time, Amount)| (at.max(now), (total - assumed(at) - used).max(least));
    let totals: BTreeMap<Time, Amount> = material.supplied.iter().map(left).collect();
    let increases = totals.values().zip(totals.iter().skip(1)).map(|(before, (&at, total))| (at, total - before));
    let receipt = |(at, amount)| ReceiptSpec { at: Some(revision.time(at)), quantity: Some(quantity(amount)) };
    let receipts = increases.filter(|&(_, amount)| amount > 0).map(receipt).collect();
    let stock = totals.values().next().copied().unwrap_or(0);
    let written = &mut revision.instance.materials[index];
    written.stock = Some(quantity(stock.max(0)));
    written.issued = (stock < 0).then(|| quantity(-stock));
    written.receipts = Some(receipts);
    written.shortage_covered_at.take_if(|_| material.assumed == 0);
}

/// See [`Revision::shortage_covered_at`]. A shortage is covered from when the earlier plan had made the last of the
/// material. It is the request's own fault if that adds or changes a job which takes the material, and neither
/// cancels nor changes one that makes it.
pub fn cover_times(revision: &Revision, shop: &Shop, earlier: &Schedule, now: Time) -> Vec<Option<Time>> {
    let mut times = vec![now; shop.materials.len()];
    for (end, mode) in earlier.operations.iter().filter_map(|it| Some((it.end, it.mode(shop)?))) {
        shop.flows_of(mode).produces.iter().for_each(|&(material, _)| times[material] = times[material].max(end));
    }
    let mut newly_taken = HashSet::new();
    let mut made_less = HashSet::new();
    for (index, (job, origin)) in revision.instance.jobs.iter().zip(&revision.origins).enumerate_as::<JobId>() {
        let [is_cancelled, is_resized] =
            [revision.cancelled.contains(&index), origin.changed_at.contains_key("quantity")];
        if is_cancelled || (is_resized && origin.added_at.is_none()) {
            made_less.extend(materials(job, |part| &part.produces));
        }
        if !is_cancelled && (is_resized || origin.added_at.is_some()) {
            newly_taken.extend(materials(job, |part| &part.consumes));
        }
    }
    let is_covered = |id: &str| made_less.contains(id) || !newly_taken.contains(id);
    shop.materials.iter().zip(times).map(|(material, time)| is_covered(&material.id).then_some(time)).collect()
}

fn materials(job: &JobSpec, flows: fn(&AlternativeSpec) -> &Vec<FlowSpec>) -> impl Iterator<Item = &str> {
    job.all_operations().flat_map(OperationSpec::parts).flat_map(flows).map(|flow| flow.material.as_str())
}

/// Lets a material run short, if that is not the request's own fault. Returns whether that is a change.
pub fn cover_shortage(revision: &mut Revision, material: usize) -> bool {
    let time = revision.shortage_covered_at[material].take().map(|time| revision.time(time));
    let written = &mut revision.instance.materials[material].shortage_covered_at;
    let is_change = written.is_none() && time.is_some();
    *written = written.take().or(time);
    is_change
}
