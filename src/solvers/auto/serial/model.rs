//! A job shop as a project: work of a fixed length that takes so many units from some pools.
//!
//! The model is exact for most rules. The others it relaxes: a setup lengthens its work, changes of family and setters
//! are left out, a batch machine takes any amount of work, and an absent unit is busy instead of pausing its work.

use std::sync::Arc;

use smallvec::SmallVec;

use super::pools::{KINDS, Place, Pools, Profiles};
use super::profile::{Demand, Span};
use super::project::{Project, Tie};
use super::staffing::Post;
use crate::model::{
    ActivityList, Calendar, Feature, Mode, ModeId, Objective, OperationId, RouteChoice, Schedule, Shop, Time, UnitId,
};
use crate::schedule::Timer;

/// The modes of an operation that differ only in their machine.
#[derive(Default)]
pub struct Alternative {
    /// The time for its own setup and its work.
    pub length: Time,
    pub demands: SmallVec<[Demand; 2]>,
    pub posts: [Vec<Post>; KINDS],
    /// An index into [`Model::hours`].
    pub hours: usize,
    pub is_whole: bool,
    pub mode_ids: Vec<ModeId>,
    /// The pool of its machines, if it has to queue for one.
    pub machines: Option<usize>,
    /// The pool and the amount of each need that lasts through the work.
    pub needs: Vec<(usize, usize)>,
    /// Its length times the share of each pool that it takes, summed over the pools.
    pub load: f64,
}

pub struct Model<'a> {
    pub shop: &'a Shop,
    pub pools: Pools,
    pub alternatives: Vec<Alternative>,
    /// The sets of calendars that must all be open for some work. The first is empty.
    pub hours: Vec<Vec<Arc<Calendar>>>,
    /// What fixed work and absent units leave free, forward and backward in time.
    pub reserved: [Profiles; 2],
    pub project: Project,
    /// Whether the timing rule gives a plan the same times, or earlier ones.
    pub is_exact: bool,
    /// Whether a plan stays valid when all of it is moved in time. Only then is one that was packed backward a plan.
    pub is_movable: bool,
}

impl<'a> Model<'a> {
    /// `known` is some plan. It gives jobs their routes and fixed work its units, and says how far ahead calendars
    /// matter. Due dates count if the objective is the greatest tardiness.
    pub fn new(shop: &'a Shop, objective: Option<Objective>, known: &ActivityList) -> Self {
        let routes = RouteChoice::of_plan(shop, known);
        let known = Timer::schedule(shop, known);
        let horizon = 2 * known.operations.iter().map(|it| it.end).fold(shop.origin, Time::max) - shop.origin;
        let mut pools = Pools::default();
        let mut alternatives = Vec::new();
        let mut ranges = Vec::new();
        for operation in shop.operations.ids() {
            let first = alternatives.len() as u32;
            alternatives.extend(alternatives_of(shop, operation, &mut pools, horizon));
            ranges.push(first..alternatives.len() as u32);
        }
        let mut teams: Vec<Vec<usize>> =
            alternatives.iter().map(|alternative| alternative.needs.iter().map(|need| need.0).collect()).collect();
        teams.sort_unstable();
        teams.dedup();
        pools.arrange(shop, teams);
        let mut hours = vec![Vec::new()];
        let mut has_all_pools = true;
        for alternative in &mut alternatives {
            has_all_pools &= alternative.find_places(shop, &pools, &mut hours);
        }
        let mut reserved = pools.absences(shop, horizon);
        reserved.extend(fixed_uses(shop, &known));
        let mirrored = reserved.iter().map(|&(unit, (start, end))| (unit, (-end, -start)));
        let project = Project::of_shop(shop, &routes, objective, &ranges, |at| alternatives[at as usize].length);
        let ties = project.activities.iter().filter(|activity| matches!(activity.tie, Tie::Follows(_))).count();
        let relaxed = [Feature::Setups, Feature::Batches, Feature::Overlaps, Feature::Fixed];
        let is_exact = has_all_pools
            && reserved.is_empty()
            && !relaxed.into_iter().any(|feature| shop.has(feature))
            && shop.teams.iter().flat_map(|team| &team.needs).all(|need| need.during.work())
            && ties == shop.operations.iter().filter(|operation| operation.max_wait.is_some()).count()
            && shop.operations.iter().flat_map(|operation| &operation.after).all(|it| it.max_wait.is_none());
        let dated = [Feature::Calendars, Feature::Fixed, Feature::Materials, Feature::Deadlines];
        Self {
            shop,
            reserved: [pools.profiles(shop, reserved.iter().copied()), pools.profiles(shop, mirrored)],
            pools,
            alternatives,
            hours,
            project,
            is_exact,
            is_movable: !dated.into_iter().any(|feature| shop.has(feature)),
        }
    }

