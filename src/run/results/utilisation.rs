//! How busy a solution keeps its machines, people and tools.

use serde::Serialize;
use utoipa::ToSchema;

use super::{Number, units};
use crate::model::{Batch, Shop, Time, UnitId};

/// A list of closed stretches ends here, however long the schedule.
const MOST_CLOSED: usize = 2000;
/// Lists end sooner if all of them together might be longer than this.
const MOST_CLOSED_IN_ALL: usize = 500_000;

#[derive(Serialize, ToSchema)]
pub struct MachineResult {
    pub id: String,
    /// Its working time over all its units, setups included.
    pub busy: Number,
    /// Start and end of the stretches in which all its units are closed, up to the schedule's end.
    pub closed: Vec<Vec<Number>>,
    /// Present if `closed` lists only the first: at most 2,000, and 500,000 in the whole solution.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub closed_is_cut: Option<bool>,
    /// Its number of units, where it has several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub capacity: Option<usize>,
}

/// The utilisation of the machines, and that of the resources.
pub fn utilisation_of(shop: &Shop, batches: &[Batch]) -> [Vec<MachineResult>; 2] {
    let mut busy = vec![0; shop.units.len()];
    let mut end = 0;
    for batch in batches {
        let scheduled = batch.first();
        let work = batch.work(shop);
        busy[scheduled.unit(shop)] += scheduled.setup + work;
        for resource_use in &batch.held {
            busy[resource_use.unit] += Time::from(resource_use.during.setup()) * scheduled.setup
                + Time::from(resource_use.during.work()) * work;
        }
        end = scheduled.end.max(end);
    }
    let first_units = shop.machines.ids().filter_map(|machine| shop.units_of(machine).next());
    let first_units = first_units.chain(shop.resources.iter().map(|resource| resource.units.start));
    let lists = first_units.filter(|&unit| shop.units[unit].calendar.is_some()).count();
    let most = MOST_CLOSED.min(MOST_CLOSED_IN_ALL / lists.max(1));
    let result = |id: &String, own: Vec<UnitId>| {
        let calendar = shop.units[own[0]].calendar.iter();
        let mut gaps = calendar.flat_map(|calendar| calendar.gaps_after(0)).take_while(|gap| gap.start < end);
        MachineResult {
            id: id.clone(),
            busy: units(shop, own.iter().map(|&unit| busy[unit]).sum()),
            closed: gaps.by_ref().take(most).map(|gap| vec![units(shop, gap.start), units(shop, gap.end)]).collect(),
            closed_is_cut: gaps.next().map(|_| true),
            capacity: Some(own.len()).filter(|&count| count > 1),
        }
    };
    [
        shop.machines.with_ids().map(|(index, machine)| result(&machine.id, shop.units_of(index).collect())).collect(),
        shop.resources.iter().map(|resource| result(&resource.id, resource.units.clone().collect())).collect(),
    ]
}
