//! Chains of replans on shops of every kind, with every feature and event, both alignments, and `now` at any moment.
//!
//! `SHOPWRIGHT_CHAINS` sets how many chains run, and `SHOPWRIGHT_CHAINS_SEED` the seed of the first. Each chain follows
//! from its seed alone, so one that fails can be run again by itself.

use std::panic::catch_unwind;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::analysis::explanation::explain;
use crate::analysis::quote::quote;
use crate::instance::generate::factory;
use crate::instance::read_document;
use crate::simulation::{Random, random};
use crate::solvers::Failure;
use crate::testing::{
    Run, any_plant, list, name_of, number, operation_of, operations_mut, random_events, with, with_products,
};

const USUAL_CHAINS: u64 = 100;
const GEAR_WORKS_ONCE_IN: u64 = 25;
const REPLANS: usize = 4;
const OBJECTIVES: [&str; 7] = [
    "total_weighted_tardiness",
    "total_weighted_tardiness",
    "makespan",
    "total_flow_time",
    "earliness_tardiness",
    "tardy_jobs",
    "total_setup_time",
];

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number")))
}

#[test]
fn no_replan_breaks_what_the_plan_kept() {
    let first = setting("SHOPWRIGHT_CHAINS_SEED", 0);
    let count = setting("SHOPWRIGHT_CHAINS", USUAL_CHAINS);
    let outcomes: Vec<_> =
        (first..first + count).into_par_iter().map(|seed| (seed, catch_unwind(|| chain(seed)).ok())).collect();
    let failed: Vec<u64> = outcomes.iter().filter(|(_, outcome)| outcome.is_none()).map(|&(seed, _)| seed).collect();
    assert!(failed.is_empty(), "the chains with these seeds failed: {failed:?}");
    let without_a_plan = outcomes.iter().filter(|(_, outcome)| *outcome == Some(false)).count() as u64;
    assert!(without_a_plan <= 1 + count / 10, "{without_a_plan} shops had no first plan");
}

/// Returns false if the shop has no first plan to follow.
fn chain(seed: u64) -> bool {
    let random = &mut random(seed, &[1]);
    let Some(mut run) = first_run(seed, random) else { return false };
    for _ in 0..REPLANS {
        if is_certain(&run) && random.random_ratio(1, 2) {
            run = with_promises(&run, random);
        }
        let now = any_moment(&run, random);
        let quiet = run.replan(json!({"now": now}));
        if is_certain(&run) {
            assert_same_times_and_rules(&run, &quiet);
            let searched = run.replan(json!({"now": now, "algorithm": {"name": "auto"}, "change_cost": 1e9}));
            assert_same_rules(&run, &searched);
        }
        assert_quote_harms_nobody(&run, &quiet, now, random);
        let events = random_events(&run, now as u32, random.random_range(0..5), random);
        if has_forbidden_changeovers(&run) && run.is_stopped_by_a_changeover(&json!({"now": now, "events": events})) {
            break;
        }
        if random.random_ratio(1, 10) {
            let objectives = json!([run.settings["objectives"][0], "plan_changes"]);
            run.replan(json!({"now": now, "events": events, "algorithm": {"name": "auto"}, "objectives": objectives}));
        }
        run = run.replan(json!({
            "now": now,
            "events": events,
            "progress": random.random_ratio(1, 5).then_some("reported"),
            "freeze": random.random_ratio(1, 4).then_some(4),
            "change_cost": random.random_ratio(1, 4).then_some(0),
        }));
        let plan = run.planned();
        explain(&plan.shop, &plan.schedule, None).unwrap();
    }
    true
}

fn first_run(seed: u64, random: &mut Random) -> Option<Run> {
    let mut instance = if seed.is_multiple_of(GEAR_WORKS_ONCE_IN) {
        gear_works(seed)
    } else {
        any_plant(seed, random.random_range(2..7))
    };
    if instance["shop"] == "job" && !seed.is_multiple_of(3) {
        instance = with_products(instance, seed);
    }
    instance["uncertainty"] = random.random_ratio(1, 8).then(|| json!({"distribution": "lognormal", "cv": 0.3})).into();
    read_document(&instance).ok()?;
    let is_late = instance["preemptive"] != true && random.random_ratio(1, 3);
    let request = json!({
        "instance": instance,
        "objectives": [OBJECTIVES.choose(random)],
        "algorithm": random.random_ratio(1, 8).then(|| json!({"name": "dispatch"})),
        "align": is_late.then_some("late"),
        "threads": random.random_range(1..=2),
        "seed": seed % 1000,
        "stop": {"iterations": 6},
    });
    match Run::try_new(request.clone()) {
        Ok(run) => Some(run),
        Err(Failure::NoFeasiblePlan(_)) => None,
        Err(failure) => panic!("{failure}\n{request}"),
    }
}

/// A larger shop of the usual kind, with bar enough for the jobs that events add.
fn gear_works(seed: u64) -> Value {
    let mut instance = factory(10, seed);
    instance["materials"][0]["receipts"].as_array_mut().unwrap().push(json!({"at": 9000, "quantity": 50_000}));
    instance
}

/// With random durations, running work is expected to take longer the longer it has lasted, so times do change.
fn is_certain(run: &Run) -> bool {
    run.instance()["uncertainty"].is_null()
}

fn has_forbidden_changeovers(run: &Run) -> bool {
    let mut setups = list(&run.instance()["machines"]).iter().flat_map(|machine| list(&machine["setups"]));
    setups.any(|setup| setup["forbidden"] == true)
}

