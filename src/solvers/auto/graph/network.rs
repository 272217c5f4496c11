//! The shop as the graph sees it: each operation's alternatives, the arcs that no plan changes, and quick calendars.

use std::collections::HashMap;
use std::ops::Range;

use crate::model::{
    Arcs, Calendars, During, Feature, JobId, Mode, ModeId, OperationId, ResourceUse, Shop, ShopKind, Time, UnitId,
};
use crate::solvers::auto::engine::{Context, Openings};

/// A mode on given units. Outside factories, alternatives and modes are numbered alike.
#[derive(Clone, Copy)]
pub struct Alternative {
    pub duration: Time,
    /// The setup that is needed whatever ran before.
    pub setup: Time,
    /// Present if every change of family on its machine takes the same.
    pub changeover: Option<Time>,
    setup_floor: Time,
    pub mode_id: ModeId,
    pub machine: u32,
    pub unit: UnitId,
    pub staff: Option<ResourceUse>,
    /// Indices into [`Network::hours`], whose first entry is always open.
    setup_hours: u32,
    work_hours: u32,
    /// False for work that waits for no machine.
    pub queues: bool,
    is_whole: bool,
    /// Whether [`Network::end`] says all that the timing rule would.
    pub is_simple: bool,
}

pub struct Network<'a> {
    pub alternatives: Vec<Alternative>,
    pub alternatives_of: Vec<Range<u32>>,
    hours: Vec<Openings<'a>>,
    /// Each operation's earliest start.
    pub releases: Vec<Time>,
    /// When each unit is first free.
    pub first_free: Vec<Time>,
    /// Each operation's predecessors and successors outside its chains. They are all those of its route if routes
    /// branch, and in a job shop also those that its job's `after` implies.
    pub arcs: Option<[Arcs; 2]>,
}

impl<'a> Network<'a> {
    /// A graph suits a shop in which each operation holds at most one person or tool, only during its work, and has few
    /// units to choose from.
    pub fn suits(shop: &Shop) -> bool {
        /// With more like units, the choice among them would take all of a search's time.
        const MOST_UNITS: usize = 4;
        const MOST_ARCS_PER_OPERATION: usize = 20;
        let has_setups = shop.has(Feature::Setups);
        let has_few_alternatives = |mode: &Mode| {
            let staff = match shop.teams[mode.team as usize].needs[..] {
                [] => 1,
                [need] if need.amount == 1 && (need.during == During::Work || (need.during.work() && !has_setups)) => {
                    shop.pools[need.pool].units.len()
                }
                _ => return false,
            };
            staff * shop.units_of(mode.machine).count() <= MOST_UNITS
        };
        let ends =
            |job: usize, arcs: &Arcs| shop.jobs[JobId::new(job)].operations.clone().filter(|&it| arcs.none(it)).count();
        let between_jobs = |job: usize| {
            let closers =
                shop.jobs[JobId::new(job)].after.iter().map(|&earlier| ends(earlier.index(), &shop.successors));
            closers.sum::<usize>() * ends(job, &shop.predecessors)
        };
        let others =
            [Feature::Overlaps, Feature::Waits, Feature::Materials, Feature::Batches, Feature::InconsistentActuals];
        let of_products = [Feature::OperationAfter, Feature::Lots, Feature::Routes, Feature::ForbiddenChangeovers];
        shop.kind != ShopKind::Flow
            && !others.into_iter().chain(of_products).any(|feature| shop.has(feature))
            && !(shop.kind == ShopKind::Open && shop.has(Feature::After))
            && shop.modes.iter().all(has_few_alternatives)
            && (0..shop.jobs.len()).map(between_jobs).sum::<usize>() <= MOST_ARCS_PER_OPERATION * shop.operations.len()
    }

