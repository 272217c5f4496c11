//! Times an earlier schedule again in its own order, with the reported work where it was reported.

use std::collections::VecDeque;

use super::{BegunSetup, Changeover, Course, OperationReport, Playback};
use crate::model::{
    ActivityList, Assignment, During, EnumerateAs, Family, Hours, Job, ModeId, OperationId, Schedule,
    ScheduledOperation, Shop, ShopKind, Time, UnitId,
};
use crate::schedule::timing::Slot;
use crate::schedule::{BatchRequest, Pegging, Timer, book, plan_of};

pub(super) struct Player<'a> {
    shop: &'a Shop,
    planned: Vec<Option<&'a ScheduledOperation>>,
    /// The events' reports, together with all the work that the shop had already fixed as begun.
    reports: Vec<OperationReport>,
    /// The longest working time in each operation's batch.
    works: Vec<Time>,
    played: Vec<Playback>,
    now: Time,
    /// Present if work that no event mentions has gone on as planned.
    pub course: Option<Course>,
}

impl<'a> Player<'a> {
    pub fn new(
        shop: &'a Shop,
        earlier: &'a Schedule,
        given: &[OperationReport],
        now: Time,
        course: Option<Course>,
    ) -> Self {
        let as_planned = course.is_some();
        let count = shop.operations.len();
        let mut reports = given.to_vec();
        let mut planned = vec![None; count];
        let mut works = OperationId::all(count).map(|at| shop.shortest(at)).collect::<Vec<_>>();
        for batch in earlier.batches() {
            let work = batch.members.iter().filter_map(|it| it.mode(shop)).map(|mode| mode.duration).max().unwrap_or(0);
            let stays =
                |report: &OperationReport| report.machine.is_none_or(|machine| machine == batch.first().machine);
            let told =
                batch.members.iter().map(|member| given[member.operation]).find(|it| it.has_begun() && stays(it));
            for &member in &batch.members {
                planned[member.operation] = Some(member);
                works[member.operation] = work;
                // A report about one member of a batch also holds for the members that have no report of their own.
                if let Some(told) = told.filter(|_| as_planned && given[member.operation] == OperationReport::default())
                {
                    reports[member.operation] = OperationReport { is_afresh: false, ..told };
                }
            }
        }
        let mut played = vec![Playback::default(); count];
        for (index, (operation, report)) in shop.operations.iter().zip(&mut reports).enumerate_as::<OperationId>() {
            played[index].is_reset = report.is_restart() || shop.predecessors.of(index).any(|it| played[it].is_reset);
            let Some(fixed) =
                operation.fixed.filter(|it| it.has_started() && !(report.is_afresh && report.has_begun()))
            else {
                continue;
            };
            let was_over = fixed.end < shop.now || (fixed.has_end && fixed.end == shop.now);
            let still_holds = report.remaining.is_none() && report.start.is_none_or(|start| start < fixed.end);
            report.end = report.end.or((was_over && still_holds).then_some(fixed.end));
            report.start = report.start.or(Some(fixed.start));
            report.machine = report.machine.or(Some(shop.modes_of(index)[0].machine));
        }
        Self { shop, planned, reports, works, played, now, course }
    }

    pub fn run(&mut self, earlier: &Schedule) {
        let as_planned = self.course.is_some();
        for index in self.shop.operations.ids() {
            let is_out_of_plan = !as_planned || self.is_astray(index);
            if let Some(start) =
                self.reports[index].start.or_else(|| is_out_of_plan.then(|| self.likely_start(index))?)
            {
                self.played[index].scheduled = Some(self.reported(index, start));
            }
        }
        if as_planned {
            self.follow(earlier);
        }
    }

    /// Whether the earlier schedule has it on another machine, or not at all.
    fn is_astray(&self, index: OperationId) -> bool {
        self.planned[index]
            .is_none_or(|scheduled| self.reports[index].machine.is_some_and(|machine| machine != scheduled.machine))
    }

    /// The operation on its reported machine, without any times.
    fn with_assignments(&self, index: OperationId) -> ScheduledOperation {
        match self.planned[index].filter(|_| !self.is_astray(index)) {
            Some(planned) => ScheduledOperation { not_before: 0, ..planned.clone() },
            None => {
                let machine = self.reports[index].machine.unwrap_or(self.shop.modes_of(index)[0].machine);
                ScheduledOperation { operation: index, machine, ..ScheduledOperation::default() }
            }
        }
    }

