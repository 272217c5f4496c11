//! The serial schedule generation scheme: each activity of a list goes into the first gap that all its pools have for
//! it. A chain of tied activities goes in as one.

use super::model::{Alternative, Model};
use super::pools::{KINDS, Profiles};
use super::profile::Span;
use super::project::{Direction, Project, Tie};
use super::staffing::{UnitSet, staff};
use crate::model::{Feature, Time};
use crate::schedule::Supply;
use crate::schedule::timing::Exact;
use crate::solvers::auto::engine::{Openings, effort};

/// A chain that still fits nowhere after so many tries for each member is given up. Calendars can rule out every place.
const MOST_TRIES: usize = 1000;
/// Work that ends beyond this has found no open period.
const NEVER: Time = 1 << 57;

/// A project's activities with their times, which are negated if it was packed backward.
#[derive(Clone, Default)]
pub struct Packed {
    pub direction: Direction,
    pub spans: Vec<Span>,
    /// The priorities that it was packed by. They are only kept if there are chains, whose starts need not be in an
    /// order that gives the same packing again.
    pub keys: Vec<Time>,
    /// How much later than it could each chain begins to look for a place. The first place is not always the best.
    pub delays: Vec<Time>,
    /// Each activity's position among the model's alternatives.
    pub alternatives: Vec<u32>,
    /// Each activity's named units. It is empty if the model has none.
    pub units: Vec<[UnitSet; KINDS]>,
    /// The greatest sum of an end and its tail.
    pub length: Time,
    /// How far fixed work comes too early for what it follows, and what the materials that are short count for.
    pub violation: Time,
}

impl Packed {
    /// An activity's span in the given direction.
    #[inline(always)]
    pub fn span(&self, activity: usize, direction: Direction) -> Span {
        let (start, end) = self.spans[activity];
        if direction == self.direction { (start, end) } else { (-end, -start) }
    }

    /// The time from its first start to its last end.
    pub fn duration(&self) -> Time {
        let spans = || self.spans.iter();
        spans().map(|span| span.1).max().unwrap_or(0) - spans().map(|span| span.0).min().unwrap_or(0)
    }

    /// Prepares for a packing in a direction. Delays only have a meaning in their own.
    pub fn turn(&mut self, direction: Direction) {
        if std::mem::replace(&mut self.direction, direction) != direction {
            self.delays.fill(0);
        }
    }

    /// Takes over another's alternatives, delays and preferred units, for a packing in a direction.
    pub fn take_choices(&mut self, other: &Self, direction: Direction) {
        self.direction = other.direction;
        self.delays.clone_from(&other.delays);
        self.turn(direction);
        self.alternatives.clone_from(&other.alternatives);
        self.units.clone_from(&other.units);
    }
}

/// A member of the chain that is being placed, with its earliest start so far and its wait after the previous member.
struct Link {
    start: Time,
    length: Time,
    /// Its length with the pauses that it had where it last fitted.
    elapsed: Time,
    least_wait: Time,
    most_wait: Time,
}

pub struct Packer<'a> {
    model: &'a Model<'a>,
    profiles: Profiles,
    hours: Vec<Openings<'a>>,
    supply: Supply<Time>,
    /// For the activity that was last fitted, the step at which it starts in each of its counted profiles, and in each
    /// named one.
    counted_steps: Vec<usize>,
    named_steps: [usize; KINDS],
    links: Vec<Link>,
    steps_seen: usize,
    effort: u64,
}

impl<'a> Packer<'a> {
    pub fn new(model: &'a Model<'a>) -> Self {
        Self {
            model,
            profiles: model.reserved[0].clone(),
            hours: model.hours.iter().map(|all| Openings::of(all)).collect(),
            supply: Supply::new(model.shop),
            counted_steps: vec![0; model.reserved[0].counted.len()],
            named_steps: [0; KINDS],
            links: Vec::new(),
            steps_seen: 0,
            effort: 0,
        }
    }

    /// The effort since the last call.
    pub fn take_effort(&mut self) -> u64 {
        std::mem::take(&mut self.effort) + effort::of(std::mem::take(&mut self.steps_seen), effort::serial::STEP)
    }

