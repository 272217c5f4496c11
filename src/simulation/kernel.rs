//! Runs one plan through one block of scenarios, with the widest vectors that the processor has.

use fearless_simd::{Level, dispatch};

use super::scale::Scale;
use super::{JobForecast, LANES, Lanes, Scenarios, Stream};
use crate::model::{ActivityList, Feature, JobId, Machine, MachineId, ModeId, Objective, OperationId, Shop};
use crate::schedule::Timer;
use crate::schedule::timing::TimeArithmetic;

pub struct Kernel<'a> {
    level: Level,
    /// Each mode's row in a block, if that is not its own number.
    rows: Option<&'a [u32]>,
    shop: &'a Shop,
    scale: Scale,
    /// Holds the state of both the general path and the fast path for plain shops.
    timer: Timer<'a, Scale>,
    /// Each mode's job and machine, if the shop is so plain that timing an operation is one maximum and one sum.
    plain: Option<Vec<(JobId, MachineId)>>,
    /// Each job's earliest start and its due date, on the lanes' scale.
    dates: Vec<(f32, Option<f32>)>,
    /// The price of a change against the baseline. It is 0 when the values are to be reported.
    price: f64,
}

impl<'a> Kernel<'a> {
    pub fn new(scenarios: &'a Scenarios<'a>) -> Self {
        Self::at_level(scenarios, Level::new())
    }

    pub(super) fn at_level(scenarios: &'a Scenarios<'a>, level: Level) -> Self {
        let shop = scenarios.shop;
        let scale = scenarios.scale;
        let is_plain = shop.is_plain_but_for(&[Feature::Releases, Feature::Alternatives])
            && shop.modes.iter().all(|mode| mode.occupies);
        let places = shop.modes.iter().map(|mode| (shop.operations[mode.operation].job, mode.machine));
        let dates = shop.jobs.iter().map(|job| {
            (scale.offset(shop.operations[job.operations.start].earliest), job.due.map(|due| scale.offset(due)))
        });
        let rows = scenarios.rows.as_deref();
        let plain = (is_plain && rows.is_none()).then(|| places.collect());
        let baseline = shop.baseline.as_ref().filter(|_| !matches!(scenarios.stream, Stream::Report));
        let price = baseline.map_or(0.0, |baseline| baseline.price);
        Self { level, rows, shop, scale, timer: Timer::on(scale, shop), plain, dates: dates.collect(), price }
    }

    /// About how many nanoseconds a plan takes in one block.
    pub fn effort(&self) -> u64 {
        /// The effort for each gap in a calendar, including the gaps between the earliest and the latest scenario.
        const PER_GAP: u64 = 200;
        let per_step = match self.plain {
            Some(_) => 7,
            None if self.shop.has(Feature::Production) => 450,
            None if self.shop.is_factory() && self.shop.has(Feature::Calendars) => 300,
            None if self.shop.is_factory() || self.shop.has(Feature::Calendars) => 150,
            None => 40,
        };
        (per_step * self.shop.operations.len() + 12 * self.shop.jobs.len() + 40) as u64
            + PER_GAP * gaps_crossed(self.shop)
    }

    /// Writes each objective's value, as searches see it, in each of the block's scenarios.
    pub fn run(&mut self, plan: &ActivityList, block: &[Lanes], objectives: &[Objective], values: &mut [Lanes]) {
        dispatch!(self.level, _simd => {
            self.time(plan, block);
            for (value, &objective) in values.iter_mut().zip(objectives) {
                *value = self.value(objective, plan, block);
            }
        });
        if let Some(first) = values.first_mut().filter(|_| self.price > 0.0) {
            *first = *first + self.changes(plan) * self.price as f32;
        }
    }

    /// As [`Kernel::run`] for one objective, and returns the values' sum and sum of squares.
    pub fn sums(
        &mut self,
        plan: &ActivityList,
        block: &[Lanes],
        objective: Objective,
        values: &mut Lanes,
    ) -> (f64, f64) {
        dispatch!(self.level, _simd => {
            self.time(plan, block);
            *values = self.value(objective, plan, block);
            values.sums()
        })
    }

    /// A job's completions in the last run, in the user's unit and from the origin.
    pub fn completions(&self, job: JobId) -> Lanes {
        self.timer.job_ends[job] * self.scale.units_per_grain as f32
    }

    /// For each job, its sums over the scenarios of the last run. Completions count from the origin.
    pub fn job_totals(&self) -> impl Iterator<Item = JobForecast> {
        let within = |lanes: &Lanes, limit: f32| lanes.0.iter().filter(|&&value| value <= limit).count() as f64;
        (self.shop.jobs.iter().zip(&self.timer.job_ends).enumerate()).map(move |(index, (job, ends))| {
            let limits_waits = || self.shop.operations.slice(&job.operations).iter().any(|it| it.limits_a_wait());
            let waits = self.timer.excess_waits().get(index).filter(|_| limits_waits());
            JobForecast {
                on_time: self.dates[index].1.map_or(LANES as f64, |due| within(ends, due)),
                completion: ends.sums().0 * self.scale.units_per_grain,
                keeps_deadline: job.deadline.map(|deadline| within(ends, self.scale.offset(deadline))),
                // A wait of exactly its limit counts as kept, however the times at its ends were rounded.
                keeps_waits: waits.map(|excess| within(excess, 4.0 * f32::EPSILON * ends.greatest().abs())),
            }
        })
    }

