//! Shifts, as a sheet names them or a cell spells them out.

use jiff::civil::Time;

use super::fields::Field;
use super::header::Table;
use super::lists::Item;
use super::register::Register;
use super::rows::lines;
use super::values::{Line, Values};
use crate::import::grid::Cell;
use crate::import::words::{folded, is_among, key, narrowed, weekday};
use crate::instance::{Day, MOST_SHIFTS, MachineSpec, ShiftSpec};
use crate::json::{Choice, Count, WarningCode, footprint_of};

/// The shifts that a sheet names.
#[derive(Default)]
pub struct Rosters {
    named: Register<Vec<ShiftSpec>>,
    is_used: Vec<bool>,
    /// Whether a sheet of machines has a column for their hours.
    machines_choose: bool,
}

impl Rosters {
    pub fn read(values: &mut Values, table: &Table) -> Self {
        let mut rosters = Self::default();
        let mut name = String::new();
        for line in lines(values, table).into_iter().filter(|&line| !has_owner(line)) {
            name = values.name(line, Field::Shifts).unwrap_or(name);
            if let Some(shift) = read_shift(values, line, true).filter(|_| !values.is_spent()) {
                values.spent += 2 * footprint_of("", &shift);
                values.mark_used(line);
                let at = rosters.named.add(&name);
                rosters.named.entries[at].push(shift);
            }
        }
        rosters.is_used = vec![false; rosters.named.entries.len()];
        rosters
    }

    fn shifts(&self, at: usize) -> impl Iterator<Item = ShiftSpec> {
        self.named.entries[at].iter().take(MOST_SHIFTS + 1).cloned()
    }

    /// The shifts of a machine, person or tool, or `None` if it is always open.
    pub fn of_owner(&mut self, values: &mut Values, line: Line) -> Option<Vec<ShiftSpec>> {
        let has_column = line.table.has(Field::Shifts) || line.table.has(Field::From);
        self.machines_choose |= has_column && line.table.has(Field::Machine);
        if line.cell(Field::From).is_some() {
            return Some(vec![read_shift(values, line, false)?]);
        }
        if has_column && line.cell(Field::Shifts).is_none() {
            values.remark(line, "no shift is given, so it is always open");
        }
        let shifts = values.read(line, Field::Shifts, |values, cell| {
            let mut shifts = Vec::new();
            let text = cell.text();
            if self.named.find(&text).is_none() {
                if is_among(&key(&text), "247 24x7 24h always continuous immer toujours siempre sempre 全天") {
                    return Ok(Vec::new());
                }
                if let Some(written_out) = text.split([';', '\n']).map(written_shift).collect() {
                    return Ok(written_out);
                }
            }
            let listed = if self.named.find(&text).is_some() { text } else { text.replace(['+', '&'], ",").into() };
            for item in
                Item::all(Cell::Text(&listed), |name| self.named.find(name).is_some()).into_iter().take(MOST_SHIFTS + 1)
            {
                let unknown = || values.unknown(&item.name, "shifts", self.named.places.keys());
                let Some(at) = self.named.find(&item.name) else {
                    shifts.push(written_shift(&item.name).ok_or_else(unknown)?);
                    continue;
                };
                self.is_used[at] = true;
                shifts.extend(
                    self.shifts(at)
                        .map(|shift| ShiftSpec { capacity: item.count.map(Count).or(shift.capacity), ..shift }),
                );
            }
            Ok(shifts)
        });
        shifts.filter(|shifts| !shifts.is_empty())
    }

    /// Gives all shifts to all machines, if nothing has chosen among them.
    pub fn give_the_rest(self, values: &mut Values, machines: &mut Register<MachineSpec>) {
        let unused = Vec::from_iter((0..self.is_used.len()).filter(|&at| !self.is_used[at]));
        if unused.len() == self.is_used.len() && !unused.is_empty() && !self.machines_choose {
            let all: Vec<ShiftSpec> = unused.into_iter().flat_map(|at| self.shifts(at)).take(MOST_SHIFTS + 1).collect();
            for machine in machines.entries.iter_mut().filter(|it| it.hours.shifts.is_none()) {
                values.spent += footprint_of("", &all);
                machine.hours.shifts = (!values.is_spent()).then(|| all.clone());
            }
            values.report.warn(
                WarningCode::ReadingAssumed,
                "No machine names its shifts, so all work all of them. To change that, list the \
                 machines with a column `Shifts`.",
            );
        } else if !unused.is_empty() {
            let names: Vec<_> = unused.iter().take(20).map(|&at| format!("{:?}", self.named.id(at))).collect();
            values
                .report
                .warn(WarningCode::FilePartIgnored, format!("Nothing works these shifts: {}.", names.join(", ")));
        }
    }
}

pub fn has_owner(line: Line) -> bool {
    line.cell(Field::Machine).is_some() || line.cell(Field::Resource).is_some()
}

