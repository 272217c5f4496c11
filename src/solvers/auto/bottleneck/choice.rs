//! Finds the machines that limit a shop.

use crate::model::{MachineId, OperationId, Schedule, Shop, Time};

/// A work centre is a bottleneck if work waits for it at least this share as long as for the worst.
const NEARLY_AS_LONG: f64 = 0.4;
/// If jobs visit the bottlenecks more often than this on average, the time between visits matters, and the model
/// leaves that out.
const MOST_VISITS_PER_JOB: f64 = 1.1;

/// The operations that are still to be planned at the bottlenecks, or `None` if the shop has no clear bottleneck.
/// Machines that can stand in for each other form one work centre. The queues in a `known` schedule show which centres
/// limit the shop, whether they lack hours, setters or room.
pub fn bottleneck_operations(shop: &Shop, known: &Schedule) -> Option<Vec<OperationId>> {
    let is_queued = |&operation: &OperationId| {
        shop.operations[operation].fixed.is_none() && shop.modes_of(operation).iter().all(|mode| shop.queues(mode))
    };
    let mut operations: Vec<OperationId> = shop.operations.ids().filter(is_queued).collect();
    if operations.len() > shop.jobs.len() {
        let centres = work_centres(shop, &operations);
        let mut ends = vec![0; shop.operations.len()];
        let mut waits = vec![0.0; centres.len()];
        for scheduled in &known.operations {
            let index = scheduled.operation;
            ends[index] = scheduled.end;
            let arrival =
                shop.predecessors.of(index).map(|before| ends[before]).fold(shop.operations[index].earliest, Time::max);
            if is_queued(&index) && arrival < scheduled.start {
                waits[centres[scheduled.machine]] +=
                    shop.machines[scheduled.machine].open_time(arrival, scheduled.start) as f64;
            }
        }
        let longest = waits.iter().copied().fold(0.0, f64::max);
        operations.retain(|&it| waits[centres[shop.modes_of(it)[0].machine]] >= NEARLY_AS_LONG * longest);
    }
    let visitors = operations.chunk_by(|&a, &b| shop.operations[a].job == shop.operations[b].job).count();
    (operations.len() > 1 && operations.len() as f64 <= MOST_VISITS_PER_JOB * visitors as f64).then_some(operations)
}

/// For each machine, one machine that stands for its work centre.
fn work_centres(shop: &Shop, operations: &[OperationId]) -> Vec<MachineId> {
    let mut centres: Vec<MachineId> = shop.machines.ids().collect();
    let root = |centres: &mut [MachineId], mut machine: MachineId| {
        while centres[machine] != machine {
            centres[machine] = centres[centres[machine]];
            machine = centres[machine];
        }
        machine
    };
    for pair in operations.iter().flat_map(|&operation| shop.modes_of(operation).windows(2)) {
        let [first, second] = [&pair[0], &pair[1]].map(|mode| root(&mut centres, mode.machine));
        centres[second] = first;
    }
    shop.machines.ids().map(|machine| root(&mut centres, machine)).collect()
}
