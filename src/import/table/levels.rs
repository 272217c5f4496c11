//! Ties orders to each other: by the parts that they make, by their parent orders, and by a column such as `After`.

use std::collections::{HashMap, HashSet};

use super::fields::Field;
use super::header::Table;
use super::origins::Origin;
use super::stock::Stock;
use super::values::{Line, Values};
use crate::instance::{AfterEntry, FlowSpec, JobSpec, OperationSpec};
use crate::json::Name;

/// An order that is planned.
pub struct Order<'a> {
    pub job: JobSpec,
    pub part: Option<String>,
    /// The rows of its parts, by pointers from the job.
    pub origins: Vec<Origin>,
    /// The order that this one is made for, with the row that says so.
    pub parent: Option<(Name, Line<'a>)>,
}

/// `gone` has the ids of the orders of which nothing is left to plan.
pub fn tie(
    values: &mut Values,
    stock: &mut Stock,
    tables: &[Table],
    mut orders: Vec<Order>,
    gone: &HashSet<String>,
) -> Vec<JobSpec> {
    make_parts(values, stock, &mut orders);
    let places: HashMap<String, usize> = orders.iter().map(|order| order.job.id.to_string()).zip(0..).collect();
    for child in 0..orders.len() {
        let id = orders[child].job.id.clone();
        // Some systems name an order without a parent as its own.
        let Some((parent, line)) = orders[child].parent.take().filter(|parent| parent.0 != id) else { continue };
        match places.get(parent.as_str()) {
            Some(&parent) => orders[parent].job.after.get_or_insert_default().push(id),
            None => values.remark(line, "the parent order is not planned, so nothing waits for this order"),
        }
    }
    check_after(values, tables, |id| places.contains_key(id) || gone.contains(id));
    let mut jobs: Vec<JobSpec> = orders.into_iter().map(|order| order.job).collect();
    jobs.iter_mut().for_each(|job| _ = job.stop_waiting_for(|id| gone.contains(id)));
    jobs
}

fn consumed(job: &JobSpec) -> impl Iterator<Item = &str> {
    let parts = job.all_operations().flat_map(OperationSpec::parts);
    parts.flat_map(|part| &part.consumes).map(|flow| flow.material.as_str())
}

/// Lets each order's last step produce its part, if another order consumes that.
fn make_parts(values: &mut Values, stock: &mut Stock, orders: &mut [Order]) {
    let wanted: HashSet<String> = orders.iter().flat_map(|order| consumed(&order.job)).map(Into::into).collect();
    for Order { job, part, .. } in orders.iter_mut() {
        let Some(part) = part.as_deref().and_then(|part| stock.id_of(part)).filter(|&id| wanted.contains(id)) else {
            continue;
        };
        let part = part.to_owned();
        let mut produced = job.all_operations().flat_map(OperationSpec::parts).flat_map(|it| &it.produces);
        // Rework takes the part that it makes, so it cannot be that part's only source.
        let is_rework = stock.materials.find(&part).is_none() && consumed(job).any(|material| material == part);
        if is_rework || produced.any(|flow| flow.material.as_str() == part) {
            continue;
        }
        drop(produced);
        stock.materials.add(&part);
        for route in 0..job.routes.len().max(1) {
            let flow = FlowSpec { material: part.as_str().into(), quantity: None, per_piece: Some(1.0) };
            job.operations_on_mut(route).last_mut().into_iter().for_each(|last| last.own.produces.push(flow.clone()));
        }
    }
    // The orders for a part may all be finished.
    let operations = orders.iter_mut().flat_map(|order| order.job.all_operations_mut());
    for part in operations.flat_map(OperationSpec::parts_mut) {
        let unknown: Vec<_> = part.consumes.extract_if(.., |it| stock.materials.find(&it.material).is_none()).collect();
        unknown.iter().for_each(|flow| stock.take_as_available(values, &flow.material));
    }
}

/// A column such as `After` may name other things than orders.
fn check_after(values: &mut Values, tables: &[Table], is_order: impl Fn(&str) -> bool) {
    for table in tables.iter().filter(|table| table.column(Field::After).is_some_and(|column| column.is_doubtful)) {
        for line in table.rows.iter().map(|&row| Line { table, row }) {
            let named: Vec<AfterEntry> = values.get(line, Field::After).unwrap_or_default();
            if let Some(unknown) = named.iter().map(|entry| entry.0.job.as_str()).find(|id| !is_order(id)) {
                return values.fault(line, Field::After, format!("{unknown:?} is no order. Correct it"));
            }
        }
    }
}
