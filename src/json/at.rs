//! A value together with its place in its document, so that a fault in it can be located.

use std::ops::Deref;

use serde_json::Value;

use super::{Count, Faults, Name, Pointer, Segment, Typed, shortened};

/// How a value is reached from its parent.
#[derive(Clone, Copy)]
enum Key<'a> {
    Field(&'a str),
    /// A position in the parent, which is a list.
    Index(usize),
    /// A position in the list that a field of the parent holds.
    Entry(&'a str, usize),
}

/// Where an entry of a list keeps the id by which messages name it.
#[derive(Clone, Copy)]
enum EntryId<'a> {
    Unknown,
    Text(&'a str),
    /// The id is only looked up when a message needs it.
    InObject(&'a Value),
}

/// A chain of borrowed keys that leads back to the root. It costs no allocation until a fault is reported.
#[derive(Clone, Copy)]
struct Path<'a> {
    from: Option<(&'a Path<'a>, Key<'a>)>,
    id: EntryId<'a>,
}

/// The job, machine, resource or material that a place lies in.
pub(super) struct Owner<'a> {
    /// The field that lists it, such as `jobs`.
    pub list: &'a str,
    pub id: Option<String>,
    index: usize,
    /// The position of the operation, if the place lies in one.
    operation: Option<usize>,
    /// The position of the route, if the place lies in one.
    route: Option<usize>,
}

/// A value that knows its place in its document. The value is either plain JSON or part of a typed document.
pub struct At<'a, T = Value> {
    pub value: &'a T,
    path: Path<'a>,
}

impl<T> Clone for At<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for At<'_, T> {}

impl<T> Deref for At<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.value
    }
}

/// `field!(job.due)` is the field of a typed value, with its place.
macro_rules! field {
    ($at:ident.$field:ident) => {
        $at.child($crate::json::wire_name(stringify!($field)), &$at.value.$field)
    };
}
pub(crate) use field;

/// `entries!(job.operations)` iterates over a list of a typed value, and gives each entry with its place.
macro_rules! entries {
    ($at:ident.$field:ident) => {
        $at.entries(stringify!($field), &$at.value.$field)
    };
}
pub(crate) use entries;

/// A field that holds a list. It is optional where an empty list means something else than none.
pub trait List<T> {
    fn as_list(&self) -> &[T];
}

impl<T> List<T> for Vec<T> {
    fn as_list(&self) -> &[T] {
        self
    }
}

impl<T> List<T> for Option<Vec<T>> {
    fn as_list(&self) -> &[T] {
        self.as_deref().unwrap_or_default()
    }
}

impl<'a, T> At<'a, T> {
    pub fn root(value: &'a T) -> Self {
        Self { value, path: Path { from: None, id: EntryId::Unknown } }
    }

    /// Another value in the same place, such as the typed form of this one.
    pub fn with<U>(&self, value: &'a U) -> At<'a, U> {
        At { value, path: self.path }
    }

    /// Gives this entry of a list the id by which messages name it.
    pub fn with_id(self, id: &'a Name) -> Self {
        let id = id.given().map_or(EntryId::Unknown, EntryId::Text);
        Self { path: Path { id, ..self.path }, ..self }
    }

    fn below<'b, U>(&'b self, key: Key<'b>, value: &'b U) -> At<'b, U> {
        At { value, path: Path { from: Some((&self.path, key)), id: EntryId::Unknown } }
    }

    pub fn child<'b, U>(&'b self, field: &'b str, value: &'b U) -> At<'b, U> {
        self.below(Key::Field(field), value)
    }

    pub fn entry<'b, U>(&'b self, list: &'b str, index: usize, value: &'b U) -> At<'b, U> {
        self.below(Key::Entry(list, index), value)
    }

    pub fn entries<'b, U: 'b, L: List<U>>(
        &'b self,
        field: &'b str,
        list: &'b L,
    ) -> impl ExactSizeIterator<Item = At<'b, U>> + Clone {
        list.as_list().iter().enumerate().map(move |(index, value)| self.entry(field, index, value))
    }

    pub fn pointer(&self) -> Pointer {
        self.path.pointer()
    }

    /// How a message names this value.
    pub fn label(&self) -> String {
        self.path.label()
    }

    pub(super) fn owner(&self) -> Option<Owner<'a>> {
        self.path.owner()
    }
}

