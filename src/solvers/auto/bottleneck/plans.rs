//! From activity lists to sequences, and back.

use super::batch::{Batch, Members};
use super::model::Model;
use crate::model::{ActivityList, ModeId, OperationId, Shop, Time};
use crate::solvers::construct::warm_start::plan_in_order;
use crate::solvers::timetable::{MemberModes, Step, Timetable};

/// Work that a bottleneck waits for is planned so many of its durations ahead.
const LEAD_TIME: Time = 3;

/// A batch of a solution.
#[derive(Clone)]
pub struct Planned {
    pub station: usize,
    pub start: Time,
    pub members: Members,
}

impl Model<'_> {
    /// The batches that a plan has at each station.
    pub fn batches_of(&self, plan: &ActivityList) -> Vec<Vec<Batch>> {
        let shop = self.shop;
        let mut all = vec![Vec::new(); self.stations.len()];
        for mode_ids in plan.batches(shop) {
            let visit_of = |&mode_id: &ModeId| self.visit_of(shop.modes[mode_id].operation).map(|visit| visit as u32);
            let members: Members = mode_ids.iter().filter_map(visit_of).collect();
            let unit = plan.unit_of(&shop.modes[mode_ids[0]]);
            if !members.is_empty()
                && let Ok(station) = self.stations.binary_search_by_key(&unit, |station| station.unit)
            {
                all[station].extend(Batch::new(&self.visits, &self.stations[station], members));
            }
        }
        all
    }

    fn visit_of(&self, operation: OperationId) -> Option<usize> {
        self.visits.binary_search_by_key(&operation, |visit| visit.operation).ok()
    }

    /// The plan in which the bottlenecks have these batches, and all other work serves them. Returns `None` if the
    /// timetable finds no place for some work.
    pub fn plan(&self, batches: &[Planned]) -> Option<ActivityList> {
        let shop = self.shop;
        let mut batch_of = vec![None; shop.operations.len()];
        for batch in batches {
            batch.members.iter().for_each(|&member| batch_of[self.visits[member as usize].operation] = Some(batch));
        }
        let starts = self.wanted_starts(&batch_of);
        let mut is_listed = vec![false; starts.len()];
        let mut steps = Vec::new();
        for mode_id in plan_in_order(shop, &[], |operation| starts[operation]).mode_ids {
            let operation = shop.modes[mode_id].operation;
            let near = starts[operation];
            let step = match batch_of[operation] {
                _ if is_listed[operation] => continue,
                None => {
                    Step { mode_ids: MemberModes::from_slice(&[mode_id]), any_mode: true, unit: None, near, hold: 0 }
                }
                Some(batch) => {
                    let station = &self.stations[batch.station];
                    // A member that still waits for other work runs later, in a batch of its own. It is this
                    // operation's turn in any case, since fixed work that it follows may come later in the list.
                    let is_ready = |own: OperationId| {
                        let prerequisites =
                            shop.job_of(own).earlier_jobs.iter().flat_map(|&job| shop.jobs[job].operations.clone());
                        !is_listed[own]
                            && !takes_made_material(shop, own)
                            && shop.predecessors.of(own).chain(prerequisites).all(|before| is_listed[before])
                    };
                    let members = batch.members.iter().map(|&member| &self.visits[member as usize]);
                    let ways = members
                        .filter(|visit| visit.operation == operation || is_ready(visit.operation))
                        .filter_map(|it| it.way_on(station.machine_id));
                    let mode_ids = ways.map(|way| way.mode_id).collect();
                    Step { mode_ids, any_mode: false, unit: Some(station.unit), near, hold: 0 }
                }
            };
            step.mode_ids.iter().for_each(|&mode_id| is_listed[shop.modes[mode_id].operation] = true);
            steps.push(step);
        }
        Timetable::step_by_step(shop, steps.into_iter())
    }

    /// When each operation should start. Work before a visit comes early enough for it, and other work as soon as it
    /// can.
    fn wanted_starts(&self, batch_of: &[Option<&Planned>]) -> Vec<Time> {
        let shop = self.shop;
        let mut starts: Vec<Option<Time>> = batch_of.iter().map(|batch| batch.map(|batch| batch.start)).collect();
        for job in shop.jobs_in_precedence().into_iter().rev().map(|job| &shop.jobs[job]) {
            let followers = job.later_jobs.iter().flat_map(|&follower| shop.jobs[follower].operations.clone());
            let needed_by_followers = followers.filter_map(|operation| starts[operation]).min();
            let first_visit = job.operations.clone().find(|&operation| batch_of[operation].is_some());
            for operation in job.operations.clone().rev().filter(|&it| first_visit.is_none_or(|first| it < first)) {
                let needed = shop
                    .successors
                    .of(operation)
                    .filter_map(|next| Some(starts[next]? - shop.operations[next].transfer));
                let lead = LEAD_TIME * shop.shortest(operation);
                starts[operation] = needed.chain(needed_by_followers).min().map(|start| start - lead);
            }
        }
        let mut wanted = vec![0; starts.len()];
        for (index, operation) in shop.operations.with_ids() {
            let ends =
                shop.predecessors.of(index).map(|before| wanted[before] + shop.shortest(before) + operation.transfer);
            let arrival = ends.fold(operation.earliest, Time::max);
            let is_early = batch_of[index].is_none() && starts[index].is_some();
            wanted[index] = starts[index].map_or(arrival, |start| if is_early { start } else { start.max(arrival) });
        }
        wanted
    }
}

fn takes_made_material(shop: &Shop, operation: OperationId) -> bool {
    shop.best_flows(operation).consumes.iter().any(|&(material, _)| shop.materials[material].is_made)
}
