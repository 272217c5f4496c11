//! The order of steps that are numbered as `10`, `1.10` or `OP20`.

use std::cmp::Ordering;

use super::fields::Field;
use super::values::{Line, Values};
use crate::import::grid::Cell;
use crate::import::words::{key, narrowed};

const LONGEST_STEP: usize = 40;

/// Whether a cell is a step number. Under a heading such as `Op`, a text such as `Drill 8` is a name instead.
pub fn is_step_number(cell: Cell) -> bool {
    let Some(text) = cell.typed() else { return matches!(cell, Cell::Number(_) | Cell::Padded(..)) };
    let text = narrowed(&text[..text.floor_char_boundary(LONGEST_STEP)]).to_lowercase();
    let digits = ["operation", "step", "op", "o"].iter().find_map(|word| text.strip_prefix(word)).unwrap_or(&text);
    let digits = digits.trim_start_matches([' ', '-', '_']);
    digits.starts_with(|it: char| it.is_ascii_digit()) && digits.chars().all(|it| it.is_ascii_digit() || it == '.')
}

pub struct StepNumber {
    /// As it is written.
    pub text: String,
    pub number: Option<f64>,
    is_typed: bool,
}

impl StepNumber {
    pub fn read(values: &mut Values, line: Line) -> Option<Self> {
        values.read(line, Field::Step, |values, cell| {
            let text = narrowed(&super::values::name(cell)?).into_owned();
            let is_dotted = text.matches('.').count() > 1;
            let number = text.parse().ok().filter(|it: &f64| it.is_finite());
            let number = number.or(values.plain_number(cell).ok().flatten().filter(|_| !is_dotted));
            if number.is_none() && (text.len() > LONGEST_STEP || !text.contains(|it: char| it.is_ascii_digit())) {
                return Err(format!(
                    "{} has no number. Number the steps, or map this column as `operation`",
                    cell.quoted()
                ));
            }
            Ok(Self { text, number, is_typed: cell.typed().is_some() })
        })
    }

    /// Each run of digits with the letters that follow it.
    fn parts(&self) -> Vec<(u64, String)> {
        let mut parts = Vec::new();
        let mut rest = self.text.trim_start_matches(|it: char| !it.is_ascii_digit());
        while !rest.is_empty() {
            let (digits, later) = rest.split_at(rest.find(|it: char| !it.is_ascii_digit()).unwrap_or(rest.len()));
            let (letters, later) = later.split_at(later.find(|it: char| it.is_ascii_digit()).unwrap_or(later.len()));
            parts.push((digits.parse().unwrap_or(u64::MAX), key(letters)));
            rest = later;
        }
        while parts.pop_if(|part| *part == (0, String::new())).is_some() {}
        parts
    }
}

/// A rank for each of a job's numbers, equal for equal ones; and whether they could also be ordered otherwise.
pub fn ranks(numbers: &[&StepNumber]) -> (Vec<usize>, bool) {
    let ranked = |compare: &dyn Fn(usize, usize) -> Ordering| {
        let mut order = Vec::from_iter(0..numbers.len());
        let mut ranks = vec![0; numbers.len()];
        order.sort_by(|&a, &b| compare(a, b));
        for pair in order.windows(2) {
            ranks[pair[1]] = ranks[pair[0]] + usize::from(compare(pair[0], pair[1]).is_lt());
        }
        ranks
    };
    let amounts: Option<Vec<f64>> = numbers.iter().map(|it| it.number).collect();
    let as_amounts = amounts.map(|amounts| ranked(&|a, b| (amounts[a] + 0.0).total_cmp(&(amounts[b] + 0.0))));
    let is_dotted = |it: &&StepNumber| it.is_typed && it.text.contains('.') && !it.text.starts_with('-');
    if let Some(ranks) = as_amounts.clone().filter(|_| !numbers.iter().any(is_dotted)) {
        return (ranks, false);
    }
    let parts: Vec<_> = numbers.iter().map(|it| it.parts()).collect();
    let as_outline = ranked(&|a, b| parts[a].cmp(&parts[b]));
    // Nobody writes the fraction 1.1 as 1.10 beside 1.2. But 1.25 between the rows of 1 and 1.5 is a fraction.
    let has_tenth = numbers.iter().zip(&parts).any(|(it, parts)| parts.len() > 1 && it.text.ends_with('0'));
    match as_amounts.filter(|ranks| *ranks != as_outline) {
        Some(ranks) if ranks.is_sorted() && !has_tenth => (ranks, true),
        other => (as_outline, other.is_some()),
    }
}
