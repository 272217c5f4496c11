//! A Postgres that others lock, or have set up in their own way.

use sqlx::{AssertSqlSafe, Connection, PgConnection};
use tokio::runtime::{Builder, Runtime};

use crate::harness::{Process, eventually, tiny};
use crate::postgres::{Postgres, execute};
use crate::relay::Relay;

/// The lock that every release takes to migrate.
const MIGRATION_LOCK: &str = "SELECT pg_advisory_lock(1397247824)";

/// An administrator's session, which keeps its locks until it is dropped.
struct Session(PgConnection, Runtime);

impl Session {
    fn open(url: &str, sql: &str) -> Self {
        let runtime = Builder::new_current_thread().enable_all().build().unwrap();
        let mut connection = runtime.block_on(PgConnection::connect(url)).unwrap();
        runtime.block_on(sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut connection)).unwrap();
        Self(connection, runtime)
    }

    /// The number of the database's other connections that meet the condition.
    fn backends(&mut self, condition: &str) -> i64 {
        let sql = format!(
            "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND backend_type = 'client \
             backend' AND pid <> pg_backend_pid() AND {condition}"
        );
        self.1.block_on(sqlx::query_scalar(AssertSqlSafe(sql)).fetch_one(&mut self.0)).unwrap()
    }
}

#[test]
fn calls_that_give_up_on_a_locked_table_leave_no_backends_waiting() {
    let Some(postgres) = Postgres::database() else { return };
    let service = Process::serve(&postgres.url, &["--workers", "0"]);
    let run = service.submit(&tiny());
    let lock = Session::open(&postgres.url, "BEGIN; LOCK TABLE runs");
    std::thread::scope(|scope| {
        for path in ["/readyz", "/readyz", "/readyz", &run, &run, &run] {
            scope.spawn(|| service.get(path).problem(503, "storage_unavailable"));
        }
    });
    assert!(!service.get("/metrics").text().contains(r#"shopwright_database_failures_total{cause="locked"} 0"#));
    let mut observer = Session::open(&postgres.url, "");
    // The one that may be left is the service's own housekeeping.
    eventually("freed backends", || (observer.backends("wait_event_type = 'Lock'") <= 1).then_some(()));
    drop(lock);
    service.get(&run).expect(200);
}

#[test]
fn a_process_keeps_to_its_connections_and_an_idle_one_to_two() {
    let Some(postgres) = Postgres::database() else { return };
    let service = Process::serve(&postgres.url, &["--database-connections", "4"]);
    let mut observer = Session::open(&postgres.url, "");
    std::thread::scope(|scope| {
        let clients: Vec<_> = (0..16).map(|_| scope.spawn(|| service.solve(&tiny()))).collect();
        while !clients.iter().all(|client| client.is_finished()) {
            assert!(observer.backends("TRUE") <= 4);
        }
    });
    eventually("spare connections closed", || (observer.backends("TRUE") <= 2).then_some(()));
}

#[test]
fn concurrent_posts_pass_where_serializable_is_the_default() {
    let Some(postgres) = Postgres::cluster() else { return };
    execute(&postgres.url, "ALTER DATABASE postgres SET default_transaction_isolation = serializable");
    let service = Process::serve(&postgres.url, &[]);
    std::thread::scope(|scope| {
        for _ in 0..16 {
            scope.spawn(|| (0..4).for_each(|_| _ = service.submit(&tiny())));
        }
    });
}

#[test]
fn only_a_start_that_must_migrate_waits_for_the_lock_and_it_names_the_holder() {
    let Some(postgres) = Postgres::database() else { return };
    let lock = Session::open(&postgres.url, MIGRATION_LOCK);
    let first = Process::serve(&postgres.url, &[]);
    let is_warning = |line: &serde_json::Value| line["message"] == "waiting to migrate the database";
    let warning = eventually("a warning", || first.logs().into_iter().find(is_warning));
    assert!(warning["error"].to_string().contains("pg_terminate_backend"), "{warning}");
    drop(lock);
    first.get("/readyz").expect(200);

    let _lock = Session::open(&postgres.url, MIGRATION_LOCK);
    Process::serve(&postgres.url, &[]).solve(&tiny());
}

#[test]
fn a_link_that_dies_while_it_migrates_lets_go_of_the_lock() {
    let Some(postgres) = Postgres::cluster() else { return };
    // The link is so slow that the migrations take seconds to send.
    let relay = Relay::to(&postgres.url, 2000.0);
    let cut_off = Process::serve(&relay.url, &[]);
    eventually("a migration", || cut_off.logs().into_iter().find(|line| line["message"] == "migrating the database"));
    relay.silence_all_connections();
    Process::serve(&postgres.url, &[]).solve(&tiny());
}