pub fn read_shift(values: &mut Values, line: Line, has_head_count: bool) -> Option<ShiftSpec> {
    let [from, to] = [Field::From, Field::To].map(|field| {
        values.require(line, field)?;
        values.read(line, field, |_, cell| {
            time_of_day(cell).ok_or_else(|| format!("{} is no time of day. Write it as 06:00", cell.quoted()))
        })
    });
    if line.cell(Field::Days).is_none() {
        values.remark(line, "no days are given, so Monday to Friday were taken");
    }
    let days = values.read(line, Field::Days, |_, cell| {
        days(&cell.text())
            .ok_or_else(|| format!("{} are no days. Write them as Mon-Fri, or as Mon, Wed", cell.quoted()))
    });
    let from = from.map(|from| if from == "24:00" { "00:00".into() } else { from });
    let shift = new_shift(days.as_deref().unwrap_or(&Day::ALL[..5]), from?, to?);
    Some(ShiftSpec { capacity: has_head_count.then(|| values.get(line, Field::Capacity)).flatten(), ..shift })
}

fn new_shift(days: &[Day], from: String, to: String) -> ShiftSpec {
    ShiftSpec {
        days: days.iter().copied().map(Choice::Known).collect(),
        from: Some(from),
        to: Some(to),
        capacity: None,
    }
}

/// Such as `Mon-Fri 06:00-14:00`, or `24/5`.
fn written_shift(text: &str) -> Option<ShiftSpec> {
    if let Some(count @ 5..=6) = text.trim().strip_prefix("24/").and_then(|count| count.parse().ok()) {
        return Some(new_shift(&Day::ALL[..count], "00:00".into(), "24:00".into()));
    }
    let (own, hours) = text.split_at(text.find(|letter: char| letter.is_ascii_digit())?);
    let (from, to) = hours.split_once(['-', '–'])?;
    let [from, to] = [from, to].map(|time| time_of_day(Cell::Text(time.trim())));
    Some(new_shift(&days(own)?, from?, to?))
}

fn days(text: &str) -> Option<Vec<Day>> {
    match key(text) {
        key if is_among(&key, "daily all everyday alldays taglich touslesjours todoslosdias todososdias 每天") => {
            return Some(Day::ALL.into());
        }
        key if is_among(&key, "weekdays workdays mf werktags 工作日") => return Some(Day::ALL[..5].into()),
        key if is_among(&key, "weekend weekends wochenende 周末") => return Some(Day::ALL[5..].into()),
        _ => {}
    }
    let text = [" to ", " bis ", " au ", " a ", "–", "至", "到", "~", ".."]
        .iter()
        .fold(folded(text), |it, word| it.replace(word, "-"));
    let text = text.replace("-feira", "").split('-').map(str::trim).collect::<Vec<_>>().join("-");
    let mut days = Vec::new();
    for range in text.split([',', ';', '/', ' ', '+', '&', '、']).filter(|range| !range.is_empty()) {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        let first = weekday(&key(first))?;
        let last = weekday(&key(last))?;
        days.extend((0..=(last + 7 - first) % 7).map(|later| Day::ALL[(first + later) % 7]));
    }
    Some(days).filter(|days| (1..=7).contains(&days.len()))
}

fn time_of_day(cell: Cell) -> Option<String> {
    let seconds = match cell {
        Cell::Seconds(seconds) | Cell::HoursAndMinutes(seconds) => seconds.round(),
        Cell::Number(hour) if hour.fract() == 0.0 => 3600.0 * hour,
        Cell::Number(share) if share < 1.0 => (86_400.0 * share).round(),
        Cell::Moment(moment) => moment.time().duration_since(Time::midnight()).as_secs_f64(),
        _ => {
            let text = narrowed(&folded(cell.typed()?)).replace(['.', 'h'], ":").replace(' ', "");
            let (text, half) = [("am", 0), ("pm", 12)]
                .iter()
                .find_map(|it| Some((text.strip_suffix(it.0)?, Some(it.1))))
                .unwrap_or((&text, None));
            let parts: Vec<u32> =
                text.trim_end_matches(':').split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
            let is_clock = parts.len() <= 3
                && parts[0] <= 24
                && text.split(':').skip(1).all(|part| part.len() != 1)
                && parts[1..].iter().all(|&part| part < 60);
            let hour = half.map_or(parts[0], |half| parts[0] % 12 + half);
            is_clock.then(|| {
                f64::from(3600 * hour + parts[1..].iter().zip([60, 1]).map(|(part, worth)| part * worth).sum::<u32>())
            })?
        }
    };
    let seconds = (0.0..=86_400.0).contains(&seconds).then_some(seconds as u32)?;
    let rest = if seconds % 60 > 0 { format!(":{:02}", seconds % 60) } else { String::new() };
    Some(format!("{:02}:{:02}{rest}", seconds / 3600, seconds / 60 % 60))
}