    /// Calls `then` with the operation's hours and working time on its machine.
    fn with_hours<R>(&self, scheduled: &ScheduledOperation, then: impl FnOnce(Hours, Time) -> R) -> R {
        let own = scheduled.mode(self.shop).filter(|_| self.is_astray(scheduled.operation)).map(|mode| mode.duration);
        let calendars = self.shop.calendars(scheduled.unit(self.shop), scheduled.held(), During::Work);
        then(Hours(&calendars), own.unwrap_or(self.works[scheduled.operation]))
    }

    /// The start of work for which only the end or the remaining time is reported. It is the planned start if that is
    /// possible, and otherwise follows from the duration.
    fn likely_start(&self, index: OperationId) -> Option<Time> {
        let planned = self.planned[index].filter(|_| !self.is_astray(index)).map(|scheduled| scheduled.start);
        let arrivals = self.shop.predecessors.of(index).filter_map(|before| self.reports[before].end);
        self.start_before(index, planned, arrivals)
    }

    /// Returns `expected` if that is early enough for what is reported, and otherwise an earlier start. The result is
    /// not before `floor`, if that is early enough itself.
    fn start_before(
        &self,
        index: OperationId,
        expected: Option<Time>,
        floors: impl Iterator<Item = Time>,
    ) -> Option<Time> {
        let report = Some(self.reports[index]).filter(OperationReport::has_begun)?;
        let until = report.end.unwrap_or(self.now);
        let backdated = || {
            self.with_hours(&self.with_assignments(index), |hours, work| {
                hours.latest_start(until, (work - report.remaining.unwrap_or(0)).max(0), false)
            })
        };
        let start = expected.filter(|&start| start < until).unwrap_or_else(backdated);
        Some(floors.filter(|&floor| floor < until).fold(start, Time::max))
    }

    fn reported(&self, index: OperationId, start: Time) -> ScheduledOperation {
        let report = self.reports[index];
        let mut scheduled = self.with_assignments(index);
        let fixed = self.shop.operations[index]
            .fixed
            .filter(|it| it.has_started() && it.start == start && !self.is_astray(index));
        let end = self.with_hours(&scheduled, |hours, work| {
            let run = |from: Time, work: Time| hours.run(from, work, false).map_or(from + work, |span| span.1);
            let told = report.end.or(report.remaining.map(|left| run(self.now, left)));
            told.or(fixed.map(|fixed| fixed.end)).unwrap_or_else(|| run(start, work))
        });
        if start != scheduled.start {
            scheduled.assignment.iter_mut().for_each(|assignment| assignment.setup = None);
        }
        ScheduledOperation { start: start.min(end), end, ..scheduled }
    }

    /// The shop without fixed work, and the plan with holds such that nothing runs earlier than it was planned.
    fn unfixed(&self, earlier: &Schedule) -> (Shop, ActivityList) {
        let mut shop = self.shop.clone();
        let mut plan = if shop.kind == ShopKind::Flow { ActivityList::default() } else { plan_of(&shop, earlier) };
        for scheduled in earlier.operations.iter().filter(|_| shop.kind == ShopKind::Flow) {
            plan.mode_ids.extend(scheduled.mode_id(&shop));
            book(&shop, &mut plan, scheduled, false);
        }
        let is_redone = |job: &Job| self.played[job.operations.indices()].iter().any(|it| it.is_reset);
        let is_redone: Vec<bool> = shop.jobs.iter().map(is_redone).collect();
        let waits: Vec<bool> = shop.jobs.iter().map(|job| job.after.iter().any(|&other| is_redone[other])).collect();
        let pegging = Pegging::new(self.shop, earlier);
        for batch in earlier.batches() {
            let setup_start = (batch.first().setup > 0).then(|| batch.setup_span(self.shop).0);
            for scheduled in &batch.members {
                let index = scheduled.operation;
                let mode_id = scheduled.mode_id(self.shop).unwrap_or_default();
                let is_behind_restart = self.played[index].is_reset && !self.reports[index].is_afresh;
                let lacks_material = pegging.of(index).iter().any(|peg| self.played[peg.maker].is_reset);
                let lacks_job = waits[shop.operations[index].job]
                    || shop.operations[index].after.iter().any(|it| is_redone[it.job]);
                let is_blocked = is_behind_restart || lacks_job || lacks_material;
                plan.set_hold(&shop, index, if is_blocked { scheduled.start.max(self.now) } else { scheduled.start });
                shop.modes[mode_id].setup_floor = setup_start.unwrap_or(shop.now);
            }
        }
        for operation in &mut shop.operations {
            let job = &self.shop.jobs[operation.job];
            // The operation's hold takes the place of `now`, since its setup may have begun earlier.
            operation.earliest = if operation.earliest > self.shop.now { operation.earliest } else { job.release };
            operation.fixed = None;
            operation.assignment = None;
        }
        shop.now = 0;
        shop.index();
        (shop, plan)
    }

