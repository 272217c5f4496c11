//! Merges what a fresh export changes in one job that the plan has: its terms, its operations and its pins.

use std::collections::{HashMap, HashSet};

use super::Difference;
use super::events::has_begun;
use super::matching::{as_exported, counterparts, fixed_by_lot, is_comparable};
use super::merge::{self, Conflicts};
use crate::instance::{FixedSpec, JobSpec, MOST_OPERATIONS, MachineSpec, OperationSpec, WorkSpec};
use crate::json::{Cases, Count, Faults, Name, TimeValue, WarningCode};
use crate::run::rows::RowSpec;

/// An export numbers the batches of its fixed work without regard to the plan's, which have the low numbers.
pub fn with_own_batches(job: &JobSpec) -> JobSpec {
    let mut job = job.clone();
    for fixed in job.all_operations_mut().flat_map(OperationSpec::all_fixed_mut) {
        fixed.assignment.batch.iter_mut().for_each(|batch| batch.0 = MOST_OPERATIONS as f64 - batch.0);
    }
    job
}

/// Where an operation of the plan is now, and whether its ways of being done have changed.
#[derive(Clone, Copy)]
pub struct Move {
    position: usize,
    has_new_alternatives: bool,
}

/// For each job whose routing was merged, and each of its routes, the moves of the operations that it had.
pub type Moves = HashMap<String, Vec<(Option<Name>, Vec<Option<Move>>)>>;

/// Returns whether the row's operation is still there.
pub fn follow(row: &mut RowSpec, moves: &Moves) -> bool {
    let Some(routes) = moves.get(row.job.as_str()) else { return true };
    let of_route = routes.iter().find(|(route, _)| *route == row.route);
    let Some(moved) = of_route.and_then(|(_, moves)| *moves.get(Count::of(row.operation)?)?) else { return false };
    row.operation = Some(Count(moved.position as f64));
    if moved.has_new_alternatives {
        (row.assignment.alternative, row.assignment.resources) = (None, None);
    }
    true
}

#[derive(Default)]
pub struct Notes {
    conflicts: Conflicts,
    pub departed: Cases,
    begun: Cases,
    pins: Cases,
}

impl Notes {
    pub fn warn(self, faults: &mut Faults) {
        self.conflicts.warn(faults);
        let what = "The export had no effect on jobs that have left the shop";
        self.departed.warn(faults, WarningCode::ExportNotFollowed, what, "If work is left, add the job again.");
        let what = "Jobs keep their routes, lots and operations, as their work has begun";
        self.begun.warn(faults, WarningCode::ExportNotFollowed, what, "");
        let what = "Pins were released, as their start has passed or their machine can no longer do the work";
        self.pins.warn(faults, WarningCode::PinReleased, what, "");
    }
}

pub struct JobMerger<'a> {
    pub difference: &'a Difference<'a>,
    pub machines: &'a [MachineSpec],
    /// The materials whose stock the export has counted anew.
    pub counted: HashSet<&'a str>,
    /// Whether the job that is being merged has lots.
    pub has_lots: bool,
    pub moves: Moves,
    pub notes: Notes,
}

