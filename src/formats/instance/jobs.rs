//! Reads the jobs and their operations.

use std::collections::{HashMap, HashSet};

use super::laws::{Uncertainty, read_law, read_uncertainty};
use super::{MOST_MODES, Reader};
use crate::formats::At;
use crate::formats::fault::{shortened, suggestion};
use crate::model::{Family, Fixed, Job, Law, Mode, NO_FAMILY, Operation, ShopKind, Time, from_units, to_units};

impl Reader<'_> {
    pub(super) fn read_jobs(&mut self, instance: &At) {
        let uncertainty = instance.get("uncertainty").and_then(|at| read_uncertainty(&at, self.faults));
        let (jobs, mut numbers) = (instance.field("jobs"), HashMap::new());
        for at in jobs.items().take(super::MOST_OPERATIONS) {
            let id = at.field("id").name();
            if let Some(id) = &id
                && numbers.insert(id.clone(), self.shop.jobs.len()).is_some()
            {
                self.faults.add(&at.field("id"), "Another job has the same id. Rename or remove one.");
            }
            // An order may well have been released before the clock's start.
            let release = at.field("release");
            let release = if release.value.is_string() {
                self.times.any_point(&release, self.faults)
            } else {
                self.times.point(&release, self.faults)
            };
            let (family, first) = (self.family(&at.field("family")), self.shop.operations.len());
            for operation in at.field("operations").items() {
                self.read_operation(&operation, family, release.unwrap_or(0), uncertainty.as_ref());
            }
            self.check_operations_of(&at, first);
            self.shop.jobs.push(Job {
                id: id.unwrap_or_default(),
                release: release.unwrap_or(0),
                due: self.times.any_point(&at.field("due"), self.faults),
                weight: at.number("weight").unwrap_or(1.0),
                earliness_weight: at.number("earliness_weight").unwrap_or(1.0),
                operations: first..self.shop.operations.len(),
                after: Vec::new(),
                followers: Vec::new(),
            });
        }
        if self.shop.modes.len() > MOST_MODES {
            self.faults.add(
                &jobs,
                format!(
                    "The operations have more than the limit of {MOST_MODES} alternatives in all. Plan a shorter \
                     period."
                ),
            );
        }
        for (job, at) in jobs.items().enumerate().take(self.shop.jobs.len()) {
            self.read_after(job, &at.field("after"), &numbers);
        }
    }

    fn check_operations_of(&mut self, job: &At, first: usize) {
        let (operations, mut ids) = (job.field("operations"), HashSet::new());
        for (operation, at) in self.shop.operations[first..].iter().zip(operations.items()) {
            if operation.id.as_ref().is_some_and(|id| !ids.insert(id)) {
                self.faults.add(&at.field("id"), "Another operation of the job has the same id. Rename one.");
            }
        }
        if self.shop.kind != ShopKind::Open && self.shop.operations.get(first).is_some_and(|first| first.transfer > 0) {
            self.shop.operations[first].transfer = 0;
            self.faults.warn(
                "A `transfer` on a job's first operation has no effect, since nothing precedes it. Use the job's \
                 `release`.",
            );
        }
    }

    fn read_after(&mut self, job: usize, after: &At, numbers: &HashMap<String, usize>) {
        let mut earlier = Vec::new();
        for (at, id) in after.items().filter_map(|at| Some((at, at.name()?))) {
            match numbers.get(&id) {
                Some(&other) => earlier.push(other),
                None => {
                    let hint = suggestion(
                        &id,
                        self.shop.jobs.iter().map(|job| job.id.as_str()).filter(|_| self.faults.count < 100).take(500),
                    );
                    self.faults.add(
                        &at,
                        format!(
                            "There is no job {:?}. If it is complete, remove it from `after`.{hint}",
                            shortened(&id)
                        ),
                    );
                }
            }
        }
        earlier.sort_unstable();
        earlier.dedup();
        earlier.iter().for_each(|&other| self.shop.jobs[other].followers.push(job));
        self.shop.jobs[job].after = earlier;
    }

    fn read_operation(&mut self, at: &At, job_family: Family, release: Time, uncertainty: Option<&Uncertainty>) {
        let mut modes = self.read_modes(at, uncertainty);
        let fixed = at.get("fixed").and_then(|fixed| self.read_fixed(&fixed, &mut modes));
        let (family, first) = (self.family(&at.field("family")), self.shop.modes.len());
        self.shop.modes.append(&mut modes);
        self.shop.operations.push(Operation {
            id: at.field("id").name(),
            job: self.shop.jobs.len(),
            modes: first..self.shop.modes.len(),
            transfer: self.times.span(&at.field("transfer"), self.faults).unwrap_or(0),
            family: if family == NO_FAMILY { job_family } else { family },
            earliest: release.max(self.shop.now),
            fixed,
        });
    }

    fn read_modes(&mut self, at: &At, uncertainty: Option<&Uncertainty>) -> Vec<Mode> {
        let alternatives = at.field("alternatives");
        for name in ["machine", "duration"].into_iter().filter(|_| at.value.is_object()) {
            match (at.has("alternatives"), at.has(name)) {
                (true, true) => self
                    .faults
                    .add(&at.field(name), format!("`{name}` cannot stand beside `alternatives`. Make it one of them.")),
                (false, false) => self.faults.add(
                    &at.field(name),
                    format!("`{name}` is missing. Give `machine` and `duration`, or `alternatives`."),
                ),
                _ => {}
            }
        }
        let places: Vec<At> = if at.has("alternatives") { alternatives.items().collect() } else { vec![*at] };
        let (mut modes, mut machines) = (Vec::new(), HashSet::new());
        for place in &places {
            let (machine, (duration, law)) =
                (self.machine(&place.field("machine")), self.read_duration(&place.field("duration"), uncertainty));
            let Some(machine) = machine else { continue };
            if places.len() > 1 && !machines.insert(machine) {
                let id = &self.shop.machines[machine].id;
                self.faults.add(
                    &place.field("machine"),
                    format!("Machine {id:?} is among the alternatives twice. Remove one."),
                );
            }
            let breakdowns = self.shop.machines[machine].breakdowns.filter(|_| duration > 0);
            let law = law.or(breakdowns.map(|_| Law::Constant(to_units(duration))));
            let slowdown =
                breakdowns.map_or(1.0, |breakdowns| 1.0 + breakdowns.mean_repair / breakdowns.mean_time_between);
            let duration = (duration as f64 * slowdown).round() as Time;
            let operation = self.shop.operations.len();
            modes.push(Mode { operation, machine, duration, occupies: duration > 0, law: law.map(Box::new) });
        }
        modes
    }

    /// The mean, and the law if there is one. Nothing is random about no time at all.
    fn read_duration(&mut self, at: &At, uncertainty: Option<&Uncertainty>) -> (Time, Option<Law>) {
        let law = if at.value.is_object() {
            read_law(at, &self.times, self.faults)
        } else {
            let duration = self.times.span(at, self.faults).unwrap_or(0);
            let Some(uncertainty) = uncertainty else { return (duration, None) };
            Some(uncertainty(to_units(duration)))
        };
        law.filter(|law| law.mean() > 0.0).map_or((0, None), |law| (from_units(law.mean()).max(1), Some(law)))
    }

    /// Leaves only the mode that the operation is fixed to.
    fn read_fixed(&mut self, at: &At, modes: &mut Vec<Mode>) -> Option<Fixed> {
        let [start, end] = ["start", "end"].map(|name| self.times.point(&at.field(name), self.faults));
        if let Some(id) = at.field("machine").name().filter(|_| !modes.is_empty()) {
            let Some(index) = modes.iter().position(|mode| self.shop.machines[mode.machine].id == id) else {
                let detail = format!(
                    "It is fixed to machine {:?}, which cannot do it. Add that machine to its `alternatives`.",
                    shortened(&id)
                );
                self.faults.add(&at.field("machine"), detail);
                return None;
            };
            *modes = vec![modes.swap_remove(index)];
        } else if modes.len() > 1 && !at.has("machine") {
            self.faults.add(
                &at.field("machine"),
                "`machine` is missing. Say which of its alternatives the operation is fixed to.",
            );
        }
        let (start, mode) = (start?, modes.first_mut()?);
        let machine = &self.shop.machines[mode.machine];
        if let Some(end) = end {
            if end < start {
                self.faults.add(&at.field("end"), "It ends before it starts. Swap or correct `start` and `end`.");
                return None;
            }
            (mode.duration, mode.occupies, mode.law) = (machine.open_time(start, end), end > start, None);
        }
        // A duration that the machine's shifts cannot hold is refused later, and is too long to walk through here.
        let fits = super::calendars::capacity(&self.shop, machine).is_none_or(|capacity| mode.duration <= capacity);
        let end = end.unwrap_or_else(|| if fits { machine.run(start, mode.duration).1 } else { start });
        if end <= self.shop.now {
            mode.law = None;
        }
        Some(Fixed { start, end, past_setup: (start < self.shop.now).then_some(0) })
    }
}
