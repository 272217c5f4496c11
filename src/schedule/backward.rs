//! Backward planning: every operation starts as late as it can without changing the plan's order.

use super::Timer;
use crate::model::{ActivityList, Batch, During, Hours, Shop, ShopKind, Time, UnitId};

/// Adds holds that start everything as late as possible. No job then ends after its due date, unless it did so before.
pub fn aligned_late(shop: &Shop, plan: &ActivityList) -> ActivityList {
    /// Each pass brings forward the operations that would wait too long for those before them.
    const MOST_PASSES: usize = 200;
    let schedule = Timer::schedule(shop, plan);
    let batches = schedule.batches();
    let completions = schedule.completions(shop);
    let limit = |(job, completion): (&crate::model::Job, Time)| {
        job.due.unwrap_or(0).min(job.deadline.unwrap_or(Time::MAX)).max(completion)
    };
    let limits: Vec<Time> = shop.jobs.iter().zip(completions).map(limit).collect();
    let mut caps = vec![Time::MAX; shop.operations.len()];
    for pass in 0.. {
        let spans = Pass::new(shop, &limits, &caps).run(plan, &batches);
        let mut keeps_all_waits = true;
        for scheduled in &schedule.operations {
            let Some(most) = shop.operations[scheduled.operation].max_wait else { continue };
            let latest = shop.predecessors.of(scheduled.operation).map(|before| spans[before].1 + most).min();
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
    lots: Vec<(Time, Time)>,
    spans: Vec<(Time, Time)>,
}

impl<'a> Pass<'a> {
    fn new(shop: &'a Shop, limits: &'a [Time], caps: &'a [Time]) -> Self {
        let needed = vec![Time::MAX; shop.units.len()];
        let wanted = vec![(Time::MAX, Time::MAX); shop.jobs.len()];
        let lots = vec![(0, 0); shop.operations.len()];
        Self { shop, limits, caps, needed, wanted, spans: lots.clone(), lots }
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
            end = if shop.kind == ShopKind::Open { end.min(self.wanted[job].0) } else { end };
            for next in shop.successors.of(index) {
                let first_lot = hours.latest_start(self.lots[next].0, shop.operations[next].lot_of(work), false);
                end = end.min(self.lots[next].1);
                latest_start = latest_start.min(first_lot);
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
            let ahead = Hours(&calendars).run(start, work - operation.lot_of(work) + 1, false).filter(|_| work > 0);
            let last_lot = if operation.overlaps() { ahead.map_or(start, |span| span.1 - 1) } else { from };
            self.lots[index] = (from - transfer, last_lot - transfer);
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
