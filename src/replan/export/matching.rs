//! Says which operation of one version of a job is which of another.

use std::collections::HashMap;

use crate::instance::{FixedSpec, JobSpec, OperationSpec};
use crate::json::{Count, Name};

/// Longer routes than this, whose operations have no ids, are matched by position.
const LONGEST_ALIGNED: usize = 1000;

/// Whether two versions of a job have the same routes and the same lot size, so that their operations can be matched.
pub fn is_comparable(a: &JobSpec, b: &JobSpec) -> bool {
    a.lot_size == b.lot_size && a.routes.iter().map(|route| &route.id).eq(b.routes.iter().map(|route| &route.id))
}

/// The plan's job without what only a plan has. It stands for the last export's if the job came through an event.
pub fn as_exported(planned: &JobSpec) -> JobSpec {
    let mut job = planned.clone();
    job.all_operations_mut().for_each(|operation| (operation.fixed, operation.lots) = (None, Vec::new()));
    job
}

/// The operation's fixed work, by lot.
pub fn fixed_by_lot(operation: &OperationSpec) -> Vec<(usize, &FixedSpec)> {
    let own = operation.fixed.as_deref().map(|fixed| (fixed.lot, fixed));
    let of_lots = operation.lots.iter().filter_map(|entry| Some((entry.lot, entry.fixed.as_deref()?)));
    own.into_iter().chain(of_lots).map(|(lot, fixed)| (Count::of(lot).unwrap_or(0), fixed)).collect()
}

/// For each operation of the fresh export, its positions in the last export and in the plan, if both have it.
pub fn counterparts(
    planned: &[OperationSpec],
    last: &[OperationSpec],
    fresh: &[OperationSpec],
) -> Vec<Option<(usize, usize)>> {
    let in_plan = positions_in(planned, last);
    positions_in(last, fresh).into_iter().map(|position| Some((position?, in_plan[position?]?))).collect()
}

/// For each of the `new` operations, its position among the `old` ones.
fn positions_in(old: &[OperationSpec], new: &[OperationSpec]) -> Vec<Option<usize>> {
    if old.iter().chain(new).all(|operation| operation.id.is_some()) {
        let positions: HashMap<_, _> = old.iter().map(|operation| operation.id.as_deref()).zip(0..).collect();
        new.iter().map(|operation| positions.get(&operation.id.as_deref()).copied()).collect()
    } else if old.len() == new.len() || old.len().max(new.len()) > LONGEST_ALIGNED {
        (0..new.len()).map(|position| (position < old.len()).then_some(position)).collect()
    } else {
        aligned(old, new)
    }
}

/// The matching in order with the most likeness. Of equally good ones it takes the one that matches the later
/// operations, since exports drop the finished ones at the front.
fn aligned(old: &[OperationSpec], new: &[OperationSpec]) -> Vec<Option<usize>> {
    let mut best = vec![vec![0; new.len() + 1]; old.len() + 1];
    for (i, a) in old.iter().enumerate() {
        for (j, b) in new.iter().enumerate() {
            best[i + 1][j + 1] = (best[i][j] + likeness(a, b)).max(best[i][j + 1]).max(best[i + 1][j]);
        }
    }
    let mut positions = vec![None; new.len()];
    let (mut i, mut j) = (old.len(), new.len());
    while i > 0 && j > 0 {
        let own = likeness(&old[i - 1], &new[j - 1]);
        if own > 0 && best[i][j] == best[i - 1][j - 1] + own {
            (i, j) = (i - 1, j - 1);
            positions[j] = Some(i);
        } else if best[i][j] == best[i - 1][j] {
            i -= 1;
        } else {
            j -= 1;
        }
    }
    positions
}

fn likeness(a: &OperationSpec, b: &OperationSpec) -> u32 {
    fn machines(operation: &OperationSpec) -> impl Iterator<Item = &Option<Name>> {
        operation.all_alternatives().iter().map(|alternative| &alternative.machine)
    }
    match a.id.as_ref().zip(b.id.as_ref()) {
        Some((a, b)) => 3 * u32::from(a == b),
        None => u32::from(machines(a).eq(machines(b))) + u32::from(a.all_alternatives() == b.all_alternatives()),
    }
}
