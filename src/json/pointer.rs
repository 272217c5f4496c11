//! The place of a fault in a document.

use std::fmt;

use serde::{Serialize, Serializer};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Segment {
    Field(String),
    Index(usize),
}

/// A path from the root of a document. Users see it as a JSON pointer (RFC 6901).
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pointer(pub Vec<Segment>);

impl Pointer {
    /// The place that these nested fields lead to.
    pub fn to(fields: &[&str]) -> Self {
        Self(fields.iter().map(|&name| Segment::Field(name.into())).collect())
    }

    pub fn is_root(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether this place is `outer` or lies inside it.
    pub fn lies_in(&self, outer: &Self) -> bool {
        self.0.starts_with(&outer.0)
    }

    /// The names of the fields on the path, without the positions in lists.
    pub fn fields(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(|segment| match segment {
            Segment::Field(name) => Some(name.as_str()),
            Segment::Index(_) => None,
        })
    }

    pub fn ends_in_field(&self, name: &str) -> bool {
        matches!(self.0.last(), Some(Segment::Field(last)) if last == name)
    }
}

impl fmt::Display for Pointer {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|segment| match segment {
            Segment::Field(name) => write!(out, "/{}", name.replace('~', "~0").replace('/', "~1")),
            Segment::Index(index) => write!(out, "/{index}"),
        })
    }
}

impl Serialize for Pointer {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_str(self)
    }
}

/// Lets tests compare a place with its written form.
#[cfg(test)]
impl PartialEq<&str> for Pointer {
    fn eq(&self, written: &&str) -> bool {
        self.to_string().as_str() == *written
    }
}
