//! Each operation on its own: that it is there, where it may be, and for as long as it takes.

use super::{Checker, Entry};
use crate::model::{During, Hours, Mode, OperationId, ResourceUse, ScheduledOperation, Time, UnitId};

impl Checker<'_> {
    pub(super) fn check_operation(&mut self, index: OperationId, entries: &[Entry]) {
        let shop = self.shop;
        let operation = &self.shop.operations[index];
        let (Some(&entry), Some(last)) = (entries.first(), entries.last().map(|last| last.scheduled)) else {
            return self.report("missing", index, "is not in the schedule".into());
        };
        let first = entry.scheduled;
        let machine = &shop.machines[entry.scheduled.machine];
        let may_split = shop.preemptive && first.mode(shop).is_none_or(|mode| !mode.is_whole);
        if entries.len() > 1 && (!may_split || entries.iter().any(|it| it.scheduled.machine != first.machine)) {
            return self.report("split", index, format!("is listed {} times, but cannot be split so", entries.len()));
        }
        let Some(mode) = first.mode(shop) else {
            let how =
                first.assignment().alternative.map_or(String::new(), |position| format!(" as alternative {position}"));
            return self.report("wrong_machine", index, format!("cannot be done on machine {:?}{how}", machine.id));
        };
        if let Some(unit) = first.assignment().unit.filter(|&unit| unit as usize > machine.more_units.len()) {
            return self.report(
                "wrong_unit",
                index,
                format!("is on unit {unit}, which machine {:?} lacks", machine.id),
            );
        }
        if let Some(it) = entries.iter().find(|it| it.scheduled.end < it.scheduled.start) {
            return self.report(
                "wrong_duration",
                index,
                format!("ends at {}, before it starts", self.at(it.scheduled.end)),
            );
        }
        if operation.fixed.is_none() {
            self.report_early("before_now", first, shop.now, || "`now`".into());
        } else if !self.stays_fixed(entry, last, mode) {
            return;
        }
        self.report_early("before_hold", first, first.not_before, || "its `not_before`".into());
        if !operation.has_started() || entries.len() > 1 {
            self.check_length(entries, mode);
        }
        if !operation.has_started() {
            self.check_needs(entry, mode);
        }
        if operation.fixed.is_some() && !operation.has_started() && !first.is_skipped() {
            self.check_pin_is_staffed(entry);
        }
    }

    /// A pin's unit and people must be there when its machine lets it begin.
    fn check_pin_is_staffed(&mut self, Entry { scheduled, batch }: Entry) {
        let shop = self.shop;
        let opens = |unit: UnitId, held: &[ResourceUse]| {
            let calendars = shop.calendars(unit, held, During::Work);
            Hours(&calendars).openings(scheduled.start).next().map(|(opens, _)| opens)
        };
        if opens(scheduled.unit(shop), &batch.held) != opens(scheduled.machine.first_unit(), &[]) {
            let unit = shop.describe_unit(scheduled.unit(shop));
            let what =
                format!("is pinned to {}, when {unit} or someone whom it needs is away", self.at(scheduled.start));
            self.report("closed", scheduled.operation, what);
        }
    }

    fn stays_fixed(&mut self, entry: Entry, last: &ScheduledOperation, mode: &Mode) -> bool {
        let first = entry.scheduled;
        let operation = &self.shop.operations[entry.scheduled.operation];
        let Some(fixed) = operation.fixed else { return true };
        // People, and other members of its batch, may make a pinned operation take longer.
        let is_alone = mode.team == 0 && first.assignment().unit.unwrap_or(0) == 0 && entry.batch.members.len() == 1;
        let knows_end = mode.distribution.is_none() && (fixed.has_end || fixed.has_started() || is_alone);
        let has_assignment =
            operation.assignment.as_deref().filter(|_| !fixed.has_started()).is_none_or(|assignment| {
                let is_held = |held| entry.batch.held.contains(held) || (first.setup == 0 && !held.during.work());
                assignment.unit.is_none_or(|unit| unit == first.assignment().unit.unwrap_or(0))
                    && assignment.held.iter().flatten().all(is_held)
            });
        let by = if first.start == fixed.start && knows_end { last.end - fixed.end } else { first.start - fixed.start };
        if by != 0 || !has_assignment {
            let how = if by == 0 { "to other units".into() } else { format!("by {}", self.length(by.abs())) };
            let what = format!("is fixed from {} to {}, but has moved {how}", self.at(fixed.start), self.at(fixed.end));
            self.report("fixed_moved", first.operation, what);
        }
        by == 0
    }

    fn check_length(&mut self, entries: &[Entry], mode: &Mode) {
        let shop = self.shop;
        let Entry { scheduled, batch } = entries[0];
        let operation = &shop.operations[scheduled.operation];
        let modes = || batch.members.iter().filter_map(|member| member.mode(shop));
        let given: Time = entries.iter().map(|it| it.batch.work(shop)).sum();
        let needed = modes().map(|mode| mode.duration).max().unwrap_or(mode.duration);
        // The length of a random operation is a guess, so any length will do.
        if given != needed && modes().all(|mode| mode.distribution.is_none()) {
            let given = self.length(given);
            let needed = self.length(needed);
            let id = &shop.machines[scheduled.machine].id;
            let what = format!("gets {given} of working time on machine {id:?}, but takes {needed}");
            return self.report("wrong_duration", scheduled.operation, what);
        }
        if operation.has_started() || given == 0 {
            return;
        }
        let calendars = batch.work_calendars(shop);
        let Some((opens, closes)) = Hours(&calendars).openings(scheduled.start).next() else { return };
        if mode.is_whole && closes - opens < given {
            let what = format!("cannot be interrupted, but pauses at {}", self.at(closes));
            self.report("interrupted", scheduled.operation, what);
        } else if shop.is_factory() && operation.fixed.is_none() {
            self.report_early("closed", scheduled, opens, || "its machine and all that it holds are open".into());
        }
    }
}
