//! Checks that routes and `after` leave some order to work in.

use super::add_at_operation;
use crate::formats::{At, Faults};
use crate::model::{Shop, ShopKind};

pub fn check(shop: &Shop, instance: &At, faults: &mut Faults) {
    check_cycles(shop, instance, faults);
    if shop.kind == ShopKind::Flow {
        check_flow(shop, instance, faults);
    }
}

fn check_cycles(shop: &Shop, instance: &At, faults: &mut Faults) {
    let mut is_free = vec![false; shop.jobs.len()];
    shop.jobs_in_precedence().into_iter().for_each(|job| is_free[job] = true);
    // From a job that is not free, following `after` through such jobs must come round.
    let mut walked_from = vec![usize::MAX; shop.jobs.len()];
    for origin in (0..shop.jobs.len()).filter(|&job| !is_free[job]) {
        let (mut walk, mut job) = (Vec::new(), origin);
        while walked_from[job] == usize::MAX {
            walked_from[job] = origin;
            walk.push(job);
            job = shop.jobs[job].after.iter().copied().find(|&earlier| !is_free[earlier]).unwrap_or(job);
        }
        if walked_from[job] == origin {
            let cycle = walk.iter().skip_while(|&&other| other != job).take(20).chain([&job]);
            let names: Vec<String> = cycle.map(|&job| format!("{:?}", shop.jobs[job].id)).collect();
            let detail =
                format!("The jobs wait for each other in a circle: {}. Remove one `after`.", names.join(" after "));
            faults.add(&instance.field("jobs").item(job).field("after"), detail);
        }
    }
}

/// Each machine serves one stage, and all jobs pass all stages. Only with alternatives may a stage have several
/// machines.
fn check_flow(shop: &Shop, instance: &At, faults: &mut Faults) {
    let Some(model) = shop.jobs.iter().find(|job| !job.operations.is_empty()) else { return };
    let jobs = instance.field("jobs");
    let is_flexible =
        jobs.items().any(|job| job.field("operations").items().any(|operation| operation.has("alternatives")))
            || instance.field("machines").items().any(|machine| machine.has("groups"));
    let is_on_route = |at: &usize| shop.operations[*at].fixed.is_none_or(|fixed| !fixed.is_off_route);
    let usual = |stage: usize| shop.jobs.iter().filter_map(|job| job.operations.clone().nth(stage)).find(is_on_route);
    let usual: Vec<usize> =
        model.operations.clone().enumerate().map(|(stage, own)| usual(stage).unwrap_or(own)).collect();
    let mut stages = vec![None; shop.machines.len()];
    for (job, at) in shop.jobs.iter().zip(jobs.items()).filter(|(job, _)| !job.operations.is_empty()) {
        if job.operations.len() != model.operations.len() {
            let (own, wanted, other) = (job.operations.len(), model.operations.len(), &model.id);
            let detail = format!(
                "It has {own} operations and job {other:?} has {wanted}, but a flow shop has one route. Give a \
                 skipped step the duration 0, or set `shop` to `job`."
            );
            faults.add(&at.field("operations"), detail);
            continue;
        }
        for (stage, (operation, &usual)) in
            job.operations.clone().zip(&usual).enumerate().filter(|it| is_on_route(&it.1.0))
        {
            let is_astray = |&machine: &usize| {
                *stages[machine].get_or_insert(stage) != stage
                    || (!is_flexible && shop.modes_of(usual).first().is_some_and(|usual| usual.machine != machine))
            };
            if let Some(machine) = shop.modes_of(operation).iter().map(|mode| mode.machine).find(is_astray) {
                let (id, other) = (&shop.machines[machine].id, &model.id);
                let detail = format!(
                    "Machine {id:?} is off the route of job {other:?}, or visited twice; a flow shop has one route \
                     through different machines. Correct it, or set `shop` to `job`."
                );
                add_at_operation(faults, instance, shop, operation, "machine", detail);
                break;
            }
        }
    }
    let has_buffers = shop.machines.iter().any(|machine| machine.buffer.is_some());
    if let Some(overlapping) = shop.operations.iter().position(|operation| has_buffers && operation.overlaps()) {
        let detail =
            "A buffer holds whole jobs, so it cannot be combined with lots. Remove this, or the machines' `buffer`.";
        add_at_operation(faults, instance, shop, overlapping, "transfer_batch", detail.into());
    }
    if shop.machines.iter().zip(stages).any(|(machine, stage)| machine.buffer.is_some() && stage == Some(0)) {
        faults.warn("A `buffer` before the first machine has no effect: jobs that have not begun block nothing.");
    }
}
