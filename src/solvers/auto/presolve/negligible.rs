//! What presolving leaves out because it is too short, or too far away, to change which plan is best.

use std::sync::Arc;

use crate::model::{Calendar, EnumerateAs, Feature, MachineId, Objective, Outcome, Shop, Time};
use crate::solvers::auto::engine::{Context, Goal};

/// A setup, a transfer or all of a machine's downtime is negligible below this fraction of a typical operation.
const FAINT: Time = 200;

/// A time by which any better plan has very likely ended.
pub fn horizon(context: &Context, goal: &Goal, best: &Outcome) -> Time {
    let shop = context.shop;
    let end = best.completions.iter().copied().max().unwrap_or(0);
    let dues = shop.jobs.iter().filter_map(|job| job.due).filter(|_| context.may_hold);
    let end = dues.fold(end, Time::max);
    if goal.sole() == Some(Objective::Makespan) { end } else { end + (end - shop.origin).max(0) }
}

/// Returns whether anything was left out.
pub fn leave_out(shop: &mut Shop, context: &Context, goal: &Goal, horizon: Time) -> bool {
    let mut has_changed = false;
    for job in &mut shop.jobs {
        has_changed |= job.deadline.take_if(|deadline| *deadline >= horizon).is_some();
    }
    // Against a hard limit or a count of late jobs, the least delay matters.
    let has_limits = shop.jobs.iter().any(|job| job.deadline.is_some()) || shop.has(Feature::Fixed);
    let is_sharp = has_limits || goal.counted().any(Objective::counts_jobs) || shop.has(Feature::Uninterruptible);
    let faint = if is_sharp { 0 } else { context.typical_duration / FAINT };

    let longest_setups = shop.machines.iter().map(|machine| machine.longest_setup());
    if shop.has(Feature::Setups) && longest_setups.chain(shop.modes.iter().map(|mode| mode.setup)).all(|it| it <= faint)
    {
        shop.machines.iter_mut().for_each(|machine| machine.drop_changeovers());
        shop.modes.iter_mut().for_each(|mode| mode.setup = 0);
        has_changed = true;
    }
    if shop.has(Feature::Transfers) && shop.operations.iter().all(|operation| operation.transfer <= faint) {
        shop.operations.iter_mut().for_each(|operation| operation.transfer = 0);
        has_changed = true;
    }
    shop.index();
    let counts_open_time = !is_sharp && goal.sole() == Some(Objective::Makespan) && count_open_time_only(shop, horizon);
    for index in shop.machines.ids() {
        let machine = &shop.machines[index];
        let opens = machine.run(shop.now, 1).0;
        // A pin's setup may lie in an opening that has passed.
        let is_needed = machine.opens_for_good().is_some() || (opens > shop.now && shop.has(Feature::Fixed));
        if !is_needed && horizon - opens - machine.open_time(opens, horizon.max(opens)) <= faint {
            open_from(shop, index, opens);
            has_changed = true;
        }
    }
    shop.index();
    has_changed || counts_open_time
}

fn open_from(shop: &mut Shop, machine: MachineId, time: Time) {
    let calendar = (time > shop.now).then(|| Arc::new(Calendar::new(vec![(0, time)])));
    shop.machines[machine].calendar = calendar.clone();
    shop.units[machine.first_unit()].calendar = calendar;
}

/// Where all machines keep the same hours once they are free, nothing happens outside those hours. The order that ends
/// first on a clock that stops outside them also ends first on the real one. If that is so, this sets such a clock and
/// returns true.
fn count_open_time_only(shop: &mut Shop, horizon: Time) -> bool {
    let opens: Vec<Time> = shop.machines.iter().map(|machine| machine.run(shop.now, 1).0).collect();
    let Some(first) = MachineId::all(opens.len()).min_by_key(|&machine| opens[machine]) else { return false };
    let gaps = |calendar: Option<&Calendar>, from: Time| -> Vec<(Time, Time)> {
        let gaps = calendar.into_iter().flat_map(|calendar| calendar.gaps_after(from));
        gaps.take_while(|gap| gap.start < horizon).map(|gap| (gap.start, gap.end)).collect()
    };
    let Some(hours) = shop.machines[first].calendar.clone() else { return false };
    let mut machines = shop.machines.iter().zip(&opens);
    let are_alike =
        machines.all(|(machine, &from)| gaps(machine.calendar.as_deref(), from) == gaps(Some(&hours), from));
    if !are_alike || shop.has(Feature::Transfers) || gaps(Some(&hours), opens[first]).is_empty() {
        return false;
    }
    shop.now = hours.open_until(shop.now);
    shop.jobs.iter_mut().for_each(|job| job.release = hours.open_until(job.release));
    shop.operations.iter_mut().for_each(|operation| operation.earliest = hours.open_until(operation.earliest));
    shop.modes.iter_mut().for_each(|mode| mode.setup_floor = hours.open_until(mode.setup_floor));
    opens
        .into_iter()
        .enumerate_as::<MachineId>()
        .for_each(|(machine, time)| open_from(shop, machine, hours.open_until(time)));
    true
}
