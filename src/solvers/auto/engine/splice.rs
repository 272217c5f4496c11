//! Joins what several searches have made of different stretches of one plan.

use crate::model::{Plan, Shop};

/// The steps between each two `places` from the part whose window that is, with their units, holds and setters' turns.
pub fn spliced(shop: &Shop, parts: &[&Plan], places: &[usize]) -> Plan {
    let (mut plan, mut early) = (Plan::default(), Vec::new());
    for (pair, part) in places.windows(2).zip(parts.iter().cycle()) {
        for &step in &part.steps[pair[0]..pair[1]] {
            let operation = shop.modes[step as usize].operation;
            plan.steps.push(step);
            plan.set_hold(shop, operation, part.hold(operation));
            part.bookings
                .get(operation)
                .inspect(|it| plan.book(shop, operation, it.unit, it.joins, part.held_by(operation)));
        }
        let within = part.early_setups.iter().filter(|setup| (pair[0]..pair[1]).contains(&(setup.0 as usize)));
        early.extend(within.map(|&(before, own)| (before, shop.modes[part.steps[own as usize] as usize].operation)));
    }
    let mut places = vec![0; plan.steps.len()];
    plan.steps.iter().zip(0..).for_each(|(&step, place)| places[shop.modes[step as usize].operation] = place);
    // A setup at a border is listed by the parts on both sides, or by none, which then gives it its work's turn.
    let mut is_listed = vec![false; places.len()];
    early.retain(|&(before, operation)| {
        let is_first = plan.bookings.get(operation).is_some_and(|booking| !booking.joins);
        is_first && before <= places[operation] && !std::mem::replace(&mut is_listed[operation], true)
    });
    plan.early_setups = early.into_iter().map(|(before, operation)| (before, places[operation])).collect();
    plan
}
