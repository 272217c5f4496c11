//! Backward planning: every operation starts as late as it can without changing the plan's order.

use super::{Pegging, Timer, plan_of};
use crate::model::{
    ActivityList, Batch, During, Feature, Hours, JobId, Mode, OperationId, Schedule, Shop, ShopKind, Time, UnitId,
};

/// Adds holds that start everything as late as possible. No job then ends after its due date, unless it did so before.
pub fn aligned_late(shop: &Shop, plan: &ActivityList) -> ActivityList {
    /// Each pass brings forward the operations that would wait too long for those before them.
    const MOST_PASSES: usize = 200;
    // Material is taken in the order of the list. In the order of time, that agrees with the pegging.
    let in_order_of_time = (shop.has(Feature::Production) && shop.kind != ShopKind::Flow)
        .then(|| plan_of(shop, &Timer::schedule(shop, plan)));
    let plan = in_order_of_time.as_ref().unwrap_or(plan);
    let schedule = Timer::schedule(shop, plan);
    let batches = schedule.batches();
    let pegging = Pegging::new(shop, &schedule);
    let limits = latest_completions(shop, &schedule, &pegging);
    let mut caps = vec![Time::MAX; shop.operations.len()];
    for pass in 0.. {
        let spans = Pass::new(shop, &limits, &caps, &pegging).run(plan, &batches);
        let mut keeps_all_waits = true;
        for scheduled in &schedule.operations {
            let operation = &shop.operations[scheduled.operation];
            let end_of = |job: JobId| shop.jobs[job].operations.clone().map(|it| spans[it].1).max();
            let in_job =
                shop.predecessors.of(scheduled.operation).filter_map(|it| Some(spans[it].1 + operation.max_wait?));
            let latest =
                in_job.chain(operation.after.iter().filter_map(|it| Some(it.max_wait? + end_of(it.job)?))).min();
            if let Some(latest) = latest.filter(|&latest| latest < spans[scheduled.operation].0) {
                caps[scheduled.operation] = if pass < MOST_PASSES { latest } else { scheduled.start };
                keeps_all_waits = false;
            }
        }
        if keeps_all_waits {
            let hold = |(span, operation): (&(Time, Time), &crate::model::Operation)| {
                if operation.fixed.is_some() { 0 } else { span.0 }
            };
            return ActivityList { holds: spans.iter().zip(&shop.operations).map(hold).collect(), ..plan.clone() };
        }
    }
    unreachable!("caps only fall, and the plan as it was keeps its waits")
}

/// For each job, the latest completion that is allowed. One that only feeds others may end whenever they need it.
fn latest_completions(shop: &Shop, schedule: &Schedule, pegging: &Pegging) -> Vec<Time> {
    let completions = schedule.completions(shop);
    let mut dates: Vec<Option<Time>> = shop.jobs.iter().map(|job| job.due).collect();
    let last = dates.iter().flatten().chain(&completions).copied().max();
    for operation in schedule.operations.iter().map(|scheduled| scheduled.operation) {
        let makers = pegging.of(operation).iter().map(|peg| shop.operations[peg.maker].job);
        let feeders = makers.chain(shop.operations[operation].after.iter().map(|prerequisite| prerequisite.job));
        for job in feeders.filter(|&job| job != shop.operations[operation].job) {
            dates[job] = dates[job].or(last);
        }
    }
    let limit = |job: JobId| dates[job].unwrap_or(0).min(shop.jobs[job].deadline.unwrap_or(Time::MAX));
    shop.jobs.ids().map(|job| limit(job).max(completions[job])).collect()
}

/// One sweep from the plan's last batch to its first.
struct Pass<'a> {
    shop: &'a Shop,
    limits: &'a [Time],
    /// For each operation, the latest start that is allowed.
    caps: &'a [Time],
    /// For each unit, the time by which it must be free.
    needed: Vec<Time>,
    /// For each job, the time by which its later operations need it: before their transfer, and after it.
    wanted: Vec<(Time, Time)>,
    /// For each operation, when it needs its first transfer batch and its last.
    transfers: Vec<(Time, Time)>,
    spans: Vec<(Time, Time)>,
    pegging: &'a Pegging,
    /// For each material, the first start among its takers so far.
    first_taken: Vec<Time>,
    /// For each operation and each job, when other jobs need what it makes, or need it to be complete.
    output_needed: Vec<Time>,
    completion_needed: Vec<Time>,
}

