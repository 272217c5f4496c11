//! Valid instances are read exactly, and each fault is located.

use proptest::prelude::*;
use rand::RngExt;
use serde_json::{Value, json};

use super::read_document;
use crate::json::WarningCode;
use crate::model::{JobId, MachineId, ModeId, UnitId};
use crate::testing::{job, mixed_instance, seeded, shop, with};

/// Asserts the faults' pointers, and that each detail has its words.
fn assert_faults(instance: Value, wanted: &[(&str, &[&str])]) {
    let faults = read_document(&instance).map(drop).expect_err("no fault");
    assert_eq!(
        faults.listed.iter().map(|fault| fault.pointer.to_string()).collect::<Vec<_>>(),
        wanted.iter().map(|fault| fault.0).collect::<Vec<_>>(),
        "{faults}"
    );
    for (fault, (_, words)) in faults.listed.iter().zip(wanted) {
        assert!(words.iter().all(|word| fault.detail.contains(word)), "{:?} lacks one of {words:?}", fault.detail);
    }
}

fn pinned(id: &str, start: u32) -> Value {
    json!({"id": id, "operations": [{"machine": "saw", "duration": 5, "fixed": {"start": start}}]})
}

#[test]
fn every_fault_is_reported_with_its_place_and_remedy() {
    let jobs = json!([
        with(job("A", &[("saw", -1.0)]), json!({"dew": 4})),
        {"id": "B", "operations": [], "weight": "high"},
        with(job("A", &[("sow", 0.0001)]), json!({"after": ["C"], "due": "2027-01-01T00:00:00Z"})),
        {"id": "D", "operations": [{"machine": "saw", "duration": {"distribution": "uniform", "min": 3, "mean": 2}}]},
    ]);
    assert_faults(
        json!({"machines": [{"id": "saw", "buffer": 1}], "jobs": jobs}),
        &[
            ("/jobs/0/dew", &["Job \"A\"", "Did you mean `due`?"]),
            ("/jobs/1/operations", &["Job \"B\"", "at least 1"]),
            ("/jobs/1/weight", &["number", "high"]),
            ("/machines/0/buffer", &["Machine \"saw\"", "flow"]),
            ("/jobs/2/id", &["same id"]),
            ("/jobs/0/operations/0/duration", &["Job \"A\", operation 0", "negative"]),
            ("/jobs/2/operations/0/machine", &["Did you mean `saw`?"]),
            ("/jobs/2/operations/0/duration", &["smaller unit"]),
            ("/jobs/2/due", &["`clock`"]),
            ("/jobs/3/operations/0/duration/mean", &["does not belong"]),
            ("/jobs/3/operations/0/duration/max", &["is missing"]),
            ("/jobs/2/after/0", &["no job \"C\""]),
        ],
    );
}

#[test]
fn contradictions_name_the_jobs() {
    let after = |id, other: &str| with(job(id, &[("saw", 1.0)]), json!({"after": [other]}));
    assert_faults(
        json!({"jobs": [after("tail", "a"), after("a", "b"), after("b", "a")]}),
        &[("/jobs/1/after", &["\"a\" after \"b\" after \"a\""])],
    );
    assert_faults(
        json!({"jobs": [pinned("a", 0), pinned("b", 4)]}),
        &[("/jobs/1/operations/0/fixed", &["\"a\"", "\"b\"", "until 5"])],
    );

    let mut late_route = job("a", &[("mill", 3.0), ("saw", 1.0)]);
    late_route["operations"][1]["fixed"] = json!({"start": 4});
    assert_eq!(shop(&json!({"jobs": [late_route]})).operations.len(), 2);
    assert_faults(
        json!({"now": 2, "jobs": [late_route]}),
        &[("/jobs/0/operations/1/fixed", &["operation 0 of job \"a\" at 5"])],
    );

    let booth = json!([{"id": "saw", "default_setup": 2}]);
    let jobs = [with(pinned("a", 0), json!({"family": "red"})), with(pinned("b", 6), json!({"family": "white"}))];
    assert_faults(
        json!({"machines": booth, "jobs": jobs}),
        &[("/jobs/1/operations/0/fixed", &["setup of 2", "\"a\""])],
    );

    let clock = json!({"start": "2027-01-04T00:00:00Z", "unit": "hours"});
    let closed =
        json!({"clock": clock, "machines": [{"id": "saw", "shifts": []}], "jobs": [job("a", &[("saw", 1.0)])]});
    assert_faults(closed, &[("/machines/0/shifts", &["never open"])]);
}

