//! Which operations of a job wait for which.

/// Lists of operations, one per operation, packed into one vector.
#[derive(Clone, Debug)]
pub struct Arcs {
    bounds: Vec<u32>,
    operations: Vec<u32>,
}

impl Default for Arcs {
    fn default() -> Self {
        Self { bounds: vec![0], operations: Vec::new() }
    }
}

impl Arcs {
    /// Adds the next operation's list.
    pub fn push(&mut self, list: impl IntoIterator<Item = usize>) {
        self.operations.extend(list.into_iter().map(|operation| operation as u32));
        self.bounds.push(self.operations.len() as u32);
    }

    #[inline]
    pub fn of(&self, operation: usize) -> impl ExactSizeIterator<Item = usize> + Clone + use<'_> {
        let list = &self.operations[self.bounds[operation] as usize..self.bounds[operation + 1] as usize];
        list.iter().map(|&other| other as usize)
    }

    #[inline]
    pub fn none(&self, operation: usize) -> bool {
        self.bounds[operation] == self.bounds[operation + 1]
    }

    pub fn reversed(&self) -> Self {
        let count = self.bounds.len() - 1;
        let mut arcs: Vec<(usize, usize)> = (0..count).flat_map(|to| self.of(to).map(move |from| (from, to))).collect();
        arcs.sort_unstable();
        let mut reversed = Self::default();
        let mut arcs = arcs.into_iter().peekable();
        for from in 0..count {
            reversed.push(std::iter::from_fn(|| arcs.next_if(|arc| arc.0 == from)).map(|arc| arc.1));
        }
        reversed
    }
}
