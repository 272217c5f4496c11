//! Open, setup and working time of each machine and resource, period by period.

use jiff::ToSpan;
use serde::Serialize;
use utoipa::ToSchema;

use crate::instance::Times;
use crate::json::{At, Faults, TimeValue};
use crate::model::{Clock, During, Hours, Schedule, Shop, Time, UnitId};
use crate::run::results::{Number, stamp, units};

/// The limit on the number of periods times the number of machines and resources.
const MOST_CELLS: usize = 500_000;

#[derive(Serialize, ToSchema)]
pub struct LoadReport {
    /// They run from the period with the plan's first work, or with `now`, to the period with its last work.
    periods: Vec<Period>,
    machines: Vec<OwnLoad>,
    resources: Vec<OwnLoad>,
}

#[derive(Serialize, ToSchema)]
pub struct Period {
    start: Number,
    end: Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    start_at: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    end_at: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct OwnLoad {
    id: String,
    /// Its number of units; absent for an unlimited machine, whose open time is that of one.
    #[serde(skip_serializing_if = "Option::is_none")]
    capacity: Option<usize>,
    periods: Vec<PeriodLoad>,
}

/// Times are summed over all units. A batch counts once.
#[derive(Serialize, ToSchema)]
pub struct PeriodLoad {
    start: Number,
    end: Number,
    open: Number,
    setup: Number,
    working: Number,
}

/// `per` is `day`, `week` or a length of time; by default a day, and without a clock the whole plan. The error says
/// what is wrong with it.
pub fn utilisation(shop: &Shop, schedule: &Schedule, per: Option<&str>) -> Result<LoadReport, String> {
    let batches = schedule.batches();
    let first = batches.iter().map(|batch| batch.span_of(shop, During::Both).0).fold(shop.now, Time::min).max(0);
    let last = schedule.operations.iter().map(|scheduled| scheduled.end).fold(first + 1, Time::max);
    let borders = borders(shop, per, first, last)?;
    let owner = |unit: UnitId| {
        shop.units[unit].owner + if unit.index() < shop.machine_units().len() { 0 } else { shop.machines.len() }
    };
    let mut busy = vec![vec![[0 as Time; 2]; borders.len() - 1]; shop.machines.len() + shop.resources.len()];
    for batch in &batches {
        let scheduled = batch.first();
        let setup = (scheduled.setup > 0).then(|| (During::Setup, batch.setup_span(shop), batch.setup_calendars(shop)));
        for (phase, (start, end), calendars) in
            setup.into_iter().chain([(During::Work, (scheduled.start, scheduled.end), batch.work_calendars(shop))])
        {
            let from = borders.partition_point(|&border| border <= start).saturating_sub(1);
            // A setup that was booked may have gone on in time that is now closed. It counts in its first period.
            let mut unplaced = if phase == During::Setup {
                scheduled.setup - Hours(&calendars).open_time(start.max(0), end)
            } else {
                0
            };
            for (period, pair) in
                borders.windows(2).enumerate().skip(from).take_while(|it| it.0 == from || it.1[0] < end)
            {
                let time =
                    Hours(&calendars).open_time(start.max(pair[0]), end.min(pair[1])) + std::mem::take(&mut unplaced);
                let held = batch
                    .held
                    .iter()
                    .filter(|resource_use| resource_use.during.overlaps(phase))
                    .map(|resource_use| resource_use.unit);
                held.chain([scheduled.unit(shop)])
                    .for_each(|unit| busy[owner(unit)][period][usize::from(phase == During::Work)] += time);
            }
        }
    }
    let own = |id: &String, own: Vec<UnitId>, is_unlimited: bool| {
        let period = |(pair, &[setup, working]): (&[Time], &[Time; 2])| {
            let open =
                own.iter().map(|&unit| &shop.units[unit]).map(|it| it.open_until(pair[1]) - it.open_until(pair[0]));
            let [start, end, open, setup, working] =
                [pair[0], pair[1], open.sum(), setup, working].map(|time| units(shop, time));
            PeriodLoad { start, end, open, setup, working }
        };
        let periods = borders.windows(2).zip(&busy[owner(own[0])]).map(period).collect();
        OwnLoad { id: id.clone(), capacity: (!is_unlimited).then_some(own.len()), periods }
    };
    let period = |pair: &[Time]| Period {
        start: units(shop, pair[0]),
        end: units(shop, pair[1]),
        start_at: stamp(shop, pair[0]),
        end_at: stamp(shop, pair[1]),
    };
    Ok(LoadReport {
        periods: borders.windows(2).map(period).collect(),
        machines: shop
            .machines
            .with_ids()
            .map(|(index, it)| own(&it.id, shop.units_of(index).collect(), it.is_unlimited))
            .collect(),
        resources: shop.resources.iter().map(|it| own(&it.id, it.units.clone().collect(), false)).collect(),
    })
}

/// The borders of the periods that cover the time from `first` to `last`.
fn borders(shop: &Shop, per: Option<&str>, first: Time, last: Time) -> Result<Vec<Time>, String> {
    let all: Box<dyn Iterator<Item = Time>> = match (per, &shop.clock) {
        (None, None) => return Ok(vec![first, last]),
        (None | Some("day"), Some(clock)) => Box::new(midnights(clock, first, false)),
        (Some("week"), Some(clock)) => Box::new(midnights(clock, first, true)),
        (Some("day" | "week"), None) => {
            return Err("the instance has no `clock`, so give `per` as a length of time".into());
        }
        (Some(text), _) => {
            let given = text.parse::<f64>().ok().filter(|units| units.is_finite());
            let given = given.map_or_else(|| TimeValue::Text(text.into()), TimeValue::Number);
            let length =
                Times::of_shop(shop).span(&At::root(&given), &mut Faults::default()).filter(|&length| length > 0);
            let length = length
                .ok_or("`per` must be `day`, `week` or a length of time above 0, such as 480 or with a clock PT8H")?;
            Box::new((first / length..).map(move |count| count * length))
        }
    };
    let most = (MOST_CELLS / (shop.machines.len() + shop.resources.len())).min(20 * MOST_CELLS / shop.units.len());
    let mut borders = Vec::new();
    for border in all.take(most + 1) {
        borders.push(border.max(0));
        if border >= last {
            return Ok(borders);
        }
    }
    Err(format!("the plan has more than the limit of {most} such periods, so give a longer `per`"))
}

/// The midnights in the clock's zone, from the last one before `time` on. If `weekly`, only those that begin a Monday.
fn midnights(clock: &Clock, time: Time, weekly: bool) -> impl Iterator<Item = Time> {
    let today = clock.zoned(time).map(|zoned| zoned.date());
    let back = |date: jiff::civil::Date| if weekly { i64::from(date.weekday().to_monday_zero_offset()) } else { 0 };
    let dates = today.and_then(|date| date.checked_sub(back(date).days()).ok()).into_iter();
    let dates = dates.flat_map(move |date| date.series(if weekly { 7 } else { 1 }.days()));
    dates.map_while(|date| {
        Some(clock.time(clock.zone.to_timestamp(date.to_datetime(jiff::civil::Time::midnight())).ok()?))
    })
}
