//! Operations to be looked at, in the graph's order or against it.

use super::chains::{Graph, Node};

/// A bit per place.
pub struct Worklist {
    words: Vec<u64>,
    /// No bit is set outside these words.
    first: usize,
    end: usize,
}

impl Worklist {
    pub fn new(graph: &Graph) -> Self {
        Self { words: vec![0; graph.order.len().div_ceil(64)], first: usize::MAX, end: 0 }
    }

    /// Adds an operation. A head is ignored.
    #[inline(always)]
    pub fn add(&mut self, graph: &Graph, node: Node) {
        if let Some(&place) = graph.places.get(node as usize) {
            let word = place as usize / 64;
            self.words[word] |= 1 << (place % 64);
            self.first = self.first.min(word);
            self.end = self.end.max(word + 1);
        }
    }

    #[inline(always)]
    pub fn take_first(&mut self) -> Option<usize> {
        while self.first < self.end {
            let word = self.words[self.first];
            if word != 0 {
                self.words[self.first] = word & (word - 1);
                return Some(self.first * 64 + word.trailing_zeros() as usize);
            }
            self.first += 1;
        }
        self.clear();
        None
    }

    #[inline(always)]
    pub fn take_last(&mut self) -> Option<usize> {
        while self.first < self.end {
            if let Some(bit) = self.words[self.end - 1].checked_ilog2() {
                self.words[self.end - 1] ^= 1 << bit;
                return Some((self.end - 1) * 64 + bit as usize);
            }
            self.end -= 1;
        }
        self.clear();
        None
    }

    #[inline]
    pub fn clear(&mut self) {
        if self.first < self.end {
            self.words[self.first..self.end].fill(0);
        }
        self.first = usize::MAX;
        self.end = 0;
    }
}
