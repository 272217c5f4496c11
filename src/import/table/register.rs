//! Things with ids, in the order of their first rows.

use std::collections::HashMap;

use crate::import::words::name_key;

#[derive(Default)]
pub struct Register<T> {
    ids: Vec<String>,
    pub entries: Vec<T>,
    /// The position of each id.
    pub places: HashMap<String, usize>,
    by_key: HashMap<String, usize>,
}

impl<T: Default> Register<T> {
    /// Returns the position of the id, and gives it an empty entry if it is new.
    pub fn add(&mut self, id: &str) -> usize {
        *self.places.entry(id.into()).or_insert_with(|| {
            self.by_key.entry(name_key(id)).or_insert(self.ids.len());
            self.ids.push(id.into());
            self.entries.push(T::default());
            self.ids.len() - 1
        })
    }

    /// Ignores case and spacing, unless two ids differ only in those.
    pub fn find(&self, id: &str) -> Option<usize> {
        self.places.get(id).or_else(|| self.by_key.get(&name_key(id))).copied()
    }

    pub fn find_or_add(&mut self, id: &str) -> usize {
        self.find(id).unwrap_or_else(|| self.add(id))
    }

    /// The id that a name stands for.
    pub fn spelling(&self, name: &str) -> Option<&str> {
        self.find(name).map(|at| self.id(at))
    }

    pub fn id(&self, place: usize) -> &str {
        &self.ids[place]
    }

    pub fn into_entries(self) -> impl Iterator<Item = (String, T)> {
        self.ids.into_iter().zip(self.entries)
    }
}
