//! The timing rule in cases that can be worked out by hand, and against the checker.

use proptest::prelude::*;
use serde_json::{Value, json};

use super::{Timer, check, lower_bound};
use crate::model::{ActivityList, Hours, Objective, Schedule};
use crate::simulation::random;
use crate::testing::{best_values, job, mixed_instance, random_plan, seeded, shop, with};

/// Start and end of each operation when the jobs go in the order given.
fn times(instance: Value) -> Vec<(f64, f64)> {
    let shop = shop(&instance);
    let schedule = Timer::schedule(&shop, &ActivityList::of_jobs(&shop, shop.jobs.ids()));
    assert_eq!(check(&shop, &schedule), []);
    schedule
        .operations
        .iter()
        .map(|scheduled| (shop.resolution.units(scheduled.start), shop.resolution.units(scheduled.end)))
        .collect()
}

#[test]
fn a_setup_takes_working_time_and_may_run_before_the_job_arrives() {
    let booth =
        json!({"id": "booth", "initial_family": "red", "default_setup": 4, "downtime": [{"start": 2, "end": 5}]});
    let white = |release: u32| {
        json!({
            "machines": [booth],
            "jobs": [with(job("A", &[("booth", 1.0)]), json!({"family": "white", "release": release}))],
        })
    };
    // Two units of setup before the downtime and two after.
    assert_eq!(times(white(0)), [(7.0, 8.0)]);
    assert_eq!(times(white(9)), [(9.0, 10.0)]);
}

#[test]
fn a_skipped_step_waits_only_in_a_flow_shop() {
    let jobs = json!([job("A", &[("saw", 1.0), ("oven", 9.0)]), job("B", &[("saw", 1.0), ("oven", 0.0)])]);
    assert_eq!(times(json!({"jobs": jobs}))[3], (2.0, 2.0));
    assert_eq!(times(json!({"shop": "flow", "jobs": jobs}))[3], (10.0, 10.0));
}

#[test]
fn a_full_buffer_blocks_the_machine_before_it() {
    let jobs: Value = ["A", "B", "C", "D"].iter().map(|id| job(id, &[("saw", 1.0), ("oven", 9.0)])).collect();
    let saw_starts = |buffer: u32| {
        let times =
            times(json!({"shop": "flow", "machines": [{"id": "saw"}, {"id": "oven", "buffer": buffer}], "jobs": jobs}));
        times.iter().step_by(2).map(|time| time.0).collect::<Vec<_>>()
    };
    // The oven takes jobs at 1, 10, 19 and 28.
    assert_eq!(saw_starts(0), [0.0, 1.0, 10.0, 19.0]);
    assert_eq!(saw_starts(1), [0.0, 1.0, 2.0, 10.0]);
    assert_eq!(saw_starts(2), [0.0, 1.0, 2.0, 3.0]);
}

#[test]
fn a_night_shift_is_an_hour_shorter_or_longer_when_the_clocks_change() {
    let ends = |start: &str, hours: f64| {
        let machines = json!([{"id": "oven", "shifts": [{"days": ["sat"], "from": "22:00", "to": "06:00"}]}]);
        let instance = json!({
            "clock": {"start": start, "unit": "hours", "time_zone": "Europe/Berlin"},
            "machines": machines,
            "jobs": [job("A", &[("oven", hours)])],
        });
        let clock = shop(&instance).clock.unwrap();
        clock.stamp(clock.resolution.ticks(times(instance)[0].1)).unwrap()
    };
    // The starts are given in another zone than the shop's.
    assert_eq!(ends("2027-03-27T06:00:00-05:00", 7.0), "2027-03-28T06:00:00+02:00");
    assert_eq!(ends("2027-03-27T06:00:00-05:00", 8.0), "2027-04-03T23:00:00+02:00");
    assert_eq!(ends("2027-10-30T12:00:00Z", 9.0), "2027-10-31T06:00:00+01:00");
    // Time 0 lies within the shift that began the day before.
    assert_eq!(ends("2027-06-06T04:00:00+02:00", 2.0), "2027-06-06T06:00:00+02:00");
}

#[test]
fn the_past_is_taken_as_it_happened() {
    // A overran into closed time; B began before its release and without its setup.
    let done = |id, family, start: u32, end: u32| {
        json!({
            "id": id,
            "family": family,
            "release": 7,
            "operations": [{"machine": "saw", "duration": 1, "fixed": {"start": start, "end": end}}],
        })
    };
    let saw = json!({"id": "saw", "default_setup": 3, "downtime": [{"start": 4, "end": 9}]});
    let jobs = json!([done("A", "oak", 0, 5), done("B", "ash", 5, 6), job("C", &[("saw", 1.0)])]);
    assert_eq!(times(json!({"now": 8, "machines": [saw], "jobs": jobs})), [(0.0, 5.0), (5.0, 6.0), (9.0, 10.0)]);
}

proptest! {
    #![proptest_config(seeded(400))]

    /// The checker accepts what the timer makes, and nothing that starts any sooner: the two agree on every rule.
    #[test]
    fn timer_and_checker_agree(seed: u64) {
        let shop = shop(&mixed_instance(seed, 4, 3));
        let plan = random_plan(&shop, &mut random(seed, &[1]));
let schedule = Timer::schedule(&shop, &plan);
let outcome = Timer::outcome(&shop, &plan);
        if outcome.violation > 0 {
            return Ok(());
        }
        prop_assert_eq!(check(&shop, &schedule), []);
        prop_assert_eq!(schedule.outcome(&shop), outcome);

        let has_skipped_steps = shop.modes.iter().any(|mode| !mode.occupies);
        for (index, scheduled) in schedule.operations.iter().enumerate().filter(|_| !has_skipped_steps) {
            let calendars = shop.calendars(scheduled.machine.first_unit(), &[], crate::model::During::Work);
            let machine = Hours(&calendars);
            let start = machine.latest_start(scheduled.start, 1, false);
            if machine.open_time(start, scheduled.start) == 1 && !shop.has(crate::model::Feature::Buffers) {
                let mut sooner: Schedule = schedule.clone();
sooner.operations[index].start = start;
sooner.operations[index].end = machine.latest_start(scheduled.end, 1, false);
                prop_assert!(!check(&shop, &sooner).is_empty(), "{scheduled:?} could start sooner");
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn no_bound_exceeds_the_optimum(seed: u64) {
        let shop = shop(&mixed_instance(seed, 3, 2));
        let front = best_values(&shop, Objective::OF_ONE_PLAN);
        for (at, &objective) in Objective::OF_ONE_PLAN.iter().enumerate() {
            let optimum = front.iter().map(|point| point[at]).fold(f64::INFINITY, f64::min);
            prop_assert!(objective.reported(&shop, lower_bound(&shop, objective)) <= optimum + 1e-6, "{objective:?}: {optimum}");
        }
    }
}

#[test]
fn work_done_before_its_release_has_a_bound_below_zero() {
    let done = json!({"id": "A", "release": 10, "operations": [{"machine": "saw", "duration": 2, "fixed": {"start": 0, "end": 2}}]});
    let shop = shop(&json!({"now": 20, "jobs": [done, with(job("B", &[("saw", 1.0)]), json!({"release": 20}))]}));
    assert_eq!(Objective::TotalFlowTime.reported(&shop, lower_bound(&shop, Objective::TotalFlowTime)), -7.0);
}
