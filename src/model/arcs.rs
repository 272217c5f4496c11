//! Which operations of a job wait for which.

use super::{IdRange, OperationId};

/// Lists of operations, one per operation, packed into one vector.
#[derive(Clone, Debug)]
pub struct Arcs {
    bounds: Vec<u32>,
    operations: Vec<OperationId>,
}

impl Default for Arcs {
    fn default() -> Self {
        Self { bounds: vec![0], operations: Vec::new() }
    }
}

impl Arcs {
    /// Adds the next operation's list.
    pub fn push(&mut self, list: impl IntoIterator<Item = OperationId>) {
        self.operations.extend(list);
        self.bounds.push(self.operations.len() as u32);
    }

    #[inline]
    pub fn of(&self, operation: OperationId) -> impl ExactSizeIterator<Item = OperationId> + Clone + use<'_> {
        self.operations[self.bounds[operation] as usize..self.bounds[operation + 1] as usize].iter().copied()
    }

    #[inline]
    pub fn none(&self, operation: OperationId) -> bool {
        self.bounds[operation] == self.bounds[operation + 1]
    }

    pub fn reversed(&self) -> Self {
        let all = IdRange::new(0..self.bounds.len() - 1);
        let mut arcs: Vec<(OperationId, OperationId)> =
            all.clone().flat_map(|to| self.of(to).map(move |from| (from, to))).collect();
        arcs.sort_unstable();
        let mut reversed = Self::default();
        let mut arcs = arcs.into_iter().peekable();
        for from in all {
            reversed.push(std::iter::from_fn(|| arcs.next_if(|arc| arc.0 == from)).map(|arc| arc.1));
        }
        reversed
    }
}
