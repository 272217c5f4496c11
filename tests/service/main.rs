//! The product as its users meet it: real processes, on loopback.
#![cfg(unix)]

mod access;
mod backup;
mod busy_database;
mod command_line;
mod durability;
mod examples;
mod harness;
mod network;
mod plans;
mod plans_under_kills;
mod postgres;
mod relay;
mod replans;
mod runs;
mod stored_data;
mod tables;
mod tutorial;
mod webhooks;