impl JobMerger<'_> {
    pub fn merge(&mut self, job: &mut JobSpec, last: Option<&JobSpec>, fresh: &JobSpec) {
        let id = fresh.id.as_str();
        self.has_lots = job.lot_size.is_some();
        self.difference.exports.of_plan.rewrite_job(job);
        let last = &last.cloned().unwrap_or_else(|| as_exported(job));
        // Its conflicts were noted before the events, which have also set its quantity as far as that is possible.
        merge::fields(job, last, fresh, &["operations", "routes", "lot_size", "quantity"]);
        if is_comparable(job, last) && is_comparable(last, fresh) {
            let of_route = |route: usize| {
                let name = job.routes.get(route).map(|route| route.id.clone());
                let operations = job.routes.get_mut(route).map_or(&mut job.operations, |route| &mut route.operations);
                (name, self.merge_route(id, operations, last.operations_on(route), fresh.operations_on(route)))
            };
            let moves = (0..fresh.routes.len().max(1)).map(of_route).collect();
            self.moves.insert(id.into(), moves);
        } else if job.all_operations().any(|operation| self.has_begun(operation)) {
            self.notes.begun.add(|| format!("job {id:?}")).about_job(id);
        } else {
            let routing = |job: &JobSpec| (job.operations.clone(), job.routes.clone());
            if routing(job) != routing(last) {
                self.notes.conflicts.add(&["operations"], || format!("job {id:?}"), Some(id));
            }
            JobSpec { lot_size: job.lot_size, operations: job.operations, routes: job.routes, .. } =
                with_own_batches(fresh);
            self.moves.insert(id.into(), Vec::new());
        }
    }

    /// In the plan, work that has begun says so in full.
    fn is_pin(fixed: &FixedSpec) -> bool {
        fixed.end.is_none() && fixed.running != Some(true)
    }

    fn has_begun(&self, operation: &OperationSpec) -> bool {
        let is_past =
            |fixed: &FixedSpec| self.difference.exports.of_plan.time(&fixed.start) <= Some(self.difference.now);
        fixed_by_lot(operation).iter().any(|(_, fixed)| !Self::is_pin(fixed) && is_past(fixed))
    }

    fn merge_route(
        &mut self,
        job: &str,
        planned: &mut Vec<OperationSpec>,
        last: &[OperationSpec],
        fresh: &[OperationSpec],
    ) -> Vec<Option<Move>> {
        let counterparts = counterparts(planned, last, fresh);
        let old = std::mem::take(planned);
        let mut moves = vec![None; old.len()];
        let matched: HashSet<usize> = counterparts.iter().flatten().map(|&(_, in_plan)| in_plan).collect();
        for (position, operation) in
            old.iter().enumerate().filter(|(at, it)| !matched.contains(at) && self.has_begun(it))
        {
            moves[position] = Some(Move { position: planned.len(), has_new_alternatives: false });
            planned.push(self.as_done(operation));
        }
        for (fresh, positions) in fresh.iter().zip(counterparts) {
            let Some((in_last, in_plan)) = positions else {
                planned.push(fresh.clone());
                continue;
            };
            let mut operation = old[in_plan].clone();
            let mut conflicts = merge::fields(&mut operation, &last[in_last], fresh, &["fixed", "lots", "follows"]);
            conflicts.retain(|field| field != "after");
            let has_new_alternatives = !operation.parts().eq(old[in_plan].parts());
            conflicts.extend(self.merge_pins(job, &mut operation, &last[in_last], fresh).then(|| "fixed".into()));
            if has_new_alternatives {
                self.refit_fixed_work(job, &mut operation);
            }
            let position = planned.len();
            self.notes.conflicts.add(&conflicts, || format!("job {job:?}, operation {position}"), Some(job));
            moves[in_plan] = Some(Move { position, has_new_alternatives });
            planned.push(operation);
        }
        // No event changes what an operation follows, so that is the export's, behind the operations that have stayed.
        let stayed = planned.len() - fresh.len();
        for (position, (operation, fresh)) in planned[stayed..].iter_mut().zip(fresh).enumerate() {
            let moved = |name: &Name| match name.as_position().filter(|&earlier| earlier < position) {
                Some(earlier) => Name::of_number(earlier + stayed),
                None if stayed > 0 => name.as_str().into(),
                None => name.clone(),
            };
            operation.follows = fresh.follows.as_ref().map(|follows| follows.iter().map(moved).collect());
        }
        moves
    }

    /// Exports drop the operations that are done. One that has begun stays in the plan, with no work left.
    fn as_done(&self, operation: &OperationSpec) -> OperationSpec {
        let mut operation = operation.clone();
        operation.follows.iter_mut().for_each(Vec::clear);
        for fixed in operation.all_fixed_mut().filter(|fixed| fixed.running == Some(true)) {
            fixed.remaining = Some(WorkSpec::Certain(TimeValue::ZERO));
        }
        for part in operation.parts_mut() {
            for flows in [&mut part.consumes, &mut part.produces] {
                flows.retain(|flow| !self.counted.contains(flow.material.as_str()));
            }
        }
        operation
    }

    /// Sets and releases the pins that the export has changed. Returns whether the plan had changed one of those too.
    fn merge_pins(
        &mut self,
        job: &str,
        planned: &mut OperationSpec,
        last: &OperationSpec,
        fresh: &OperationSpec,
    ) -> bool {
        let Difference { exports, now, .. } = self.difference;
        let [before, after] = [last, fresh].map(fixed_by_lot);
        let lots: HashSet<usize> = before.iter().chain(&after).map(|&(lot, _)| lot).collect();
        let mut is_in_conflict = false;
        for lot in lots {
            let of_lot = |all: &[(usize, &FixedSpec)]| {
                all.iter().find(|it| it.0 == lot).map(|it| FixedSpec { lot: None, ..it.1.clone() })
            };
            let (old, own, mut pin) = (of_lot(&before), of_lot(&fixed_by_lot(planned)), of_lot(&after));
            let is_begun = own
                .as_ref()
                .is_some_and(|own| exports.of_plan.time(&own.start) < Some(*now) || own.running == Some(true));
            if old == pin || is_begun || pin.as_ref().is_some_and(|it| has_begun(it, exports, *now)) {
                continue;
            }
            is_in_conflict |= own != old && own != pin;
            if pin.take_if(|pin| exports.of_plan.time(&pin.start) < Some(*now)).is_some() {
                self.notes.pins.add(|| format!("job {job:?}")).about_job(job);
            }
            planned.set_fixed(self.has_lots.then_some(lot), pin);
        }
        is_in_conflict
    }

    /// Keeps fixed work valid under an operation's new alternatives.
    fn refit_fixed_work(&mut self, job: &str, operation: &mut OperationSpec) {
        let named: Vec<Name> = operation.all_alternatives().iter().filter_map(|it| it.machine.clone()).collect();
        let can_do = |id: &Name| self.machines.iter().any(|it| it.id == *id && it.names().any(|it| named.contains(it)));
        let is_lost = |fixed: &FixedSpec| Self::is_pin(fixed) && !fixed.machine.as_ref().is_none_or(can_do);
        let lost: Vec<usize> = fixed_by_lot(operation).iter().filter(|it| is_lost(it.1)).map(|it| it.0).collect();
        for lot in lost {
            operation.set_fixed(self.has_lots.then_some(lot), None);
            self.notes.pins.add(|| format!("job {job:?}")).about_job(job);
        }
        for fixed in operation.all_fixed_mut() {
            (fixed.assignment.alternative, fixed.assignment.resources) = (None, None);
        }
    }
}
