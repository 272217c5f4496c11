//! Removes the work that has begun. It only decides when jobs and machines are free, and what machines are set up for.

use std::sync::Arc;

use crate::model::{
    ActivityList, Calendar, EnumerateAs, Feature, JobId, MachineId, ModeId, OperationId, Shop, ShopKind, Time,
};
use crate::schedule::Timer;
use crate::solvers::auto::engine::Context;

pub struct Past<'a> {
    pub mode_ids: Vec<ModeId>,
    /// Whether each operation is removed.
    is_past: Vec<bool>,
    timer: Timer<'a>,
}

impl<'a> Past<'a> {
    pub fn new(context: &Context<'a>, plan: &ActivityList) -> Self {
        let shop = context.shop;
        let mode_ids =
            decided(context, plan).filter(|mode_ids| mode_ids.len() < plan.mode_ids.len()).unwrap_or_default();
        let mut timer = Timer::new(shop);
        let mut is_past = vec![false; shop.operations.len()];
        for &mode_id in &mode_ids {
            timer.place(mode_id, 0);
            is_past[shop.modes[mode_id].operation] = true;
        }
        Self { mode_ids, is_past, timer }
    }

    pub fn rest_of(&self, shop: &Shop, job: JobId) -> impl Iterator<Item = OperationId> {
        shop.jobs[job].operations.clone().filter(|&at| !self.is_past[at])
    }

    pub fn earliest(&self, shop: &Shop, at: OperationId) -> Time {
        let operation = &shop.operations[at];
        let job = shop.job_of(at);
        let done = job.after.iter().filter(|&&earlier| self.rest_of(shop, earlier).next().is_none());
        let is_next = shop.kind == ShopKind::Open || shop.predecessors.of(at).all(|before| self.is_past[before]);
        let has_begun = is_next && job.operations.clone().any(|other| self.is_past[other]);
        let there = has_begun.then(|| self.timer.job_ends[operation.job] + operation.transfer);
        done.map(|&earlier| self.timer.job_ends[earlier]).chain(there).fold(operation.earliest, Time::max)
    }

    /// The release of what is left of a job.
    pub fn release(&self, shop: &Shop, job: JobId) -> Time {
        let firsts = if shop.kind == ShopKind::Open { usize::MAX } else { 1 };
        self.rest_of(shop, job).take(firsts).map(|at| self.earliest(shop, at)).min().unwrap_or(0)
    }

    pub fn leave_machines(&self, shop: &mut Shop) {
        for (index, machine) in shop.machines.iter_mut().enumerate_as::<MachineId>() {
            machine.initial_family = self.timer.family(index);
            if let free = self.timer.free_at(index)
                && free > shop.now
            {
                let calendar = machine.calendar.as_deref().map(|calendar| calendar.closed_until(free));
                machine.calendar = Some(Arc::new(calendar.unwrap_or_else(|| Calendar::new(vec![(0, free)]))));
                shop.units[index.first_unit()].calendar.clone_from(&machine.calendar);
            }
        }
    }
}

/// The modes about which nothing is left to decide. In a flow shop, they are all those of each job that has begun.
fn decided(context: &Context, plan: &ActivityList) -> Option<Vec<ModeId>> {
    let shop = context.shop;
    let operation = |mode_id: &ModeId| shop.modes[*mode_id].operation;
    let has_started = |mode_id: &ModeId| shop.operations[operation(mode_id)].has_started();
    if shop.kind != ShopKind::Flow {
        let mode_ids: Vec<ModeId> = plan.mode_ids.iter().copied().filter(has_started).collect();
        let is_closed =
            |mode_id: &ModeId| shop.predecessors.of(operation(mode_id)).all(|it| shop.operations[it].has_started());
        return mode_ids.iter().all(is_closed).then_some(mode_ids);
    }
    let count = (plan.mode_ids.iter().rposition(has_started)? + 1).next_multiple_of(shop.stages());
    let mut jobs = plan.mode_ids[..count].chunks(shop.stages());
    let has_stock = shop.machines.iter().any(|it| it.buffer > Some(0));
    let is_decided = jobs.all(|job| job.iter().any(has_started))
        && !has_stock
        && !shop.has(Feature::Alternatives)
        && !context.may_hold;
    is_decided.then(|| plan.mode_ids[..count].to_vec())
}