    #[inline(always)]
    fn time(&mut self, plan: &ActivityList, block: &[Lanes]) {
        let Some(places) = &self.plain else {
            let rows = self.rows;
            return self.timer.run(plan, |mode_id| work_of(mode_id, rows, block), |_, _| {});
        };
        let jobs = &mut self.timer.job_ends[..];
        let machines = &mut self.timer.machine_ends[..];
        for (end, date) in jobs.iter_mut().zip(&self.dates) {
            *end = Lanes::splat(date.0);
        }
        machines.fill(self.scale.point(0));
        for &mode_id in &plan.mode_ids {
            let (job, machine) = places[mode_id];
            let job = &mut jobs[job];
            let machine = &mut machines[machine];
            if !plan.holds.is_empty() {
                let hold = plan.holds[self.shop.modes[mode_id].operation];
                if hold > 0 {
                    *job = job.max(self.scale.point(hold));
                }
            }
            let end = job.max(*machine) + block[mode_id];
            *job = end;
            *machine = end;
        }
    }

    #[inline(always)]
    fn value(&self, objective: Objective, plan: &ActivityList, block: &[Lanes]) -> Lanes {
        use Objective::*;
        let unit = self.scale.units_per_grain as f32;
        match objective {
            MachineIdleTime => return self.idle(plan, block) * unit,
            TotalSetupTime => return self.scale.span(self.timer.totals.setup) * unit,
            TotalCost => return self.cost(plan, block),
            PlanChanges => return self.changes(plan),
            _ => {}
        }
        let mut total = if objective == Makespan { Lanes::splat(f32::MIN) } else { Lanes::ZERO };
        for ((job, &end), &(_, due)) in self.shop.jobs.iter().zip(&self.timer.job_ends).zip(&self.dates) {
            let since = match objective {
                Makespan | TotalCompletionTime | TotalWeightedCompletionTime => 0.0,
                TotalFlowTime | MeanFlowTime => self.scale.offset(job.release).max(0.0),
                _ => match due {
                    Some(due) => due,
                    None => continue,
                },
            };
            let late = end - Lanes::splat(since);
            let weight = objective.weight(job) as f32;
            total = match objective {
                Makespan | MaxTardiness => total.max(late),
                TardyJobs | WeightedTardyJobs => total + late.positive() * weight,
                EarlinessTardiness => total + (late * weight).max(late * -job.earliness_weight as f32),
                TotalTardiness | TotalWeightedTardiness => total + late.max(Lanes::ZERO) * weight,
                _ => total + late * weight,
            };
        }
        match objective {
            TardyJobs | WeightedTardyJobs => total,
            MeanFlowTime => total * (unit / self.shop.jobs.len() as f32),
            _ => total * unit,
        }
    }

    fn changes(&self, plan: &ActivityList) -> Lanes {
        Lanes::splat(self.shop.baseline.as_ref().map_or(0, |it| it.changes_of_plan(self.shop, plan).count) as f32)
    }

    /// Calls `each` with every batch's machine and working time.
    #[inline(always)]
    fn for_batches(&self, plan: &ActivityList, block: &[Lanes], mut each: impl FnMut(&Machine, Lanes)) {
        for batch in plan.batches(self.shop) {
            let own = |mode_id: ModeId| work_of(mode_id, self.rows, block);
            let work = batch[1..].iter().fold(own(batch[0]), |work, &mode_id| work.max(own(mode_id)));
            each(&self.shop.machines[self.shop.modes[batch[0]].machine], work);
        }
    }

    #[inline(always)]
    fn idle(&self, plan: &ActivityList, block: &[Lanes]) -> Lanes {
        let shop = self.shop;
        let scale = &self.scale;
        let mut idle = scale.span(-self.timer.totals.queued_setup);
        for (unit, &end) in
            shop.units.iter().zip(&self.timer.machine_ends).filter(|it| !shop.machines[it.0.machine()].is_unlimited)
        {
            let mut open = end;
            let before = unit.open_until(shop.origin);
            if unit.calendar.is_some() {
                open.0 = end.0.map(|end| scale.grains(unit.open_until(scale.time(end).max(0)) - before));
            }
            idle = idle + open;
        }
        self.for_batches(plan, block, |machine, work| idle = if machine.is_unlimited { idle } else { idle - work });
        if shop.origin == 0 { idle.max(Lanes::ZERO) } else { idle }
    }

    #[inline(always)]
    fn cost(&self, plan: &ActivityList, block: &[Lanes]) -> Lanes {
        let once = || plan.mode_ids.iter().map(|&mode_id| self.shop.modes[mode_id].cost).sum();
        let mut cost = Lanes::splat(if self.plain.is_some() { once() } else { self.timer.totals.certain_cost } as f32);
        self.for_batches(plan, block, |machine, work| {
            cost = cost + work * (machine.cost_rate * self.scale.units_per_grain) as f32
        });
        cost
    }
}

#[inline(always)]
fn work_of(mode_id: ModeId, rows: Option<&[u32]>, block: &[Lanes]) -> Lanes {
    block[rows.map_or(mode_id.index(), |rows| rows[mode_id] as usize)]
}

/// About how often work pauses for its machine's shifts in a plan.
fn gaps_crossed(shop: &Shop) -> u64 {
    let of_operation = |operation: OperationId| {
        let mode = &shop.modes_of(operation)[0];
        let calendar = shop.machines[mode.machine].calendar.as_ref().filter(|it| it.period().is_some())?;
        let gaps = calendar.listed_gaps();
        Some(mode.duration as f64 * gaps.len() as f64 / calendar.open_until(gaps.last()?.start).max(1) as f64)
    };
    shop.operations.ids().filter_map(of_operation).sum::<f64>().min(1e12) as u64
}
