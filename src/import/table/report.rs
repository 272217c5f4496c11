//! Gathers what is wrong with rows, and what was made of them. Each kind of message is given once, with all its rows.

use super::fields::Field;
use super::header::Table;
use super::kinds::Kind;
use super::ledger::Ledger;
use crate::json::{Faults, WarningCode};

const MOST_KINDS: usize = 200;
/// A file gives at most 100 warnings. Beyond so many kinds of remark, a table has one for all the rest.
const MOST_REMARKS: usize = 50;
const MOST_RANGES: usize = 20;
/// Reading stops after so many faulty cells.
const MOST_FAULTS: usize = 50_000;

#[derive(Default)]
struct Rows {
    ranges: Vec<(u32, u32)>,
    /// The number of rows beyond the ranges.
    more: usize,
}

impl Rows {
    fn add(&mut self, row: u32) {
        let touches = |range: &(u32, u32)| (range.0.saturating_sub(1)..=range.1.saturating_add(1)).contains(&row);
        match self.ranges.iter().position(touches) {
            Some(at) => self.ranges[at] = (self.ranges[at].0.min(row), self.ranges[at].1.max(row)),
            None if self.ranges.len() < MOST_RANGES => self.ranges.push((row, row)),
            None => self.more += 1,
        }
    }

    /// The number of rows, and a phrase such as `rows 3–5, 9`.
    fn told(mut self) -> (usize, String) {
        self.ranges.sort_unstable();
        self.ranges.dedup_by(|later, earlier| {
            let touches = later.0 <= earlier.1.saturating_add(1);
            earlier.1 = if touches { earlier.1.max(later.1) } else { earlier.1 };
            touches
        });
        let count = self.more + self.ranges.iter().map(|range| (range.1 - range.0) as usize + 1).sum::<usize>();
        let range =
            |&(first, last): &(u32, u32)| if first == last { first.to_string() } else { format!("{first}–{last}") };
        let listed = self.ranges.iter().map(range).collect::<Vec<_>>().join(", ");
        let more = if self.more > 0 { format!(" and {} more", self.more) } else { String::new() };
        (count, format!("row{} {listed}{more}", if count == 1 { "" } else { "s" }))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Remark {
    Reading,
    LeftOut,
}

struct Entry {
    table: usize,
    column: Option<usize>,
    /// What cases of one kind share.
    key: String,
    text: String,
    rows: Rows,
}

#[derive(Default)]
pub struct Report {
    pub ledger: Ledger,
    faults: Vec<Entry>,
    remarks: Vec<(Remark, Entry)>,
    fault_count: usize,
    /// The doubtful columns that could not be read, each with its first fault.
    pub doubts: Vec<(Kind, Field, String)>,
    warnings: Faults,
    topics: Vec<&'static str>,
}

impl Report {
    /// `cause` ends with the remedy, which is what makes two faults alike.
    pub fn fault(&mut self, table: &Table, row: u32, column: Option<usize>, cause: &str) {
        let column_at = column.map(|at| &table.columns[at]);
        if let Some(field) = column_at.filter(|column| column.is_doubtful).and_then(|column| column.field) {
            let is_new = self.doubts.iter().all(|doubt| (doubt.0, doubt.1) != (table.kind, field));
            let what = cause.rsplit_once(". ").map_or(cause, |parts| parts.0);
            return self.doubts.extend(is_new.then(|| (table.kind, field, format!("in row {row}, {what}"))));
        }
        self.fault_count += 1;
        let key = cause.rsplit(". ").next().unwrap_or(cause);
        let known =
            self.faults.iter().position(|it| (it.table, it.column, it.key.as_str()) == (table.number, column, key));
        if known.is_none() && self.faults.len() < MOST_KINDS {
            let heading = column_at.map_or(String::new(), |column| format!(", column {:?}", column.title));
            let end = if cause.ends_with('?') { "" } else { "." };
            let text = format!("{} {row}{heading}: {cause}{end}", table.locate("row"));
            self.faults.push(Entry { table: table.number, column, key: key.into(), text, rows: Rows::default() });
            self.faults.last_mut().into_iter().for_each(|entry| entry.rows.add(row));
        }
        known.into_iter().for_each(|at| self.faults[at].rows.add(row));
    }

    /// `what` says what was made of the row, and reads well for many.
    pub fn remark(&mut self, kind: Remark, table: &Table, row: u32, what: &str) {
        if kind == Remark::LeftOut {
            self.ledger.enter(table, row);
        }
        let find = |what: &str| self.remarks.iter().position(|(_, it)| it.table == table.number && it.key == what);
        let for_the_rest =
            if kind == Remark::LeftOut { "left out, for other reasons" } else { "further remarks are left out" };
        let what = if find(what).is_some() || self.remarks.len() < MOST_REMARKS { what } else { for_the_rest };
        let known = find(what);
        if known.is_none() {
            let text = if table.is_one_of_several { format!("Sheet {:?}, ", table.sheet.name) } else { String::new() };
            self.remarks.push((
                kind,
                Entry { table: table.number, column: None, key: what.into(), text, rows: Rows::default() },
            ));
        }
        let at = known.unwrap_or(self.remarks.len() - 1);
        self.remarks[at].1.rows.add(row);
    }

    pub fn warn(&mut self, code: WarningCode, message: impl Into<String>) {
        self.warnings.warn(code, message);
    }

    /// For a warning whose words differ from case to case.
    pub fn warn_once(&mut self, topic: &'static str, warning: impl FnOnce() -> String) {
        if !self.topics.contains(&topic) {
            self.topics.push(topic);
            self.warn(WarningCode::ReadingAssumed, warning());
        }
    }

    pub fn has_faults(&self) -> bool {
        self.fault_count > 0
    }

    /// Whether to suggest a similar name, which takes a while to find.
    pub fn may_hint(&self) -> bool {
        self.fault_count < 1000 && self.doubts.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.fault_count >= MOST_FAULTS
    }

    /// Returns the warnings that name rows which were left out.
    pub fn hand_over(self, faults: &mut Faults) -> Vec<String> {
        let stopped = if self.is_full() { "at least " } else { "" };
        for entry in self.faults {
            let (count, rows) = entry.rows.told();
            let repeats = if count > 1 { format!(" This holds for {stopped}{count} {rows}.") } else { String::new() };
            faults.add_general(entry.text + &repeats.replacen(" rows ", " rows: ", 1));
        }
        let mut left_out = Vec::new();
        for (kind, entry) in self.remarks {
            let rows = entry.rows.told().1;
            let rows = if entry.text.is_empty() { rows.replacen('r', "R", 1) } else { entry.text + &rows };
            let warning = format!("{rows}: {}{}", entry.key, if entry.key.ends_with('?') { "" } else { "." });
            left_out.extend((kind == Remark::LeftOut).then(|| warning.clone()));
            faults.warn(
                if kind == Remark::LeftOut { WarningCode::RowsLeftOut } else { WarningCode::ReadingAssumed },
                warning,
            );
        }
        self.warnings.warnings.into_iter().for_each(|warning| faults.add_warning(warning));
        left_out
    }
}
