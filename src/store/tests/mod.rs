//! One suite, run on both databases.

mod plans;

use std::time::Duration;

use super::*;
use crate::json::{Warning, WarningCode};
use crate::run::results::{StoredResult, Values};
use crate::testing::postgres::Postgres;
use crate::testing::store_in;

macro_rules! on_both_databases {
    ($($test:ident),* $(,)?) => {
        $(mod $test {
            use super::*;

            #[tokio::test]
            async fn sqlite() {
                let folder = tempfile::tempdir().unwrap();
                $test(store_in(&folder).await).await;
            }

            #[tokio::test]
            async fn postgres() {
                let Some(postgres) = Postgres::database() else { return };
                $test(Store::open(&postgres.url, DEFAULT_CONNECTIONS).await.unwrap()).await;
            }
        })*
    };
}
use on_both_databases;

on_both_databases!(
    a_run_goes_from_queued_to_deleted,
    a_stale_worker_changes_nothing,
    three_lost_workers_fail_a_run_but_hand_backs_and_pardons_do_not_count,
    cancelling_ends_a_queued_run_and_tells_a_running_one,
    an_orphan_counts_as_waiting_and_can_be_cancelled_without_a_worker,
    one_key_makes_one_run_and_a_full_queue_none,
    lists_are_filtered_and_paged,
    an_ending_is_announced_until_it_is_delivered,
    a_busy_receivers_announcements_are_left_for_later,
    only_ended_runs_pass_their_retention,
    runs_keep_their_place_in_line_and_the_time_that_they_have_used,
);

/// Text that would break a statement if it were not bound.
const LABEL: &str = "week '51'; DROP TABLE runs; -- ü";

const USED: Duration = Duration::from_millis(1500);
const AT_ONCE: Option<Duration> = Some(Duration::ZERO);

fn outline() -> InstanceOutline {
    InstanceOutline { name: None, shop: "job".into(), jobs: 1, machines: 1, operations: 1, unit: None }
}

fn new_run(label: &str) -> NewRun {
    let outline = Outline {
        parent_id: None,
        note: None,
        algorithm: "auto".into(),
        objectives: vec!["makespan".into()],
        instance: outline(),
    };
    NewRun {
        plan_id: None,
        outline,
        label: Some(label.into()),
        priority: -3,
        webhook_url: Some("http://mes.example/".into()),
        request: "{}".into(),
        time_used: Duration::ZERO,
        tie: None,
    }
}

fn result(mark: &str) -> StoredResult {
    StoredResult {
        summary: mark.into(),
        recommended: 1,
        solutions: vec!["a".into(), mark.into()],
        best: Values::default(),
    }
}

fn progress() -> Progress {
    Progress { fraction: 0.5, phase: "searching".into(), best: None }
}

async fn create(store: &Store, label: &str) -> String {
    let Creation::Created(run) = store.create_run(&new_run(label), None, 100).await.unwrap() else {
        panic!("not created")
    };
    run.id
}

/// Takes it over if it is running.
async fn claim(store: &Store, id: &str) -> Claim {
    let line = store.waiting(9, AT_ONCE, AT_ONCE).await.unwrap();
    let Some(waiting) = line.iter().find(|waiting| waiting.run_id == id) else { return Claim::Nothing };
    store.claim(waiting).await.unwrap()
}

async fn start(store: &Store, id: &str) -> Lease {
    let Claim::Started(start) = claim(store, id).await else { panic!("not started") };
    start.lease
}

async fn state(store: &Store, id: &str) -> (Status, i64) {
    store.run(id).await.unwrap().map(|run| (run.status, run.attempt)).unwrap()
}