impl<'a> Pass<'a> {
    fn new(shop: &'a Shop, limits: &'a [Time], caps: &'a [Time], pegging: &'a Pegging) -> Self {
        let needed = vec![Time::MAX; shop.units.len()];
        let wanted = vec![(Time::MAX, Time::MAX); shop.jobs.len()];
        let transfers = vec![(0, 0); shop.operations.len()];
        Self {
            shop,
            limits,
            caps,
            needed,
            wanted,
            spans: transfers.clone(),
            transfers,
            pegging,
            first_taken: vec![Time::MAX; shop.materials.len()],
            output_needed: vec![Time::MAX; shop.operations.len()],
            completion_needed: vec![Time::MAX; shop.jobs.len()],
        }
    }

    fn run(mut self, plan: &ActivityList, batches: &[Batch]) -> Vec<(Time, Time)> {
        let mut batch_at = vec![0; plan.mode_ids.len()];
        let places =
            batches.iter().scan(0, |place, batch| Some(std::mem::replace(place, *place + batch.members.len())));
        let places: Vec<usize> = places.collect();
        places.iter().enumerate().for_each(|(index, &place)| batch_at[place] = index);
        let mut is_early = vec![false; batches.len()];
        plan.early_setups.iter().for_each(|&(_, own)| is_early[batch_at[own as usize]] = true);
        let blocked = blocked_batches(self.shop, batches);
        let mut early = plan.early_setups.iter().rev().peekable();

        // For each batch, when the machine that its job comes from is needed for the next job.
        let mut vacated = vec![Time::MAX; batches.len()];
        for (index, batch) in batches.iter().enumerate().rev() {
            if let Some(upstream) = index.checked_sub(1).map(|before| batches[before].first().unit(self.shop)) {
                vacated[index] = self.needed[upstream];
            }
            self.work(batch, blocked[index].map_or(Time::MAX, |waiting| vacated[waiting]));
            if !is_early[index] {
                self.set_up(batch);
            }
            while let Some(&(_, own)) = early.next_if(|setup| setup.0 as usize >= places[index]) {
                self.set_up(&batches[batch_at[own as usize]]);
            }
        }
        self.spans
    }

    fn work(&mut self, batch: &Batch, mut latest_start: Time) {
        let shop = self.shop;
        let first = batch.first();
        let calendars = batch.work_calendars(shop);
        let work = batch.work(shop);
        let hours = Hours(&calendars);
        let mut end = self.units_of(batch, During::Work).map(|unit| self.needed[unit]).min().unwrap_or(Time::MAX);
        for index in batch.members.iter().map(|member| member.operation) {
            let job = shop.operations[index].job;
            let followers = shop.jobs[job].followers.iter().map(|&follower| self.wanted[follower].1);
            end = followers.fold(end.min(self.limits[job]), Time::min);
            end = end.min(self.output_needed[index]).min(self.completion_needed[job]);
            end = if shop.kind == ShopKind::Open { end.min(self.wanted[job].0) } else { end };
            for next in shop.successors.of(index) {
                let first_transfer =
                    hours.latest_start(self.transfers[next].0, shop.operations[next].transfer_batch_of(work), false);
                end = end.min(self.transfers[next].1);
                latest_start = latest_start.min(first_transfer);
            }
            latest_start =
                latest_start.min(if shop.operations[index].fixed.is_some() { first.start } else { self.caps[index] });
        }
        let is_whole = batch.members.iter().any(|member| member.mode(shop).is_some_and(|mode| mode.is_whole));
        let is_capped = batch.members.iter().any(|member| self.caps[member.operation] == latest_start);
        let mut start = hours.latest_start(end, work, is_whole);
        if start > latest_start {
            // The last moment, up to that time, at which the work can begin.
            let opens = hours.latest_start(latest_start + 1, work.min(1), false).min(latest_start);
            let room = hours.openings(opens).next().map_or(opens, |open| open.1.min(opens + work));
            start = if is_whole { hours.latest_start(room, work, true) } else { opens };
            if opens < latest_start || is_capped {
                // Work that began a moment before closing time would keep its limit in name only. It starts early
                // enough to end within its open period instead, or else with that period.
                start = start.min(hours.latest_start(room, work.min(room - hours.opening_before(opens)), is_whole));
            }
        }
        let span = hours.run(start, work, is_whole).filter(|_| start > first.start).unwrap_or((first.start, first.end));
        batch.members.iter().for_each(|member| self.spans[member.operation] = span);
        let units: Vec<UnitId> = self.units_of(batch, During::Work).collect();
        units.into_iter().for_each(|unit| self.needed[unit] = self.needed[unit].min(span.0));
        self.need_jobs(batch, span.0);
        for (member, mode) in batch.members.iter().filter_map(|member| Some((member.operation, member.mode(shop)?))) {
            self.need_materials(member, mode, span.0);
        }
    }

