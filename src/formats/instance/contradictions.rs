//! Refuses fixed operations that no schedule could keep. What began before `now` is taken as it happened: only
//! overlaps and a broken order of work are refused there.

use super::add_at_operation;
use crate::formats::{At, Faults};
use crate::model::{Machine, Piece, Shop, ShopKind, Time, to_units};
use crate::schedule::{earliest_times, fixed_pieces, job_order};

/// Also records the setups that past operations had room for.
pub fn settle_fixed_work(shop: &mut Shop, instance: &At, faults: &mut Faults) {
    let mut fixed = fixed_pieces(shop);
    if fixed.is_empty() {
        return;
    }
    let mut found = Vec::new();
    check_jobs(shop, &fixed, &mut found);
    if shop.kind == ShopKind::Flow
        && let Err(jobs) = job_order(shop, &fixed, |_| 0)
    {
        let stuck = || fixed.iter().filter(|piece| jobs.binary_search(&shop.operations[piece.operation].job).is_ok());
        let names: Vec<_> = jobs.iter().take(10).map(|&job| format!("{:?}", shop.jobs[job].id)).collect();
        let detail = format!(
            "The fixed operations of jobs {} put them in different orders, but a flow shop keeps one. Move one, or \
             set `shop` to `job`.",
            names.join(", ")
        );
        found.extend(stuck().next().map(|piece| (piece.operation, detail)));
    }
    fixed.retain(|piece| piece.end > piece.start);
    fixed.sort_by_key(|piece| piece.machine);
    for queue in fixed.chunk_by(|a, b| a.machine == b.machine) {
        check_machine(shop, queue, &mut found);
    }
    for (operation, detail) in found {
        add_at_operation(faults, instance, shop, operation, "fixed", detail);
    }
}

fn when(shop: &Shop, time: Time) -> String {
    shop.clock.as_ref().and_then(|clock| clock.stamp(time)).unwrap_or_else(|| to_units(time).to_string())
}

fn check_jobs(shop: &Shop, fixed: &[Piece], found: &mut Vec<(usize, String)>) {
    let earliest = earliest_times(shop);
    let mut latest_of_job: Vec<Option<&Piece>> = vec![None; shop.jobs.len()];
    for piece in fixed {
        let (operation, job) = (&shop.operations[piece.operation], shop.job_of(piece.operation));
        let is_past = piece.start < shop.now;
        let mut limits: Vec<(Time, String)> = Vec::new();
        limits.extend((!is_past).then(|| (job.release, "its job's release".into())));
        limits.extend(
            job.after
                .iter()
                .map(|&other| (earliest.completions[other], format!("job {:?} can be complete", shop.jobs[other].id))),
        );
        let transfer = if is_past { 0 } else { operation.transfer };
        let previous = match shop.kind {
            ShopKind::Open => latest_of_job[operation.job].map(|previous| (previous.operation, previous.end)),
            _ => (piece.operation > job.operations.start)
                .then(|| (piece.operation - 1, earliest.ends[piece.operation - 1])),
        };
        limits.extend(previous.map(|(previous, end)| {
            (end + transfer, format!("it can come from operation {}", shop.position(previous)))
        }));
        if let Some((limit, reason)) = limits.into_iter().find(|(limit, _)| piece.start < *limit) {
            let remedy =
                if is_past { "Fix the work before it too, as it happened" } else { "Move it, or the work before it" };
            let (start, limit) = (when(shop, piece.start), when(shop, limit));
            found.push((
                piece.operation,
                format!("It is fixed to start at {start}, before {reason} at {limit}. {remedy}."),
            ));
        }
        if latest_of_job[operation.job].is_none_or(|latest| piece.end >= latest.end) {
            latest_of_job[operation.job] = Some(piece);
        }
    }
}

fn check_machine(shop: &mut Shop, queue: &[Piece], found: &mut Vec<(usize, String)>) {
    let machine: Machine = shop.machines[queue[0].machine].clone();
    // Other work in between may shorten a setup, so only a gap too short for any is a sure contradiction.
    let free = shop.modes.iter().filter(|mode| {
        mode.machine == queue[0].machine && mode.occupies && shop.operations[mode.operation].fixed.is_none()
    });
    let free: Vec<_> = free.map(|mode| (shop.operations[mode.operation].family, mode.duration)).collect();
    let mut previous: Option<&Piece> = None;
    for piece in queue {
        let (family, since) = previous
            .map_or((machine.initial_family, 0), |previous| (shop.operations[previous.operation].family, previous.end));
        let setup = machine.setup(family, shop.operations[piece.operation].family);
        let room = machine.open_time(since, piece.start);
        let (id, start) = (&machine.id, when(shop, piece.start));
        let other = || previous.map_or("time 0".into(), |previous| shop.describe(previous.operation));
        if piece.start < since {
            let (other, end) = (other(), when(shop, since));
            let detail = format!(
                "It is fixed to start on machine {id:?} at {start}, while {other} is fixed there until {end}. Move \
                 one, or give that one's real `end`."
            );
            found.push((piece.operation, detail));
        } else if piece.start < shop.now {
            shop.operations[piece.operation]
                .fixed
                .iter_mut()
                .for_each(|fixed| fixed.past_setup = Some(setup.min(room)));
        } else if room < setup
            && !free.iter().any(|&(between, duration)| machine.setup(family, between) + duration <= room)
        {
            let (other, setup) = (other(), to_units(setup));
            let detail = format!(
                "It is fixed to start on machine {id:?} at {start}, too soon after {other} for the setup of {setup}. \
                 Move it, or if it has begun set `now` after its start."
            );
            found.push((piece.operation, detail));
        }
        if piece.end >= since {
            previous = Some(piece);
        }
    }
}
