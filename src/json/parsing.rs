//! Parses JSON within stated limits, and refuses a repeated field, of which one value would be lost.

use std::cell::Cell;
use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use super::{decode, shortened};

pub const MOST_BYTES: usize = 64 << 20;
const MOST_DEPTH: usize = 32;
const MOST_VALUES: usize = 5_000_000;

pub fn parse(bytes: &[u8]) -> Result<Value, String> {
    let decoded = decode(bytes, None)?;
    if decoded.doubt.is_some() {
        return Err(
            "The JSON is neither UTF-8 nor UTF-16, so its names cannot be read for sure. Save it as UTF-8.".into()
        );
    }
    parse_text(&decoded.text)
}

pub fn parse_text(text: &str) -> Result<Value, String> {
    let mut parser = serde_json::Deserializer::from_str(text);
    let value = Limited { depth: 0, values: &Cell::new(0) }.deserialize(&mut parser);
    value.and_then(|value| parser.end().map(|()| value)).map_err(|error| {
        let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
        let rest = &line[line.floor_char_boundary(error.column().saturating_sub(1))..];
        let remedy = match rest.as_bytes() {
            [b'/', b'/' | b'*', ..] | [b'#', ..] => " JSON has no comments, so remove this one.",
            [b'`', ..] => " Remove the code fence.",
            _ => "",
        };
        format!("The JSON cannot be read: {error}.{remedy}")
    })
}

/// A number that is written without a fraction when it has none.
pub fn number(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 9e15 { (value as i64).into() } else { value.into() }
}

#[derive(Clone, Copy)]
struct Limited<'a> {
    depth: usize,
    values: &'a Cell<usize>,
}

impl<'de> DeserializeSeed<'de> for Limited<'_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<Value, D::Error> {
        self.values.set(self.values.get() + 1);
        if self.depth > MOST_DEPTH {
            return Err(Error::custom(format!("it nests deeper than the limit of {MOST_DEPTH} levels")));
        }
        if self.values.get() > MOST_VALUES {
            return Err(Error::custom(format!("it has more than the limit of {MOST_VALUES} values")));
        }
        parser.deserialize_any(Self { depth: self.depth + 1, ..self })
    }
}

macro_rules! scalars {
    ($($method:ident: $type:ty),*) => {
        $(fn $method<E>(self, value: $type) -> Result<Value, E> {
            Ok(value.into())
        })*
    };
}

impl<'de> Visitor<'de> for Limited<'_> {
    type Value = Value;

    scalars!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_str: &str);

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        std::iter::from_fn(|| items.next_element_seed(self).transpose()).collect()
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Value, A::Error> {
        let mut fields = Map::new();
        while let Some(name) = entries.next_key::<String>()? {
            if fields.contains_key(&name) {
                return Err(Error::custom(format!("the field `{}` is given twice; remove one", shortened(&name))));
            }
            fields.insert(name, entries.next_value_seed(self)?);
        }
        Ok(Value::Object(fields))
    }
}