#[test]
fn a_flow_shop_has_one_route() {
    let jobs =
        [job("a", &[("saw", 1.0), ("mill", 1.0)]), job("b", &[("mill", 1.0), ("saw", 1.0)]), job("c", &[("saw", 1.0)])];
    assert_faults(
        json!({"shop": "flow", "jobs": jobs}),
        &[("/jobs/1/operations/0/machine", &["\"mill\"", "\"a\""]), ("/jobs/2/operations", &["duration 0"])],
    );
}

#[test]
fn dates_and_durations_count_in_the_clocks_unit() {
    let job = json!({
        "id": "a",
        "release": "2027-01-04T05:00:00Z",
        "due": "2027-01-04T03:30:00-05:00",
        "operations": [{"machine": 7, "duration": "P1DT90S"}],
    });
    let shop = shop(&json!({"clock": {"start": "2027-01-04T07:00:00+01:00", "unit": "minutes"}, "jobs": [job]}));
    // A minute has 3,000 ticks, so that seconds and thousandths are both whole.
    assert_eq!(
        (shop.jobs[JobId::new(0)].release, shop.jobs[JobId::new(0)].due, shop.modes[ModeId::new(0)].duration),
        (-180_000, Some(450_000), 4_324_500)
    );
    assert_eq!(
        (shop.machines[MachineId::new(0)].id.as_str(), shop.clock.unwrap().stamp(1500).unwrap().as_str()),
        ("7", "2027-01-04T07:00:30+01:00")
    );
}

fn pointers(value: &Value, at: String, all: &mut Vec<String>) {
    match value {
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(index, item)| pointers(item, format!("{at}/{index}"), all))
        }
        Value::Object(fields) => fields.iter().for_each(|(name, field)| pointers(field, format!("{at}/{name}"), all)),
        _ => {}
    }
    all.push(at);
}

proptest! {
    #![proptest_config(seeded(1500))]

    /// Whatever stands wherever, the instance is refused with a located fault, or else can be timed.
    #[test]
    fn no_value_makes_the_reader_panic(
        seed: u64,
        changes in prop::collection::vec((any::<prop::sample::Index>(), 0..13usize), 1..3),
    ) {
        let odd = json!([null, -1, 0, 0.001, 1e10, 1e300, "", "J0", "9999-12-30T00:00:00Z", "P9999D", [], {}, [[]]]);
        let mut instance = mixed_instance(seed, 3, 2);
        for (place, value) in changes {
            let mut all = Vec::new();
            pointers(&instance, String::new(), &mut all);
            *instance.pointer_mut(place.get::<String>(&all)).unwrap() = odd[value].clone();
        }
        match read_document(&instance) {
            Ok((shop, _)) => prop_assert_eq!(
                crate::solvers::plan_in_order(&shop, &[], |_| 0).mode_ids.len(),
                shop.operations.len(),
            ),
            Err(faults) => prop_assert!(!faults.listed.is_empty(), "refused in silence: {instance}"),
        }
    }
}

#[test]
fn a_second_spelling_of_a_name_is_pointed_out() {
    let warnings = |other: &str| {
        read_document(&json!({"jobs": [job("A", &[("Säge 1", 1.0), (other, 1.0)])]})).map(|read| read.1).unwrap()
    };
    for alike in ["SÄGE 1", "Sa\u{308}ge 1", " Säge1", "Säge 1.", "Ｓäge １"] {
        let warning = &warnings(alike)[0];
        assert!(warning.code == WarningCode::SimilarNames && warning.machines == ["Säge 1", alike], "{warning:?}");
    }
    assert_eq!([warnings("Säge 1"), warnings("Säge 2")].concat(), []);
}

