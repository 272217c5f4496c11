//! Guesses the columns that a table of operations lacks, from the words in their headings and from their cells. Where
//! neither speaks for a column, nothing is guessed.

use std::collections::HashSet;

use super::fields::Field;
use super::header::{Column, Table};
use super::headings::{Fit, Heading};
use super::kinds::Kind;
use super::lengths;
use super::numbers::{Decimals, number_with};
use crate::import::grid::Cell;
use crate::import::words::{self, folded, is_among, is_nothing, time_unit};

const SAMPLE: usize = 200;
const MOST_COLUMNS: usize = 100;
/// A column is of a type if this share of its cells is.
const NEARLY_ALL: f64 = 0.9;
/// Machines repeat: at most this share of a column of them is distinct.
const MOST_MACHINE_VARIETY: f64 = 0.7;
/// Longer texts are descriptions.
const LONGEST_NAME: usize = 40;

/// Words that do not change what a heading means.
const FILLERS: &str = "id no nr num number code name ref assigned allocated required planned est estimated expected std \
                       standard nominal base total avg average mean prod production work process processing task op \
                       operation of the in de del do da der";
/// Words for what is neither an order, a machine nor its time.
const OTHER_THINGS: &str = "status state type category class date start end finish finished completion price cost value \
                            amount rate energy power speed temperature count percent pct availability available \
                            utilization utilisation efficiency priority score idle wait waiting delay down downtime \
                            break slack year month week shift customer client supplier vendor colour color region site \
                            plant location department operator worker employee user description note notes comment \
                            reason age actual flow lead due deadline release arrival setup qty quantity";

/// Words that suggest a field, beside its known headings.
fn hints(field: Field) -> &'static str {
    match field {
        Field::Job => "task lot batch case ticket card request project",
        Field::Machine => "line cell center centre workplace device asset cnc",
        _ => "proc cycle span effort length",
    }
}

/// The words of a heading, also where only capitals part them.
fn words_of(title: &str) -> Vec<String> {
    let mut spaced = String::new();
    for letter in title.chars() {
        spaced.extend((letter.is_uppercase() && spaced.ends_with(char::is_lowercase)).then_some(' '));
        spaced.push(letter);
    }
    folded(&spaced).split(|it: char| !it.is_alphabetic()).filter(|word| !word.is_empty()).map(Into::into).collect()
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    /// The heading means something else.
    Against,
    None,
    /// One of its words suggests the field.
    Some,
    /// It is a known heading, but for words that change nothing.
    Clear,
}

fn evidence(column: &Column, field: Field) -> Evidence {
    let words = words_of(&column.title);
    let means = |text: &str, field: Field| {
        Heading::new(text).fit(Kind::Operations, field).is_some_and(|fit| fit.rank < Fit::LOCAL)
    };
    let is_unit = |word: &str| field == Field::Duration && time_unit(word).is_some();
    let is_identifier = |word: &str| field == Field::Duration && is_among(word, "id no nr num number code name");
    if words.iter().any(|word| is_among(word, OTHER_THINGS) || is_identifier(word)) {
        return Evidence::Against;
    }
    let telling: Vec<&str> =
        words.iter().map(String::as_str).filter(|it| !is_among(it, FILLERS) && !is_unit(it)).collect();
    let suggests = |word: &str| means(word, field) || is_unit(word) || is_among(word, hints(field));
    let is_of_other =
        |word: &str| [Field::Job, Field::Machine, Field::Duration, Field::Part].iter().any(|&it| means(word, it));
    match () {
        () if means(&telling.concat(), field) => Evidence::Clear,
        // In `Machine time`, the last word says what the column holds.
        () if field != Field::Duration && telling.last().is_some_and(|it| means(it, Field::Duration)) => {
            Evidence::Against
        }
        () if words.iter().any(|word| word != "of" && suggests(word)) => Evidence::Some,
        () if telling.iter().any(|word| is_of_other(word)) => Evidence::Against,
        () => Evidence::None,
    }
}

/// The first cells of a column.
struct Sample<'a>(Vec<Cell<'a>>);

impl<'a> Sample<'a> {
    fn of(table: &Table<'a>, column: &Column) -> Self {
        Self(table.cells_at(column.index).filter(|cell| !is_nothing(&cell.text())).take(SAMPLE).collect())
    }

    fn share(&self, holds: impl Fn(Cell) -> bool) -> f64 {
        self.0.iter().filter(|&&cell| holds(cell)).count() as f64 / self.0.len().max(1) as f64
    }

