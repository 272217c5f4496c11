//! The numbers of a shop's jobs, operations, modes, machines and units.
//!
//! Each kind has a type of its own, so that the compiler rejects a job's number where a machine's is meant. An id is a
//! `u32` inside, and costs nothing at run time. The shop's own tables take only the right kind of id as an index. Plain
//! vectors and slices, in which searches keep a value per job or per operation, take any.

use std::fmt::Debug;
use std::iter::Zip;
use std::marker::PhantomData;
use std::ops::{Add, Deref, DerefMut, Index, IndexMut, Sub};

pub trait Id: Copy + Ord + Debug {
    fn from_index(index: usize) -> Self;

    fn to_index(self) -> usize;
}

macro_rules! ids {
    ($($(#[$doc:meta])* $id:ident;)+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(u32);

        impl $id {
            /// The limits of an instance keep every index far below 2³².
            #[inline(always)]
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// The first `count` ids.
            #[inline(always)]
            pub fn all(count: usize) -> IdRange<Self> {
                IdRange::new(0..count)
            }

            #[inline(always)]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Id for $id {
            #[inline(always)]
            fn from_index(index: usize) -> Self {
                Self::new(index)
            }

            #[inline(always)]
            fn to_index(self) -> usize {
                self.index()
            }
        }

        impl Add<usize> for $id {
            type Output = Self;

            #[inline(always)]
            fn add(self, offset: usize) -> Self {
                Self(self.0 + offset as u32)
            }
        }

        impl Sub<usize> for $id {
            type Output = Self;

            #[inline(always)]
            fn sub(self, offset: usize) -> Self {
                Self(self.0 - offset as u32)
            }
        }

        ids!(@index $id, [T]);
        ids!(@index $id, Vec<T>);
    )+};
    (@index $id:ident, $list:ty) => {
        impl<T> Index<$id> for $list {
            type Output = T;

            #[inline(always)]
            fn index(&self, id: $id) -> &T {
                &self[id.index()]
            }
        }

        impl<T> IndexMut<$id> for $list {
            #[inline(always)]
            fn index_mut(&mut self, id: $id) -> &mut T {
                &mut self[id.index()]
            }
        }
    };
}

ids! {
    JobId;
    /// Operations are numbered job by job, in the order of each route.
    OperationId;
    /// Modes are numbered operation by operation.
    ModeId;
    MachineId;
    /// The first units of all machines come first, then their further units, and then those of the resources.
    UnitId;
}

impl OperationId {
    /// Its mode, in a shop where each operation has exactly one. The two then have the same number.
    #[inline(always)]
    pub const fn only_mode(self) -> ModeId {
        ModeId(self.0)
    }
}

impl MachineId {
    #[inline(always)]
    pub const fn first_unit(self) -> UnitId {
        UnitId(self.0)
    }
}

/// Consecutive ids, from `start` up to but not including `end`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct IdRange<I> {
    pub start: I,
    pub end: I,
}

impl<I: Id> IdRange<I> {
    #[inline(always)]
    pub fn new(indices: std::ops::Range<usize>) -> Self {
        Self { start: I::from_index(indices.start), end: I::from_index(indices.end) }
    }

    #[inline(always)]
    pub fn indices(&self) -> std::ops::Range<usize> {
        self.start.to_index()..self.end.to_index()
    }

    /// One of them at random. There must be at least one.
    #[inline]
    pub fn draw(&self, random: &mut impl rand::Rng) -> I {
        I::from_index(rand::RngExt::random_range(random, self.indices()))
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.start >= self.end
    }

    #[inline(always)]
    pub fn contains(&self, id: &I) -> bool {
        (self.start..self.end).contains(id)
    }
}

impl<I: Id> Iterator for IdRange<I> {
    type Item = I;

    #[inline(always)]
    fn next(&mut self) -> Option<I> {
        self.nth(0)
    }

    #[inline(always)]
    fn nth(&mut self, skipped: usize) -> Option<I> {
        let mut indices = self.indices();
        let index = indices.nth(skipped);
        self.start = I::from_index(indices.start);
        index.map(I::from_index)
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indices().size_hint()
    }
}

impl<I: Id> DoubleEndedIterator for IdRange<I> {
    #[inline(always)]
    fn next_back(&mut self) -> Option<I> {
        let index = self.indices().next_back()?;
        self.end = I::from_index(index);
        Some(self.end)
    }
}

impl<I: Id> ExactSizeIterator for IdRange<I> {}

pub trait EnumerateAs: Iterator + Sized {
    /// As `enumerate`, for an iterator over a list that has one entry for each id.
    #[inline(always)]
    fn enumerate_as<I: Id>(self) -> Zip<IdRange<I>, Self> {
        IdRange::new(0..u32::MAX as usize).zip(self)
    }
}

impl<T: Iterator> EnumerateAs for T {}

/// A table with one entry for each id. It is a slice in all but its index.
#[derive(Clone, Debug)]
pub struct IdVec<I, T> {
    entries: Vec<T>,
    id: PhantomData<fn(I)>,
}

impl<I: Id, T> IdVec<I, T> {
    #[inline(always)]
    pub fn ids(&self) -> IdRange<I> {
        IdRange::new(0..self.entries.len())
    }

    #[inline(always)]
    pub fn with_ids(&self) -> impl DoubleEndedIterator<Item = (I, &T)> + ExactSizeIterator + Clone {
        self.entries.iter().enumerate().map(|(index, entry)| (I::from_index(index), entry))
    }

    #[inline(always)]
    pub fn slice(&self, ids: &IdRange<I>) -> &[T] {
        &self.entries[ids.indices()]
    }

    /// The id that the next entry will get.
    pub fn next_id(&self) -> I {
        I::from_index(self.entries.len())
    }

    pub fn push(&mut self, entry: T) {
        self.entries.push(entry);
    }
}

impl<I, T> Default for IdVec<I, T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<I, T> From<Vec<T>> for IdVec<I, T> {
    fn from(entries: Vec<T>) -> Self {
        Self { entries, id: PhantomData }
    }
}

impl<I, T> Extend<T> for IdVec<I, T> {
    fn extend<E: IntoIterator<Item = T>>(&mut self, entries: E) {
        self.entries.extend(entries);
    }
}

impl<I, T> Deref for IdVec<I, T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.entries
    }
}

impl<I, T> DerefMut for IdVec<I, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.entries
    }
}

impl<'a, I, T> IntoIterator for &'a IdVec<I, T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    #[inline(always)]
    fn into_iter(self) -> Self::IntoIter {
        self.entries.iter()
    }
}

impl<'a, I, T> IntoIterator for &'a mut IdVec<I, T> {
    type Item = &'a mut T;
    type IntoIter = std::slice::IterMut<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.entries.iter_mut()
    }
}

impl<I: Id, T> Index<I> for IdVec<I, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: I) -> &T {
        &self.entries[id.to_index()]
    }
}

impl<I: Id, T> IndexMut<I> for IdVec<I, T> {
    #[inline(always)]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.entries[id.to_index()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_of_ids_iterates_as_a_range_of_numbers_does() {
        for (numbers, skipped) in [(0..0, 0), (3..7, 0), (3..7, 2), (3..7, 4), (3..7, usize::MAX)] {
            let mut ids = IdRange::<JobId>::new(numbers.clone());
            let mut numbers = numbers;
            assert_eq!(ids.nth(skipped).map(JobId::index), numbers.nth(skipped));
            assert_eq!(ids.next_back().map(JobId::index), numbers.next_back());
            assert_eq!(ids.len(), numbers.len());
            assert!(ids.map(JobId::index).eq(numbers));
        }
    }
}
