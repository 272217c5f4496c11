//! `shopwright generate`.

use clap::builder::PossibleValuesParser;
use clap::{Args, Subcommand, value_parser};

use super::{Error, print_json};
use crate::instance::{MOST_OPERATIONS, generate, read_document};
use crate::model::ShopKind;

#[derive(Args)]
pub struct Size {
    #[arg(long, value_parser = value_parser!(u32).range(1..))]
    jobs: u32,
    #[arg(long, value_parser = value_parser!(u32).range(1..))]
    machines: u32,
}

#[derive(Subcommand)]
pub enum Recipe {
    /// Taillard's generator: his published seeds give his instances
    Taillard {
        #[arg(long, default_value = "job", value_parser = PossibleValuesParser::new(ShopKind::NAMES))]
        shop: String,
        #[command(flatten)]
        size: Size,
        /// Of the durations
        #[arg(
            long,
            visible_alias = "time-seed",
            default_value_t = 1,
            value_parser = value_parser!(u32).range(1..i64::from(i32::MAX)),
        )]
        seed: u32,
        /// Of the routes in job and open shops [default: derived from --seed]
        #[arg(long, value_parser = value_parser!(u32).range(1..i64::from(i32::MAX)))]
        machine_seed: Option<u32>,
    },
    /// A preemptive open shop by Liaw's recipe, with due dates and weights
    Preemptive {
        #[command(flatten)]
        size: Size,
        /// f: due dates centre on (1 - f) times the least makespan
        #[arg(long, default_value_t = 0.6, value_parser = share)]
        tightness: f64,
        /// r: they spread over r times the least makespan
        #[arg(long, default_value_t = 0.6, value_parser = share)]
        range: f64,
        #[arg(long, default_value_t = 1)]
        seed: u64,
    },
    /// A job shop with random durations and due dates
    Stochastic {
        #[command(flatten)]
        size: Size,
        #[arg(
            long,
            default_value = "normal",
            value_parser = ["normal", "uniform", "exponential", "lognormal", "triangular"],
        )]
        distribution: String,
        /// Standard deviation divided by mean [default: 0.2, and 1 for exponential]
        #[arg(long)]
        cv: Option<f64>,
        #[arg(long, default_value_t = 1)]
        seed: u64,
    },
    /// A gear works with setters, a crew, moulds, furnaces, outside work, material and deadlines
    Factory {
        /// Eight come each working day
        #[arg(long, value_parser = value_parser!(u32).range(1..=(MOST_OPERATIONS / generate::LONGEST_ROUTE) as i64))]
        jobs: u32,
        #[arg(long, default_value_t = 1)]
        seed: u64,
    },
    /// A bicycle works with products of three levels, lots, scrap and a choice of routes
    Products {
        /// Each has four orders: for tube sets, frames, wheels and bicycles
        #[arg(long, value_parser = value_parser!(u32).range(1..=(MOST_OPERATIONS / generate::OPERATIONS_PER_DELIVERY) as i64))]
        deliveries: u32,
        #[arg(long, default_value_t = 1)]
        seed: u64,
    },
}

impl Size {
    fn checked(&self) -> Result<(usize, usize), Error> {
        let jobs = self.jobs as usize;
        let machines = self.machines as usize;
        if jobs.saturating_mul(machines) > MOST_OPERATIONS {
            return Err(Error::invalid(format!("--jobs times --machines may be at most {MOST_OPERATIONS}")));
        }
        Ok((jobs, machines))
    }
}

fn share(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..=1.0).contains(share)).ok_or("give a number from 0 to 1")
}

pub fn run(recipe: &Recipe) -> Result<(), Error> {
    let instance = match *recipe {
        Recipe::Taillard { ref shop, ref size, seed, machine_seed } => {
            let (jobs, machines) = size.checked()?;
            let kind = ShopKind::named(shop).unwrap_or(ShopKind::Job);
            if kind == ShopKind::Flow && machine_seed.is_some() {
                return Err(Error::invalid("a flow shop has one route; remove --machine-seed"));
            }
            let derived = (u64::from(seed) * 48_271 % i32::MAX as u64) as u32;
            generate::taillard(kind, jobs, machines, seed, machine_seed.unwrap_or(derived))
        }
        Recipe::Preemptive { ref size, tightness, range, seed } => {
            let (jobs, machines) = size.checked()?;
            generate::preemptive_open_shop(jobs, machines, tightness, range, seed)
        }
        Recipe::Stochastic { ref size, ref distribution, cv, seed } => {
            let (jobs, machines) = size.checked()?;
            generate::stochastic_job_shop(jobs, machines, distribution, cv, seed)
        }
        Recipe::Factory { jobs, seed } => generate::factory(jobs as usize, seed),
        Recipe::Products { deliveries, seed } => generate::products(deliveries as usize, seed),
    };
    read_document(&instance).map_err(Error::invalid)?;
    print_json(&instance)
}