    /// A taker waits for all that is supplied before its own share. So its makers must also be done for every taker
    /// that is listed later.
    fn need_materials(&mut self, taker: OperationId, mode: &Mode, start: Time) {
        for &(material, _) in &self.shop.flows_of(mode).consumes {
            self.first_taken[material] = self.first_taken[material].min(start);
        }
        for peg in self.pegging.of(taker) {
            self.output_needed[peg.maker] = self.output_needed[peg.maker].min(self.first_taken[peg.material]);
        }
    }

    fn set_up(&mut self, batch: &Batch) {
        let shop = self.shop;
        let first = batch.first();
        if first.setup == 0 || shop.operations[first.operation].has_started() {
            return;
        }
        let units: Vec<UnitId> = self.units_of(batch, During::Setup).collect();
        let end = units.iter().map(|&unit| self.needed[unit]).fold(self.spans[first.operation].0, Time::min);
        let start = Hours(&batch.setup_calendars(shop)).latest_start(end, first.setup, false);
        units.into_iter().for_each(|unit| self.needed[unit] = start);
        if batch.held.iter().any(|resource_use| resource_use.during == During::Both) {
            self.need_jobs(batch, start);
        }
    }

    fn need_jobs(&mut self, batch: &Batch, from: Time) {
        let shop = self.shop;
        let calendars = batch.work_calendars(shop);
        let work = batch.work(shop);
        for index in batch.members.iter().map(|member| member.operation) {
            let operation = &shop.operations[index];
            let transfer = if operation.has_started() { 0 } else { operation.transfer };
            let start = self.spans[index].0;
            let ahead =
                Hours(&calendars).run(start, work - operation.transfer_batch_of(work) + 1, false).filter(|_| work > 0);
            let last_transfer = if operation.overlaps() { ahead.map_or(start, |span| span.1 - 1) } else { from };
            self.transfers[index] = (from - transfer, last_transfer - transfer);
            for prerequisite in &operation.after {
                let needed = &mut self.completion_needed[prerequisite.job];
                *needed = (from - prerequisite.transfer).min(*needed);
            }
            let wanted = &mut self.wanted[operation.job];
            *wanted = (wanted.0.min(from - transfer), wanted.1.min(from));
        }
    }

    /// The units that the batch holds in a phase.
    fn units_of<'l>(&self, batch: &'l Batch, phase: During) -> impl Iterator<Item = UnitId> + use<'l> {
        let shop = self.shop;
        let first = batch.first();
        let queues =
            !shop.machines[first.machine].is_unlimited && (first.end > first.start || shop.kind == ShopKind::Flow);
        let held = batch
            .held
            .iter()
            .filter(move |resource_use| resource_use.during.overlaps(phase))
            .map(|resource_use| resource_use.unit);
        queues.then(|| first.unit(shop)).into_iter().chain(held)
    }
}

/// For each batch, the batch whose job a full buffer keeps on its previous machine until this one starts.
fn blocked_batches(shop: &Shop, batches: &[Batch]) -> Vec<Option<usize>> {
    let mut blocked = vec![None; batches.len()];
    let mut queues = vec![Vec::new(); shop.machines.len()];
    for (index, scheduled) in batches.iter().map(Batch::first).enumerate() {
        let Some(room) = shop.machines[scheduled.machine].buffer else { continue };
        let queue = &mut queues[scheduled.machine];
        queue.push(index);
        if let Some(ahead) = queue.len().checked_sub(room + 1).filter(|_| shop.position(scheduled.operation) > 0) {
            blocked[queue[ahead]] = Some(index);
        }
    }
    blocked
}