/// Mostly a moment in or at the edge of some work or setup, since that is where a replan can go wrong.
fn any_moment(run: &Run, random: &mut Random) -> f64 {
    let times =
        run.rows().iter().flat_map(|row| ["setup_start", "setup_end", "start", "end"].map(|it| row[it].as_f64()));
    let mut times: Vec<f64> = times.flatten().filter(|&time| time >= run.now()).collect();
    times.sort_by(f64::total_cmp);
    let near = times[..times.len().div_ceil(2)].choose(random).copied().unwrap_or(run.now());
    (near + [0.0, 0.0, 0.25, 0.5, -0.5, 1.0].choose(random).unwrap()).max(run.now())
}

/// Makes some completions deadlines and pins some work, just as they are planned. That leaves no slack at all.
fn with_promises(run: &Run, random: &mut Random) -> Run {
    let mut events = Vec::new();
    let is_open = |job: &&Value| number(&job["completion"]) > run.now() && job["deadline"].is_null();
    for job in list(&run.solution["jobs"]).iter().filter(is_open) {
        let event = json!({"type": "change_job", "job": job["id"], "deadline": job["completion"]});
        events.extend(random.random_ratio(1, 2).then_some(event));
    }
    let is_whole = run.instance()["preemptive"] != true
        || run.rows().len()
            == list(&run.instance()["jobs"]).iter().map(|job| list(&job["operations"]).len()).sum::<usize>();
    for row in run.rows().iter().filter(|row| is_whole && number(&row["start"]) > run.now()) {
        let event = with(name_of(row), json!({"type": "pin"}));
        events.extend(random.random_ratio(1, 8).then_some(event));
    }
    let next = run.replan(json!({"events": events}));
    assert_same_rules(run, &next);
    next
}

/// Each deadline, pin and longest wait of the work that has not begun by `now`.
fn hard_rules(run: &Run, of: &Run) -> Vec<String> {
    let mut rules = Vec::new();
    for job in list(&run.instance()["jobs"]) {
        let rows = || of.rows().iter().filter(|row| row["job"] == job["id"]);
        if rows().any(|row| number(&row["end"]) > of.now()) && !job["deadline"].is_null() {
            rules.push(format!("{} by {}", job["id"], job["deadline"]));
        }
        for row in rows().filter(|row| number(&row["start"]) > of.now()) {
            let operation = operation_of(job, row);
            let own_lot = list(&operation["lots"]).iter().find(|lot| lot["lot"] == row["lot"]).unwrap_or(operation);
            let given = [&own_lot["fixed"]["start"], &operation["max_wait"]].into_iter().zip(["at", "within"]);
            let given = given.filter(|(value, _)| !value.is_null());
            rules.extend(given.map(|(value, word)| format!("{} {word} {value}", name_of(row))));
        }
    }
    rules
}

#[track_caller]
fn assert_same_rules(before: &Run, after: &Run) {
    let kept = hard_rules(after, after);
    let lost: Vec<String> = hard_rules(before, after).into_iter().filter(|rule| !kept.contains(rule)).collect();
    let released = after.warnings.iter().find(|warning| warning.message.contains("released"));
    assert!(
        lost.is_empty() && released.is_none(),
        "rules were lost: {lost:?} {released:?}\n{}\n{}",
        story(before),
        story(after)
    );
}

#[track_caller]
fn assert_same_times_and_rules(before: &Run, after: &Run) {
    assert_same_rules(before, after);
    // A split operation that has begun is listed with what is left of it.
    let place = |row: &Value| {
        let fields = ["job", "route", "lot", "operation", "machine", "unit"].map(|name| row[name].to_string());
        (fields, ["start", "end"].map(|name| number(&row[name]).max(after.now()).to_string()))
    };
    let places = |run: &Run| {
        let mut places: Vec<_> = run.rows().iter().filter(|row| number(&row["end"]) > after.now()).map(place).collect();
        places.sort();
        places
    };
    assert!(places(before) == places(after), "times have changed\n{}\n{}", story(before), story(after));
}

/// `quiet` is the plan as it stands at `now`.
fn assert_quote_harms_nobody(run: &Run, quiet: &Run, now: f64, random: &mut Random) {
    let model = list(&run.instance()["jobs"]).choose(random).unwrap().clone();
    let mut job = with(model, json!({"id": "asked", "after": null, "deadline": null}));
    let mut may_not_fit = has_forbidden_changeovers(run);
    for operation in operations_mut(&mut job) {
        ["fixed", "lots", "after"].into_iter().for_each(|field| operation[field] = Value::Null);
        may_not_fit |= !operation["max_wait"].is_null();
        // The other jobs' parts are spoken for.
        operation["consumes"] =
            list(&operation["consumes"]).iter().filter(|it| it["material"] != "part").cloned().collect();
    }
    let body = json!({"job": job, "now": now});
    let promised = match quote(run.planned(), &body) {
        Ok(promised) => json!(promised),
        Err(faults) if may_not_fit && faults.listed.iter().all(|fault| fault.pointer == "/job") => return,
        Err(faults) => panic!("the quote was refused: {faults}\n{body}\n{}", story(run)),
    };
    if !is_certain(run) {
        return;
    }
    for delayed in list(&promised["delayed"]) {
        let own = list(&quiet.solution["jobs"]).iter().find(|job| job["id"] == delayed["id"]).unwrap();
        let limit = number(&own["due"]).max(number(&own["completion"])).max(now);
        let limit = own["deadline"].as_f64().map_or(limit, |deadline| deadline.min(limit).max(now));
        assert!(number(&delayed["after"]) <= limit, "the quote harms {delayed}\n{body}\n{}", story(run));
    }
    job["deadline"] = promised["completion"].clone();
    let accepted = run.replan(json!({"now": now, "events": [{"type": "add_jobs", "jobs": [job]}]}));
    assert_same_rules(run, &accepted);
}

/// All that it takes to look into a failure.
fn story(run: &Run) -> Value {
    json!({"request": run.request, "rows": run.rows()})
}