#[test]
fn a_pin_in_closed_time_is_refused_but_a_stored_run_with_one_is_still_read() {
    let instance = |start| json!({"machines": [{"id": "saw", "downtime": [{"start": 10, "end": 20}]}], "jobs": [pinned("A", start)]});
    assert_faults(instance(10), &[("/jobs/0/operations/0/fixed", &["closed until 20", "Move it"])]);
    for start in [9, 20] {
        assert!(read_document(&instance(start)).is_ok(), "{start}");
    }
    assert!(read_document(&with(instance(10), json!({"now": 11}))).is_ok(), "the past is taken as it happened");
    assert!(crate::run::request::read_stored(json!({"instance": instance(10)}), 1).is_ok());
}

#[test]
fn thousands_of_machines_may_each_have_their_own_shifts_and_their_result_stays_small() {
    const MACHINES: usize = 1200;
    let machine = |number: usize| {
        let days = ["mon", "tue", "wed", "thu", "fri"];
        let to = format!("13:{:02}:{:02}", number / 60, number % 60);
        json!({"id": number, "shifts": [{"days": days, "from": "06:00", "to": to}, {"days": days, "from": "14:00", "to": "22:00"}]})
    };
    let clock = json!({"start": "2027-03-22T00:00:00+01:00", "unit": "hours", "time_zone": "Europe/Berlin"});
    let jobs = json!([{"id": "A", "operations": [{"machine": 0, "duration": 4000}]}]);
    let instance = json!({"clock": clock, "machines": (0..MACHINES).map(machine).collect::<Value>(), "jobs": jobs});
    let machines = crate::testing::solution(json!({"instance": instance, "algorithm": {"name": "dispatch"}})).machines;
    let last = &machines[MACHINES - 1];
    // The weekend of the change to summer time is an hour shorter.
    assert_eq!([last.closed[10][0].0, last.closed[10][1].0], [118.0, 173.0]);
    assert_eq!((last.closed.len(), last.closed_is_cut), (500_000 / MACHINES, Some(true)));
}

#[test]
fn amounts_change_how_many_of_a_crew_are_there_hour_by_hour() {
    const DAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
    for seed in 0..40 {
        let random = &mut crate::simulation::random(seed, &[]);
        let mut periods = |count: usize| -> Vec<[i64; 3]> {
            let mut period = |start: i64| [start, start + random.random_range(1..40), random.random_range(1..4)];
            (0..count as i64).map(|number| period(9 * number + seed as i64 % 7)).collect()
        };
        let (downtime, overtime) = (periods(3), periods(2));
        let written = |all: &[[i64; 3]]| {
            Vec::from_iter(all.iter().map(|it| json!({"start": it[0], "end": it[1], "amount": it[2]})))
        };
        let shifts = json!([
            {"days": DAYS, "from": "06:00", "to": "14:00", "capacity": 4},
            {"days": DAYS, "from": "14:00", "to": "22:00", "capacity": 2},
        ]);
        let shop = shop(&json!({
            "clock": {"start": "2027-01-04T00:00:00Z", "unit": "hours", "time_zone": "UTC"},
            "resources": [
                {"id": "crew", "shifts": shifts, "downtime": written(&downtime), "overtime": written(&overtime)},
            ],
            "jobs": [job("A", &[("saw", 1.0)])],
        }));
        for hour in 0..96 {
            let total =
                |all: &[[i64; 3]]| all.iter().filter(|it| (it[0]..it[1]).contains(&hour)).map(|it| it[2]).sum::<i64>();
            let on_shift = [0, 4, 2, 0][((hour % 24 + 2) / 8) as usize];
            let time = shop.resolution.ticks(hour as f64);
            let is_open = |unit: &UnitId| shop.units[*unit].calendar.as_ref().unwrap().run(time, 1).0 == time;
            let open = shop.resources[0].units.clone().filter(is_open).count() as i64;
            assert_eq!(open, (on_shift + total(&overtime) - total(&downtime)).clamp(0, 4), "seed {seed}, hour {hour}");
        }
    }
}
