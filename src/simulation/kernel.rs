//! Runs one plan through one block of scenarios, with the widest vectors that the processor has.

use fearless_simd::{Level, dispatch};

use super::lanes::Scale;
use super::{LANES, Lanes, Scenarios};
use crate::model::{Feature, Objective, Plan, Shop};
use crate::schedule::{Timeline, Timer};

pub struct Kernel<'a> {
    level: Level,
    shop: &'a Shop,
    scale: Scale,
    /// Holds the state of either path.
    timer: Timer<'a, Scale>,
    /// In a shop where a step is one maximum and one sum: each mode's job and machine.
    plain: Option<Vec<(u32, u32)>>,
    /// Each job's earliest start and its due date, on the lanes' scale.
    dates: Vec<(f32, Option<f32>)>,
}

impl<'a> Kernel<'a> {
    pub fn new(scenarios: &Scenarios<'a>) -> Self {
        Self::at_level(scenarios, Level::new())
    }

    pub(super) fn at_level(scenarios: &Scenarios<'a>, level: Level) -> Self {
        let (shop, scale) = (scenarios.shop, scenarios.scale);
        let is_plain = shop.is_plain_but_for(&[Feature::Releases, Feature::Alternatives])
            && shop.modes.iter().all(|mode| mode.occupies);
        let places = shop.modes.iter().map(|mode| (shop.operations[mode.operation].job as u32, mode.machine as u32));
        let dates = shop.jobs.iter().map(|job| {
            (scale.offset(shop.operations[job.operations.start].earliest), job.due.map(|due| scale.offset(due)))
        });
        let plain = is_plain.then(|| places.collect());
        Self { level, shop, scale, timer: Timer::on(scale, shop), plain, dates: dates.collect() }
    }

    /// About how many nanoseconds a plan takes in one block.
    pub fn effort(&self) -> u64 {
        let per_step = match self.plain {
            Some(_) => 7,
            None if self.shop.has(Feature::Calendars) => 150,
            None => 40,
        };
        (per_step * self.shop.operations.len() + 12 * self.shop.jobs.len() + 40) as u64
    }

    /// Writes each objective's value in each of the block's scenarios.
    pub fn run(&mut self, plan: &Plan, block: &[Lanes], objectives: &[Objective], values: &mut [Lanes]) {
        dispatch!(self.level, _simd => {
            self.time(plan, block);
            for (value, &objective) in values.iter_mut().zip(objectives) {
                *value = self.value(objective, plan, block);
            }
        });
    }

    /// As [`Kernel::run`] for one objective, and returns the values' sum and sum of squares.
    pub fn sums(&mut self, plan: &Plan, block: &[Lanes], objective: Objective, values: &mut Lanes) -> (f64, f64) {
        dispatch!(self.level, _simd => {
            self.time(plan, block);
            *values = self.value(objective, plan, block);
            values.sums()
        })
    }

    /// For each job, the scenarios of the last run in which it was on time, and the sum of its completions.
    pub fn job_totals(&self) -> impl Iterator<Item = (usize, f64)> {
        self.timer.job_ends.iter().zip(&self.dates).map(|(ends, (_, due))| {
            let on_time = ends.0.iter().filter(|&&end| due.is_none_or(|due| end <= due)).count();
            let origin = crate::model::to_units(self.scale.origin) * LANES as f64;
            (on_time, origin + ends.sums().0 * self.scale.units_per_grain())
        })
    }

    #[inline(always)]
    fn time(&mut self, plan: &Plan, block: &[Lanes]) {
        let Some(places) = &self.plain else {
            self.timer.reset();
            for &step in &plan.steps {
                let hold = plan.hold(self.shop.modes[step as usize].operation);
                self.timer.place_with(step, block[step as usize], hold);
            }
            return;
        };
        let (jobs, machines) = (&mut self.timer.job_ends[..], &mut self.timer.machine_ends[..]);
        for (end, date) in jobs.iter_mut().zip(&self.dates) {
            *end = Lanes::splat(date.0);
        }
        machines.fill(self.scale.point(0));
        for &step in &plan.steps {
            let (job, machine) = places[step as usize];
            let (job, machine) = (&mut jobs[job as usize], &mut machines[machine as usize]);
            if !plan.holds.is_empty() {
                let hold = plan.holds[self.shop.modes[step as usize].operation];
                if hold > 0 {
                    *job = job.max(self.scale.point(hold));
                }
            }
            let end = job.max(*machine) + block[step as usize];
            (*job, *machine) = (end, end);
        }
    }

    #[inline(always)]
    fn value(&self, objective: Objective, plan: &Plan, block: &[Lanes]) -> Lanes {
        use Objective::*;
        let unit = self.scale.units_per_grain() as f32;
        match objective {
            MachineIdleTime => return self.idle(plan, block) * unit,
            TotalSetupTime => return self.scale.span(self.timer.setup) * unit,
            _ => {}
        }
        let mut total = Lanes::ZERO;
        for ((job, &end), &(_, due)) in self.shop.jobs.iter().zip(&self.timer.job_ends).zip(&self.dates) {
            let since = match objective {
                Makespan | TotalCompletionTime | TotalWeightedCompletionTime => self.scale.offset(0),
                TotalFlowTime | MeanFlowTime => self.scale.offset(job.release),
                _ => match due {
                    Some(due) => due,
                    None => continue,
                },
            };
            let (late, weight) = (end - Lanes::splat(since), objective.weight(job) as f32);
            total = match objective {
                Makespan | MaxTardiness => total.max(late),
                TardyJobs | WeightedTardyJobs => total + late.positive() * weight,
                EarlinessTardiness => total + (late * weight).max(late * -job.earliness_weight as f32),
                _ => total + late.max(Lanes::ZERO) * weight,
            };
        }
        match objective {
            TardyJobs | WeightedTardyJobs => total,
            MeanFlowTime => total * (unit / self.shop.jobs.len() as f32),
            _ => total * unit,
        }
    }

    #[inline(always)]
    fn idle(&self, plan: &Plan, block: &[Lanes]) -> Lanes {
        let mut idle = self.scale.span(-self.timer.setup);
        for (machine, &end) in self.shop.machines.iter().zip(&self.timer.machine_ends) {
            let mut open = end - self.scale.point(0);
            if machine.calendar.is_some() {
                open.0 = end.0.map(|end| self.scale.grains(machine.open_time(0, self.scale.time(end))));
            }
            idle = idle + open;
        }
        for &step in &plan.steps {
            idle = idle - block[step as usize];
        }
        idle.max(Lanes::ZERO)
    }
}
