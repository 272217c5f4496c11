//! Takes out of the draft what is over, so that a chain of replans does not grow: jobs that are finished or cancelled,
//! and old downtime, overtime and receipts. What they leave behind stays: each machine's family, and the stock.

use std::collections::{BTreeMap, HashSet};

use serde_json::{Value, json};

use super::draft::{Draft, id_of, list, remove};
use crate::formats::instance::Times;
use crate::formats::json::number;
use crate::formats::{At, Faults};
use crate::model::{Amount, Family, NO_FAMILY, Piece, Shop, Time, quantity};
use crate::schedule::Playback;

/// Returns, per job, whether it has left.
pub fn prune(draft: &mut Draft, shop: &Shop, played: &[Playback], now: Time, faults: &mut Faults) -> Vec<bool> {
    let is_done = |own: &Playback| own.piece.is_some() && !own.is_running && !own.is_reset;
    let is_over = |job: usize| {
        draft.cancelled.contains_key(&job) || played[shop.jobs[job].operations.clone()].iter().all(is_done)
    };
    let mut leaves: Vec<bool> = (0..shop.jobs.len()).map(is_over).collect();
    if leaves.iter().all(|&leaves| leaves) {
        let end = |job: &usize| {
            played[shop.jobs[*job].operations.clone()].iter().filter_map(|it| Some(it.piece.as_ref()?.end)).max()
        };
        match (0..leaves.len()).filter(|job| !draft.cancelled.contains_key(job)).max_by_key(end) {
            Some(last) => {
                leaves[last] = false;
                faults.warn(format!("All work is done. Job {:?} stays, as a shop needs one.", shop.jobs[last].id));
            }
            None => faults.add_at("/events", "Every job is cancelled, so there is nothing to plan. Add or keep one."),
        }
    }
    let stays = |index: usize| !leaves[shop.operations[index].job] && !played[index].is_reset;
    let begun: Vec<&Piece> = played.iter().filter_map(|own| own.piece.as_ref()).collect();
    keep_families(draft, shop, &begun, &stays);
    keep_stock(draft, shop, &begun, &stays, now);
    let starts = begun
        .iter()
        .filter(|piece| stays(piece.operation))
        .map(|it| it.seat().setup.map_or(it.start - it.setup, |span| span.0));
    let setups = played.iter().filter_map(|own| Some(own.setup?.0));
    drop_hours_before(draft, shop, starts.chain(setups).fold(now, Time::min));
    drop_jobs(draft, &leaves);
    leaves
}

/// Says what a unit is set up for, where the work that stays does not.
fn keep_families(draft: &mut Draft, shop: &Shop, begun: &[&Piece], stays: &impl Fn(usize) -> bool) {
    let mut queued: Vec<&&Piece> = begun.iter().filter(|piece| piece.end > piece.start).collect();
    queued.sort_by_key(|piece| (piece.end, piece.start));
    let (mut present, mut has_past): (Vec<Family>, _) =
        (shop.initial_families().collect(), vec![None; shop.units.len()]);
    for piece in queued {
        let unit = piece.unit(shop) as usize;
        present[unit] = shop.operations[piece.operation].family;
        if stays(piece.operation) {
            // The shop's own may have been set to what its unit was left with.
            let job = &draft.instance["jobs"][shop.operations[piece.operation].job];
            let own = At::root(&job["operations"][shop.position(piece.operation)]["family"]).name();
            has_past[unit] = Some(own.or(At::root(&job["family"]).name()));
        }
    }
    for (index, machine) in shop.machines.iter().enumerate().filter(|(_, machine)| machine.has_changeovers()) {
        let name = |unit: u32| {
            Some(present[unit as usize]).filter(|&it| it != NO_FAMILY).map(|it| shop.families[it as usize].clone())
        };
        let written = &mut draft.instance["machines"][index];
        if machine.more_units.is_empty() && has_past[index].is_none() {
            written["initial_family"] = name(index as u32).into();
        }
        let initial = At::root(&written["initial_family"]).name();
        let is_hidden =
            |&(unit, _): &(u32, u32)| name(unit) != has_past[unit as usize].clone().unwrap_or(initial.clone());
        let entry = |(unit, number): (u32, u32)| json!({"unit": number, "family": name(unit)});
        written["set_up_for"] = shop.units_of(index).zip(0..).filter(is_hidden).map(entry).collect();
        written.as_object_mut().into_iter().for_each(|fields| {
            fields.retain(|name, value| !(value.is_null() || (name == "set_up_for" && *value == json!([]))));
        });
    }
}

/// What has come goes into the stock, and what is no longer listed as taken comes out of it.
fn keep_stock(draft: &mut Draft, shop: &Shop, begun: &[&Piece], stays: &impl Fn(usize) -> bool, now: Time) {
    let mut gone: Vec<Amount> = vec![0; shop.materials.len()];
    for index in begun.iter().map(|piece| piece.operation).filter(|&index| !stays(index)) {
        shop.operations[index].consumes.iter().for_each(|&(material, amount)| gone[material] += amount);
        // Work that starts again has its material.
        remove(draft.operation((shop.operations[index].job, shop.position(index))), "consumes");
    }
    for (index, (material, gone)) in shop.materials.iter().zip(gone).enumerate() {
        // A shortfall of the past is made up from the next receipts.
        let totals: BTreeMap<Time, Amount> =
            material.supplied.iter().map(|&(at, total)| (at.max(now), (total - gone).max(0))).collect();
        let totals: Vec<(Time, Amount)> = totals.into_iter().collect();
        let receipts = totals.windows(2).filter(|pair| pair[1].1 > pair[0].1);
        let receipts: Value = receipts
            .map(|it| json!({"at": draft.time(it[1].0), "quantity": number(quantity(it[1].1 - it[0].1))}))
            .collect();
        let written = &mut draft.instance["materials"][index];
        (written["stock"], written["receipts"]) = (number(quantity(totals[0].1)), receipts);
    }
}

fn drop_hours_before(draft: &mut Draft, shop: &Shop, time: Time) {
    let times = Times::of_shop(shop);
    let is_over =
        |span: &Value| times.any_point(&At::root(&span["end"]), &mut Faults::default()).is_some_and(|end| end <= time);
    for owners in ["machines", "resources"] {
        for owner in draft.instance.get_mut(owners).and_then(Value::as_array_mut).into_iter().flatten() {
            for kind in ["downtime", "overtime"] {
                list(owner, kind).retain(|span| !is_over(span));
                if list(owner, kind).is_empty() {
                    remove(owner, kind);
                }
            }
        }
    }
}

fn drop_jobs(draft: &mut Draft, leaves: &[bool]) {
    let (jobs, mut verdicts) = (list(&mut draft.instance, "jobs"), leaves.iter());
    let gone: HashSet<String> =
        jobs.extract_if(.., |_| verdicts.next() == Some(&true)).map(|job| id_of(&job)).collect();
    for job in jobs.iter_mut().filter(|job| job["after"].is_array()) {
        list(job, "after").retain(|entry| At::root(entry).name().is_none_or(|id| !gone.contains(&id)));
    }
}