    fn follow(&mut self, earlier: &Schedule) {
        let (shop, plan) = self.unfixed(earlier);
        let mut timer = Timer::new(&shop);
        let work = |mode_id: ModeId| shop.modes[mode_id].duration;
        let mut booked = self.bookings();
        let mut early = plan.early_setups.iter().peekable();
        let mut place = 0;
        for batch in plan.batches(&shop) {
            while let Some(&(_, own)) = early.next_if(|setup| setup.0 as usize <= place) {
                let mode_ids = plan.batch_at(&shop, own as usize);
                if self.played[shop.modes[mode_ids[0]].operation].scheduled.is_none() {
                    timer.set_up_early(&timer.request(&plan, mode_ids), &work);
                }
            }
            place += batch.len();
            // Members with different reports did not run together.
            let mut mode_ids = batch.to_vec();
            let report = |mode_id: ModeId| self.reports[shop.modes[mode_id].operation];
            let key = |mode_id: &ModeId| {
                (report(*mode_id).start, report(*mode_id).end, report(*mode_id).remaining, report(*mode_id).machine)
            };
            mode_ids.sort_by_key(key);
            let parts: Vec<Vec<ModeId>> = mode_ids.chunk_by(|a, b| key(a) == key(b)).map(<[ModeId]>::to_vec).collect();
            parts.iter().for_each(|part| self.take(&mut timer, &plan, part, &mut booked));
        }
    }

    /// For each unit, the start, end and family of the work that is known to have been there, in order.
    fn bookings(&self) -> Vec<VecDeque<(Time, Time, Family)>> {
        let mut booked = vec![Vec::new(); self.shop.units.len()];
        for scheduled in self
            .played
            .iter()
            .filter_map(|it| it.scheduled.as_ref())
            .filter(|scheduled| scheduled.end > scheduled.start)
        {
            let machine = (!self.shop.machines[scheduled.machine].is_unlimited).then(|| scheduled.unit(self.shop));
            for unit in scheduled.held().iter().filter(|it| it.during.work()).map(|it| it.unit).chain(machine) {
                booked[unit].push((scheduled.start, scheduled.end, self.shop.operations[scheduled.operation].family));
            }
        }
        booked.iter_mut().for_each(|uses| uses.sort_unstable());
        booked.into_iter().map(VecDeque::from).collect()
    }

