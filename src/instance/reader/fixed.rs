//! Reads fixed work.

use super::Reader;
use super::operations::LotTerms;
use crate::instance::actuals::Running;
use crate::instance::{AssignmentReader, FixedSpec, OperationSpec};
use crate::json::{At, Faults, WarningCode, field, shortened};
use crate::model::{Assignment, Fixed, Mode, ResourceUse, Shop, Time};
use crate::schedule::staff;

impl Reader<'_> {
    /// Leaves only the mode that the operation is fixed to.
    pub(super) fn read_fixed(
        &mut self,
        operation: &At<OperationSpec>,
        terms: &LotTerms,
        modes: &mut Vec<Mode>,
    ) -> Option<(Fixed, Assignment)> {
        let entry = operation.entry("lots", terms.entry.position, &());
        let at = &match terms.entry.own.and_then(|lot| lot.fixed.as_deref()) {
            Some(fixed) => entry.child("fixed", fixed),
            None => operation.child("fixed", terms.entry.fixed?),
        };
        let [start, end] = [field!(at.start), field!(at.end)].map(|time| self.times.point(&time, self.faults));
        let now = self.shop.now;
        let is_running = at.running == Some(true) || field!(at.remaining).is_given(self.faults);
        let is_own = |id: &str| modes.iter().any(|mode| self.shop.machines[mode.machine].id == id);
        let is_elsewhere = !modes.is_empty() && !at.machine.as_deref().is_none_or(is_own);
        let has_started = start.is_some_and(|it| it < now || (it == now && (is_running || end == Some(now))));
        let reader = AssignmentReader {
            resources: &self.shop.resources,
            resource_numbers: &self.staff.resource_numbers,
            times: &self.times,
        };
        let given = at.with(&at.value.assignment);
        let (mut assignment, unknown) =
            reader.read(&given, [field!(given.setup_start), field!(given.setup_end)], self.faults);
        if let Some(unknown) = unknown {
            self.faults.add(&field!(given.resources), format!("It cannot hold these, since {unknown}. Correct them."));
        }
        let is_off_route = has_started && is_elsewhere;
        if is_off_route {
            let machine = self.machine(&field!(at.machine))?;
            *modes = vec![self.mode_off_route(operation, terms, machine)];
            assignment.alternative = None;
        }
        narrow_modes(&self.shop, at, &assignment, modes, self.faults)?;
        let start = start?;
        let mode = modes.first_mut()?;
        if is_running {
            self.read_running(at, terms, has_started, end, mode);
        }
        let machine = &self.shop.machines[mode.machine];
        if let Some(unit) = assignment.unit.filter(|&unit| unit as usize > machine.more_units.len()) {
            self.faults
                .add(&field!(given.unit), format!("Machine {:?} has no unit {unit}. Units count from 0.", machine.id));
        }
        if let Some(end) = end {
            if end < start {
                self.faults.add(&field!(at.end), "It ends before it starts. Swap or correct `start` and `end`.");
                return None;
            }
            mode.duration = machine.open_time(start, end);
            mode.occupies = end > start;
            mode.distribution = None;
            (mode.team, mode.setup) = if mode.occupies { (mode.team, mode.setup) } else { (0, 0) };
        }
        // It was planned before `now`, so its setup may lie before `now` too.
        mode.setup_floor = 0;
        assignment.alternative = None;
        assignment.setup = assignment.setup.filter(|_| has_started);
        assignment.held = assignment.held.filter(|_| mode.team > 0);
        assignment.batch = assignment.batch.filter(|_| mode.occupies);
        // A duration that the machine's shifts cannot hold is refused later, and is too long to walk through here.
        let fits = super::calendars::capacity(&self.shop, machine).is_none_or(|capacity| mode.duration <= capacity);
        let own_end = || if fits { machine.run(start, mode.duration).1 } else { start };
        let fixed = Fixed {
            start,
            end: end.unwrap_or_else(own_end),
            has_end: end.is_some(),
            past_setup: has_started.then_some(0),
            is_off_route,
            ..Fixed::default()
        };
        Some((fixed, assignment))
    }

    fn read_running(
        &mut self,
        at: &At<FixedSpec>,
        terms: &LotTerms,
        has_started: bool,
        end: Option<Time>,
        mode: &mut Mode,
    ) {
        let has_remaining = field!(at.remaining).is_given(self.faults);
        let fault = match end {
            _ if at.running == Some(false) => "Work that has some `remaining` is `running`. Remove one of the two.",
            _ if !has_started => "It starts after `now`, so it cannot be running. Move `now`, or remove this.",
            Some(_) if has_remaining => "`remaining` cannot stand beside `end`. Give one of the two.",
            Some(end) if end < self.shop.now => {
                "It has ended before `now`, so it cannot be running. Remove this, or `end`."
            }
            Some(_) => return,
            None => {
                let remaining = has_remaining.then(|| self.read_work(&field!(at.remaining), 1.0, 0.0, terms));
                if let Some((work, _)) = &remaining {
                    // Until the actuals are resolved, this tells the checks of limits how long the operation may take.
                    mode.duration = mode.duration.max(*work);
                    mode.occupies = mode.occupies || *work > 0;
                }
                self.running.insert(mode.operation, Running { remaining });
                return;
            }
        };
        self.faults.add(&at.child(if has_remaining { "remaining" } else { "running" }, &()), fault);
    }
}

fn narrow_modes(
    shop: &Shop,
    at: &At<FixedSpec>,
    assignment: &Assignment,
    modes: &mut Vec<Mode>,
    faults: &mut Faults,
) -> Option<()> {
    let held = assignment.held.as_deref().unwrap_or_default();
    let mut narrow = |field: &str, keeps: &dyn Fn(&Mode) -> bool, detail: String| {
        let is_possible = modes.is_empty() || modes.iter().any(keeps);
        if is_possible {
            modes.retain(keeps)
        } else {
            faults.add(&at.child(field, &()), detail)
        }
        is_possible.then_some(())
    };
    if let Some(id) = at.machine.as_deref() {
        let detail = format!(
            "It is fixed to machine {:?}, which cannot do it. Add that machine to its `alternatives`.",
            shortened(id)
        );
        narrow("machine", &|mode| shop.machines[mode.machine].id == id, detail)?;
    }
    if let Some(position) = assignment.alternative {
        let detail = format!("It has no alternative {position} on that machine. Positions count from 0.");
        narrow("alternative", &|mode| mode.alternative.unwrap_or(0) == position, detail)?;
    }
    if !held.is_empty() {
        let detail = "These are not what it needs there. Correct them, or its `needs`.".into();
        narrow("resources", &|mode| can_hold(shop, mode, held), detail)?;
    }
    if modes.iter().any(|mode| mode.machine != modes[0].machine) && !field!(at.machine).is_given(faults) {
        let detail = "`machine` is missing. Say which of its alternatives the operation is fixed to.";
        faults.add(&field!(at.machine), detail);
    } else if modes.len() > 1 {
        faults.warn_at(
            at,
            WarningCode::AmbiguousReference,
            "Some fixed work fits several alternatives on its machine, and got the first. Give its `alternative`.",
        );
    }
    modes.truncate(1);
    Some(())
}

/// Whether the mode's needs have a use for all that is held.
fn can_hold(shop: &Shop, mode: &Mode, held: &[ResourceUse]) -> bool {
    let staffed = staff(shop, &shop.teams[mode.team as usize], &[], held, |_| Default::default());
    staffed.is_some_and(|staffed| held.iter().all(|resource_use| staffed.contains(resource_use)))
}
