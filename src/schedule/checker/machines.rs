//! Each machine's queue: its batches and its setups.

use super::Checker;
use crate::model::{Amount, Batch, Family, Hours, ScheduledOperation, Time, quantity};

impl Checker<'_> {
    /// Checks the batches on one unit, which are given in order of time.
    pub(super) fn check_machine(&mut self, queue: &[&Batch]) {
        let shop = self.shop;
        let mut latest = None::<&Batch>;
        let mut last_skipped = 0;
        for &batch in queue {
            let scheduled = batch.first();
            let machine = &shop.machines[batch.first().machine];
            self.check_batch(batch);
            let is_excused = |other: &ScheduledOperation| {
                (self.has_happened(scheduled) || scheduled.is_skipped()) && self.has_happened(other)
            };
            let free = latest.map_or(0, |latest| latest.first().end);
            let family = latest.map_or(shop.initial_family(scheduled.unit(shop)), |latest| {
                shop.operations[latest.first().operation].family
            });
            if let Some(other) =
                latest.map(Batch::first).filter(|other| scheduled.start < other.end && !is_excused(other))
            {
                let reason = || {
                    format!("{} leaves {}", shop.describe(other.operation), shop.describe_unit(scheduled.unit(shop)))
                };
                self.report_early("machine_overlap", scheduled, other.end, reason);
            } else if !self.has_happened(scheduled) && !scheduled.is_skipped() {
                self.check_setup(batch, latest, family, free.max(last_skipped));
            }
            if scheduled.is_skipped() {
                last_skipped = scheduled.start;
            } else if scheduled.end >= free && !machine.is_unlimited {
                latest = Some(batch);
            }
        }
    }

    fn check_batch(&mut self, batch: &Batch) {
        let shop = self.shop;
        let first = batch.first();
        let machine = &shop.machines[first.machine];
        let family = shop.operations[first.operation].family;
        let size: Amount = batch.members.iter().map(|member| shop.operations[member.operation].size).sum();
        let Some(second) = batch.members.get(1) else { return };
        let is_odd = |other: &&&ScheduledOperation| {
            (other.start, other.end, shop.operations[other.operation].family) != (first.start, first.end, family)
        };
        let odd = batch.members.iter().find(is_odd);
        let with = shop.describe(first.operation);
        match (machine.batch_size, odd) {
            (None, _) => self.report(
                "batch",
                second.operation,
                format!("is in a batch, but machine {:?} takes none", machine.id),
            ),
            (_, Some(odd)) => self.report(
                "batch",
                odd.operation,
                format!("is in a batch with {with}, but differs in family, start or end"),
            ),
            (Some(room), _) if size > room && !self.has_happened(first) => {
                let size = quantity(size);
                let room = quantity(room);
                self.report(
                    "batch",
                    first.operation,
                    format!("is in a batch of {size}, but machine {:?} takes {room}", machine.id),
                );
            }
            _ => {}
        }
    }

    /// Checks a batch's setup on a unit that has run `previous`, is set up for `family`, and is idle from `free` on.
    fn check_setup(&mut self, batch: &Batch, previous: Option<&Batch>, family: Family, free: Time) {
        let shop = self.shop;
        let scheduled = batch.first();
        let machine = &shop.machines[scheduled.machine];
        let step = |member: &ScheduledOperation| {
            let operation = &shop.operations[member.operation];
            (operation.job, operation.key.route, operation.key.position)
        };
        let is_new = |member: &&&ScheduledOperation| {
            shop.preemptive
                || previous.is_none_or(|before| before.members.iter().all(|other| step(other) != step(member)))
        };
        let own = batch.members.iter().filter(is_new).filter_map(|it| it.mode(shop)).map(|mode| mode.setup).max();
        let target = shop.operations[scheduled.operation].family;
        let changeover = machine.setup(family, target);
        if changeover == machine.forbidden_setup {
            let [from, to] = [family, target].map(|family| &shop.families[family as usize]);
            let what = format!("is of family {to:?}, which must not follow {from:?} on machine {:?}", machine.id);
            return self.report("forbidden", scheduled.operation, what);
        }
        let setup = own.unwrap_or(0) + changeover;
        if setup == 0 {
            return;
        }
        let (from, to) = scheduled.assignment().setup.unwrap_or((free, scheduled.start));
        let from = from.max(free);
        let to = to.min(scheduled.start);
        let room = Hours(&batch.setup_calendars(shop)).open_time(from, to.max(from));
        if room < setup {
            let room = self.length(room);
            let setup = self.length(setup);
            let what = format!("needs a setup of {setup} on machine {:?}, which has {room} for it", machine.id);
            self.report("setup", scheduled.operation, what);
        } else if scheduled.assignment().setup.is_some_and(|span| span != (from, to)) {
            self.report("setup", scheduled.operation, format!("is set up while machine {:?} works", machine.id));
        }
    }
}