async fn a_run_goes_from_queued_to_deleted(store: Store) {
    let id = create(&store, LABEL).await;
    assert_eq!((state(&store, &id).await, store.queue_stats().await.unwrap().waiting), ((Status::Queued, 0), 1));
    let lease = start(&store, &id).await;
    assert!(store.result(&id, None).await.unwrap().is_none());
    assert_eq!(store.report(&lease, &progress(), USED, Some(&result("so far"))).await.unwrap(), Some(false));
    assert_eq!(store.run(&id).await.unwrap().unwrap().progress, progress());
    assert_eq!(store.delete_run(&id).await.unwrap(), Deletion::NotEnded);

    let run = store.finish(&lease, &Ending::Succeeded(result("last"))).await.unwrap().unwrap();
    assert_eq!((run.status, run.label.as_deref(), run.progress.fraction), (Status::Succeeded, Some(LABEL), 1.0));
    for (index, solution) in [(None, Some("last")), (Some(0), Some("a")), (Some(2), None)] {
        assert_eq!(store.result(&id, index).await.unwrap().unwrap().solution.as_deref(), solution);
    }
    assert!(matches!(claim(&store, &id).await, Claim::Nothing));
    assert_eq!(store.delete_run(&id).await.unwrap(), Deletion::Deleted);
    assert_eq!(store.delete_run(&id).await.unwrap(), Deletion::Missing);
    assert!(
        store
            .database
            .read("SELECT run_id FROM solutions UNION SELECT run_id FROM requests", &[])
            .await
            .unwrap()
            .is_empty()
    );
}

async fn a_stale_worker_changes_nothing(store: Store) {
    let id = create(&store, LABEL).await;
    let stale = start(&store, &id).await;
    let fresh = start(&store, &id).await;
    assert_eq!(store.report(&stale, &progress(), USED, Some(&result("stale"))).await.unwrap(), None);
    assert!(!store.hand_back(&stale, USED, None).await.unwrap());
    assert!(store.finish(&fresh, &Ending::Succeeded(result("fresh"))).await.unwrap().is_some());
    for lease in [stale, fresh] {
        assert!(store.finish(&lease, &Ending::Succeeded(result("again"))).await.unwrap().is_none());
    }
    assert_eq!(store.result(&id, None).await.unwrap().unwrap().summary, "fresh");
}

async fn three_lost_workers_fail_a_run_but_hand_backs_and_pardons_do_not_count(store: Store) {
    let id = create(&store, LABEL).await;
    for _ in 0..4 {
        assert!(store.hand_back(&start(&store, &id).await, USED, Some(&result("kept"))).await.unwrap());
    }
    assert_eq!(state(&store, &id).await, (Status::Queued, 0));
    let frozen = start(&store, &id).await;
    start(&store, &id).await;
    store.pardon(&frozen).await.unwrap();

    for is_last in [false, true] {
        assert_eq!(store.waiting(1, AT_ONCE, AT_ONCE).await.unwrap()[0].is_on_last_chance, is_last);
        for wait in [None, Some(Duration::from_secs(3600))] {
            assert_eq!(store.waiting(1, AT_ONCE, wait).await.unwrap().is_empty(), is_last);
        }
        start(&store, &id).await;
    }
    let Claim::Ended(run) = claim(&store, &id).await else { panic!("started a fourth time") };
    assert_eq!((run.status, run.error.unwrap().code.as_str()), (Status::Failed, "worker_lost"));
}

async fn cancelling_ends_a_queued_run_and_tells_a_running_one(store: Store) {
    let queued = create(&store, LABEL).await;
    let running = create(&store, LABEL).await;
    let lease = start(&store, &running).await;
    for id in [&queued, &running, &queued, &running] {
        store.cancel(id).await.unwrap();
    }
    assert_eq!(state(&store, &queued).await, (Status::Cancelled, 0));
    assert_eq!(store.report(&lease, &progress(), USED, Some(&result("kept"))).await.unwrap(), Some(true));
    // Its worker dies before it can obey.
    assert!(matches!(claim(&store, &running).await, Claim::Ended(run) if run.status == Status::Cancelled));
    assert!(store.result(&running, None).await.unwrap().unwrap().is_cancelled);
}

