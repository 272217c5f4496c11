//! Checks that routes and `after` leave some order to work in.

use crate::instance::Instance;
use crate::instance::places::{OperationField, add_at_operation};
use crate::json::{At, Faults, Warning, WarningCode, field};
use crate::model::{MachineId, OperationId, Shop, ShopKind};

pub fn check(shop: &Shop, instance: &At<Instance>, faults: &mut Faults) {
    check_cycles(shop, instance, faults);
    // Lots and routes have been refused already, and would only be reported again.
    if shop.kind == ShopKind::Flow && shop.jobs.iter().all(|job| job.routes.is_empty() && job.lots.is_none()) {
        check_flow(shop, instance, faults);
    }
}

fn check_cycles(shop: &Shop, instance: &At<Instance>, faults: &mut Faults) {
    let mut is_free = vec![false; shop.jobs.len()];
    shop.jobs_in_precedence().into_iter().for_each(|job| is_free[job] = true);
    // Following `after` from a job that is blocked, through other blocked jobs, must lead into a cycle.
    let mut walked_from = vec![None; shop.jobs.len()];
    for origin in shop.jobs.ids().filter(|&job| !is_free[job]) {
        let mut walk = Vec::new();
        let mut job = origin;
        while walked_from[job].is_none() {
            walked_from[job] = Some(origin);
            walk.push(job);
            job = shop.jobs[job].earlier_jobs.iter().copied().find(|&earlier| !is_free[earlier]).unwrap_or(job);
        }
        if walked_from[job] == Some(origin) {
            let cycle = walk.iter().skip_while(|&&other| other != job).take(20).chain([&job]);
            let names: Vec<String> = cycle.map(|&job| format!("{:?}", shop.jobs[job].id)).collect();
            let detail =
                format!("The jobs wait for each other in a circle: {}. Remove one `after`.", names.join(" after "));
            let job = instance.job(job);
            faults.add(&if job.after.is_some() { job.child("after", &()) } else { job.with(&()) }, detail);
        }
    }
}

/// Each machine serves one stage, and all jobs pass all stages. Only with alternatives may a stage have several
/// machines.
fn check_flow(shop: &Shop, instance: &At<Instance>, faults: &mut Faults) {
    let Some(model) = shop.jobs.iter().find(|job| !job.operations.is_empty()) else { return };

    let is_flexible =
        instance.jobs.iter().flat_map(|job| &job.operations).any(|operation| operation.alternatives.is_some())
            || instance.listed_machines().iter().any(|machine| machine.groups.is_some());
    let is_on_route = |at: &OperationId| shop.operations[*at].fixed.is_none_or(|fixed| !fixed.is_off_route);
    let usual = |stage: usize| shop.jobs.iter().filter_map(|job| job.operations.clone().nth(stage)).find(is_on_route);
    let usual: Vec<OperationId> =
        model.operations.clone().enumerate().map(|(stage, own)| usual(stage).unwrap_or(own)).collect();
    let mut stages = vec![None; shop.machines.len()];
    for (job, at) in shop.jobs.iter().zip(instance.jobs()).filter(|(job, _)| !job.operations.is_empty()) {
        if job.operations.len() != model.operations.len() {
            let own = job.operations.len();
            let wanted = model.operations.len();
            let other = &model.id;
            let detail = format!(
                "It has {own} operations and job {other:?} has {wanted}, but a flow shop has one route. Give a \
                 skipped step the duration 0, or set `shop` to `job`."
            );
            faults.add(&field!(at.operations), detail);
            continue;
        }
        for (stage, (operation, &usual)) in
            job.operations.clone().zip(&usual).enumerate().filter(|it| is_on_route(&it.1.0))
        {
            let is_astray = |&machine: &MachineId| {
                *stages[machine].get_or_insert(stage) != stage
                    || (!is_flexible && shop.modes_of(usual).first().is_some_and(|usual| usual.machine != machine))
            };
            if let Some(machine) = shop.modes_of(operation).iter().map(|mode| mode.machine).find(is_astray) {
                let id = &shop.machines[machine].id;
                let other = &model.id;
                let detail = format!(
                    "Machine {id:?} is off the route of job {other:?}, or visited twice; a flow shop has one route \
                     through different machines. Correct it, or set `shop` to `job`."
                );
                add_at_operation(faults, instance, shop, operation, OperationField::Machine, &detail);
                break;
            }
        }
    }
    let has_buffers = shop.machines.iter().any(|machine| machine.buffer.is_some());
    if let Some(overlapping) = shop.operations.ids().find(|&at| has_buffers && shop.operations[at].overlaps()) {
        let detail = "A buffer holds whole jobs, so it cannot be combined with transfer batches. Remove this, or the machines' `buffer`.";
        add_at_operation(faults, instance, shop, overlapping, OperationField::TransferBatch, detail);
    }
    for (machine, _) in shop.machines.iter().zip(stages).filter(|(it, stage)| it.buffer.is_some() && *stage == Some(0))
    {
        let message = "A `buffer` before the first machine has no effect: jobs that have not begun block nothing.";
        faults.add_warning(Warning::new(WarningCode::FieldHasNoEffect, message).about_machine(&machine.id));
    }
}
