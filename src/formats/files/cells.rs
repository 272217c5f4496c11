//! The cells of a table, and the numbers in them as each country writes them.

use jiff::civil::DateTime;

use crate::formats::fault::shortened;

/// A table's size is bounded by what it holds, not by what it claims.
pub const MOST_CELLS: usize = 10_000_000;

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    /// Trimmed, and not empty.
    Text(String),
    Number(f64),
    Date(DateTime),
    Seconds(f64),
    /// Such as `#REF!`.
    Error(String),
}

impl Cell {
    pub fn of_text(text: &str) -> Option<Self> {
        let text =
            text.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '\u{200B}' | '\u{FEFF}'));
        // Exports write ="007" to keep a spreadsheet from dropping the zeros.
        let text = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(text);
        // Longer text is refused wherever it is used, so its end need not be kept.
        (!text.is_empty()).then(|| Self::Text(text.chars().take(250).collect()))
    }

    pub fn text(&self) -> String {
        match self {
            Self::Text(text) | Self::Error(text) => text.clone(),
            Self::Number(number) => number.to_string(),
            Self::Date(date) => date.to_string(),
            Self::Seconds(seconds) => format!("{seconds} s"),
        }
    }

    pub fn quoted(&self) -> String {
        format!("{:?}", shortened(&self.text()))
    }
}

/// A row's number in the file, from 1, and the cells that are not empty, by column.
pub struct Row {
    pub number: usize,
    pub cells: Vec<(usize, Cell)>,
}

impl Row {
    pub fn get(&self, column: usize) -> Option<&Cell> {
        self.cells.iter().find(|cell| cell.0 == column).map(|cell| &cell.1)
    }
}

pub struct Sheet {
    pub rows: Vec<Row>,
    /// For delimited text.
    pub delimiter: Option<u8>,
}

/// What `text` is worth if `mark` is its decimal mark. Groups of thousands must be whole.
pub fn number_with(text: &str, mark: char) -> Option<f64> {
    let text = text.replace('\u{2212}', "-");
    let (whole, fraction) = text.split_once(mark).unwrap_or((&text, ""));
    let is_separator = |letter: char| matches!(letter, '.' | ',' | ' ' | '\u{A0}' | '\u{202F}' | '\'' | '’');
    let groups: Vec<&str> = whole.split(is_separator).collect();
    let first = groups[0].trim_start_matches(['-', '+']);
    let is_grouped =
        (1..=3).contains(&first.len()) && !first.starts_with('0') && groups[1..].iter().all(|group| group.len() == 3);
    if (groups.len() > 1 && !is_grouped) || !text.contains(|letter: char| letter.is_ascii_digit()) {
        return None;
    }
    let plain = if text.contains(mark) { format!("{}.{fraction}", groups.concat()) } else { groups.concat() };
    plain.parse().ok().filter(|number: &f64| number.is_finite())
}

/// A table's decimal mark, as far as it is known.
#[derive(Clone, Copy)]
pub struct Decimals {
    mark: Option<char>,
    /// The mark that goes with the delimiter. A lone other mark may as well separate thousands.
    usual: Option<char>,
}

impl Decimals {
    pub fn infer<'a>(stated: Option<&str>, delimiter: Option<u8>, texts: impl Iterator<Item = &'a str>) -> Self {
        let mut counts = [0; 2];
        for text in texts.filter(|text| text.contains(['.', ','])) {
            if let [Some(_), None] | [None, Some(_)] = ['.', ','].map(|mark| number_with(text, mark)) {
                counts[usize::from(number_with(text, '.').is_none())] += 1;
            }
        }
        let evident = match counts {
            [0, 0] => None,
            [points, commas] => Some(if points >= commas { '.' } else { ',' }),
        };
        let usual =
            delimiter.and_then(|delimiter| [(b',', '.'), (b';', ',')].into_iter().find(|pair| pair.0 == delimiter));
        Self {
            mark: stated.map(|name| if name == "comma" { ',' } else { '.' }).or(evident),
            usual: usual.map(|pair| pair.1),
        }
    }

    /// `Ok(None)` for text that is no number.
    pub fn read(&self, text: &str) -> Result<Option<f64>, String> {
        match (number_with(text, '.'), number_with(text, ','), self.mark) {
            (Some(a), Some(b), None) if a != b => match self.usual.filter(|&usual| text.contains(usual)) {
                Some(usual) => Ok(number_with(text, usual)),
                None => Err(format!("{text:?} may be {a} or {b}. Set `decimal` to `point` or `comma`")),
            },
            (Some(_), Some(b), Some(',')) => Ok(Some(b)),
            (a, b, _) => Ok(a.or(b)),
        }
    }
}