async fn an_orphan_counts_as_waiting_and_can_be_cancelled_without_a_worker(store: Store) {
    let (early, late) = (create(&store, LABEL).await, create(&store, LABEL).await);
    start(&store, &early).await;
    start(&store, &late).await;
    let last_report = async |time: &str| {
        store.database.write(&format!("UPDATE runs SET reported_at = {time}"), &[]).await.unwrap();
        store.queue_stats().await.unwrap()
    };
    let stats = last_report("$now + 3600000").await;
    assert_eq!((stats.waiting, stats.orphaned, stats.running, stats.longest_wait_seconds), (0, 0, 2, 0.0));
    store.cancel(&early).await.unwrap();
    assert_eq!(store.end_cancelled_orphans().await.unwrap(), 0);

    let stats = last_report("$now - 60000").await;
    assert_eq!((stats.waiting, stats.orphaned, stats.running), (2, 2, 0));
    assert!(stats.longest_wait_seconds >= 60.0);
    assert_eq!(store.end_cancelled_orphans().await.unwrap(), 1);
    assert_eq!((state(&store, &early).await.0, state(&store, &late).await.0), (Status::Cancelled, Status::Running));
    store.cancel(&late).await.unwrap();
    assert_eq!(store.delete_run(&late).await.unwrap(), Deletion::Deleted);
}

async fn one_key_makes_one_run_and_a_full_queue_none(store: Store) {
    let run = new_run(LABEL);
    let key = |fingerprint: &str| Idempotency { key: LABEL.into(), fingerprint: fingerprint.into() };
    let same = key("a");
    let creations =
        futures_util::future::try_join_all((0..8).map(|_| store.create_run(&run, Some(&same), 1))).await.unwrap();
    let count = |is_it: fn(&Creation) -> bool| creations.iter().filter(|creation| is_it(creation)).count();
    assert_eq!(
        (count(|it| matches!(it, Creation::Created(_))), count(|it| matches!(it, Creation::Repeated(_)))),
        (1, 7)
    );
    assert!(matches!(store.create_run(&run, Some(&key("b")), 9).await.unwrap(), Creation::KeyReused));
    assert!(matches!(store.create_run(&run, None, 1).await.unwrap(), Creation::QueueFull));
}

async fn lists_are_filtered_and_paged(store: Store) {
    let mut ids = Vec::new();
    for label in [LABEL, "other", LABEL, LABEL] {
        ids.push(create(&store, label).await);
    }
    store.cancel(&ids[2]).await.unwrap();
    let listed = async |filter: Filter<'_>, limit| {
        store
            .runs(&filter, limit)
            .await
            .unwrap()
            .iter()
            .map(|run| ids.iter().position(|id| *id == run.id).unwrap())
            .collect::<Vec<_>>()
    };
    assert_eq!(listed(Filter::default(), 3).await, [3, 2, 1]);
    assert_eq!(listed(Filter { label: Some(LABEL), before: Some(&ids[3]), ..Filter::default() }, 9).await, [2, 0]);
    assert_eq!(
        listed(Filter { label: Some(LABEL), status: Some(Status::Queued), ..Filter::default() }, 9).await,
        [3, 0]
    );

    let replan = NewRun { plan_id: Some(ids[2].clone()), ..new_run(LABEL) };
    let Ok(Creation::Created(replan)) = store.create_run(&replan, None, 9).await else { panic!("not created") };
    let found = async |filter| store.runs(&filter, 3).await.unwrap().into_iter().map(|run| run.id).collect::<Vec<_>>();
    assert_eq!(found(Filter { plan: Some(&replan.plan_id), ..Filter::default() }).await, [&*replan.id, &ids[2]]);
    assert_eq!(found(Filter { is_latest: true, ..Filter::default() }).await, [&*replan.id, &ids[3], &ids[1]]);

    let warnings = [Warning::new(WarningCode::RowsLeftOut, LABEL).about_job(LABEL)];
    let older = store.create_instance(outline(), "1", &[], "{}").await.unwrap();
    let newer = store.create_instance(outline(), "2", &warnings, "{}").await.unwrap();
    assert_eq!(store.instance(&newer.id).await.unwrap().unwrap().warnings, warnings);
    assert_eq!(store.instances(Some(&newer.id), 9).await.unwrap(), std::slice::from_ref(&older));
    assert!(store.delete_instance(&older.id).await.unwrap() && store.instance(&older.id).await.unwrap().is_none());
    assert_eq!(store.instances(None, 9).await.unwrap(), [newer]);
}

