//! The shapes of incoming documents. One description serves both to find faults and to write the OpenAPI schema.

use serde_json::{Map, Value, json};

use super::typed::Typed;
use super::{At, Faults, Name, shortened, suggestion};

pub const LONGEST_NAME: usize = 200;
pub const MOST_METADATA: usize = 100;
pub const LONGEST_METADATA: usize = 2000;
/// The entries of a list that is too long are not checked. Beyond so many, they are not read either.
const LONGEST_UNCHECKED_LIST: usize = 10_000;

#[derive(Clone, Copy)]
pub enum Kind {
    /// An id: text, or a whole number.
    Name,
    Text {
        longest: usize,
    },
    Number {
        least: f64,
        most: f64,
    },
    Integer {
        least: i128,
        most: i128,
    },
    /// A whole number from 1, or a word.
    CountOr {
        most: i128,
        word: &'static str,
    },
    Flag,
    /// A flat object of text and numbers.
    Metadata,
    Choice(&'static [&'static str]),
    /// A number or text, which the reader turns into a time.
    Time,
    /// As `Time`, or an object of this shape.
    TimeOr(&'static Shape),
    /// As `Name`, or an object of this shape.
    NameOr(&'static Shape),
    List {
        of: &'static Kind,
        least: usize,
        most: usize,
    },
    Object(&'static Shape),
    /// An object that its reader checks, with the name of its schema.
    Custom(&'static str),
}

#[derive(Clone, Copy)]
pub struct Field {
    pub name: &'static str,
    pub kind: Kind,
    pub about: &'static str,
    pub is_required: bool,
}

pub const fn optional(name: &'static str, kind: Kind, about: &'static str) -> Field {
    Field { name, kind, about, is_required: false }
}

pub const fn required(name: &'static str, kind: Kind, about: &'static str) -> Field {
    Field { name, kind, about, is_required: true }
}

/// Joins two lists of fields. `N` must be the sum of their lengths.
pub const fn joined<const N: usize>(first: &[Field], second: &[Field]) -> [Field; N] {
    let mut fields = [first[0]; N];
    let mut index = 0;
    while index < N {
        fields[index] = if index < first.len() { first[index] } else { second[index - first.len()] };
        index += 1;
    }
    fields
}

pub struct Shape {
    pub name: &'static str,
    pub fields: &'static [Field],
}

/// Reports each unknown, missing or ill-typed field. Readers then skip what is wrong, and report only what it means.
pub fn conform_fields(at: &At, fields: &[Field], faults: &mut Faults) {
    let Some(object) = at.value.as_object() else {
        return faults.add(at, format!("{} must be an object.", at.label()));
    };
    for (name, value) in object {
        match fields.iter().find(|field| field.name == name) {
            Some(field) if !value.is_null() => conform(&at.field(name), field.kind, faults),
            Some(_) => {}
            None => {
                let hint = suggestion(name, fields.iter().map(|field| field.name));
                faults.add(&at.field(name), format!("`{}` is not a known field here.{hint}", shortened(name)));
            }
        }
    }
    for field in fields.iter().filter(|field| field.is_required && !at.has(field.name)) {
        faults.add(&at.field(field.name), format!("`{}` is missing. Add it: {}.", field.name, field.about));
    }
}

pub fn conform(at: &At, kind: Kind, faults: &mut Faults) {
    let value = at.value;
    let wanted = match kind {
        Kind::Object(shape) => return conform_fields(at, shape.fields, faults),
        Kind::TimeOr(shape) | Kind::NameOr(shape) if value.is_object() => {
            return conform_fields(at, shape.fields, faults);
        }
        Kind::NameOr(_) => return conform(at, Kind::Name, faults),
        Kind::List { of, least, most } => match value.as_array().map(Vec::len) {
            Some(length) if (least..=most).contains(&length) => {
                return at.items().for_each(|item| conform(&item, *of, faults));
            }
            Some(length) if length > most => {
                if length > LONGEST_UNCHECKED_LIST {
                    faults.note_oversized_list();
                }
                format!("a list of at most {most} entries; it has {length}")
            }
            _ if least > 0 => format!("a list with at least {least} {}", if least == 1 { "entry" } else { "entries" }),
            _ => "a list".into(),
        },
        Kind::Name
            if Name::from_json(value).is_some_and(|name| !name.trim().is_empty() && is_text(&name, LONGEST_NAME)) =>
        {
            return;
        }
        Kind::Name => format!("a name of 1 to {LONGEST_NAME} characters, without NUL"),
        Kind::Text { longest } if value.as_str().is_some_and(|text| is_text(text, longest)) => return,
        Kind::Text { longest } => format!("text of at most {longest} characters, without NUL"),
        Kind::Number { least, most } if value.as_f64().is_some_and(|number| (least..=most).contains(&number)) => return,
        Kind::Number { least, most } => format!("a number from {least} to {most}"),
        Kind::Integer { least, most } if integer(value).is_some_and(|number| (least..=most).contains(&number)) => {
            return;
        }
        Kind::Integer { least, most } => format!("a whole number from {least} to {most}"),
        Kind::CountOr { most, word } if value == word || integer(value).is_some_and(|it| (1..=most).contains(&it)) => {
            return;
        }
        Kind::CountOr { most, word } => format!("a whole number from 1 to {most}, or \"{word}\""),
        Kind::Metadata => match value.as_object().filter(|fields| fields.len() <= MOST_METADATA) {
            Some(fields) => return fields.keys().for_each(|name| conform_metadata(&at.field(name), name, faults)),
            None => format!("an object of at most {MOST_METADATA} texts and numbers"),
        },
        Kind::Flag if value.is_boolean() => return,
        Kind::Flag => "true or false".into(),
        Kind::Choice(options) if value.as_str().is_some_and(|text| options.contains(&text)) => return,
        Kind::Choice(options) => format!("one of {}", options.join(", ")),
        Kind::Time | Kind::TimeOr(_) if value.is_number() || value.is_string() => return,
        Kind::Time => "a number, or with a `clock` text in RFC 3339 or ISO 8601".into(),
        Kind::TimeOr(_) => "a number or a distribution".into(),
        Kind::Custom(_) if value.is_object() => return,
        Kind::Custom(_) => "an object".into(),
    };
    let given = if value.is_array() || value.is_object() {
        String::new()
    } else {
        format!(", not {}", shortened(&value.to_string()))
    };
    let hint = match (kind, value) {
        (Kind::Choice(options), Value::String(text)) => suggestion(text, options.iter().copied()),
        _ => String::new(),
    };
    faults.add(at, format!("{} must be {wanted}{given}.{hint}", at.label()));
}

fn is_text(text: &str, longest: usize) -> bool {
    text.chars().count() <= longest && !text.contains('\0')
}

fn conform_metadata(at: &At, name: &str, faults: &mut Faults) {
    let is_flat =
        at.value.as_str().map_or(at.value.is_number() || at.value.is_null(), |it| is_text(it, LONGEST_METADATA));
    if !is_text(name, LONGEST_NAME) {
        faults.add(at, format!("A name in `metadata` has at most {LONGEST_NAME} characters, without NUL. Shorten it."));
    } else if !is_flat {
        let label = at.label();
        faults.add(
            at,
            format!("{label} must be a number, or text of at most {LONGEST_METADATA} characters, without NUL."),
        );
    }
}

fn integer(value: &Value) -> Option<i128> {
    value.as_number()?.as_i128().or(value.as_f64().filter(|number| number.fract() == 0.0).map(|number| number as i128))
}

/// The JSON Schema of an object. The shapes that it refers to are added to `schemas`.
pub fn describe_fields(fields: &[Field], schemas: &mut Map<String, Value>) -> Value {
    let mut properties = Map::new();
    for field in fields {
        let mut schema = describe(field.kind, schemas);
        if !field.is_required {
            schema = json!({"anyOf": [schema, {"type": "null"}]});
        }
        let mut letters = field.about.chars();
        schema["description"] =
            letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect::<String>().into();
        properties.insert(field.name.into(), schema);
    }
    let required: Vec<_> = fields.iter().filter(|field| field.is_required).map(|field| field.name).collect();
    json!({"type": "object", "properties": properties, "required": required, "additionalProperties": false})
}

pub fn describe(kind: Kind, schemas: &mut Map<String, Value>) -> Value {
    let reference = |name: &str| json!({"$ref": format!("#/components/schemas/{name}")});
    match kind {
        Kind::Name => json!({"type": ["string", "integer"], "minLength": 1, "maxLength": LONGEST_NAME}),
        Kind::Text { longest } => json!({"type": "string", "maxLength": longest}),
        Kind::Number { least, most } => json!({"type": "number", "minimum": least, "maximum": most}),
        Kind::Integer { least, most } => json!({"type": "integer", "minimum": least as i64, "maximum": most as u64}),
        Kind::CountOr { most, word } => {
            json!({"anyOf": [describe(Kind::Integer { least: 1, most }, schemas), {"type": "string", "enum": [word]}]})
        }
        Kind::Flag => json!({"type": "boolean"}),
        Kind::Metadata => json!({
            "type": "object",
            "maxProperties": MOST_METADATA,
            "additionalProperties": {"type": ["string", "number", "null"], "maxLength": LONGEST_METADATA},
        }),
        Kind::Choice(options) => json!({"type": "string", "enum": options}),
        Kind::Time => json!({"type": ["number", "string"]}),
        Kind::TimeOr(shape) => {
            json!({"anyOf": [describe(Kind::Time, schemas), describe(Kind::Object(shape), schemas)]})
        }
        Kind::NameOr(shape) => {
            json!({"anyOf": [describe(Kind::Name, schemas), describe(Kind::Object(shape), schemas)]})
        }
        Kind::List { of, least, most } => {
            json!({"type": "array", "items": describe(*of, schemas), "minItems": least, "maxItems": most})
        }
        Kind::Object(shape) => {
            let schema = describe_fields(shape.fields, schemas);
            schemas.insert(shape.name.into(), schema);
            reference(shape.name)
        }
        Kind::Custom(name) => reference(name),
    }
}

/// A value of this kind that has every field, at every depth. Tests use it to show that a typed document loses none.
#[cfg(test)]
fn full_example(kind: Kind) -> Value {
    match kind {
        Kind::Name => json!(7),
        Kind::Text { .. } | Kind::Time => json!("text"),
        Kind::Number { .. } => json!(1.5),
        Kind::Integer { .. } => json!(2),
        Kind::CountOr { word, .. } => json!(word),
        Kind::Flag => json!(false),
        Kind::Metadata | Kind::Custom(_) => json!({"key": "value"}),
        Kind::Choice(words) => json!(words[0]),
        Kind::List { of, .. } => json!([full_example(*of)]),
        Kind::TimeOr(shape) | Kind::NameOr(shape) | Kind::Object(shape) => full_object(shape.fields),
    }
}

#[cfg(test)]
pub fn full_object(fields: &[Field]) -> Value {
    fields.iter().map(|field| (field.name, full_example(field.kind))).collect()
}
