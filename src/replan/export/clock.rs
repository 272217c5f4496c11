//! Writes the points in time of an instance as numbers on the plan's clock, so that equal moments compare as equal.

use std::collections::HashSet;

use crate::instance::{HoursSpec, Instance, JobSpec, MachineSpec, MaterialSpec, OperationSpec, PeriodSpec, Times};
use crate::json::{At, Choice, Faults, TimeValue};
use crate::model::{Shop, ShopKind, Time};

pub struct Rebasing {
    times: Times,
    /// The instance's time 0 on the plan's clock.
    offset: Time,
    /// The fresh export's time 0 on the plan's clock. It says nothing of what lies before, so that is not compared.
    pub beginning: Time,
}

impl Rebasing {
    pub fn of_plan(plan: &Shop) -> Self {
        Self { times: Times::of_shop(plan), offset: 0, beginning: 0 }
    }

    /// The export must be valid in itself.
    pub fn of_export(export: &Instance, plan: &Shop) -> Result<Self, Faults> {
        let mut faults = Faults::default();
        let times = Times::of(&At::root(export), Some(plan.resolution), &mut faults);
        let mut offset = 0;
        match (&times.clock, &plan.clock) {
            (Some(own), Some(of_plan)) if own.unit == of_plan.unit => offset = of_plan.time(own.start),
            (Some(own), Some(of_plan)) => faults.add_general(format!(
                "The export's clock has the unit `{}`, and the plan's has `{}`. Give the export the plan's unit.",
                own.unit.name(),
                of_plan.unit.name()
            )),
            (None, Some(_)) => faults.add_general("The plan has a `clock`, and the export has none. Add one."),
            (Some(_), None) => faults.add_general("The export has a `clock`, and the plan has none. Remove it."),
            (None, None) => {}
        }
        if Choice::of(&export.shop).unwrap_or(ShopKind::Job) != plan.kind {
            let kind = plan.kind.name();
            faults.add_general(format!("The plan is for a `shop` of the kind `{kind}`. Give the export the same."));
        }
        Ok(faults.finish(Some(Self { times, offset, beginning: offset.max(0) }))?.0)
    }

    /// The same, but it leaves out what lies before the beginning of the `fresh` export.
    pub fn since(self, fresh: &Self) -> Self {
        Self { beginning: fresh.beginning, ..self }
    }

    pub fn now_of(&self, export: &Instance) -> Time {
        self.time(&export.now).unwrap_or(self.offset)
    }

    pub fn time(&self, point: &Option<TimeValue>) -> Option<Time> {
        Some(self.times.any_point(&At::root(point), &mut Faults::default())? + self.offset)
    }

    pub fn written(&self, time: Time) -> TimeValue {
        TimeValue::of(time, self.times.resolution)
    }

    /// Rewrites a point, and moves it to `earliest` if it lies before that.
    fn rewrite(&self, point: &mut Option<TimeValue>, earliest: Time) {
        *point = self.time(point).map(|time| self.written(time.max(earliest)));
    }

    pub fn instance(&self, export: &Instance) -> Instance {
        let mut instance = Instance { now: None, overtaken: None, ..export.clone() };
        instance.clock.iter_mut().for_each(|clock| clock.start = None);
        instance.jobs.iter_mut().for_each(|job| self.rewrite_job(job));
        instance.materials.iter_mut().for_each(|material| self.rewrite_material(material));
        let machines = instance.machines.get_or_insert_with(|| {
            let named = export.jobs.iter().flat_map(JobSpec::all_operations).flat_map(OperationSpec::named_machines);
            let mut seen = HashSet::new();
            named.filter(|id| seen.insert(id.as_str())).map(|id| MachineSpec::named(id)).collect()
        });
        machines.iter_mut().for_each(|machine| self.rewrite_hours(&mut machine.hours));
        instance.resources.iter_mut().for_each(|resource| self.rewrite_hours(&mut resource.hours));
        instance
    }

    pub fn rewrite_job(&self, job: &mut JobSpec) {
        self.rewrite(&mut job.due, Time::MIN);
        self.rewrite(&mut job.deadline, Time::MIN);
        self.rewrite_release(&mut job.release);
        for operation in job.all_operations_mut() {
            self.rewrite_release(&mut operation.release);
            for fixed in operation.all_fixed_mut() {
                let assignment = &mut fixed.assignment;
                let points = [&mut fixed.start, &mut fixed.end, &mut assignment.setup_start, &mut assignment.setup_end];
                points.into_iter().for_each(|point| self.rewrite(point, 0));
            }
        }
    }

    fn rewrite_release(&self, release: &mut Option<TimeValue>) {
        *release = self.time(release).filter(|&time| time > self.beginning).map(|time| self.written(time));
    }

    fn rewrite_hours(&self, hours: &mut HoursSpec) {
        for periods in [&mut hours.downtime, &mut hours.overtime] {
            *periods = periods.iter().filter_map(|period| self.period(period)).collect();
        }
    }

    /// The part of a period from the beginning on, if it has one.
    pub fn period(&self, period: &PeriodSpec) -> Option<PeriodSpec> {
        let (start, end) = (self.time(&period.start)?.max(self.beginning), self.time(&period.end)?);
        (end > start).then(|| PeriodSpec {
            start: Some(self.written(start)),
            end: Some(self.written(end)),
            amount: period.amount,
        })
    }

    fn rewrite_material(&self, material: &mut MaterialSpec) {
        self.rewrite(&mut material.shortage_covered_at, self.beginning);
        material.receipts.iter_mut().flatten().for_each(|receipt| self.rewrite(&mut receipt.at, self.beginning));
    }
}
