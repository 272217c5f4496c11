//! Says in a planner's words what a remedy does.

use std::collections::BTreeMap;

use super::measures::{Kind, Measure, Owner};
use super::search::Solved;
use crate::json::wording::{length, listed, moment};
use crate::model::{JobId, Shop, Time, quantity};

/// A sentence names so many jobs or measures, and counts the rest.
const MOST_NAMED: usize = 4;

fn names(shop: &Shop, jobs: impl Iterator<Item = JobId>) -> String {
    listed(jobs.map(|job| shop.jobs[job].id.clone()).collect(), MOST_NAMED)
}

fn counted(count: usize, one: &str, several: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { several })
}

pub fn of_remedy(shop: &Shop, solved: &Solved) -> String {
    let saved = names(shop, solved.saved.iter().map(|&(job, _)| job));
    let mut by_owner: BTreeMap<Owner, Vec<&Measure>> = BTreeMap::new();
    let mut parts = Vec::new();
    for measure in &solved.measures {
        match measure.kind {
            Kind::Overtime { owner, .. } => by_owner.entry(owner).or_default().push(measure),
            Kind::Receipt { material, amount } => parts.push(format!(
                "{} of {} by {}",
                quantity(amount),
                shop.materials[material].id,
                moment(shop, measure.start)
            )),
        }
    }
    parts.extend(by_owner.iter().map(|(&owner, periods)| overtime(shop, owner, periods)));
    let means = if parts.is_empty() { "a higher priority".into() } else { listed(parts, MOST_NAMED) };
    let changes = match solved.plan_changes {
        0 => "All work keeps its place".into(),
        count => counted(count, "operation changes its place", "operations change their places"),
    };
    let harm = match solved.delayed.len() {
        0 => "no other order suffers".into(),
        1 => format!("{} ends later", names(shop, solved.delayed.iter().copied())),
        _ => format!("{} end later", names(shop, solved.delayed.iter().copied())),
    };
    format!(
        "With {means}, {saved} {} on time. {changes}, and {harm}.",
        if solved.saved.len() == 1 { "is" } else { "are" }
    )
}

fn overtime(shop: &Shop, owner: Owner, periods: &[&Measure]) -> String {
    let total: Time = periods.iter().map(|period| period.length()).sum();
    let when = match periods {
        [only] => format!("from {}", moment(shop, only.start)),
        _ => format!("in {} periods", periods.len()),
    };
    let whose = if matches!(owner, Owner::Machine(_)) { "on" } else { "for" };
    let units = periods.iter().filter_map(|period| period.units()).max();
    let part = units.map_or(String::new(), |units| format!("{units} of "));
    format!("{} of overtime {whose} {part}{} ({when})", length(shop, total), owner.id(shop))
}

/// `job` is the one that was asked about, and `late` are the late ones among those asked about.
pub fn of_answer(shop: &Shop, job: Option<JobId>, late: &[JobId], found: usize, is_out_of_time: bool) -> String {
    let subject = job.map_or_else(|| "a late order".into(), |job| shop.jobs[job].id.clone());
    match job {
        Some(_) if late.is_empty() => format!("{subject} is on time already."),
        None if late.is_empty() => "No order is late.".into(),
        Some(_) if found > 0 => {
            format!("{} to get {subject} on time.", counted(found, "way was found", "ways were found"))
        }
        None if found > 0 => {
            format!(
                "{}, and {} to save some or all.",
                counted(late.len(), "order is late", "orders are late"),
                counted(found, "way was found", "ways were found")
            )
        }
        _ if late.iter().all(|&job| shop.jobs[job].due <= Some(shop.now)) => {
            format!("Nothing can get {subject} on time, as its due date has passed. Agree on a new one.")
        }
        _ if is_out_of_time => {
            format!("The time ran out before a way was found to get {subject} on time. Give more `seconds`.")
        }
        _ => format!(
            "No way was found to get {subject} on time: neither a higher priority, nor overtime around the clock where \
             its work is done, nor earlier material is enough. Its work may take longer than there is time."
        ),
    }
}
