//! A Postgres database for one test: in a throwaway cluster, or on the server that `SHOPWRIGHT_TEST_POSTGRES` names.

use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use sqlx::{AssertSqlSafe, Connection, PgConnection};
use tempfile::TempDir;

pub struct Postgres {
    pub url: String,
    place: Place,
}

enum Place {
    Cluster { programs: PathBuf, folder: TempDir, port: u16, owner: Option<u32> },
    Server { url: String, database: String },
}

/// Says so when there is none, unless `SHOPWRIGHT_REQUIRE_POSTGRES` makes that a failure.
fn skipped(remedy: &str) -> Option<Postgres> {
    assert!(std::env::var_os("SHOPWRIGHT_REQUIRE_POSTGRES").is_none(), "Postgres is required: {remedy}");
    // Written past the test harness, which would swallow `eprintln!`.
    #[allow(clippy::explicit_write)]
    writeln!(std::io::stderr(), "SKIPPED on Postgres: {}; {remedy}", std::thread::current().name().unwrap_or("a test"))
        .unwrap();
    None
}

fn programs() -> Option<PathBuf> {
    let debian = std::fs::read_dir("/usr/lib/postgresql")
        .into_iter()
        .flatten()
        .flatten()
        .map(|version| version.path().join("bin"));
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).chain(debian).find(|folder| folder.join("initdb").exists())
}

fn free_port() -> u16 {
    std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// On a thread of its own, so that async tests can call it too.
pub fn execute(url: &str, sql: &str) {
    let run = async {
        sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut PgConnection::connect(url).await.unwrap()).await.unwrap()
    };
    let runtime = || tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    std::thread::scope(|scope| _ = scope.spawn(|| runtime().block_on(run)));
}

impl Postgres {
    pub fn database() -> Option<Self> {
        let Ok(server) = std::env::var("SHOPWRIGHT_TEST_POSTGRES") else { return Self::cluster() };
        let database = format!("shopwright_test_{}", uuid::Uuid::now_v7().simple());
        execute(&server, &format!("CREATE DATABASE {database}"));
        let mut url = reqwest::Url::parse(&server).unwrap();
        url.set_path(&database);
        Some(Self { url: url.into(), place: Place::Server { url: server, database } })
    }

    /// One that the test may stop and start.
    pub fn cluster() -> Option<Self> {
        let Some(programs) = programs() else {
            return skipped("install its server programs, or set SHOPWRIGHT_TEST_POSTGRES");
        };
        let folder = tempfile::tempdir().unwrap();
        let port = free_port();
        // Postgres refuses to run as root.
        const NOBODY: u32 = 65_534;
        let owner = (std::os::unix::fs::MetadataExt::uid(&folder.path().metadata().unwrap()) == 0).then_some(NOBODY);
        std::os::unix::fs::chown(folder.path(), owner, owner).unwrap();
        let postgres = Self {
            url: format!("postgres://postgres@127.0.0.1:{port}/postgres"),
            place: Place::Cluster { programs, folder, port, owner },
        };
        assert!(
            postgres
                .run("initdb", &["--no-sync", "--auth=trust", "--username=postgres", "--encoding=UTF8", "--no-locale"])
        );
        postgres.start();
        Some(postgres)
    }

    pub fn start(&self) {
        let Place::Cluster { port, .. } = self.place else { return };
        assert!(
            self.run(
                "pg_ctl",
                &["-w", "-l", "log", "-o", &format!("-h 127.0.0.1 -p {port} -k '' -c fsync=off"), "start"]
            )
        );
    }

    pub fn crash(&self) -> bool {
        self.run("pg_ctl", &["-w", "-m", "immediate", "stop"])
    }

    fn run(&self, program: &str, arguments: &[&str]) -> bool {
        let Place::Cluster { programs, folder, owner, .. } = &self.place else { return false };
        let mut command = Command::new(Path::new(programs).join(program));
        if let Some(owner) = *owner {
            command.uid(owner).gid(owner);
        }
        let output = command.current_dir(folder).args(["-D", "data"]).args(arguments).output().unwrap();
        eprint!("{}", String::from_utf8_lossy(&output.stderr));
        output.status.success()
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        match &self.place {
            Place::Cluster { .. } => _ = self.crash(),
            Place::Server { url, database } => execute(url, &format!("DROP DATABASE {database} WITH (FORCE)")),
        }
    }
}
