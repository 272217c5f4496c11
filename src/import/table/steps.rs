//! Which rows of an order are one operation, and in which order those come.

use std::collections::HashSet;

use super::fields::Field;
use super::header::Table;
use super::step_numbers::{StepNumber, ranks};
use super::values::{Line, Values};
use crate::import::grid::Cell;
use crate::import::options::SameStep;

pub struct Step<'a> {
    /// Its number, as its rows have it.
    pub number: Option<String>,
    /// That number, made unique.
    pub id: Option<String>,
    /// One per alternative.
    pub lines: Vec<Line<'a>>,
    /// Rows that repeat the step, each for another component.
    pub repeats: Vec<Line<'a>>,
    /// Whether it runs beside the step before it.
    pub is_parallel: bool,
}

impl<'a> Step<'a> {
    fn of(line: Line<'a>) -> Self {
        Self { number: None, id: None, lines: vec![line], repeats: Vec::new(), is_parallel: false }
    }

    pub fn all_lines(&self) -> impl Iterator<Item = Line<'a>> + Clone {
        self.lines.iter().chain(&self.repeats).copied()
    }
}

/// How a table's equal step numbers are read.
pub struct Numbering {
    stated: Option<SameStep>,
    is_of_erpnext: bool,
    is_of_odoo: bool,
    /// All rows have the number that their system gives by default.
    is_unset: bool,
}

impl Numbering {
    pub fn of(table: &Table, stated: Option<SameStep>) -> Self {
        let key = table.column(Field::Step).map_or("", |column| &column.heading.key);
        let is_of_erpnext = key == "sequenceid";
        let is_of_odoo = key == "sequence";
        let all_are = |number: &str| table.cells(Field::Step).all(|cell| cell.text() == number);
        let is_unset = ((is_of_erpnext || is_of_odoo) && all_are("0")) || (is_of_odoo && all_are("100"));
        Self { stated, is_of_erpnext, is_of_odoo, is_unset }
    }