    /// Packs the activities in the order of `list` and in the direction of `packed`, with its alternatives. `floor`
    /// gives an activity's earliest start. `length` gives the least length of a plan in which an activity ends at
    /// some time, and the packing is given up as soon as that is more than `most`.
    #[inline(always)]
    pub fn pack(
        &mut self,
        project: &Project,
        list: impl Iterator<Item = usize>,
        floor: impl Fn(usize) -> Time,
        length: impl Fn(usize, Time) -> Time,
        most: Time,
        packed: &mut Packed,
    ) -> Option<()> {
        self.reset(packed.direction);
        packed.length = Time::MIN;
        packed.violation = 0;
        for first in list {
            let Tie::Leads(count) = project.activities[first].tie else { continue };
            let chain = first..first + count as usize;
            if let Some((start, end)) = project.activities[first].fixed {
                packed.spans[first] =
                    if packed.direction == Direction::Forward { (start, end) } else { (-end, -start) };
                if start >= self.model.shop.now {
                    packed.violation += (self.ready(project, first, packed) - packed.spans[first].0).max(0);
                }
            } else if count == 1 {
                let ready = self.ready(project, first, packed).max(floor(first));
                self.fit(first, ready, packed)?;
                self.book(first, packed, false);
            } else {
                self.fit_chain(project, chain.clone(), &floor, packed)?;
                chain.clone().for_each(|member| self.book(member, packed, true));
            }
            if self.model.shop.has(Feature::Production) && packed.direction == Direction::Forward {
                for (member, end) in chain.clone().map(|member| (member, packed.spans[member].1)) {
                    self.supply.add_output(
                        &Exact,
                        self.model.shop,
                        self.model.mode_of(packed.alternatives[member]),
                        end,
                        end,
                    );
                }
            }
            packed.length = chain.map(|member| length(member, packed.spans[member].1)).fold(packed.length, Time::max);
            if packed.length > most {
                return None;
            }
        }
        Some(())
    }

    fn reset(&mut self, direction: Direction) {
        let reserved = &self.model.reserved[direction as usize];
        self.profiles.counted.iter_mut().zip(&reserved.counted).for_each(|(profile, other)| profile.reset_to(other));
        self.profiles.named.iter_mut().zip(&reserved.named).for_each(|(profile, other)| profile.reset_to(other));
        let shop = self.model.shop;
        self.supply.reset(&Exact, shop);
        let modes = if shop.has(Feature::Fixed) && shop.has(Feature::Materials) {
            shop.modes.slice(&shop.modes.ids())
        } else {
            &[]
        };
        let fixed = modes.iter().filter(|mode| shop.operations[mode.operation].fixed.is_some());
        for &(material, amount) in fixed.flat_map(|it| &shop.flows_of(it).consumes) {
            self.supply.take(material, amount);
        }
    }

    /// When all that an activity waits for is done. Going forward, it also takes its material in the list's order.
    #[inline(always)]
    fn ready(&mut self, project: &Project, activity: usize, packed: &mut Packed) -> Time {
        let arcs = project.waits_for(activity, packed.direction);
        self.effort += effort::of(arcs.len(), effort::serial::ARC);
        let ready = arcs.iter().map(|arc| packed.spans[arc.other as usize].1 + arc.lag).fold(-NEVER, Time::max);
        let takes_material = self.model.shop.has(Feature::Materials) && packed.direction == Direction::Forward;
        if !takes_material || project.activities[activity].fixed.is_some() {
            return ready;
        }
        ready.max(self.take_material(activity, packed))
    }

    /// Returns when the material has come.
    fn take_material(&mut self, activity: usize, packed: &mut Packed) -> Time {
        let shop = self.model.shop;
        let mut available = -NEVER;
        for &(material, amount) in &shop.flows_of(self.model.mode_of(packed.alternatives[activity])).consumes {
            available = available.max(self.supply.available_at(&Exact, shop, material, amount));
            packed.violation += self.supply.violation(shop, material, amount);
            self.supply.take(material, amount);
            self.effort += effort::serial::SEARCH;
        }
        available
    }

    /// Finds an activity's first gap from `ready` on, and notes it in `packed`.
    #[inline(always)]
    fn fit(&mut self, activity: usize, ready: Time, packed: &mut Packed) -> Option<()> {
        let alternative = &self.model.alternatives[packed.alternatives[activity] as usize];
        let hours = &self.hours[alternative.hours];
        let direction = packed.direction;
        let run = |from: Time| match alternative.hours {
            0 => (from, from + alternative.length),
            _ => run_in_hours(hours, alternative, from, direction),
        };
        let mut span = run(ready);
        let searches = alternative.demands.len() + alternative.posts.iter().filter(|posts| !posts.is_empty()).count();
        // The profiles are searched in turn, until all agree on one span.
        let mut agreeing = 0;
        while agreeing < searches {
            let mut start = span.0;
            let mut agree = |span: Span| {
                agreeing = if span.0 == start { agreeing + 1 } else { 1 };
                start = span.0;
                agreeing == searches
            };
            self.effort += effort::of(searches, effort::serial::SEARCH);
            let mut is_agreed = false;
            for (demand, step) in alternative.demands.iter().zip(&mut self.counted_steps) {
                *step = self.profiles.counted[demand.profile].first_gap(demand, &mut span, run, &mut self.steps_seen);
                is_agreed = agree(span);
                if is_agreed {
                    break;
                }
            }
            for (kind, posts) in alternative.posts.iter().enumerate() {
                if !is_agreed && !posts.is_empty() {
                    let preferred = packed.units[activity][kind];
                    let choose = |free: UnitSet| Some(staff(posts, free, preferred)?.iter().sum());
                    let mut seen = 0;
                    (self.named_steps[kind], packed.units[activity][kind]) =
                        self.profiles.named[kind].first_gap(posts, &mut span, run, choose, &mut seen);
                    self.effort +=
                        effort::of(posts.len(), effort::serial::POST) + effort::of(seen, effort::serial::NAMED_STEP);
                    is_agreed = agree(span);
                }
            }
            if span.1 >= NEVER {
                return None;
            }
        }
        packed.spans[activity] = span;
        (span.1 < NEVER).then_some(())
    }

