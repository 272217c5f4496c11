//! The vector kernel beside a scalar loop that samples as it goes. Both simulate one generation of ESOO, and the
//! kernel's time includes drawing its scenarios.

use std::hint::black_box;
use std::time::Instant;

use rand::RngExt;
use rayon::ThreadPoolBuilder;
use shopwright::bench::*;

const PLANS: usize = 2000;
const REPLICATIONS: usize = 368;
const SECONDS_PER_SHOP: f64 = 10.0;

/// Per operation and replication.
fn nanoseconds<T>(cells: usize, work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    black_box(work());
    start.elapsed().as_secs_f64() * 1e9 / cells as f64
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
        let plans: Vec<ActivityList> = (0..PLANS).map(|_| random_plan()).collect();
        let cells = jobs * machines * REPLICATIONS;

        let simulate = || {
            let scenarios = Scenarios::new(&shop, 1, Stream::Search, REPLICATIONS);
            let mut cost_samples = vec![CostSample::default(); PLANS];
            let mut requests: Vec<_> = plans
                .iter()
                .zip(&mut cost_samples)
                .map(|(plan, cost_sample)| (plan, cost_sample, REPLICATIONS))
                .collect();
            replicate(&scenarios, Objective::EarlinessTardiness, &mut requests, &|| false);
            cost_samples
        };
        let pools = [1, 2].map(|threads| ThreadPoolBuilder::new().num_threads(threads).build().expect("a thread pool"));

        // The three take turns, and each keeps its best time, so that a busy spell of the machine favours none.
        let began = Instant::now();
        let [mut scalar, mut one, mut two] = [f64::INFINITY; 3];
        while began.elapsed().as_secs_f64() < SECONDS_PER_SHOP {
            scalar =
                scalar.min(nanoseconds(20 * cells, || sample_as_it_goes(&shop, &plans[..20], REPLICATIONS, random)));
            for (best, pool) in [&mut one, &mut two].into_iter().zip(&pools) {
                *best = best.min(pool.install(|| nanoseconds(PLANS * cells, simulate)));
            }
        }
        println!(
            "| {jobs} × {machines} | {scalar:.2} | {one:.3} | {:.0} | {two:.3} | {:.2} |",
            scalar / one,
            one / two
        );
    }
}