    pub fn new(context: &Context<'a>) -> Self {
        let shop = context.shop;

        let mut hours = vec![Openings::new(Calendars::new())];
        let mut known = HashMap::new();
        let mut place_of = |calendars: Calendars<'a>| {
            if calendars.is_empty() || context.stays_open {
                return 0;
            }
            let key = [calendars.first(), calendars.last()].map(|it| it.map(|&it| std::ptr::from_ref(it)));
            *known.entry(key).or_insert_with(|| {
                hours.push(Openings::new(calendars));
                hours.len() as u32 - 1
            })
        };
        let mut alternatives = Vec::with_capacity(shop.modes.len());
        let mut alternatives_of = Vec::new();
        for (index, operation) in shop.operations.with_ids() {
            let first = alternatives.len() as u32;
            for (mode_id, unit, staff) in assignments(shop, index) {
                let mode = &shop.modes[mode_id];
                let past = operation.fixed.filter(|fixed| fixed.has_started());
                let in_work = shop.work_calendars(index, unit, staff.as_slice());
                alternatives.push(Alternative {
                    duration: past.map_or(mode.duration, |past| past.end - past.start),
                    setup: mode.setup,
                    changeover: Some(&shop.machines[mode.machine])
                        .filter(|it| it.setups.is_empty())
                        .map(|it| it.default_setup),
                    setup_floor: shop.setup_floor(mode, unit),
                    mode_id,
                    machine: mode.machine.index() as u32,
                    unit,
                    staff,
                    setup_hours: place_of(shop.calendars(unit, &[], During::Setup)),
                    work_hours: if past.is_some() { 0 } else { place_of(in_work) },
                    queues: shop.queues(mode),
                    is_whole: mode.is_whole,
                    is_simple: operation.fixed.is_none() && mode.occupies && !mode.is_whole,
                });
            }
            alternatives_of.push(first..alternatives.len() as u32);
        }
        let releases = shop.operations.iter().map(|it| it.fixed.map_or(it.earliest, |fixed| fixed.start)).collect();
        let first_free = |unit: UnitId| {
            if unit.index() < shop.machines.len() { context.first_free(shop.machine_of(unit)) } else { 0 }
        };
        let first_free = shop.units.ids().map(first_free).collect();
        Self { alternatives, alternatives_of, hours, releases, first_free, arcs: lasting_arcs(shop) }
    }

    pub fn has_calendars(&self) -> bool {
        self.hours.len() > 1
    }

    /// When a machine that is `free` from some time has done the setup for an alternative.
    #[inline(always)]
    pub fn set_up(&self, alternative: &Alternative, free: Time, setup: Time) -> Time {
        let from = if setup > 0 { free.max(alternative.setup_floor) } else { free };
        if alternative.setup_hours == 0 || setup == 0 {
            from + setup
        } else {
            self.hours[alternative.setup_hours as usize].end(from, setup, false)
        }
    }

    #[inline(always)]
    pub fn end(&self, alternative: &Alternative, ready: Time) -> Time {
        if alternative.work_hours == 0 {
            ready + alternative.duration
        } else {
            self.hours[alternative.work_hours as usize].end(ready, alternative.duration, alternative.is_whole)
        }
    }

    /// The time in which an alternative's work can go on. It is negative if `to` comes first.
    #[inline(always)]
    pub fn open_between(&self, alternative: &Alternative, from: Time, to: Time) -> Time {
        self.hours[alternative.work_hours as usize].between(from, to)
    }

    #[inline(always)]
    pub fn latest_start(&self, alternative: &Alternative, end: Time) -> Time {
        self.hours[alternative.work_hours as usize].latest_start(end, alternative.duration, alternative.is_whole)
    }

    #[inline(always)]
    pub fn latest_setup(&self, alternative: &Alternative, start: Time, setup: Time) -> Time {
        if setup == 0 { start } else { self.hours[alternative.setup_hours as usize].latest_start(start, setup, false) }
    }
}

/// Each mode of an operation, with each unit of its machine and each person or tool that it may have.
fn assignments(shop: &Shop, operation: OperationId) -> impl Iterator<Item = (ModeId, UnitId, Option<ResourceUse>)> {
    let assignment = shop.operations[operation].assignment.as_deref();
    let unit = assignment.and_then(|assignment| assignment.unit);
    let held = assignment.and_then(|assignment| assignment.held.as_ref()?.first().copied());
    shop.operations[operation].modes.clone().flat_map(move |mode_id| {
        let mode = &shop.modes[mode_id];
        let need = shop.teams[mode.team as usize].needs.first();
        let pool = need.filter(|_| held.is_none()).into_iter().flat_map(move |need| {
            shop.pools[need.pool].units.iter().map(move |&unit| Some(ResourceUse { unit, during: need.during }))
        });
        let staff = pool.chain((need.is_none() || held.is_some()).then_some(held));
        let units = shop.units_of(mode.machine);
        let units = units.filter(move |&it| unit.is_none_or(|number| shop.units[it].number == number));
        staff.flat_map(move |staff| units.clone().map(move |unit| (mode_id, unit, staff)))
    })
}

fn lasting_arcs(shop: &Shop) -> Option<[Arcs; 2]> {
    let branches = shop.has(Feature::Branches);
    if shop.kind != ShopKind::Job || !(branches || shop.has(Feature::After)) {
        return None;
    }
    let mut before = Arcs::default();
    for operation in shop.operations.ids() {
        let jobs = shop.job_of(operation).after.iter().filter(|_| shop.predecessors.none(operation));
        let closers = jobs.flat_map(|&job| shop.jobs[job].operations.clone()).filter(|&it| shop.successors.none(it));
        before.push(closers.chain(shop.predecessors.of(operation).filter(|_| branches)));
    }
    let after = before.reversed();
    Some([before, after])
}
