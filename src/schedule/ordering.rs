//! From times back to an order: the plan that a schedule follows.

use crate::model::{During, Load, Piece, Plan, Schedule, Shop, Time};

/// Per operation, a number that grows along every route and every `after`.
pub fn depths(shop: &Shop) -> Vec<u32> {
    let mut depths = vec![0; shop.operations.len()];
    let in_order = shop.jobs_in_precedence().into_iter().flat_map(|job| shop.jobs[job].operations.clone());
    in_order.zip(0..).for_each(|(operation, depth)| depths[operation] = depth);
    depths
}

/// Where a load stands among others that it may have to wait for. Skipped steps go before work that starts with them.
#[inline]
pub fn turn(start: Time, end: Time, depth: u32) -> (Time, bool, u32) {
    (start, end > start, depth)
}

/// Gives each setup that has a setter of its own its turn among the steps. `times` gives an operation's start and end,
/// and the start of its setup if it has one.
pub fn order_setups(shop: &Shop, plan: &mut Plan, times: impl Fn(usize) -> (Time, Time, Option<Time>)) {
    let (mut early, mut place) = (Vec::new(), 0);
    let times = |step: u32| times(shop.modes[step as usize].operation);
    for load in plan.loads(shop).filter(|_| !plan.held.is_empty()) {
        let mut held = load.iter().flat_map(|&step| plan.held_by(shop.modes[step as usize].operation));
        if let (_, _, Some(begins)) = times(load[0])
            && held.any(|holding| holding.during == During::Setup)
        {
            let is_before = |&step: &u32| turn(times(step).0, times(step).1, 0) <= turn(begins, begins, 0);
            early.push((begins, plan.steps[..place].partition_point(is_before) as u32, place as u32));
        }
        place += load.len();
    }
    early.sort_unstable();
    plan.early_setups = early.into_iter().map(|(_, before, own)| (before, own)).collect();
}

/// The plan of a job or open shop's schedule that has passed the checker, and in which no operation is split.
pub fn plan_of(shop: &Shop, schedule: &Schedule) -> Plan {
    let (depths, mut loads) = (depths(shop), schedule.loads());
    loads.sort_by_key(|load| turn(load.first().start, load.first().end, depths[load.first().operation]));
    let (mut plan, mut times) = (Plan::default(), vec![(0, 0, None); shop.operations.len()]);
    for load in &loads {
        for (place, piece) in load.members.iter().enumerate() {
            plan.steps.extend(piece.step(shop));
            book(shop, &mut plan, piece, place > 0);
            times[piece.operation] = (piece.start, piece.end, setup_start(load));
        }
    }
    order_setups(shop, &mut plan, |operation| times[operation]);
    plan
}

fn setup_start(load: &Load) -> Option<Time> {
    load.first().seat().setup.map(|span| span.0)
}

/// Gives the plan a piece's units, and the hold that it has or that a `max_wait` after it needs.
pub fn book(shop: &Shop, plan: &mut Plan, piece: &Piece, joins: bool) {
    plan.book(shop, piece.operation, piece.unit(shop), joins, piece.held());
    if shop.operations[piece.operation].fixed.is_none() {
        plan.set_hold(
            shop,
            piece.operation,
            if shop.is_awaited(piece.operation) { piece.start } else { piece.not_before },
        );
    }
}