async fn an_ending_is_announced_until_it_is_delivered(store: Store) {
    let id = create(&store, LABEL).await;
    let hour = Duration::from_secs(3600);
    assert!(store.due_announcements(9, &[], &[]).await.unwrap().is_empty());
    store.cancel(&id).await.unwrap();
    store.delete_run(&id).await.unwrap();
    let taken = store.take_announcements(&[&id], hour).await.unwrap().remove(0);
    assert!(taken.body.contains("run.cancelled"));
    assert!(store.take_announcements(&[&id], hour).await.unwrap().is_empty(), "it is taken");
    store.record_delivery(&taken, Some(Retry { pause: Duration::ZERO, asked_for: None })).await.unwrap();
    assert_eq!(store.take_announcements(&[&id], Duration::ZERO).await.unwrap()[0].tries, 2);
    store.record_delivery(&taken, None).await.unwrap();
    assert_eq!(store.queue_stats().await.unwrap().pending_webhooks, 0);
}

async fn a_busy_receivers_announcements_are_left_for_later(store: Store) {
    let urls = ["http://a", "http://a/x", "http://a/x", "http://a/xy", "http://a:81/x"];
    let mut ids = Vec::new();
    for url in urls {
        let run = NewRun { webhook_url: Some(url.into()), ..new_run(LABEL) };
        let Ok(Creation::Created(run)) = store.create_run(&run, None, 9).await else { panic!("not created") };
        store.cancel(&run.id).await.unwrap();
        ids.push(run.id);
    }
    let due = async |urls: &[&str], origins: &[&str]| {
        let due = store.due_announcements(9, urls, origins).await.unwrap();
        (0..ids.len()).filter(|&at| due.iter().any(|(id, _)| *id == ids[at])).collect::<Vec<_>>()
    };
    assert_eq!(due(&["http://a/x"], &[]).await, [0, 3, 4]);
    assert_eq!(due(&[], &["http://a/"]).await, [4]);

    let taken = store.take_announcements(&[&ids[1]], Duration::ZERO).await.unwrap();
    let retry = Retry { pause: Duration::ZERO, asked_for: Some(Duration::from_secs(3600)) };
    store.record_delivery(&taken[0], Some(retry)).await.unwrap();
    assert_eq!(due(&[], &[]).await, [0, 3, 4]);
}

async fn only_ended_runs_pass_their_retention(store: Store) {
    let ended = create(&store, LABEL).await;
    let running = create(&store, LABEL).await;
    store.cancel(&ended).await.unwrap();
    start(&store, &running).await;
    for (age, count) in [(Duration::from_secs(3600), 0), (Duration::ZERO, 1)] {
        assert_eq!(store.delete_runs_ended_before(age).await.unwrap(), count);
    }
    assert_eq!(state(&store, &running).await, (Status::Running, 1));
}

async fn runs_keep_their_place_in_line_and_the_time_that_they_have_used(store: Store) {
    let first = create(&store, LABEL).await;
    let second = create(&store, LABEL).await;
    let urgent = NewRun { priority: 1, ..new_run(LABEL) };
    let Ok(Creation::Created(urgent)) = store.create_run(&urgent, None, 9).await else { panic!("not created") };
    let line = async |silence| {
        store.waiting(9, silence, None).await.unwrap().into_iter().map(|it| it.run_id).collect::<Vec<_>>()
    };
    let seen = store.waiting(9, None, None).await.unwrap();
    let lease = start(&store, &first).await;
    assert!(matches!(store.claim(&seen[1]).await.unwrap(), Claim::Nothing), "another worker was quicker");
    store.attend(&lease).await.unwrap();
    for silence in [None, Some(Duration::from_secs(3600))] {
        assert_eq!(line(silence).await, [&*urgent.id, &second]);
    }
    assert_eq!(line(Some(Duration::ZERO)).await, [&*urgent.id, &first, &second]);

    store.hand_back(&lease, USED, None).await.unwrap();
    assert_eq!(line(None).await, [&*urgent.id, &first, &second]);
    assert!(
        matches!(claim(&store, &first).await, Claim::Started(start) if start.time_used == USED && start.is_restart)
    );
}
