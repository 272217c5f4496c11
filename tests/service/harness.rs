//! Starts the program, and talks to it.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};
use tempfile::TempDir;
use ureq::http::{HeaderMap, Request};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_shopwright");

pub fn project_file(path: &str) -> String {
    std::fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

pub fn example(name: &str) -> Value {
    project_file(&format!("examples/{name}.json")).parse().unwrap()
}

pub fn with(mut base: Value, more: Value) -> Value {
    base.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    base
}

pub fn tiny() -> Value {
    json!({"instance": {"jobs": [{
        "id": "A",
        "operations": [{"machine": "saw", "duration": 0.1}, {"machine": "mill", "duration": 0.2}],
    }]}})
}

/// A run that no proof ends before its time is up.
pub fn lasting(seconds: f64) -> Value {
    with(example("delivery-promises"), json!({"stop": {"seconds": seconds}, "threads": 1}))
}

/// The limit only keeps a broken test from hanging.
pub fn eventually<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(began.elapsed() < Duration::from_secs(90), "never happened: {what}");
        std::thread::sleep(Duration::from_millis(25));
    }
}

pub struct Sqlite {
    pub url: String,
    _folder: TempDir,
}

pub fn sqlite() -> Sqlite {
    let folder = tempfile::tempdir().unwrap();
    Sqlite { url: format!("sqlite://{}/runs.db", folder.path().display()), _folder: folder }
}

pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub bytes: Vec<u8>,
}

impl Reply {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes).into()
    }

    #[track_caller]
    pub fn expect(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.text());
        serde_json::from_slice(&self.bytes).unwrap_or_default()
    }

    #[track_caller]
    pub fn problem(&self, status: u16, code: &str) -> Value {
        let problem = self.expect(status);
        assert_eq!(
            (self.headers["content-type"].to_str().unwrap(), problem["code"].as_str()),
            ("application/problem+json", Some(code))
        );
        problem
    }
}

pub struct Process {
    child: Child,
    logs: Arc<Mutex<Vec<Value>>>,
}

impl Process {
    pub fn serve(database: &str, flags: &[&str]) -> Self {
        Self::spawn(&[&["serve", "--listen", "127.0.0.1:0", "--database-url", database], flags].concat())
    }

    pub fn worker(database: &str) -> Self {
        Self::spawn(&["worker", "--metrics-listen", "127.0.0.1:0", "--database-url", database])
    }

    /// Returns at once. The shell makes a file size limit an error to write, as a full disk is, rather than a signal.
    fn spawn(arguments: &[&str]) -> Self {
        let mut command = Command::new("/bin/sh");
        command.env_clear().args(["-c", r#"trap "" XFSZ; exec "$0" "$@""#, PROGRAM]).args(arguments);
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let logs = Arc::new(Mutex::new(Vec::new()));
        let lines = BufReader::new(child.stderr.take().unwrap()).lines();
        let kept = Arc::clone(&logs);
        std::thread::spawn(move || {
            lines
                .map_while(Result::ok)
                .for_each(|line| kept.lock().unwrap().push(line.parse().unwrap_or(Value::String(line))))
        });
        Self { child, logs }
    }

    pub fn logs(&self) -> Vec<Value> {
        self.logs.lock().unwrap().clone()
    }

    pub fn address(&self) -> String {
        let address = |line: &Value| Some(line["message"].as_str()?.strip_prefix("listening on http://")?.to_owned());
        eventually("listening", || self.logs.lock().unwrap().iter().find_map(address))
    }

    pub fn pid(&self) -> Pid {
        Pid::from_child(&self.child)
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(self.pid(), signal).unwrap();
    }

    pub fn terminate(mut self) {
        self.signal(Signal::TERM);
        assert!(self.child.wait().unwrap().success());
    }

    pub fn call(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &[u8]) -> Reply {
        let agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().new_agent();
        let request = Request::builder().method(method).uri(format!("http://{}{path}", self.address()));
        let request = headers.iter().fold(request, |request, &(name, value)| request.header(name, value));
        let reply =
            if body.is_empty() { agent.run(request.body(()).unwrap()) } else { agent.run(request.body(body).unwrap()) };
        let (head, body) = reply.unwrap().into_parts();
        Reply {
            status: head.status.as_u16(),
            headers: head.headers,
            bytes: body.into_with_config().read_to_vec().unwrap(),
        }
    }

    pub fn get(&self, path: &str) -> Reply {
        self.call("GET", path, &[], b"")
    }

    pub fn post(&self, path: &str, body: &Value) -> Reply {
        self.call("POST", path, &[], body.to_string().as_bytes())
    }

    /// The new run's path.
    pub fn submit(&self, request: &Value) -> String {
        let reply = self.post("/v1/runs", request);
        reply.expect(202);
        reply.headers["location"].to_str().unwrap().into()
    }

    #[track_caller]
    pub fn ended(&self, run: &str, status: &str) -> Value {
        let run = self.get(&format!("{run}?wait=90")).expect(200);
        assert_eq!(run["status"], status, "{run}");
        run
    }

    /// Waits for a first result, final or not.
    pub fn result(&self, run: &str) -> Value {
        eventually("a result", || Some(self.get(&format!("{run}/result"))).filter(|reply| reply.status == 200))
            .expect(200)
    }

    /// Puts the result of a request in force. Returns the plan's path.
    pub fn put_in_force(&self, request: &Value) -> String {
        let run = self.ended(&self.submit(request), "succeeded");
        let reply = self.post("/v1/plans", &json!({"run_id": run["id"]}));
        reply.expect(201);
        reply.headers["location"].to_str().unwrap().into()
    }

    /// The path of the run in force, once no facts wait any longer.
    pub fn in_force(&self, plan: &str) -> String {
        let settled = || Some(self.get(plan).expect(200)).filter(|plan| plan["pending"] == json!([]));
        format!("/v1/runs/{}", eventually("the facts in force", settled)["current"].as_str().unwrap())
    }

    /// The run's path, and its result.
    pub fn solve(&self, request: &Value) -> (String, Value) {
        let run = self.submit(request);
        self.ended(&run, "succeeded");
        let result = self.result(&run);
        (run, result)
    }
}

/// As `kill -9` does.
impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
        if std::thread::panicking() {
            self.logs().iter().rev().take(30).rev().for_each(|line| eprintln!("{line}"));
        }
    }
}