    /// Takes an activity's units. Unless it was the last to be fitted, it must `look_up` its steps.
    #[inline(always)]
    fn book(&mut self, activity: usize, packed: &Packed, look_up: bool) {
        let alternative = &self.model.alternatives[packed.alternatives[activity] as usize];
        let span = packed.spans[activity];
        for (demand, &step) in alternative.demands.iter().zip(&self.counted_steps) {
            let profile = &mut self.profiles.counted[demand.profile];
            profile.change(if look_up { profile.step_at(span.0) } else { step }, span, |free| free - demand.amounts);
        }
        for kind in (0..KINDS).filter(|&kind| !alternative.posts[kind].is_empty()) {
            let profile = &mut self.profiles.named[kind];
            let step = if look_up { profile.step_at(span.0) } else { self.named_steps[kind] };
            profile.change(step, span, |free| free & !packed.units[activity][kind]);
        }
        self.effort += effort::serial::BOOKED;
    }

    /// Fits the members in turn, again and again. Each that has to start later takes the others along, until all fit
    /// where they are.
    fn fit_chain(
        &mut self,
        project: &Project,
        chain: std::ops::Range<usize>,
        floor: &impl Fn(usize) -> Time,
        packed: &mut Packed,
    ) -> Option<()> {
        let is_forward = packed.direction == Direction::Forward;
        let member = |place: usize| if is_forward { chain.start + place } else { chain.end - 1 - place };
        let mut links = std::mem::take(&mut self.links);
        links.clear();
        for place in 0..chain.len() {
            let own = member(place);
            let length = self.model.alternatives[packed.alternatives[own] as usize].length;
            let mut link = Link { start: 0, length, elapsed: length, least_wait: 0, most_wait: 0 };
            if place > 0 {
                let later = own.max(member(place - 1));
                let Tie::Follows(most_wait) = project.activities[later].tie else { return None };
                // Members must not overlap, since none is booked before all fit.
                link.least_wait = project.waits_for(later, Direction::Forward)[0].lag.max(0);
                link.most_wait = most_wait.max(link.least_wait);
            }
            link.start = self.ready(project, own, packed).max(floor(own));
            link.start =
                link.start.max(links.last().map_or(link.start, |last| last.start + last.length + link.least_wait));
            if place == 0 {
                link.start += packed.delays[chain.start];
            }
            packed.spans[own] = (link.start, link.start + length);
            links.push(link);
        }
        let mut fitting = 0;
        for place in (0..chain.len()).cycle().take(MOST_TRIES * chain.len()) {
            self.fit(member(place), links[place].start, packed)?;
            fitting = if take_along(&mut links, place, packed.spans[member(place)]) { 1 } else { fitting + 1 };
            if fitting == chain.len() {
                self.links = links;
                return Some(());
            }
        }
        None
    }
}

/// Gives a member of a chain its span, and delays the others as far as the waits between them demand. Returns whether
/// anything has changed that another member depends on.
#[inline(always)]
fn take_along(links: &mut [Link], place: usize, (start, mut end): Span) -> bool {
    links[place].start = start;
    let mut has_moved = std::mem::replace(&mut links[place].elapsed, end - start) != end - start;
    for later in links[place + 1..].iter_mut() {
        if later.start >= end + later.least_wait {
            break;
        }
        later.start = end + later.least_wait;
        end = later.start + later.length;
        has_moved = true;
    }
    for earlier in (0..place).rev() {
        let wanted = links[earlier + 1].start - links[earlier + 1].most_wait - links[earlier].elapsed;
        if links[earlier].start >= wanted {
            break;
        }
        links[earlier].start = wanted;
        has_moved = true;
    }
    has_moved
}

/// The span of work that may begin at `from`, and pauses while its hours are closed.
fn run_in_hours(hours: &Openings, alternative: &Alternative, from: Time, direction: Direction) -> Span {
    let Alternative { length, is_whole, .. } = *alternative;
    if direction == Direction::Forward {
        let end = hours.end(from, length, is_whole);
        return (if is_whole { end - length } else { hours.start(from) }, end);
    }
    let start = hours.latest_start(-from, length, is_whole).min(-from - length);
    let end = if start < 0 { start + length } else { hours.end(start, length, is_whole).min(-from) };
    (-end, -start)
}
