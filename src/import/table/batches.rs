//! Whether the size of a batch counts orders or pieces, where no step says how much room it takes.

use super::plant::Plant;
use super::report::Report;
use crate::instance::{JobSpec, OperationSpec};
use crate::json::{WarningCode, listed};

const MOST_NAMED: usize = 10;

#[derive(Clone, Copy, Default)]
struct Loads {
    /// Whether some lot of several pieces fits the machine, and whether some lot does not.
    has_fitting: bool,
    has_larger: bool,
    has_sizes: bool,
}

/// An oven for 100 that is given orders of 80 pieces counts pieces; one for 3 counts orders. Where the file
/// `may_be_ours`, it only warns, since a workbook that was written from an instance must read back the same.
pub fn count_pieces(report: &mut Report, plant: &Plant, jobs: &mut [JobSpec], may_be_ours: bool) {
    let limits: Vec<Option<f64>> = plant.machines.entries.iter().map(|machine| machine.batch_size).collect();
    if limits.iter().all(Option::is_none) {
        return;
    }
    let ovens_of = |operation: &OperationSpec| {
        let machines = operation.all_alternatives().iter().filter_map(|way| plant.members_of(way.machine.as_ref()?));
        Vec::from_iter(machines.flatten().filter(|&at| limits[at].is_some()))
    };
    let mut loads = vec![Loads::default(); limits.len()];
    for job in jobs.iter() {
        for operation in job.all_operations() {
            let pieces = operation.quantity.or(job.quantity).unwrap_or(1.0).min(job.lot_size.unwrap_or(f64::MAX));
            for at in ovens_of(operation) {
                loads[at].has_fitting |= pieces > 1.0 && Some(pieces) <= limits[at];
                loads[at].has_larger |= Some(pieces) > limits[at];
                loads[at].has_sizes |= operation.size.is_some();
            }
        }
    }
    let is_open = |at: usize| loads[at].has_fitting && !loads[at].has_sizes;
    let counts_pieces = |at: usize| is_open(at) && !loads[at].has_larger && !may_be_ours;
    for job in jobs {
        let quantity = job.quantity;
        for operation in job.all_operations_mut() {
            let ovens = ovens_of(operation);
            if !ovens.is_empty() && ovens.into_iter().all(counts_pieces) {
                operation.size = operation.quantity.or(quantity);
            }
        }
    }
    for (what, in_pieces) in [("pieces", true), ("orders", false)] {
        let ovens = (0..limits.len()).filter(|&at| is_open(at) && counts_pieces(at) == in_pieces);
        let names = listed(ovens.map(|at| format!("{:?}", plant.machines.id(at))).collect(), MOST_NAMED);
        if !names.is_empty() {
            let message = format!(
                "The batch size of {names} was taken to count {what}. To change that, give the steps a column `Size in \
                 batch`."
            );
            report.warn(WarningCode::ReadingAssumed, message);
        }
    }
}