impl<'a, T> At<'a, Option<T>> {
    pub fn present(self) -> Option<At<'a, T>> {
        self.value.as_ref().map(|value| self.with(value))
    }

    /// Whether the user wrote this field. A typed document lacks a field of the wrong type, which the check of its
    /// shape has reported. Such a field must not be reported again as missing.
    pub fn is_given(&self, faults: &Faults) -> bool {
        self.value.is_some() || faults.has_one_at(self)
    }
}

/// In plain JSON, a field that is `null` counts as absent.
impl<'a> At<'a> {
    /// The field's place, whether or not it is there.
    pub fn field<'b>(&'b self, name: &'b str) -> At<'b> {
        self.child(name, &self.value[name])
    }

    pub fn has(&self, name: &str) -> bool {
        !self.value[name].is_null()
    }

    pub fn items(&self) -> impl ExactSizeIterator<Item = At<'_>> {
        let items = self.value.as_array().map_or(&[][..], Vec::as_slice);
        items.iter().enumerate().map(|(index, value)| {
            let path = Path { from: Some((&self.path, Key::Index(index))), id: EntryId::InObject(value) };
            At { value, path }
        })
    }

    /// Reads a whole number, also one that is written as `3.0`.
    pub fn count(&self, name: &str) -> Option<u64> {
        Count::from_json(&self.value[name])?.whole()
    }

    pub fn text(&self, name: &str) -> Option<&'a str> {
        self.value[name].as_str()
    }
}

impl<'a> Path<'a> {
    fn pointer(&self) -> Pointer {
        let Some((parent, key)) = self.from else { return Pointer::default() };
        let mut pointer = parent.pointer();
        match key {
            Key::Field(name) => pointer.0.push(Segment::Field(name.into())),
            Key::Index(index) => pointer.0.push(Segment::Index(index)),
            Key::Entry(list, index) => pointer.0.extend([Segment::Field(list.into()), Segment::Index(index)]),
        }
        pointer
    }

    fn label(&self) -> String {
        match self.from {
            None => "the body".into(),
            Some((_, Key::Field(name))) => format!("`{}`", shortened(name)),
            Some((parent, Key::Index(index))) => format!("entry {index} of {}", parent.label()),
            Some((_, Key::Entry(list, index))) => format!("entry {index} of `{list}`"),
        }
    }

    fn owner(&self) -> Option<Owner<'a>> {
        let (parent, key) = self.from?;
        let outer = parent.owner();
        let ((Key::Entry(list, index), _) | (Key::Index(index), Some((_, Key::Field(list))))) = (key, parent.from)
        else {
            return outer;
        };
        let id = || match self.id {
            EntryId::Unknown => None,
            EntryId::Text(id) => Some(id.into()),
            EntryId::InObject(object) => Name::from_json(&object["id"]).map(|id| id.to_string()),
        };
        match (list, outer) {
            // The `resources` inside a job are those that its fixed work holds.
            ("jobs" | "machines" | "materials", _) | ("resources", None) => {
                Some(Owner { list, id: id(), index, operation: None, route: None })
            }
            ("routes", Some(job)) => Some(Owner { route: Some(index), ..job }),
            ("operations", Some(job)) => Some(Owner { operation: Some(index), ..job }),
            (_, outer) => outer,
        }
    }
}

impl Owner<'_> {
    /// How a message begins, such as `Job "A", operation 2: `.
    pub fn prefix(&self) -> String {
        let kind = match self.list {
            "jobs" => "Job",
            "machines" => "Machine",
            "resources" => "Resource",
            _ => "Material",
        };
        let name = self.id.as_ref().map_or(self.index.to_string(), |id| format!("{:?}", shortened(id)));
        let operation = self.operation.map_or(String::new(), |position| format!(", operation {position}"));
        let route = self.route.map_or(String::new(), |position| format!(", route {position}"));
        format!("{kind} {name}{route}{operation}: ")
    }
}
