//! The parts of a zip archive, within one limit for all that is inflated. The sizes that it states may be false.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::{BufRead, BufReader, Cursor, Read};

use quick_xml::Reader;
use quick_xml::escape::{resolve_predefined_entity, unescape};
use quick_xml::events::{BytesStart, Event};

use super::builder::too_much;
use super::unreadable;
use crate::json::MOST_BYTES;

const MOST_INFLATED_BYTES: u64 = 256 << 20;
const MOST_PARTS: usize = 10_000;
const MOST_DEPTH: usize = 100;

pub struct Archive<'a> {
    pub bytes: &'a [u8],
    zip: zip::ZipArchive<Cursor<&'a [u8]>>,
    /// In the archive's order.
    pub names: Vec<String>,
    /// Each part's position, by its name in lower case.
    places: HashMap<String, usize>,
    room: u64,
}

pub enum Node<'a> {
    /// An opening tag, whose name is given without its prefix.
    Open(&'a str, Tag<'a>),
    Close(&'a str),
    Text(&'a str),
}

#[derive(Clone, Copy)]
pub struct Tag<'a>(&'a BytesStart<'a>);

impl<'a> Tag<'a> {
    /// Names, with their prefixes, and values as they are written.
    pub fn attributes(self) -> impl Iterator<Item = (&'a str, Cow<'a, str>)> {
        let mut all = self.0.attributes();
        all.with_checks(false);
        all.map_while(Result::ok).map(|attribute| (attribute.key.0, attribute.value))
    }

    pub fn get(self, name: &str) -> Option<String> {
        let (_, value) = self.attributes().find(|attribute| local(attribute.0) == name)?;
        Some(unescape(&value).map_or_else(|_| value.to_string(), Cow::into_owned))
    }

    pub fn flag(self, name: &str) -> Option<bool> {
        Some(matches!(&*self.attributes().find(|attribute| local(attribute.0) == name)?.1, "1" | "true" | "on"))
    }

    pub fn count(self, name: &str) -> Option<usize> {
        self.attributes().find(|attribute| local(attribute.0) == name)?.1.parse().ok()
    }
}

pub fn local(name: &str) -> &str {
    name.bytes().position(|byte| byte == b':').map_or(name, |colon| &name[colon + 1..])
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, String> {
        let mut zip = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
        let count = zip.len();
        if count > MOST_PARTS {
            return Err(too_much(MOST_PARTS, "parts"));
        }
        let name =
            |index| Ok(zip.by_index_raw(index).map_err(unreadable)?.name().map_err(unreadable)?.replace('\\', "/"));
        let names: Vec<String> = (0..count).map(name).collect::<Result<_, String>>()?;
        let places = names.iter().map(|name| name.trim_start_matches('/').to_lowercase()).zip(0..).collect();
        Ok(Self { bytes, zip, names, places, room: MOST_INFLATED_BYTES })
    }

    fn inflate<T>(&mut self, index: usize, read: impl FnOnce(&mut dyn Read) -> Result<T, String>) -> Result<T, String> {
        let mut part = self.zip.by_index(index).map_err(unreadable)?.take(self.room + 1);
        let outcome = read(&mut part);
        self.room = part.limit().checked_sub(1).ok_or_else(|| {
            format!(
                "The file inflates past the limit of {} MiB. Remove what is not needed, or save the sheet as CSV.",
                MOST_INFLATED_BYTES >> 20
            )
        })?;
        outcome
    }

    pub fn part(&mut self, index: usize) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        self.inflate(index, |part| part.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable))?;
        if bytes.len() > MOST_BYTES { Err(too_much(MOST_BYTES >> 20, "MiB in one table")) } else { Ok(bytes) }
    }

    /// How large a part truly is.
    pub fn measure(&mut self, index: usize) -> Result<u64, String> {
        self.inflate(index, |part| std::io::copy(part, &mut std::io::sink()).map_err(unreadable))
    }

    pub fn find(&self, path: &str) -> Option<usize> {
        self.places.get(&path.to_lowercase()).copied()
    }

    /// Visits a part's XML. False if there is no such part.
    pub fn walk(&mut self, path: &str, visit: impl FnMut(Node) -> Result<(), String>) -> Result<bool, String> {
        let Some(index) = self.find(path) else { return Ok(false) };
        self.inflate(index, |part| walk(Reader::from_reader(BufReader::with_capacity(1 << 16, part)), visit))?;
        Ok(true)
    }
}

pub fn walk(mut reader: Reader<impl BufRead>, mut visit: impl FnMut(Node) -> Result<(), String>) -> Result<(), String> {
    let mut buffer = Vec::new();
    let mut depth = 0usize;
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(unreadable)? {
            Event::Start(_) if depth == MOST_DEPTH => return Err(unreadable("it nests too deeply")),
            Event::Start(tag) => {
                depth += 1;
                visit(Node::Open(local(tag.name().0), Tag(&tag)))?;
            }
            Event::Empty(tag) => {
                visit(Node::Open(local(tag.name().0), Tag(&tag)))?;
                visit(Node::Close(local(tag.name().0)))?;
            }
            Event::End(tag) => {
                depth = depth.saturating_sub(1);
                visit(Node::Close(local(tag.name().0)))?;
            }
            Event::Text(text) => visit(Node::Text(&text))?,
            Event::CData(text) => visit(Node::Text(&text))?,
            Event::GeneralRef(name) => match name.resolve_char_ref() {
                Ok(Some(letter)) => visit(Node::Text(letter.encode_utf8(&mut [0; 4])))?,
                _ => visit(Node::Text(resolve_predefined_entity(&name).unwrap_or("\u{FFFD}")))?,
            },
            Event::Eof if depth > 0 => return Err(unreadable("a part of it breaks off")),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

/// Adds to a cell's text, which no spreadsheet lets grow this long.
pub fn append(text: &mut String, more: &str) -> Result<(), String> {
    const LONGEST_TEXT: usize = 1 << 20;
    if text.len() + more.len() > LONGEST_TEXT {
        return Err(too_much(LONGEST_TEXT, "bytes in one cell"));
    }
    text.push_str(more);
    Ok(())
}