    fn take(
        &mut self,
        timer: &mut Timer,
        plan: &ActivityList,
        mode_ids: &[ModeId],
        booked: &mut [VecDeque<(Time, Time, Family)>],
    ) {
        let shop = timer.shop;
        let request = timer.request(plan, mode_ids);
        let first = shop.modes[mode_ids[0]].operation;
        let work = |mode_id: ModeId| shop.modes[mode_id].duration;
        let units: Vec<UnitId> = request.held.iter().map(|it| it.unit).chain([request.unit]).collect();
        let known = self.played[first].scheduled.as_ref().map(|scheduled| (scheduled.start, scheduled.end));
        let (mut slot, length) = loop {
            let (slot, length) = timer.time_batch(&request, &work);
            // Reported work that took one of its units first goes first.
            let is_ahead = |&&unit: &&UnitId| {
                let only_sets_up =
                    unit != request.unit && !request.held.iter().any(|it| it.unit == unit && it.during.work());
                let last_moment = if only_sets_up { slot.setup_span.1 - 1 } else { slot.start };
                booked[unit].front().is_some_and(|&(start, ..)| known.is_none() && start <= last_moment)
            };
            let Some((unit, (_, end, family))) =
                units.iter().find(is_ahead).and_then(|&it| Some((it, booked[it].pop_front()?)))
            else {
                break (slot, length);
            };
            if end > timer.free[unit] {
                timer.free[unit] = end;
                timer.families.get_mut(unit.index()).into_iter().for_each(|own| *own = family);
            }
        };
        if let Some(planned) = self.planned[first].filter(|_| known.is_none())
            && self.course.as_mut().is_some_and(|course| course.is_kept(first, slot))
        {
            let span = planned.assignment().setup.unwrap_or(if planned.setup == slot.setup {
                slot.setup_span
            } else {
                (planned.start, planned.start)
            });
            slot = Slot { start: planned.start, end: planned.end, setup_span: span, ..slot };
        }
        let before: Vec<Time> = units.iter().map(|&unit| timer.free[unit]).collect();
        let floors = [timer.arrival_at(first), timer.free[request.unit]];
        let told = known.or_else(|| {
            let scheduled = self.reported(first, self.start_before(first, Some(slot.start), floors.into_iter())?);
            Some((scheduled.start, scheduled.end))
        });
        if let Some((start, end)) = told.filter(|&span| span != (slot.start, slot.end)) {
            let is_set_up = start == slot.start;
            slot = Slot { start, end, setup_span: if is_set_up { slot.setup_span } else { (start, start) }, ..slot };
        }
        let family = timer.families[request.unit];
        timer.take_batch(&request, &slot, length);
        for (&unit, before) in units.iter().zip(before) {
            timer.free[unit] = if self.is_astray(first) { before } else { timer.free[unit].max(before) };
        }
        if self.is_astray(first) {
            timer.families[request.unit] = family;
        }
        for index in mode_ids.iter().map(|&mode_id| shop.modes[mode_id].operation).filter(|_| known.is_none()) {
            if told.is_some() || slot.start < self.now {
                let mut scheduled =
                    ScheduledOperation { start: slot.start, end: slot.end, ..self.with_assignments(index) };
                let setup = Some(slot.setup_span).filter(|span| span.0 < span.1);
                scheduled.assignment.iter_mut().for_each(|assignment| assignment.setup = assignment.setup.and(setup));
                self.played[index].scheduled = Some(scheduled);
            } else if slot.setup > 0
                && slot.setup_span.0 < self.now
                && self.planned[index].is_some_and(|it| it.setup > 0)
            {
                self.played[index].setup = Some(self.begun_setup(&request, family, slot.setup_span));
            }
        }
    }

    /// `family` is what the unit was set up for before.
    fn begun_setup(&self, request: &BatchRequest, family: Family, (start, end): (Time, Time)) -> BegunSetup {
        let shop = self.shop;
        let mode = &shop.modes[request.mode_ids[0]];
        let length = shop.machines[mode.machine].setup(family, shop.operations[mode.operation].family);
        let calendars = shop.calendars(request.unit, &request.held, During::Setup);
        let changeover = match Hours(&calendars).run(start, length, false) {
            _ if length == 0 => Changeover::NotNeeded,
            Some((_, done)) if done <= self.now => Changeover::Finished(done),
            _ => Changeover::Unfinished,
        };
        BegunSetup { unit: request.unit, start, end, changeover }
    }

    /// An operation counts as done once a later one of its job has begun, whether or not that was reported.
    pub fn conclude(mut self) -> Vec<Playback> {
        let shop = self.shop;
        let now = self.now;
        for index in OperationId::all(self.played.len()).rev() {
            let begun = |next: OperationId| {
                self.played[next].scheduled.as_ref().filter(|_| !self.played[next].is_reset).map(|it| (next, it.start))
            };
            let followed = shop.successors.of(index).filter_map(begun).map(|it| it.1).min();
            let passed = shop
                .successors
                .of(index)
                .filter_map(begun)
                .filter(|&(next, _)| !shop.operations[next].overlaps() && !shop.operations[next].has_started())
                .map(|it| it.1)
                .min();
            let report = self.reports[index];
            let machine = self.with_assignments(index).machine;
            let own = &mut self.played[index];
            if let Some(start) =
                followed.filter(|&it| !report.has_begun() && own.scheduled.as_ref().is_none_or(|own| own.start > it))
            {
                let assignment = self.planned[index].and_then(|it| {
                    Assignment { alternative: it.assignment().alternative, ..Assignment::default() }.boxed()
                });
                own.scheduled = Some(ScheduledOperation {
                    operation: index,
                    machine,
                    start,
                    end: start,
                    assignment,
                    ..ScheduledOperation::default()
                });
                own.is_never_booked = true;
            }
            let Some(scheduled) = &mut own.scheduled else { continue };
            let is_open = report.end.is_none() && report.remaining.is_none() && !own.is_never_booked;
            match passed.filter(|&start| is_open && start >= scheduled.start) {
                Some(start) => scheduled.end = scheduled.end.min(start),
                None => {
                    own.is_running =
                        scheduled.end > now || (is_open && self.course.is_none() && scheduled.end > scheduled.start)
                }
            }
        }
        self.played
    }
}
