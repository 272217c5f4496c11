//! The vector kernel beside a scalar loop that samples as it goes. Both simulate one generation of ESOO, and the
//! kernel's time includes drawing its scenarios.

use std::hint::black_box;
use std::time::Instant;

use rand::RngExt;
use shopwright::bench::*;

const PLANS: usize = 2000;
const REPLICATIONS: usize = 368;

/// Nanoseconds per operation and replication, at the best of several tries.
fn nanoseconds<T>(cells: usize, mut work: impl FnMut() -> T) -> f64 {
    let (began, mut best, mut tries) = (Instant::now(), f64::INFINITY, 0);
    while tries < 5 || began.elapsed().as_secs_f64() < 1.0 {
        let start = Instant::now();
        black_box(work());
        (best, tries) = (best.min(start.elapsed().as_secs_f64()), tries + 1);
    }
    best * 1e9 / cells as f64
}

fn main() {
    println!("| Shop | Scalar, ns | Kernel, ns | Times as fast | On two threads, ns | Times one thread |");
    println!("|---|---|---|---|---|---|");
    for (jobs, machines) in [(8, 8), (20, 15), (100, 20)] {
        let (shop, _) =
            read_document(&stochastic_job_shop(jobs, machines, "normal", None, 1)).expect("a valid instance");
        let random = &mut random(1, &[]);
        let mut random_plan = || {
            let keys: Vec<i64> =
                (0..jobs * machines).map(|at| (at % machines * 100) as i64 + random.random_range(0..300)).collect();
            plan_in_order(&shop, &[], |operation| keys[operation])
        };
        let plans: Vec<Plan> = (0..PLANS).map(|_| random_plan()).collect();
        let cells = jobs * machines * REPLICATIONS;

        let scalar = nanoseconds(20 * cells, || sample_as_it_goes(&shop, &plans[..20], REPLICATIONS, random));
        let [one, two] = [1, 2].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("a thread pool");
            let simulate = || {
                let (scenarios, mut tallies) =
                    (Scenarios::new(&shop, 1, Stream::Search, REPLICATIONS), vec![Tally::default(); PLANS]);
                let mut requests: Vec<_> =
                    plans.iter().zip(&mut tallies).map(|(plan, tally)| (plan, tally, REPLICATIONS)).collect();
                replicate(&scenarios, Objective::EarlinessTardiness, &mut requests, &|| false);
                tallies
            };
            pool.install(|| nanoseconds(PLANS * cells, simulate))
        });
        println!(
            "| {jobs} × {machines} | {scalar:.2} | {one:.3} | {:.0} | {two:.3} | {:.2} |",
            scalar / one,
            one / two
        );
    }
}
