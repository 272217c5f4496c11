//! Facts count exactly once and in their order, while the processes that take them are killed at random.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

use crate::harness::{Process, eventually, sqlite};
use crate::postgres::Postgres;

const CLIENTS: usize = 4;
const PROCESSES: usize = 2;
const KILLS: usize = 6;

/// A receipt of 1 for the client's material shows a repeat or a loss, and a downtime of its machine shows the order.
fn report(client: usize, number: usize) -> Value {
    let name = format!("c{client}");
    json!({"events": [
        {"type": "receipt", "material": name, "at": 0, "quantity": 1},
        {"type": "down", "machine": name, "start": 1000 + number, "end": 5000},
    ]})
}

/// Sends a report with its key to one process after the other, until one says that it is stored.
fn deliver(addresses: &[Mutex<String>], path: &str, client: usize, number: usize) {
    let agent = ureq::Agent::config_builder().proxy(None).build().new_agent();
    let mut addresses = addresses.iter().cycle().skip(client + number);
    eventually("an accepted report", || {
        let address = addresses.next()?.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let request =
            agent.post(format!("http://{address}{path}")).header("idempotency-key", format!("{client}-{number}"));
        request.send(report(client, number).to_string()).ok()
    });
}

fn assert_no_fact_is_lost(database: &str) {
    let names = || (0..CLIENTS).map(|client| format!("c{client}"));
    let jobs = names().map(|name| json!({"id": name, "operations": [{"machine": name, "duration": 1}]}));
    let materials = names().map(|name| json!({"id": name}));
    let instance = json!({"jobs": Vec::from_iter(jobs), "materials": Vec::from_iter(materials)});
    let mut processes: Vec<Process> = (0..PROCESSES).map(|_| Process::serve(database, &[])).collect();
    let plan = processes[0].put_in_force(&json!({"instance": instance, "stop": {"iterations": 5}}));
    let addresses: Vec<Mutex<String>> = processes.iter().map(|process| process.address().into()).collect();
    let (path, is_over) = (format!("{plan}/events"), AtomicBool::new(false));

    let sent: Vec<usize> = std::thread::scope(|scope| {
        let (addresses, path, is_over) = (&addresses, &path, &is_over);
        let send_until_over = move |client: usize| {
            let numbers = (0..).take_while(|&number| number == 0 || !is_over.load(Relaxed));
            let send = |number: usize| {
                // The repeat stands for a client that has missed its answer.
                (0..2).for_each(|_| deliver(addresses, path, client, number));
                std::thread::sleep(Duration::from_millis(20));
            };
            numbers.map(send).count()
        };
        let clients: Vec<_> = (0..CLIENTS).map(|client| scope.spawn(move || send_until_over(client))).collect();
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..KILLS {
            std::thread::sleep(Duration::from_millis(random.random_range(50..400)));
            let victim = random.random_range(0..PROCESSES);
            processes[victim].signal(rustix::process::Signal::KILL);
            processes[victim] = Process::serve(database, &[]);
            *addresses[victim].lock().unwrap() = processes[victim].address();
        }
        is_over.store(true, Relaxed);
        clients.into_iter().map(|client| client.join().unwrap()).collect()
    });

    let instance = processes[0].get(&format!("{}/instance", processes[0].in_force(&plan))).expect(200);
    for (client, count) in sent.into_iter().enumerate() {
        let starts: Vec<&Value> =
            instance["machines"][client]["downtime"].as_array().unwrap().iter().map(|it| &it["start"]).collect();
        assert_eq!(json!(starts), json!(Vec::from_iter(1000..1000 + count)), "client {client}");
        assert_eq!(instance["materials"][client]["stock"], count, "client {client}");
    }
}

#[test]
fn on_sqlite() {
    assert_no_fact_is_lost(&sqlite().url);
}

#[test]
fn on_postgres() {
    let Some(postgres) = Postgres::database() else { return };
    assert_no_fact_is_lost(&postgres.url);
}
