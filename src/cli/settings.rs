//! The settings of the long-running commands. Secrets from the environment are never shown in `--help`.

use std::net::SocketAddr;
use std::time::Duration;

use clap::{Args, ValueEnum, value_parser};

use crate::store::DEFAULT_CONNECTIONS;

#[derive(Args)]
pub struct ServeSettings {
    /// Address and port
    #[arg(long, env = "SHOPWRIGHT_LISTEN", default_value = "127.0.0.1:8080", value_parser = address)]
    pub listen: SocketAddr,
    #[command(flatten)]
    pub process: ProcessSettings,
    #[command(flatten)]
    pub access: AccessSettings,
    #[command(flatten)]
    pub api: ApiSettings,
}

#[derive(Args)]
pub struct WorkerSettings {
    /// Serve /healthz, /readyz and /metrics at this address and port
    #[arg(long, env = "SHOPWRIGHT_METRICS_LISTEN", value_parser = address)]
    pub metrics_listen: Option<SocketAddr>,
    #[command(flatten)]
    pub process: ProcessSettings,
    #[command(flatten)]
    pub access: AccessSettings,
}

#[derive(Args)]
pub struct DatabaseSetting {
    /// sqlite://FILE, created when missing, or postgres://…
    #[arg(long, env = "DATABASE_URL", default_value = "sqlite://shopwright.db", hide_env_values = true)]
    pub database_url: String,
}

#[derive(Args)]
pub struct ProcessSettings {
    #[command(flatten)]
    pub database: DatabaseSetting,
    /// The most connections to Postgres that this process opens
    #[arg(
        long,
        env = "SHOPWRIGHT_DATABASE_CONNECTIONS",
        default_value_t = DEFAULT_CONNECTIONS as u16,
        value_parser = value_parser!(u16).range(3..=1000)
    )]
    pub database_connections: u16,
    /// Runs solved at once; 0 serves the API alone
    #[arg(long, env = "SHOPWRIGHT_WORKERS", default_value_t = 2, value_parser = value_parser!(u16).range(..=256))]
    pub workers: u16,
    /// Solver threads; a run that is alone gets them all [default: all cores]
    #[arg(long, env = "SHOPWRIGHT_THREADS", value_parser = value_parser!(u16).range(1..=256))]
    pub threads: Option<u16>,
    /// Delete runs this long after their end, such as 30d or 12h, but for those in force [default: keep them]
    #[arg(long, env = "SHOPWRIGHT_RETENTION", value_parser = duration)]
    pub retention: Option<Duration>,
    /// [default: text on a terminal, else json]
    #[arg(long, env = "SHOPWRIGHT_LOG_FORMAT")]
    pub log_format: Option<LogFormat>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum LogFormat {
    Text,
    Json,
}

#[derive(Args)]
pub struct AccessSettings {
    /// A key that clients send as `Authorization: Bearer KEY`; repeat it, or separate several by commas
    #[arg(
        long = "api-key",
        env = "SHOPWRIGHT_API_KEYS",
        value_name = "KEY",
        value_delimiter = ',',
        hide_env_values = true
    )]
    pub api_keys: Vec<String>,
    /// A key that only reads, and asks for quotes
    #[arg(
        long = "viewer-key",
        env = "SHOPWRIGHT_VIEWER_KEYS",
        value_name = "KEY",
        value_delimiter = ',',
        hide_env_values = true
    )]
    pub viewer_keys: Vec<String>,
    /// A viewer's key that may also report started, finished, remaining, down and up to a plan
    #[arg(
        long = "operator-key",
        env = "SHOPWRIGHT_OPERATOR_KEYS",
        value_name = "KEY",
        value_delimiter = ',',
        hide_env_values = true
    )]
    pub operator_keys: Vec<String>,
    /// Listen beyond loopback although there is no key
    #[arg(long, env = "SHOPWRIGHT_ALLOW_ANONYMOUS")]
    pub allow_anonymous: bool,
    /// Without a key: a further host name that the service answers to
    #[arg(long = "allow-host", env = "SHOPWRIGHT_ALLOW_HOSTS", value_name = "NAME", value_delimiter = ',')]
    pub allowed_hosts: Vec<String>,
}

#[derive(Args, Default)]
pub struct ApiSettings {
    /// A site whose pages may call the API, such as https://mes.example
    #[arg(long = "cors-origin", env = "SHOPWRIGHT_CORS_ORIGINS", value_name = "ORIGIN", value_delimiter = ',')]
    pub cors_origins: Vec<String>,
    /// Refuse new runs while this many are queued
    #[arg(long, env = "SHOPWRIGHT_MAX_QUEUED", default_value_t = 10_000, value_parser = value_parser!(u32).range(1..))]
    pub max_queued: u32,
    /// A host, or host:port, that webhooks may go to [default: none]
    #[arg(long = "webhook-host", env = "SHOPWRIGHT_WEBHOOK_HOSTS", value_name = "HOST", value_delimiter = ',')]
    pub webhook_hosts: Vec<String>,
    /// Signs webhooks: whsec_ and the key in base64; give two while replacing one
    #[arg(
        long = "webhook-secret",
        env = "SHOPWRIGHT_WEBHOOK_SECRETS",
        value_name = "SECRET",
        value_delimiter = ',',
        hide_env_values = true
    )]
    pub webhook_secrets: Vec<String>,
}

pub fn address(text: &str) -> Result<SocketAddr, &'static str> {
    text.replace("localhost", "127.0.0.1").parse().map_err(|_| "give an IP address and a port, such as 127.0.0.1:8080")
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let duration =
        text.parse::<jiff::Span>().and_then(|span| span.to_duration(jiff::SpanRelativeTo::days_are_24_hours()));
    duration
        .ok()
        .filter(|duration| duration.is_positive())
        .map(|duration| duration.unsigned_abs())
        .ok_or("give a time such as 30d or 12h")
}

/// An empty variable, or a trailing comma, lists nothing.
pub fn listed(values: &[String]) -> Vec<String> {
    values.iter().map(|value| value.trim().to_owned()).filter(|value| !value.is_empty()).collect()
}
