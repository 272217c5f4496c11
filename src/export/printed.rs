//! The dispatch list as a workbook that works on paper: what is still to do, a page per machine or person, and the
//! orders.

use std::collections::HashMap;

use jiff::civil::{self, DateTime};
use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};

use super::columns::{Cell, Line, columns, metadata_columns};
use super::dispatch_list;
use super::workbook::on_wall_clock;
use crate::json::wording::in_words;
use crate::model::TimeUnit;
use crate::run::results::{Row, Solution};

/// More metadata columns than this would make the print too small. The others are hidden.
const MOST_PRINTED_METADATA: usize = 6;
/// The widest column, in widths of a digit. Longer text wraps.
const WIDEST: usize = 20;
/// Longer headings wrap, unless their cells are as wide.
const WIDEST_HEADING: usize = 8;
const MOST_PAGE_BREAKS: usize = 1000;
const A4: u8 = 9;

struct Printed {
    heading: String,
    cells: Vec<Cell>,
    /// It stays for programs, but is not printed.
    is_hidden: bool,
}

impl Printed {
    fn new<T>(heading: &str, rows: &[T], cell: impl Fn(&T) -> Cell) -> Self {
        Self { heading: heading.into(), cells: rows.iter().map(cell).collect(), is_hidden: false }
    }

    fn is_empty(&self) -> bool {
        self.cells.iter().all(|cell| matches!(cell, Cell::Empty))
    }
}

pub fn xlsx(solution: &Solution) -> Result<Vec<u8>, XlsxError> {
    let is_open = |row: &Row| solution.now.is_none_or(|now| row.end.0 > now.0);
    let mut workbook = Workbook::new();
    let lines = dispatch_list::lines(solution, is_open);
    // The columns are those of the CSV, whatever is finished.
    let all = columns(solution, &dispatch_list::lines(solution, |_| true));
    let of_lines = |lines: &[Line]| {
        let mut printed: Vec<Printed> = all.iter().map(|it| Printed::new(&it.heading, lines, &it.cell)).collect();
        hide_for_paper(&mut printed, solution.clock.is_some());
        printed
    };
    let pages: Vec<&str> = lines.iter().map(|line| line.row.machine.as_str()).collect();
    write(workbook.add_worksheet().set_name("Dispatch list")?, &of_lines(&lines), &pages)?;

    let held = holdings(solution, &lines);
    if !held.is_empty() {
        let (pages, lines): (Vec<&str>, Vec<Line>) = held.iter().map(|it| (it.0, it.2)).unzip();
        let mut printed = of_lines(&lines);
        printed.retain(|column| !column.is_hidden && !["sequence", "resources"].contains(&column.heading.as_str()));
        let own = [("resource", 0), ("during", 1)]
            .map(|(name, at)| Printed::new(name, &held, |it| Cell::Text([it.0, it.1][at].into())));
        printed.splice(..0, own);
        write(workbook.add_worksheet().set_name("People and tools")?, &printed, &pages)?;
    }
    write(workbook.add_worksheet().set_name("Orders")?, &orders(solution), &[])?;
    workbook.save_to_buffer()
}

fn hide_for_paper(columns: &mut [Printed], has_clock: bool) {
    let has_ids =
        columns.iter().any(|it| it.heading == "operation_id" && !it.cells.iter().any(|it| matches!(it, Cell::Empty)));
    let mut metadata = 0;
    for column in columns {
        column.is_hidden = column.is_empty()
            || match column.heading.as_str() {
                "operation" => has_ids,
                "start" | "end" | "due" | "tardiness" | "setup_start" => has_clock,
                "not_before" | "setup_end" | "setup_end_at" | "job_metadata" | "operation_metadata" => true,
                heading => {
                    metadata += usize::from(heading.contains('.'));
                    metadata > MOST_PRINTED_METADATA
                }
            };
    }
}

/// Each person or tool's work in the order of time, with the phase in which it is held.
fn holdings<'a>(solution: &'a Solution, lines: &[Line<'a>]) -> Vec<(&'a str, &'a str, Line<'a>)> {
    let ranks: HashMap<&str, usize> = solution.resources.iter().flatten().map(|it| it.id.as_str()).zip(0..).collect();
    let is_over = |line: &Line, during: &str| {
        during == "setup" && line.row.setup_end.zip(solution.now).is_some_and(|(end, now)| end.0 <= now.0)
    };
    let of_line =
        |&line: &Line<'a>| line.row.resources.iter().flatten().map(move |held| (held.id.as_str(), held.during, line));
    let mut held: Vec<_> = lines.iter().flat_map(of_line).filter(|it| !is_over(&it.2, it.1)).collect();
    held.dedup_by(|a, b| (a.0, a.1) == (b.0, b.1) && std::ptr::eq(a.2.row, b.2.row));
    let start = |(_, during, line): &(&str, &str, Line)| {
        line.row.setup_start.filter(|_| *during != "work").unwrap_or(line.row.start).0
    };
    held.sort_by(|a, b| ranks.get(a.0).cmp(&ranks.get(b.0)).then(start(a).total_cmp(&start(b))));
    held
}

