//! When each machine has done the first k jobs of an order. A move leaves the rows before it as they are.

use crate::model::{During, Feature, MachineId, Objective, Outcome, Shop, Time};
use crate::solvers::auto::engine::{Context, Openings, effort};
use crate::solvers::construct::flow::Matrix;

/// Whether a [`Matrix`] describes the shop completely.
pub fn is_a_matrix(context: &Context) -> bool {
    let shop = context.shop;
    context.is_plain_but_for(&Matrix::FEATURES)
        && shop.machines.iter().all(|it| it.buffer <= Some(0))
        && Matrix::suits(shop)
}

/// Whether a [`Matrix`] describes the shop, apart from calendars and buffers that hold jobs.
pub fn is_nearly_a_matrix(shop: &Shop) -> bool {
    shop.is_plain_but_for(&[&Matrix::FEATURES[..], &[Feature::Calendars]].concat()) && Matrix::suits(shop)
}

struct Stage<'a> {
    hours: Openings<'a>,
    buffer: Option<usize>,
}

/// The rows of the current order, and those of the proposed order from its first change on.
#[derive(Clone)]
struct Table {
    kept: Vec<Time>,
    proposed: Vec<Time>,
}

pub struct Rows<'a> {
    shop: &'a Shop,
    matrix: Matrix<Time>,
    /// It is empty if the matrix describes the shop completely.
    stages: Vec<Stage<'a>>,
    free: Table,
    /// With stages only, and without the row before the first job.
    starts: Table,
    first_proposed: usize,
    /// The difference between the idle time and the sum of the last row.
    idle_offset: Time,
}

impl<'a> Rows<'a> {
    /// `None` where rows do not show all that the objectives need.
    pub fn new(context: &Context<'a>) -> Option<Self> {
        let shop = context.shop;
        let minds = |objective| context.task.objectives.contains(&objective);
        let show_last_work = shop.is_plain_but_for(&[Feature::Releases]) && shop.modes.iter().all(|mode| mode.occupies);
        let lack = minds(Objective::TotalCost)
            || minds(Objective::TotalSetupTime)
            || (minds(Objective::MachineIdleTime) && !show_last_work);
        if context.may_hold || lack || !is_nearly_a_matrix(shop) {
            return None;
        }
        let matrix = Matrix::in_unit(shop, 1, |machine| context.first_free(MachineId::new(machine)));
        let machines =
            shop.modes.iter().take(if is_a_matrix(context) { 0 } else { matrix.machines }).map(|mode| mode.machine);
        let stage = |machine: MachineId| Stage {
            hours: Openings::new(shop.calendars(machine.first_unit(), &[], During::Work)),
            buffer: shop.machines[machine].buffer,
        };
        let (stages, free): (Vec<_>, _) = (machines.map(stage).collect(), matrix.first_free.repeat(matrix.jobs + 1));
        let starts = vec![0; stages.len() * matrix.jobs];
        let [free, starts] = [free, starts].map(|times| Table { kept: times.clone(), proposed: times });
        let idle_offset =
            matrix.machines as Time * shop.origin - shop.modes.iter().map(|mode| mode.duration).sum::<Time>();
        Some(Self { shop, matrix, stages, free, starts, first_proposed: 0, idle_offset })
    }

    /// Times the jobs from the place `first` on. Returns the effort.
    pub fn propose(&mut self, jobs: &[usize], first: usize, outcome: &mut Outcome) -> u64 {
        let width = self.matrix.machines;
        self.first_proposed = first;
        self.free.proposed[first * width..][..width].copy_from_slice(&self.free.kept[first * width..][..width]);
        for (row, &job) in jobs.iter().enumerate().skip(first) {
            let previous = jobs[..row].last().copied();
            if self.stages.is_empty() {
                let (above, below) = self.free.proposed[row * width..][..2 * width].split_at_mut(width);
                self.matrix.advance(previous, job, above, below);
            } else {
                self.advance(row, previous, job);
            }
            outcome.completions[job] = self.shop.origin + self.free.proposed[(row + 2) * width - 1];
        }
        outcome.idle = self.free.proposed[jobs.len() * width..].iter().sum::<Time>() + self.idle_offset;
        let per_cell = match (self.stages.is_empty(), &self.matrix.gaps) {
            (true, None) => effort::flow::ROW_CELL,
            (true, Some(_)) => effort::flow::CELL_WITH_GAPS,
            (false, _) => effort::flow::CELL_WITH_CALENDARS,
        };
        effort::of((jobs.len() - first) * (width + 4), per_cell) / 10
    }

    /// As [`Matrix::advance`], with the stages' hours and buffers.
    #[inline]
    fn advance(&mut self, row: usize, previous: Option<usize>, job: usize) {
        let matrix = &self.matrix;
        let width = self.matrix.machines;
        let origin = self.shop.origin;
        let (above, below) = self.free.proposed[row * width..][..2 * width].split_at_mut(width);
        let gaps = matrix.gaps.as_ref().map(|gaps| (gaps.setups(gaps.class(previous), job), gaps.transfers(job)));
        let mut end = origin + matrix.releases[job];
        for (at, (stage, &duration)) in self.stages.iter().zip(matrix.row(job)).enumerate() {
            let (setup, transfer) = gaps.map_or((0, 0), |(setups, transfers)| (setups[at], transfers[at]));
            let set_up = if setup > 0 { stage.hours.end(origin + above[at], setup, false) } else { origin + above[at] };
            let ready = set_up.max(end + transfer);
            end = if duration > 0 { stage.hours.end(ready, duration, false) } else { ready };
            below[at] = end - origin;
            if let Some(room) = stage.buffer.filter(|_| at > 0) {
                self.starts.proposed[row * width + at] = stage.hours.start(ready) - origin;
                if let Some(ahead) = row.checked_sub(room) {
                    let starts = if ahead < self.first_proposed { &self.starts.kept } else { &self.starts.proposed };
                    below[at - 1] = below[at - 1].max(starts[ahead * width + at]);
                }
            }
        }
    }

    pub fn commit(&mut self) {
        for table in [&mut self.free, &mut self.starts] {
            let first = (self.first_proposed * self.matrix.machines).min(table.kept.len());
            table.kept[first..].copy_from_slice(&table.proposed[first..]);
        }
    }
}
