//! Leads from an operation of the shop back to its place in the instance, to report a fault there.

use super::{Instance, OperationSpec};
use crate::json::{At, Faults};
use crate::model::{OperationId, Shop};

/// The fields of an operation that a check of the finished shop can find fault with.
#[derive(Clone, Copy)]
pub enum OperationField {
    After,
    Consumes,
    Fixed,
    Interruptible,
    Machine,
    MaxWait,
    Needs,
    TransferBatch,
}

impl OperationField {
    /// Its name, if the user wrote it.
    fn name_in(self, operation: &OperationSpec) -> Option<&'static str> {
        match self {
            Self::After => (!operation.after.is_empty()).then_some("after"),
            Self::Consumes => (!operation.own.consumes.is_empty()).then_some("consumes"),
            Self::Fixed if !operation.lots.is_empty() => Some("lots"),
            Self::Fixed => operation.fixed.is_some().then_some("fixed"),
            Self::Interruptible => operation.interruptible.is_some().then_some("interruptible"),
            Self::Machine => operation.own.machine.is_some().then_some("machine"),
            Self::MaxWait => operation.max_wait.is_some().then_some("max_wait"),
            Self::Needs => (!operation.own.needs.is_empty()).then_some("needs"),
            Self::TransferBatch => operation.transfer_batch.is_some().then_some("transfer_batch"),
        }
    }
}

/// Reports a fault at a field of an operation, or at the whole operation if the user did not write that field.
pub fn add_at_operation(
    faults: &mut Faults,
    instance: &At<Instance>,
    shop: &Shop,
    operation: OperationId,
    field: OperationField,
    detail: &str,
) {
    let job = instance.job(shop.operations[operation].job);
    let key = shop.operations[operation].key;
    let route = job.routes.get(key.route).map_or(job.with(&()), |_| job.entry("routes", key.route, &()));
    let at = route.entry("operations", key.position, &job.value.operations_on(key.route)[key.position]);
    let detail = shop.lot_number(operation).map_or(detail.into(), |lot| format!("This is about lot {lot}. {detail}"));
    faults.add(&field.name_in(&at).map_or(at, |name| at.child(name, at.value)), detail);
}
