//! Accounts for every row of every table. Whatever no reader has used or named is named here, so that a reader which
//! overlooks a row cannot lose it in silence.

use super::header::Table;
use super::report::{Remark, Report};
use crate::json::Faults;

/// By table, and by a row's position in its sheet, whether the row is accounted for.
#[derive(Default)]
pub struct Ledger(Vec<Vec<bool>>);

impl Ledger {
    pub fn enter(&mut self, table: &Table, row: u32) {
        let Some(at) = table.sheet.position_of(row) else { return };
        self.0.resize_with(self.0.len().max(table.number + 1), Vec::new);
        self.0[table.number].resize(table.sheet.rows.len(), false);
        self.0[table.number][at] = true;
    }

    fn has(&self, table: &Table, at: usize) -> bool {
        self.0.get(table.number).and_then(|rows| rows.get(at)) == Some(&true)
    }
}

/// Names the table's rows that are not in the plan, and those that a person sees otherwise than they were read.
pub fn close(report: &mut Report, table: &Table) {
    let sheet = table.sheet;
    let first_of_data = sheet.rows.len() - table.rows.len();
    for (at, row) in sheet.rows.iter().enumerate() {
        let number = row.number();
        let is_heading = at < first_of_data || row.cells().eq(table.top.cells());
        if number < table.top.number() {
            report.remark(Remark::LeftOut, table, number, "left out, as it stands above the header");
        } else if !is_heading && !report.ledger.has(table, at) {
            report.remark(Remark::LeftOut, table, number, "left out, as nothing in the plan uses it");
        }
        if !is_heading && sheet.is_row_hidden(number) {
            let what = "hidden, but read all the same. To leave a row out, strike it out or delete it";
            report.remark(Remark::Reading, table, number, what);
        }
    }
    for &(number, _) in sheet.struck {
        match sheet.position_of(number) {
            Some(_) => report.remark(Remark::Reading, table, number, "struck-out text was not used"),
            None => report.remark(Remark::LeftOut, table, number, "left out, as it is struck out"),
        }
    }
}

/// Adds the tables' struck-out text to a refusal. That has no warnings, and its faults may only follow from this edit.
pub fn name_struck_text(tables: &[Table], faults: &mut Faults) {
    let mut report = Report::default();
    let cause = "struck-out text was not used, which may cause another fault. Check that it is no longer needed";
    for table in tables {
        table.sheet.struck.iter().for_each(|&(row, _)| report.fault(table, row, None, cause));
    }
    report.hand_over(faults);
}
