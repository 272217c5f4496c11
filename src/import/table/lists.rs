//! Several things in one cell, such as `Early, Late` or `2 x fitters (work)`.

use crate::import::grid::{Cell, trimmed};
use crate::import::words::is_nothing;

const SEPARATORS: [char; 6] = [',', ';', '\n', '，', '；', '、'];

/// The remark on a family that a unit is still being changed to.
pub const UNFINISHED: &str = "unfinished";
/// The remark on a material whose quantity is that for each piece.
pub const PER_PIECE: &str = "per piece";

/// `2 x name #1 (remark)`, of which only the name is needed. A name in quotes is JSON text.
#[derive(Debug, Default, PartialEq)]
pub struct Item {
    pub count: Option<f64>,
    pub name: String,
    pub is_quoted: bool,
    pub number: Option<u64>,
    pub remark: Option<String>,
}

/// Splits a list. If it has a semicolon, its commas belong to the numbers and names.
fn pieces(text: &str) -> Vec<&str> {
    let mut marks = Vec::new();
    let mut is_quoted = false;
    let mut is_escaped = false;
    let mut may_open = true;
    for (at, letter) in text.char_indices() {
        if letter == '"' && !is_escaped && (is_quoted || may_open) {
            is_quoted = !is_quoted;
        } else if !is_quoted && SEPARATORS.contains(&letter) {
            marks.push((at, letter));
        }
        is_escaped = is_quoted && !is_escaped && letter == '\\';
        may_open = letter == ' ' || SEPARATORS.contains(&letter);
    }
    let has_semicolon = marks.iter().any(|mark| mark.1 == ';');
    marks.retain(|mark| !has_semicolon || mark.1 != ',');
    let starts = [0].into_iter().chain(marks.iter().map(|mark| mark.0 + mark.1.len_utf8()));
    let ends = marks.iter().map(|mark| mark.0).chain([text.len()]);
    starts.zip(ends).map(|(start, end)| trimmed(&text[start..end])).filter(|piece| !piece.is_empty()).collect()
}

impl Item {
    pub fn named(text: &str) -> Self {
        let quoted = text.starts_with('"').then(|| serde_json::from_str(text).ok()).flatten();
        Self { is_quoted: quoted.is_some(), name: quoted.unwrap_or_else(|| text.into()), ..Self::default() }
    }

    fn parse(mut text: &str) -> Self {
        let remark = text.strip_suffix(')').and_then(|rest| rest.rsplit_once('('));
        text = remark.map_or(text, |parts| parts.0.trim_end());
        let number = text.rsplit_once(" #").and_then(|(rest, number)| Some((rest, number.parse().ok()?)));
        text = number.map_or(text, |parts| parts.0);
        let count = |(count, rest): (&str, usize)| Some((count.trim().replace(',', ".").parse().ok()?, rest));
        let before = [" x ", "x ", " X ", " × ", "× "]
            .iter()
            .find_map(|sign| count(text.split_once(sign).map(|it| (it.0, it.1.len()))?));
        let after = || [" x", " ×"].iter().find_map(|sign| count(text.rsplit_once(sign).map(|it| (it.1, it.0.len()))?));
        let (count, name) = match before {
            Some((count, length)) => (Some(count), &text[text.len() - length..]),
            None => after().map_or((None, text), |(count, length)| (Some(count), &text[..length])),
        };
        Self { count, number: number.map(|it| it.1), remark: remark.map(|it| it.1.into()), ..Self::named(name.trim()) }
    }

    /// The whole cell is one name if `is_known` says so.
    pub fn all(cell: Cell, is_known: impl Fn(&str) -> bool) -> Vec<Self> {
        match cell {
            Cell::Text(text) if !is_known(text) => pieces(text)
                .into_iter()
                .map(|it| if is_known(it) { Self::named(it) } else { Self::parse(it) })
                .collect(),
            _ => vec![Self { name: cell.text().into(), is_quoted: true, ..Self::default() }],
        }
    }

    /// The items' names, without counts, numbers and remarks.
    pub fn names(cell: Cell) -> Vec<Self> {
        match cell {
            Cell::Text(text) => pieces(text).into_iter().map(Self::named).collect(),
            _ => Self::all(cell, |_| true),
        }
    }

    /// A name as it stands in a list.
    pub fn written(name: &str) -> String {
        let is_plain = name.chars().all(|letter| letter.is_alphanumeric() || "-_./ ".contains(letter))
            && name == name.trim()
            && !is_nothing(name)
            && Self::parse(name).count.is_none();
        if is_plain { name.into() } else { serde_json::Value::from(name).to_string() }
    }
}
