//! Shortens a long plan window by window. A window is a small project of its own, in which a move costs little and
//! whose gain is not lost among the rest (Debels and Vanhoucke 2007).

use rand::RngExt;

use super::justification::{Search, Solution};
use super::packing::Packed;
use super::profile::Span;
use super::project::{Activity, Direction, Project, Tie};
use crate::model::Time;
use crate::solvers::auto::engine::{Worker, effort};

/// A window is about so many typical durations long, and has at least so many activities.
const DURATIONS_PER_WINDOW: f64 = 10.0;
const FEWEST_ACTIVITIES: usize = 100;
/// The effort for a window, for each pair of its activities, and the heat of its annealing.
const EFFORT_PER_PAIR: u64 = 1000;
const HEAT: f64 = 0.4;
/// Windows are given up after this percent of the budget without a gain.
const PATIENCE: u64 = 30;

/// The activities that run between two times of a plan.
///
/// Those that cross a border get a release or a tail that keeps them from reaching further across. So whatever
/// shortens the window lets all later work move up by as much.
struct Window {
    project: Project,
    /// Each activity's number in the whole project.
    members: Vec<usize>,
    end: Time,
}

impl Window {
    fn new(whole: &Project, spans: &[Span], (start, end): Span) -> Self {
        let mut members = Vec::new();
        for (first, activity) in whole.activities.iter().enumerate() {
            let Tie::Leads(count) = activity.tie else { continue };
            let chain = first..first + count as usize;
            if spans[chain.start].0 < end && spans[chain.end - 1].1 > start {
                members.extend(chain);
            }
        }
        let mut arcs = Vec::new();
        let mut activities = Vec::new();
        for (&member, number) in members.iter().zip(0..) {
            let activity = &whole.activities[member];
            let mut release = activity.release.max(spans[member].0.min(start));
            let mut latest_end = spans[member].1.max(end);
            for arc in whole.waits_for(member, Direction::Forward) {
                match members.binary_search(&(arc.other as usize)) {
                    Ok(other) => arcs.push((other as u32, number, arc.lag)),
                    Err(_) => release = release.max(spans[arc.other as usize].1 + arc.lag),
                }
            }
            for arc in whole.waits_for(member, Direction::Backward) {
                if members.binary_search(&(arc.other as usize)).is_err() {
                    latest_end = latest_end.min(spans[arc.other as usize].0 - arc.lag);
                }
            }
            activities.push(Activity { release, tail: -latest_end, ..activity.clone() });
        }
        Self { project: Project::new(activities, arcs), members, end }
    }
}

/// The usual size of the windows, if the plan is long enough for them.
pub fn window_size(packed: &Packed) -> Option<usize> {
    let work: f64 = packed.spans.iter().map(|span| (span.1 - span.0) as f64).sum();
    let size = ((DURATIONS_PER_WINDOW * work / packed.duration().max(1) as f64) as usize).max(FEWEST_ACTIVITIES);
    (packed.spans.len() > 2 * size).then_some(size)
}

/// Improves windows of about `size` activities until that no longer gains, or the cost is `least`.
pub fn improve_windows(
    search: &mut Search,
    whole: &Project,
    mut best: Solution,
    size: usize,
    least: f64,
    worker: &mut Worker,
) -> Solution {
    let mut improved_at = worker.spent;
    while best.cost > least && worker.spend(0) && worker.spent - improved_at < worker.budget / 100 * PATIENCE {
        if let Some(next) = improve_window(search, whole, &best, size, worker).filter(|next| next.cost <= best.cost) {
            improved_at = if next.cost < best.cost { worker.spent } else { improved_at };
            best = next;
        }
    }
    best
}

fn improve_window(
    search: &mut Search,
    whole: &Project,
    solution: &Solution,
    size: usize,
    worker: &mut Worker,
) -> Option<Solution> {
    let mut forward = search.justified(whole, solution, &mut worker.spent)?;
    if forward.packed.direction == Direction::Backward {
        forward = search.justified(whole, &forward, &mut worker.spent)?;
    }
    let backward = search.justified(whole, &forward, &mut worker.spent)?.packed;
    let count = whole.activities.len();
    let mut ends: Vec<Time> = forward.packed.spans.iter().map(|span| span.1).collect();
    ends.sort_unstable();
    let size = ((size as f64 * libm::exp2(worker.random.random_range(-1.5..1.0))) as usize).min(count);
    // The ends of the plan get their share, though fewer windows cover them.
    let middle = worker.random.random_range(ends[0]..=ends[count - 1]);
    let first = ends.partition_point(|&end| end < middle).saturating_sub(size / 2).min(count - size);
    let borders = (if first == 0 { Time::MIN / 4 } else { ends[first] }, ends[first + size - 1]);
    // Earlier work stands as early as it can and later work as late, which leaves the window all the slack.
    let packed = &mut forward.packed;
    for activity in 0..count {
        if packed.spans[activity].1 > ends[first + size / 2] {
            packed.spans[activity] = backward.span(activity, Direction::Forward);
            packed.units.get_mut(activity).into_iter().for_each(|units| *units = backward.units[activity]);
        }
    }
    let window = Window::new(whole, &packed.spans, borders);
    let members = || window.members.iter().copied();
    if window.members.is_empty() {
        return None;
    }
    let choices = Packed {
        alternatives: members().map(|member| packed.alternatives[member]).collect(),
        units: members().filter_map(|member| packed.units.get(member).copied()).collect(),
        ..Packed::default()
    };
    let keys = members().map(|member| packed.spans[member].0).collect();
    let start = search.first(&window.project, keys, choices, &mut worker.spent)?;
    let until = worker.spent + effort::of(size * size, EFFORT_PER_PAIR);
    let found = search.anneal(&window.project, start, HEAT, f64::NEG_INFINITY, until, worker).packed;
    let mut keys: Vec<Time> =
        packed.spans.iter().map(|span| span.0 + if span.0 >= window.end { found.length } else { 0 }).collect();
    for (number, member) in members().enumerate() {
        keys[member] = found.span(number, Direction::Forward).0;
        packed.alternatives[member] = found.alternatives[number];
        packed.units.get_mut(member).into_iter().for_each(|units| *units = found.units[number]);
    }
    whole.put_in_order(&mut keys);
    search.first(whole, keys, forward.packed, &mut worker.spent)
}
