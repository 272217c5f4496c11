//! Converts between JSON and typed documents.
//!
//! Serde would stop at the first fault. This conversion leaves out a value of the wrong type and goes on, so that the
//! rest of the document can still be validated. Nothing is lost in silence, since `schema` has reported that value.

use serde_json::Value;

use super::number;

/// About what one field of a `serde_json::Value` takes in memory, beside its name and its content.
pub const FIELD_BYTES: usize = 135;
const ITEM_BYTES: usize = 75;
const TEXT_BYTES: usize = 24;

/// A part of a typed document.
pub trait Typed: Sized {
    /// Returns `None` for a value of another type.
    fn from_json(value: &Value) -> Option<Self>;

    fn into_json(self) -> Value;

    /// Whether an object leaves out a field with this value.
    fn is_absent(&self) -> bool {
        false
    }

    /// About how many bytes the JSON of this value keeps on the heap.
    fn footprint(&self) -> usize {
        0
    }
}

/// About how many bytes a field with this name and value takes as JSON.
pub fn footprint_of(name: &str, value: &impl Typed) -> usize {
    if value.is_absent() { 0 } else { FIELD_BYTES + name.len() + value.footprint() }
}

/// Makes an object that keeps no room for more fields, as large documents have a great many.
pub fn object(fields: Vec<(String, Value)>) -> Value {
    Value::Object(fields.into_iter().collect())
}

/// The name of a field in JSON. A name that Rust keeps for itself, such as `yield`, has a prefix in the struct.
pub const fn wire_name(field: &'static str) -> &'static str {
    if matches!(field.as_bytes(), [b'r', b'#', ..]) { field.split_at(2).1 } else { field }
}

/// Declares a struct that converts to and from a JSON object with the same field names. A field that is `as inline`
/// holds another such struct, whose fields stand in this object.
macro_rules! json_object {
    ($(#[$meta:meta])* pub struct $name:ident {
        $($(#[$doc:meta])* pub $field:ident: $type:ty $(as $inline:ident)?),+ $(,)?
    }) => {
        $(#[$meta])*
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct $name { $($(#[$doc])* pub $field: $type),+ }

        impl $name {
            /// Adds its fields to those of an object.
            pub fn write_fields(self, fields: &mut Vec<(String, serde_json::Value)>) {
                $($crate::json::json_object!(@write self fields $field $($inline)?);)+
            }
        }

        impl $crate::json::Typed for $name {
            fn from_json(value: &serde_json::Value) -> Option<Self> {
                let mut typed = Self::default();
                for (name, given) in value.as_object()? {
                    match name.as_str() {
                        $(name if name == const { $crate::json::wire_name(stringify!($field)) } => typed.$field = $crate::json::Typed::from_json(given).unwrap_or_default(),)+
                        _ => {}
                    }
                }
                $($($crate::json::json_object!(@read typed value $field $inline);)?)+
                Some(typed)
            }

            fn into_json(self) -> serde_json::Value {
                let mut fields = Vec::new();
                self.write_fields(&mut fields);
                $crate::json::object(fields)
            }

            fn footprint(&self) -> usize {
                0 $(+ $crate::json::json_object!(@footprint self $field $($inline)?))+
            }
        }
    };
    (@read $typed:ident $value:ident $field:ident inline) => {
        $typed.$field = $crate::json::Typed::from_json($value)?
    };
    (@write $self:ident $fields:ident $field:ident) => {
        if !$crate::json::Typed::is_absent(&$self.$field) {
            $fields.push(($crate::json::wire_name(stringify!($field)).into(), $crate::json::Typed::into_json($self.$field)));
        }
    };
    (@write $self:ident $fields:ident $field:ident inline) => { $self.$field.write_fields($fields) };
    (@footprint $self:ident $field:ident) => { $crate::json::footprint_of(stringify!($field), &$self.$field) };
    (@footprint $self:ident $field:ident inline) => { $crate::json::Typed::footprint(&$self.$field) };
}
pub(crate) use json_object;

impl<T: Typed> Typed for Option<T> {
    fn from_json(value: &Value) -> Option<Self> {
        Some(T::from_json(value))
    }

    fn into_json(self) -> Value {
        self.map_or(Value::Null, T::into_json)
    }

    fn is_absent(&self) -> bool {
        self.is_none()
    }

    fn footprint(&self) -> usize {
        self.as_ref().map_or(0, T::footprint)
    }
}

impl<T: Typed> Typed for Box<T> {
    fn from_json(value: &Value) -> Option<Self> {
        T::from_json(value).map(Self::new)
    }

    fn into_json(self) -> Value {
        (*self).into_json()
    }

    fn footprint(&self) -> usize {
        (**self).footprint()
    }
}

/// An entry of the wrong type becomes a default, so that the others keep their positions.
impl<T: Typed + Default> Typed for Vec<T> {
    fn from_json(value: &Value) -> Option<Self> {
        Some(value.as_array()?.iter().map(|item| T::from_json(item).unwrap_or_default()).collect())
    }

    fn into_json(self) -> Value {
        // Collecting would reuse this vector's memory, which is far more than the JSON values need.
        let mut items = Vec::with_capacity(self.len());
        items.extend(self.into_iter().map(T::into_json));
        Value::Array(items)
    }

    fn is_absent(&self) -> bool {
        self.is_empty()
    }

    fn footprint(&self) -> usize {
        self.iter().map(|item| ITEM_BYTES + item.footprint()).sum()
    }
}

impl Typed for String {
    fn from_json(value: &Value) -> Option<Self> {
        value.as_str().map(Into::into)
    }

    fn into_json(self) -> Value {
        self.into()
    }

    fn footprint(&self) -> usize {
        text_footprint(self)
    }
}

pub(super) fn text_footprint(text: &str) -> usize {
    TEXT_BYTES + text.len()
}

impl Typed for f64 {
    fn from_json(value: &Value) -> Option<Self> {
        value.as_f64()
    }

    fn into_json(self) -> Value {
        number(self)
    }
}

/// For whole numbers that a float cannot hold, such as seeds.
impl Typed for u64 {
    fn from_json(value: &Value) -> Option<Self> {
        value.as_u64().or_else(|| super::Count::from_json(value)?.whole())
    }

    fn into_json(self) -> Value {
        self.into()
    }
}

impl Typed for bool {
    fn from_json(value: &Value) -> Option<Self> {
        value.as_bool()
    }

    fn into_json(self) -> Value {
        self.into()
    }
}

/// For the few parts of a document whose fields are not known in advance.
impl Typed for Value {
    fn from_json(value: &Value) -> Option<Self> {
        (!value.is_null()).then(|| value.clone())
    }

    fn into_json(self) -> Value {
        self
    }

    fn footprint(&self) -> usize {
        match self {
            Self::String(text) => text_footprint(text),
            Self::Array(items) => items.footprint(),
            Self::Object(fields) => fields.iter().map(|(name, value)| footprint_of(name, value)).sum(),
            _ => 0,
        }
    }
}

/// Lets a struct that serde stores hold a typed document: `#[serde(with = "as_json")]`.
pub mod as_json {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};
    use serde_json::Value;

    use super::Typed;

    pub fn serialize<T: Typed + Clone, S: Serializer>(value: &T, out: S) -> Result<S::Ok, S::Error> {
        value.clone().into_json().serialize(out)
    }

    pub fn deserialize<'de, T: Typed + Default, D: Deserializer<'de>>(input: D) -> Result<T, D::Error> {
        Ok(T::from_json(&Value::deserialize(input)?).unwrap_or_default())
    }
}