fn orders(solution: &Solution) -> Vec<Printed> {
    let lines: Vec<Line> = solution
        .operations
        .first()
        .into_iter()
        .flat_map(|row| solution.jobs.iter().map(move |job| Line { row, job, sequence: 0 }))
        .collect();
    let point = |stamp: &Option<String>, time: Option<f64>| {
        stamp.clone().map(Cell::Stamp).or(time.map(Cell::Number)).unwrap_or(Cell::Empty)
    };
    let unit = solution.clock.as_ref().and_then(|clock| TimeUnit::named(clock.unit));
    let late = |it: &Line| {
        unit.filter(|_| it.job.tardiness.0 > 0.0)
            .map_or(Cell::Empty, |unit| Cell::Text(in_words(it.job.tardiness.0 * unit.seconds())))
    };
    let mut columns = vec![
        Printed::new("job", &lines, |it| Cell::Text(it.job.id.clone())),
        Printed::new("quantity", &lines, |it| point(&None, it.job.quantity.map(|it| it.0))),
        Printed::new("due", &lines, |it| point(&it.job.due_at, it.job.due.map(|it| it.0))),
        Printed::new("completion", &lines, |it| point(&it.job.completion_at, Some(it.job.completion.0))),
        Printed::new("late by", &lines, late),
        Printed::new("tardiness", &lines, |it| point(&None, it.job.due.map(|_| it.job.tardiness.0))),
    ];
    let metadata = metadata_columns("job", &lines, |line| line.job.metadata.as_ref());
    columns.extend(metadata.iter().zip(1..).map(|(it, count)| Printed {
        is_hidden: count > MOST_PRINTED_METADATA,
        ..Printed::new(&it.heading, &lines, &it.cell)
    }));
    columns.retain(|column| !column.is_empty());
    columns
}

/// `pages` says for each row whose page it is on.
fn write(sheet: &mut Worksheet, columns: &[Printed], pages: &[&str]) -> Result<(), XlsxError> {
    let plain = Format::new()
        .set_border_bottom(FormatBorder::Hair)
        .set_align(FormatAlign::Top)
        .set_align(FormatAlign::Left)
        .set_text_wrap();
    let [day, moment] = ["ddd d mmm", "ddd d mmm hh:mm"].map(|code| plain.clone().set_num_format(code));
    for (place, column) in (0..).zip(columns) {
        sheet.write_string_with_format(
            0,
            place,
            &column.heading,
            &Format::new().set_bold().set_text_wrap().set_border_bottom(FormatBorder::Thin),
        )?;
        let mut width = column.heading.chars().count().min(WIDEST_HEADING);
        for (row, cell) in (1..).zip(&column.cells) {
            // A spreadsheet knows no zones, so it gets the time on the shop's wall clock.
            let local = if let Cell::Stamp(stamp) = cell {
                stamp.get(..19).and_then(|it| it.parse::<DateTime>().ok())
            } else {
                None
            };
            // A date that is due at midnight is the day that then ends.
            let day_before =
                local.filter(|it| column.heading.starts_with("due") && it.time() == civil::Time::midnight());
            let day_before = day_before.and_then(|it| Some(it.date().yesterday().ok()?.at(23, 59, 59, 0)));
            let date = day_before.or(local).and_then(|it| on_wall_clock(it).ok());
            let format = if day_before.is_some() { &day } else { &moment };
            width = width.max(match (cell, date) {
                (_, Some(date)) => sheet
                    .write_datetime_with_format(row, place, date, format)
                    .map(|_| if day_before.is_some() { 11 } else { 16 })?,
                (Cell::Text(text) | Cell::Stamp(text), _) => {
                    sheet.write_string_with_format(row, place, text, &plain).map(|_| text.chars().count())?
                }
                (Cell::Number(number), _) => {
                    sheet.write_number_with_format(row, place, *number, &plain).map(|_| number.to_string().len())?
                }
                (Cell::Empty, _) if column.is_hidden => 0,
                (Cell::Empty, _) => sheet.write_blank(row, place, &plain).map(|_| 0)?,
            });
        }
        sheet.set_column_width(place, (width.min(WIDEST) + 2) as f64)?;
        if column.is_hidden {
            sheet.set_column_hidden(place)?;
        }
    }
    let breaks: Vec<u32> = pages
        .windows(2)
        .zip(2..)
        .filter(|(pair, _)| pair[0] != pair[1])
        .map(|it| it.1)
        .take(MOST_PAGE_BREAKS)
        .collect();
    sheet.set_page_breaks(&breaks)?.set_repeat_rows(0, 0)?.set_freeze_panes(1, 0)?;
    sheet.set_landscape().set_paper_size(A4).set_print_fit_to_pages(1, 0).set_margins(0.4, 0.4, 0.4, 0.6, 0.2, 0.3);
    sheet
        .set_footer("&L&A&R&P / &N")
        .autofilter(0, 0, columns[0].cells.len() as u32, columns.len() as u16 - 1)
        .map(drop)
}
