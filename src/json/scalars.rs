//! The small types of typed documents. Each keeps what the user wrote, so that validation can quote it.

use std::fmt;
use std::ops::Deref;

use serde_json::{Map, Value};

use super::typed::text_footprint;
use super::{Typed, footprint_of, number};
use crate::model::{Named, Resolution, Time};

/// An id, which users may write as text or as a whole number. It is empty where the document has no valid one.
#[derive(Clone, Debug, Default)]
pub struct Name {
    text: Box<str>,
    is_number: bool,
}

impl Name {
    pub fn of_number(number: usize) -> Self {
        Self { text: number.to_string().into(), is_number: true }
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    pub fn given(&self) -> Option<&str> {
        Some(self.as_str()).filter(|text| !text.is_empty())
    }

    /// The number, if it was written as one and is not negative.
    pub fn as_position(&self) -> Option<usize> {
        self.text.parse().ok().filter(|_| self.is_number)
    }
}

impl Deref for Name {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

/// The number 7 and the text "7" name the same thing.
impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Self { text: text.into(), is_number: false }
    }
}

impl From<String> for Name {
    fn from(text: String) -> Self {
        Self { text: text.into(), is_number: false }
    }
}

impl Typed for Name {
    fn from_json(value: &Value) -> Option<Self> {
        match value {
            Value::String(text) => Some(text.as_str().into()),
            Value::Number(number) if !number.is_f64() => {
                Some(Self { text: number.to_string().into(), is_number: true })
            }
            _ => None,
        }
    }

    fn into_json(self) -> Value {
        match self.is_number.then(|| self.text.parse()) {
            Some(Ok(number)) => Value::Number(number),
            _ => String::from(self.text).into(),
        }
    }

    fn footprint(&self) -> usize {
        text_footprint(&self.text)
    }
}

/// A point in time or a duration: a number of the instance's units, or with a clock also text in ISO 8601.
#[derive(Clone, Debug, PartialEq)]
pub enum TimeValue {
    Number(f64),
    Text(Box<str>),
}

impl TimeValue {
    pub const ZERO: Self = Self::Number(0.0);

    /// So many ticks, as users see them.
    pub fn of(time: Time, resolution: Resolution) -> Self {
        Self::Number(resolution.shown(time))
    }

    pub fn as_number(&self) -> Option<f64> {
        match *self {
            Self::Number(number) => Some(number),
            Self::Text(_) => None,
        }
    }
}

impl Default for TimeValue {
    fn default() -> Self {
        Self::ZERO
    }
}

/// Writes it as it stands in JSON.
impl fmt::Display for TimeValue {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.clone().into_json().fmt(out)
    }
}

impl Typed for TimeValue {
    fn from_json(value: &Value) -> Option<Self> {
        value.as_f64().map(Self::Number).or_else(|| Some(Self::Text(value.as_str()?.into())))
    }

    fn into_json(self) -> Value {
        match self {
            Self::Number(units) => number(units),
            Self::Text(text) => String::from(text).into(),
        }
    }

    fn footprint(&self) -> usize {
        if let Self::Text(text) = self { text_footprint(text) } else { 0 }
    }
}

/// A number that should be whole and not negative.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Count(pub f64);

impl Count {
    pub fn whole(self) -> Option<u64> {
        (self.0.fract() == 0.0 && self.0 >= 0.0).then_some(self.0 as u64)
    }

    /// The number in an optional field, if it is there and whole.
    pub fn of(field: Option<Self>) -> Option<usize> {
        field?.whole().map(|count| count as usize)
    }
}

impl Typed for Count {
    fn from_json(value: &Value) -> Option<Self> {
        value.as_f64().map(Self)
    }

    fn into_json(self) -> Value {
        number(self.0)
    }
}

/// A word that should name a variant of `T`.
#[derive(Clone, Debug, PartialEq)]
pub enum Choice<T> {
    Known(T),
    Unknown(Box<str>),
}

impl<T: Named> Choice<T> {
    pub fn named(word: &str) -> Self {
        T::from_name(word).map_or_else(|| Self::Unknown(word.into()), Self::Known)
    }

    pub fn known(&self) -> Option<T> {
        match *self {
            Self::Known(variant) => Some(variant),
            Self::Unknown(_) => None,
        }
    }

    /// The variant in an optional field, if it is there and known.
    pub fn of(field: &Option<Self>) -> Option<T> {
        field.as_ref()?.known()
    }

    pub fn word(&self) -> &str {
        match self {
            Self::Known(variant) => variant.as_name(),
            Self::Unknown(word) => word,
        }
    }
}

impl<T> Default for Choice<T> {
    fn default() -> Self {
        Self::Unknown("".into())
    }
}

impl<T: Named> Typed for Choice<T> {
    fn from_json(value: &Value) -> Option<Self> {
        value.as_str().map(Self::named)
    }

    fn into_json(self) -> Value {
        self.word().into()
    }

    fn footprint(&self) -> usize {
        text_footprint(self.word())
    }
}

/// The user's own text and numbers, which results echo.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Metadata(pub Box<Map<String, Value>>);

impl Typed for Metadata {
    fn from_json(value: &Value) -> Option<Self> {
        Some(Self(Box::new(value.as_object()?.clone())))
    }

    fn into_json(self) -> Value {
        Value::Object(self.0.into_iter().collect())
    }

    fn footprint(&self) -> usize {
        self.0.iter().map(|(name, value)| footprint_of(name, value)).sum()
    }
}
