//! Work that has begun only says when jobs and machines are free, and what machines are set up for.

use std::sync::Arc;

use crate::model::{Calendar, Feature, Plan, Shop, ShopKind, Time};
use crate::schedule::Timer;
use crate::solvers::auto::engine::Context;

pub struct Past<'a> {
    pub steps: Vec<u32>,
    /// Per operation.
    is_past: Vec<bool>,
    timer: Timer<'a>,
}

impl<'a> Past<'a> {
    pub fn new(context: &Context<'a>, plan: &Plan) -> Self {
        let shop = context.shop;
        let steps = settled(context, plan).filter(|steps| steps.len() < plan.steps.len()).unwrap_or_default();
        let (mut timer, mut is_past) = (Timer::new(shop), vec![false; shop.operations.len()]);
        for &step in &steps {
            timer.place(step, 0);
            is_past[shop.modes[step as usize].operation] = true;
        }
        Self { steps, is_past, timer }
    }

    pub fn rest_of(&self, shop: &Shop, job: usize) -> impl Iterator<Item = usize> {
        shop.jobs[job].operations.clone().filter(|&at| !self.is_past[at])
    }

    pub fn earliest(&self, shop: &Shop, at: usize) -> Time {
        let (operation, job) = (&shop.operations[at], shop.job_of(at));
        let done = job.after.iter().filter(|&&earlier| self.rest_of(shop, earlier).next().is_none());
        let is_next = shop.kind == ShopKind::Open || shop.predecessors.of(at).all(|before| self.is_past[before]);
        let has_begun = is_next && job.operations.clone().any(|other| self.is_past[other]);
        let there = has_begun.then(|| self.timer.job_ends[operation.job] + operation.transfer);
        done.map(|&earlier| self.timer.job_ends[earlier]).chain(there).fold(operation.earliest, Time::max)
    }

    /// Of what is left of a job.
    pub fn release(&self, shop: &Shop, job: usize) -> Time {
        let firsts = if shop.kind == ShopKind::Open { usize::MAX } else { 1 };
        self.rest_of(shop, job).take(firsts).map(|at| self.earliest(shop, at)).min().unwrap_or(0)
    }

    pub fn leave_machines(&self, shop: &mut Shop) {
        for (index, machine) in shop.machines.iter_mut().enumerate() {
            machine.initial_family = self.timer.family(index);
            if let free = self.timer.free_at(index)
                && free > shop.now
            {
                let calendar = machine.calendar.as_deref().map(|calendar| calendar.closed_until(free));
                machine.calendar = Some(Arc::new(calendar.unwrap_or_else(|| Calendar::new(vec![(0, free)]))));
                shop.units[index].calendar.clone_from(&machine.calendar);
            }
        }
    }
}

/// The steps about which nothing is left to decide: in a flow shop, all of each job that has begun.
fn settled(context: &Context, plan: &Plan) -> Option<Vec<u32>> {
    let shop = context.shop;
    let operation = |step: &u32| shop.modes[*step as usize].operation;
    let has_started = |step: &u32| shop.operations[operation(step)].has_started();
    if shop.kind != ShopKind::Flow {
        let steps: Vec<u32> = plan.steps.iter().copied().filter(has_started).collect();
        let is_closed = |step: &u32| shop.predecessors.of(operation(step)).all(|it| shop.operations[it].has_started());
        return steps.iter().all(is_closed).then_some(steps);
    }
    let count = (plan.steps.iter().rposition(has_started)? + 1).next_multiple_of(shop.jobs[0].operations.len());
    let (mut jobs, has_stock) =
        (plan.steps[..count].chunks(shop.jobs[0].operations.len()), shop.machines.iter().any(|it| it.buffer > Some(0)));
    let is_settled = jobs.all(|job| job.iter().any(has_started))
        && !has_stock
        && !shop.has(Feature::Alternatives)
        && !context.may_hold;
    is_settled.then(|| plan.steps[..count].to_vec())
}
