//! Reads any JSON document, and locates every fault in it.
//!
//! A document passes three stages. `parsing` turns bytes into a `serde_json::Value`, with `encoding`'s help. `schema`
//! checks that value against the shape of its kind of document. `typed` then converts it into structs, which later
//! modules validate for their meaning. Each stage reports all that it finds, so that a user can mend it in one go.
//!
//! - `at` pairs a value with its place in the document, and `pointer` is that place as users see it.
//! - `fault` collects the faults, and `warning` describes what was accepted but may not be what was meant.
//! - `scalars` has the small types that typed documents are made of.
//! - `wording` helps to write messages, and `vocabulary` has the schemas of fields that hold one of a few words.

mod at;
mod encoding;
mod fault;
mod parsing;
mod pointer;
mod scalars;
pub mod schema;
mod typed;
pub mod vocabulary;
mod warning;
pub mod wording;

pub use self::at::At;
pub(crate) use self::at::{entries, field};
pub use self::encoding::decode;
pub use self::fault::{Fault, Faults};
pub use self::parsing::{MOST_BYTES, number, parse, parse_text};
pub use self::pointer::{Pointer, Segment};
pub use self::scalars::{Choice, Count, Metadata, Name, TimeValue};
pub(crate) use self::typed::json_object;
pub use self::typed::{FIELD_BYTES, Typed, as_json, footprint_of, object, wire_name};
pub use self::warning::{Cases, Warning, WarningCode};
pub use self::wording::{listed, shortened, suggestion};
