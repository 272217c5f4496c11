//! Each operation on its own: that it is there, where it may be, and for as long as it takes.

use super::{Checker, Entry};
use crate::model::{Hours, Mode, Piece, Time};

impl Checker<'_> {
    pub(super) fn check_operation(&mut self, index: usize, entries: &[Entry]) {
        let (shop, operation) = (self.shop, &self.shop.operations[index]);
        let (Some(&entry), Some(last)) = (entries.first(), entries.last().map(|last| last.piece)) else {
            return self.report("missing", index, "is not in the schedule".into());
        };
        let (first, machine) = (entry.piece, &shop.machines[entry.piece.machine]);
        let may_split = shop.preemptive && first.mode(shop).is_none_or(|mode| !mode.is_whole);
        if entries.len() > 1 && (!may_split || entries.iter().any(|it| it.piece.machine != first.machine)) {
            return self.report("split", index, format!("is listed {} times, but cannot be split so", entries.len()));
        }
        let Some(mode) = first.mode(shop) else {
            let how = first.seat().alternative.map_or(String::new(), |position| format!(" as alternative {position}"));
            return self.report("wrong_machine", index, format!("cannot be done on machine {:?}{how}", machine.id));
        };
        if let Some(unit) = first.seat().unit.filter(|&unit| unit as usize > machine.more_units.len()) {
            return self.report(
                "wrong_unit",
                index,
                format!("is on unit {unit}, which machine {:?} lacks", machine.id),
            );
        }
        if let Some(it) = entries.iter().find(|it| it.piece.end < it.piece.start) {
            return self.report(
                "wrong_duration",
                index,
                format!("ends at {}, before it starts", self.at(it.piece.end)),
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
    }

    fn stays_fixed(&mut self, entry: Entry, last: &Piece, mode: &Mode) -> bool {
        let (first, operation) = (entry.piece, &self.shop.operations[entry.piece.operation]);
        let Some(fixed) = operation.fixed else { return true };
        // People and other members of its batch may make a pin take longer.
        let is_alone = mode.team == 0 && first.seat().unit.unwrap_or(0) == 0 && entry.load.members.len() == 1;
        let knows_end = mode.law.is_none() && (fixed.has_end || fixed.has_started() || is_alone);
        let has_seat = operation.seat.as_deref().filter(|_| !fixed.has_started()).is_none_or(|seat| {
            let is_held = |held| entry.load.held.contains(held) || (first.setup == 0 && !held.during.work());
            seat.unit.is_none_or(|unit| unit == first.seat().unit.unwrap_or(0))
                && seat.held.iter().flatten().all(is_held)
        });
        let by = if first.start == fixed.start && knows_end { last.end - fixed.end } else { first.start - fixed.start };
        if by != 0 || !has_seat {
            let how = if by == 0 { "to other units".into() } else { format!("by {}", self.length(by.abs())) };
            let what = format!("is fixed from {} to {}, but has moved {how}", self.at(fixed.start), self.at(fixed.end));
            self.report("fixed_moved", first.operation, what);
        }
        by == 0
    }

    fn check_length(&mut self, entries: &[Entry], mode: &Mode) {
        let (shop, Entry { piece, load }) = (self.shop, entries[0]);
        let operation = &shop.operations[piece.operation];
        let modes = || load.members.iter().filter_map(|member| member.mode(shop));
        let given: Time = entries.iter().map(|it| it.load.work(shop)).sum();
        let needed = modes().map(|mode| mode.duration).max().unwrap_or(mode.duration);
        // The length of a random operation is a guess, so any length will do.
        if given != needed && modes().all(|mode| mode.law.is_none()) {
            let (given, needed, id) = (self.length(given), self.length(needed), &shop.machines[piece.machine].id);
            let what = format!("gets {given} of working time on machine {id:?}, but takes {needed}");
            return self.report("wrong_duration", piece.operation, what);
        }
        if operation.has_started() || given == 0 {
            return;
        }
        let calendars = load.work_calendars(shop);
        let Some((opens, closes)) = Hours(&calendars).openings(piece.start).next() else { return };
        if mode.is_whole && closes - opens < given {
            let what = format!("cannot be interrupted, but pauses at {}", self.at(closes));
            self.report("interrupted", piece.operation, what);
        } else if shop.is_factory() && operation.fixed.is_none() {
            self.report_early("closed", piece, opens, || "its machine and all that it holds are open".into());
        }
    }
}