    pub fn steps<'a>(&self, values: &mut Values, lines: &[Line<'a>]) -> Vec<Step<'a>> {
        let numbers: Vec<Option<StepNumber>> = lines.iter().map(|&line| StepNumber::read(values, line)).collect();
        let Some(known) = numbers.iter().map(Option::as_ref).collect::<Option<Vec<_>>>() else {
            let has_any = numbers.iter().any(Option::is_some);
            for &line in lines.iter().filter(|it| has_any && it.cell(Field::Step).is_none()).take(100) {
                values.fault(
                    line,
                    Field::Step,
                    "the cell is empty, though other rows of its order have a step. Fill it in",
                );
            }
            return in_row_order(values, lines, self.stated);
        };
        let (ranks, is_ambiguous) = ranks(&known);
        let mut order = Vec::from_iter(0..lines.len());
        order.sort_by_key(|&at| ranks[at]);
        if is_ambiguous {
            let listed: Vec<&str> = order.iter().take(8).map(|&at| known[at].text.as_str()).collect();
            values
                .report
                .warn_once("steps", || format!("Steps with a point were put in the order {}.", listed.join("; ")));
        }
        let mut steps = Vec::new();
        for same in order.chunk_by(|&a, &b| ranks[a] == ranks[b]) {
            let number = known[same[0]];
            let first = steps.len();
            self.add_equals(values, same.iter().map(|&at| lines[at]), number.number == Some(0.0), &mut steps);
            let is_shared = steps.len() > first + 1;
            for (step, count) in steps[first..].iter_mut().zip(1..) {
                step.id = Some(if is_shared { format!("{}-{count}", number.text) } else { number.text.clone() });
                step.number = Some(number.text.clone());
            }
        }
        steps
    }

    fn add_equals<'a>(
        &self,
        values: &mut Values,
        lines: impl Iterator<Item = Line<'a>>,
        is_zero: bool,
        steps: &mut Vec<Step<'a>>,
    ) {
        /// A repeat is looked for among so many rows of its number.
        const REACH: usize = 50;
        let mut ways: Vec<Step> = Vec::new();
        for line in lines {
            match ways.iter_mut().rev().take(REACH).find(|way| is_repeat(way.lines[0], line, self.is_unset)) {
                Some(way) => add_repeat(values, way, line),
                None => ways.push(Step::of(line)),
            }
        }
        if ways.len() == 1 {
            return steps.append(&mut ways);
        }
        let names: HashSet<_> = ways.iter().filter_map(|way| way.lines[0].cell(Field::Name).map(Cell::text)).collect();
        let is_listed = ways.iter().all(|way| way.lines[0].cell(Field::Alternative).is_some());
        let machines: HashSet<_> = ways.iter().map(|way| way.lines[0].cell(Field::Machine).map(Cell::text)).collect();
        let has_revisit = machines.len() < ways.len() && (self.is_of_erpnext || self.is_of_odoo);
        let differ = !is_listed && (names.len() > 1 || self.is_unset || has_revisit);
        let reading = self.stated.unwrap_or(match differ {
            false => SameStep::Alternatives,
            true if self.is_of_erpnext && !is_zero => SameStep::Parallel,
            true => SameStep::Sequence,
        });
        // Under a plain `step`, alternatives are what equal numbers are for.
        if self.stated.is_none() && !is_listed && (differ || self.is_of_erpnext || self.is_of_odoo) {
            let what =
                ["alternatives", "operations that run side by side", "operations in row order"][reading as usize];
            let what = format!("equal step numbers were read as {what}. To change that, set `same_step`");
            ways.iter().for_each(|way| values.remark(way.lines[0], &what));
        }
        let first = steps.len();
        for mut way in ways {
            let name = |step: &Step<'a>| step.lines[0].cell(Field::Name);
            // Among different operations, rows of one name are still its alternatives.
            let is_same = |last: &&mut Step<'a>| {
                reading == SameStep::Alternatives
                    || (self.stated.is_none()
                        && !self.is_unset
                        && !has_revisit
                        && name(last).is_some()
                        && name(last) == name(&way))
            };
            match steps[first..].iter_mut().rev().take(REACH).find(is_same) {
                Some(step) => {
                    step.lines.append(&mut way.lines);
                    step.repeats.append(&mut way.repeats);
                }
                None => steps.push(Step { is_parallel: reading == SameStep::Parallel && steps.len() > first, ..way }),
            }
        }
    }
}

/// Whether a row repeats an operation. Without a meaningful step number, only another component shows that a similar
/// row is not a second visit.
fn is_repeat(first: Line, line: Line, is_unnumbered: bool) -> bool {
    use Field::*;
    let is_same = |field: &Field| first.cell(*field) == line.cell(*field);
    [Machine, Duration, PerPiece, Rate, Setup, Name, Label, Alternative, Needs].iter().all(is_same)
        && (!is_unnumbered || (line.cell(Material).is_some() && !is_same(&Material)))
}

fn add_repeat<'a>(values: &mut Values, step: &mut Step<'a>, line: Line<'a>) {
    values.remark(line, "the same operation as in an earlier row, so it is planned once");
    step.repeats.push(line);
}

fn in_row_order<'a>(values: &mut Values, lines: &[Line<'a>], stated: Option<SameStep>) -> Vec<Step<'a>> {
    let mut steps: Vec<Step> = Vec::new();
    for &line in lines {
        let is_alternative = values.number(line, Field::Alternative).is_some_and(|number| number > 1.0);
        let differs = |field| steps.last().is_none_or(|last| last.lines[0].cell(field) != line.cell(field));
        // Rows with neither numbers nor names are namesakes too, but only `same_step` makes anything of that.
        let is_namesake = !differs(Field::Name) && differs(Field::Machine);
        if is_namesake && line.cell(Field::Name).is_some() && stated.is_none() && !is_alternative {
            values.remark(
                line,
                "the operation has the name of the one before, but was planned as a further step. If \
                 it is an alternative, set `same_step`",
            );
        }
        match steps.last_mut() {
            Some(last) if is_alternative || (is_namesake && stated == Some(SameStep::Alternatives)) => {
                last.lines.push(line)
            }
            Some(last) if is_repeat(last.lines[0], line, true) => add_repeat(values, last, line),
            _ => steps.push(Step::of(line)),
        }
    }
    steps
}
