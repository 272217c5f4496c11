//! The scenarios that searches judge plans on, and those that their results are compared on.

use std::time::Instant;

use crate::model::ActivityList;
use crate::simulation::{Kernel, LANES, Lanes, Scenarios, Stream, measure};
use crate::solvers::{Control, Task};

pub struct Samples<'a> {
    pub(super) task: &'a Task,
    /// Searches draw their samples from its first `search_blocks`.
    pub(super) search: Scenarios<'a>,
    pub(super) search_blocks: usize,
    /// The results of all searches are compared on its first `selection_blocks`.
    selection: Scenarios<'a>,
    selection_blocks: usize,
    /// The effort of running one plan through one block.
    pub block_effort: u64,
}

impl<'a> Samples<'a> {
    /// Returns `None` if the time limit leaves no room to evaluate plans on scenarios. `plan` can be any plan, and is
    /// used to measure the kernel.
    pub fn new(task: &'a Task, control: &Control, planned: u64, plan: &ActivityList) -> Option<Self> {
        /// About so many plans are scored before a search begins, which nothing interrupts.
        const FIRST_PLANS: u64 = 30;
        /// The estimated effort is used unless the kernel takes this many times as long.
        const MOST_MISJUDGED: u64 = 3;
        let seconds_left = control.seconds_to_search().map(|seconds| seconds - control.seconds());
        let fits = |nanoseconds: u64| seconds_left.is_none_or(|left| nanoseconds as f64 / 1e9 <= left / 3.0);
        let trial = Scenarios::new(&task.shop, task.seed, Stream::Search, 0);
        let drawing = trial.effort();
        let mut kernel = Kernel::new(&trial);
        let mut block_effort = kernel.effort();
        if !fits(3 * drawing + FIRST_PLANS * block_effort) {
            return None;
        }
        if seconds_left.is_some() {
            let block = trial.block(0);
            let time = |_| {
                let began = Instant::now();
                kernel.run(plan, &block, &[], &mut []);
                began.elapsed().as_nanos() as u64
            };
            let measured = (0..2).map(time).min().filter(|&measured| measured > MOST_MISJUDGED * block_effort);
            block_effort = measured.unwrap_or(block_effort);
        }
        // Drawing may take a twentieth of the effort and 100 MB, and the first plans a tenth.
        let block = (task.shop.modes.len() * LANES) as u64;
        let blocks = ((planned / 20 / drawing).min(25_000_000 / block) as usize).clamp(2, 1024);
        let selection_blocks = ((planned / 10 / (FIRST_PLANS * block_effort)) as usize).clamp(1, (blocks / 2).min(256));
        let search = Scenarios::new(&task.shop, task.seed, Stream::Search, (blocks - selection_blocks) * LANES);
        let selection = Scenarios::new(&task.shop, task.seed, Stream::Selection, selection_blocks * LANES);
        let samples =
            Self { task, search, search_blocks: blocks - selection_blocks, selection, selection_blocks, block_effort };
        fits(FIRST_PLANS * block_effort).then_some(samples)
    }

    pub fn selection_effort(&self) -> u64 {
        2 * self.block_effort * self.selection_blocks as u64
    }

    pub fn values(&self, control: &Control, plans: &[&ActivityList]) -> Vec<Vec<f64>> {
        let objectives = &self.task.objectives;
        let mut kernel = Kernel::new(&self.selection);
        let mut costs = vec![Lanes::ZERO; self.selection_blocks * objectives.len()];
        control.count(0, (plans.len() * self.selection_blocks * LANES) as u64);
        let of_plan = |plan: &&ActivityList| {
            for (index, costs) in costs.chunks_mut(objectives.len()).enumerate() {
                kernel.run(plan, &self.selection.block(index), objectives, costs);
            }
            (0..objectives.len()).map(|at| measure(&mut column(&costs, at, objectives.len()), self.task.risk)).collect()
        };
        plans.iter().map(of_plan).collect()
    }
}

pub(super) fn column(costs: &[Lanes], objective: usize, objectives: usize) -> Vec<f32> {
    costs.iter().skip(objective).step_by(objectives).flat_map(|lanes| lanes.0).collect()
}