    fn variety(&self) -> f64 {
        self.0.iter().map(|cell| cell.text()).collect::<HashSet<_>>().len() as f64 / self.0.len().max(1) as f64
    }

    /// Whether it counts its rows, as 1, 2, 3.
    fn is_counter(&self) -> bool {
        self.0.len() > 3
            && self.0.windows(2).all(|it| number(it[0]).is_some_and(|above| number(it[1]) == Some(above + 1.0)))
    }

    /// Whether the cells could be of the field at all.
    fn fits(&self, field: Field) -> bool {
        let is_state = |cell: Cell| {
            cell.typed()
                .is_some_and(|text| words::state(text).is_some() || (text.len() > 1 && words::flag(text).is_some()))
        };
        let is_name = |cell: Cell| {
            let is_whole = number(cell).is_none_or(|number| number.fract() == 0.0);
            is_whole && !is_date(cell) && !is_state(cell) && cell.text().chars().count() <= LONGEST_NAME
        };
        let is_time = |cell: Cell| number(cell).is_some_and(|number| number >= 0.0) || has_unit(cell);
        match field {
            Field::Duration => self.share(is_time) >= NEARLY_ALL && !self.is_counter(),
            _ => self.share(is_name) >= NEARLY_ALL,
        }
    }

    /// Whether the cells alone look like the field.
    fn suggests(&self, field: Field, is_first_column: bool) -> bool {
        let is_text = self.share(|cell| number(cell).is_none() && !has_unit(cell)) >= NEARLY_ALL;
        match field {
            Field::Job => is_first_column && self.share(|cell| cell.text().contains(char::is_numeric)) >= NEARLY_ALL,
            Field::Machine => is_text && self.variety() <= MOST_MACHINE_VARIETY,
            _ => self.share(|cell| number(cell).is_none_or(|number| number != 0.0 && number != 1.0)) > 0.0,
        }
    }
}

fn number(cell: Cell) -> Option<f64> {
    match cell {
        Cell::Number(number) | Cell::Padded(number, _) => Some(number),
        _ => ['.', ','].into_iter().find_map(|mark| number_with(cell.typed()?, mark)),
    }
}

fn has_unit(cell: Cell) -> bool {
    matches!(lengths::seconds(cell, false, Decimals::default()), Ok(Some(_)))
}

fn is_date(cell: Cell) -> bool {
    let text = cell.text();
    let day = text.split([' ', 'T']).next().unwrap_or_default();
    day.len() >= 8 && day.split(['-', '/', '.']).map(|part| part.parse::<u16>().is_ok()).eq([true; 3])
}

/// The columns that could hold the field, each with what its heading says for that. One that is only taken for the
/// name or the number of a step may yet be the order.
fn candidates<'a>(table: &Table<'a>, field: Field) -> Vec<(usize, Evidence, Sample<'a>)> {
    let is_free = |column: &Column| match column.field {
        _ if column.is_mapped => false,
        Some(Field::Step | Field::Name) => field == Field::Job && column.is_doubtful,
        taken => taken.is_none(),
    };
    let free = table.columns.iter().enumerate().take(MOST_COLUMNS).filter(|(_, column)| is_free(column));
    let judged = free.map(|(at, column)| (at, evidence(column, field), Sample::of(table, column)));
    judged.filter(|(_, evidence, sample)| *evidence != Evidence::Against && sample.fits(field)).collect()
}

/// Gives each missing field the column that is the only one to be picked, and returns those fields.
fn assign(table: &mut Table, picks: impl Fn(Field, usize, Evidence, &Sample) -> bool) -> Vec<Field> {
    let mut assigned = table.missing();
    assigned.retain(|&field| {
        let picked =
            candidates(table, field).into_iter().filter(|(at, evidence, sample)| picks(field, *at, *evidence, sample));
        let [(at, ..)] = picked.collect::<Vec<_>>()[..] else { return false };
        table.assign(at, Some(field), false);
        true
    });
    assigned
}

/// Fills in the fields whose headings are clear and whose cells agree, and returns them.
pub fn take_the_clear(table: &mut Table) -> Vec<Field> {
    assign(table, |_, _, evidence, _| evidence == Evidence::Clear)
}

/// Fills in what else is likely, for a person to confirm.
pub fn suggest(table: &mut Table) {
    assign(table, |_, _, evidence, _| evidence >= Evidence::Some);
    assign(table, |field, at, _, sample| sample.suggests(field, at == 0));
}