    /// One of an alternative's modes, which all take and make the same materials.
    #[inline]
    pub fn mode_of(&self, alternative: u32) -> &'a Mode {
        &self.shop.modes[self.alternatives[alternative as usize].mode_ids[0]]
    }

    pub fn has_named_units(&self) -> bool {
        self.pools.named_units.iter().any(|units| !units.is_empty())
    }

    /// Whether a pool has several units that are alike for all work.
    pub fn has_like_units(&self) -> bool {
        self.pools.pools.iter().any(|pool| pool.units.len() > 1 && matches!(pool.place, Place::Counted(_)))
    }
}

fn alternatives_of(shop: &Shop, operation: OperationId, pools: &mut Pools, horizon: Time) -> Vec<Alternative> {
    let takes_a_unit = |mode: &Mode| shop.queues(mode) && shop.machines[mode.machine].batch_size.is_none();
    let calendar = |mode: &Mode| shop.machines[mode.machine].calendar.as_ref().map(Arc::as_ptr);
    let terms = |mode: &Mode| {
        (mode.duration, mode.setup, mode.team, mode.flows, mode.is_whole, takes_a_unit(mode), calendar(mode))
    };
    let mut groups: Vec<Vec<ModeId>> = Vec::new();
    for mode_id in shop.operations[operation].modes.clone() {
        match groups.iter_mut().find(|group| terms(&shop.modes[group[0]]) == terms(&shop.modes[mode_id])) {
            Some(group) => group.push(mode_id),
            None => groups.push(vec![mode_id]),
        }
    }
    let share = 1.0 / groups.len() as f64;
    let alternative = |mode_ids: Vec<ModeId>| {
        let mode = &shop.modes[mode_ids[0]];
        let length = shop.least_setup(mode) + mode.duration;
        if !mode.occupies || length == 0 {
            return Alternative { mode_ids, ..Alternative::default() };
        }
        let mut add =
            |units: &[UnitId], amount: usize| pools.add(shop, units, share * length as f64 * amount as f64, horizon);
        let mut units: Vec<UnitId> = mode_ids.iter().flat_map(|&it| shop.units_of(shop.modes[it].machine)).collect();
        units.sort_unstable();
        units.dedup();
        let machines = takes_a_unit(mode).then(|| add(&units, 1));
        let needs = shop.teams[mode.team as usize].needs.iter().filter(|need| need.during.work());
        let needs = needs.map(|need| (add(&shop.pools[need.pool].units, need.amount), need.amount)).collect();
        Alternative { length, is_whole: mode.is_whole, mode_ids, machines, needs, ..Alternative::default() }
    };
    groups.into_iter().map(alternative).collect()
}

impl Alternative {
    /// Works out what it takes from the profiles, and in which hours. Returns false if that leaves something out.
    fn find_places(&mut self, shop: &Shop, pools: &Pools, hours: &mut Vec<Vec<Arc<Calendar>>>) -> bool {
        let mode = &shop.modes[self.mode_ids[0]];
        let mut calendars = Vec::from_iter(shop.machines[mode.machine].calendar.clone().filter(|_| self.length > 0));
        let mut is_complete = self.length > 0 || (!mode.occupies && mode.team == 0);
        for (pool, amount) in self.machines.map(|pool| (pool, 1)).into_iter().chain(self.needs.iter().copied()) {
            self.load += self.length as f64 * amount as f64 / pools.pools[pool].units.len() as f64;
            if let Some(demand) = pools.demand(pool, amount) {
                match self.demands.iter_mut().find(|other| other.profile == demand.profile) {
                    Some(other) => {
                        other.amounts += demand.amounts;
                        other.guards |= demand.guards;
                    }
                    None => self.demands.push(demand),
                }
            } else if let Some((kind, post)) = pools.post(pool, amount) {
                self.posts[kind].push(post);
            } else {
                is_complete = false;
            }
            calendars.extend(pools.pools[pool].calendar.clone().filter(|_| Some(pool) != self.machines));
        }
        let is_same = |other: &Vec<Arc<Calendar>>| other.iter().map(Arc::as_ptr).eq(calendars.iter().map(Arc::as_ptr));
        self.hours = hours.iter().position(is_same).unwrap_or(hours.len());
        hours.extend((self.hours == hours.len()).then_some(calendars));
        is_complete
    }
}

/// The units that fixed work takes in a schedule, and when.
fn fixed_uses<'s>(shop: &'s Shop, schedule: &'s Schedule) -> impl Iterator<Item = (UnitId, Span)> + 's {
    let fixed =
        schedule.operations.iter().filter(|it| shop.operations[it.operation].fixed.is_some() && it.end > shop.now);
    fixed.flat_map(|scheduled| {
        let held = scheduled.held().iter().filter(|it| it.during.work()).map(|it| it.unit);
        held.chain([scheduled.unit(shop)]).map(|unit| (unit, (scheduled.start, scheduled.end)))
    })
}
