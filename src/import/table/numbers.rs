//! Numbers as each country writes them.

use crate::import::words::narrowed;

const LONGEST_NUMBER: usize = 60;

/// What `text` is worth if `mark` is its decimal mark. Groups of thousands must be whole.
pub fn number_with(text: &str, mark: char) -> Option<f64> {
    if text.len() > LONGEST_NUMBER {
        return None;
    }
    if let Ok(whole) = text.parse::<u32>() {
        return Some(whole.into());
    }
    let text = narrowed(text).replace('\u{2212}', "-");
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
#[derive(Clone, Copy, Default)]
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
