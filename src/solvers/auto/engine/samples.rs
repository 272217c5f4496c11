//! The scenarios that searches judge plans on, and those that their results are compared on.

use crate::model::Plan;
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
    /// Of one plan in one block.
    pub block_effort: u64,
}

impl<'a> Samples<'a> {
    pub fn new(task: &'a Task, planned: u64) -> Self {
        // Drawing may take a twentieth of the effort, and 100 MB.
        let block = (task.shop.modes.len() * LANES) as u64;
        let blocks = ((planned / 20 / (5 * block)).min(25_000_000 / block) as usize).clamp(2, 1024);
        let selection_blocks = (blocks / 2).min(256);
        let search = Scenarios::new(&task.shop, task.seed, Stream::Search, (blocks - selection_blocks) * LANES);
        let selection = Scenarios::new(&task.shop, task.seed, Stream::Selection, selection_blocks * LANES);
        let block_effort = Kernel::new(&search).effort();
        Self { task, search, search_blocks: blocks - selection_blocks, selection, selection_blocks, block_effort }
    }

    pub fn selection_effort(&self) -> u64 {
        2 * self.block_effort * self.selection_blocks as u64
    }

    pub fn values(&self, control: &Control, plans: &[&Plan]) -> Vec<Vec<f64>> {
        let objectives = &self.task.objectives;
        let mut kernel = Kernel::new(&self.selection);
        let mut costs = vec![Lanes::ZERO; self.selection_blocks * objectives.len()];
        control.count(0, (plans.len() * self.selection_blocks * LANES) as u64);
        let of_plan = |plan: &&Plan| {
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
