//! Joins orders with their operations or with their part's routing, into jobs.

use std::collections::HashSet;

use super::MachineNames;
use super::bookings::{deduct_completed, is_over, state};
use super::fields::Field;
use super::header::Table;
use super::kinds::Kind;
use super::levels::{self, Order};
use super::metadata::{self, MetadataColumns};
use super::origins::Place;
use super::plant::Plant;
use super::progress::Progress;
use super::route::{self, Finder, Operation, Route, shared};
use super::rows::is_step;
use super::source::{Source, order_lines};
use super::steps::Step;
use super::stock::Stock;
use super::values::{Line, MOST_SPENT, Values};
use super::versions;
use crate::import::options::SameStep;
use crate::instance::{JobSpec, MOST_MODES, MOST_OPERATIONS, RouteSpec};
use crate::json::{WarningCode, footprint_of};

/// Which of an order's fields differ from row to row, and so belong to each operation.
#[derive(Clone, Copy)]
struct PerStep {
    quantity: bool,
    family: bool,
    after: bool,
}

pub struct Work<'a, 'r> {
    pub values: &'r mut Values,
    pub plant: &'r mut Plant,
    pub stock: &'r mut Stock<'a>,
    pub progress: &'r mut Progress<'a>,
    pub machine_names: MachineNames<'a>,
    pub same_step: Option<SameStep>,
    pub is_flow: bool,
    /// The number of operations so far. The next field has the bytes that metadata may still take.
    pub operations: usize,
    pub metadata_room: usize,
}

impl<'a> Work<'a, '_> {
    pub fn jobs(mut self, tables: &'a [Table<'a>]) -> Result<Vec<JobSpec>, String> {
        let find = |kind: Kind| tables.iter().find(|table| table.kind == kind);
        let orders = find(Kind::Orders);
        let rows = find(Kind::Operations).or(find(Kind::Routings)).map_or(0, |it| it.rows.len());
        if rows == 0 || rows > MOST_MODES {
            return Err(format!("The table has {rows} rows below its header; give 1 to {MOST_MODES}."));
        }
        self.metadata_room = (MOST_SPENT / 2).saturating_sub(600 * rows).max(1);
        let [mut own, mut routings] = [Kind::Operations, Kind::Routings]
            .map(|it| find(it).map(|it| Source::new(self.values, it, self.stock, self.same_step, orders.is_some())));
        let mut planned = Vec::new();
        let mut gone = HashSet::new();
        let mut add = |id: &str, order: Option<Order<'a>>| match order {
            Some(order) => planned.push(order),
            None => _ = gone.insert(id.to_owned()),
        };
        if let Some(table) = orders {
            let metadata = MetadataColumns::of(self.values, table, None, false);
            for (id, line) in order_lines(self.values, table) {
                let order = self.ordered(&id, line, own.as_mut(), routings.as_mut()).map(|mut order| {
                    metadata::add(
                        self.values,
                        &metadata.of_job,
                        [line].into_iter(),
                        &mut self.metadata_room,
                        &mut order.job.metadata,
                    );
                    order
                });
                add(&id, order);
            }
        }
        if orders.is_none() && own.is_none() {
            self.values
                .report
                .warn(WarningCode::ReadingAssumed, "There are routings but no orders, so each part was planned once.");
            own = routings.take();
        }
        for source in own.iter() {
            for (at, group) in source.groups.iter().enumerate().filter(|&(at, _)| !source.is_used[at]) {
                if orders.is_some() {
                    self.values.remark(
                        group.lines[0],
                        "the order is not in the sheet of orders, and was planned all the same",
                    );
                }
                add(&group.id, self.job(&group.id, None, source, at));
            }
        }
        for source in routings.iter() {
            let unused =
                source.groups.iter().zip(&source.is_used).filter(|pair| !pair.1).flat_map(|pair| &pair.0.lines);
            for &line in unused {
                self.values.leave_out(line, "as no order is for this part");
                // A refusal has no warnings, and a misspelt part may be why a step is missing.
                if self.values.misses_a_step {
                    let cause = "no order is for this part, so this may be the missing step. Check the part's name";
                    self.values.fault(line, Field::Part, cause);
                }
            }
        }
        if self.operations > MOST_OPERATIONS {
            return Err(format!(
                "The file has more than the limit of {MOST_OPERATIONS} operations. Plan a shorter period."
            ));
        }
        for (at, order) in planned.iter_mut().enumerate() {
            for (part, place) in std::mem::take(&mut order.origins) {
                self.values.origins.add(format!("/jobs/{at}{part}"), place);
            }
        }
        Ok(levels::tie(self.values, self.stock, tables, planned, &gone))
    }

    /// The job of a row in the sheet of orders.
    fn ordered(
        &mut self,
        id: &str,
        line: Line<'a>,
        own: Option<&mut Source<'a>>,
        routings: Option<&mut Source<'a>>,
    ) -> Option<Order<'a>> {
        if let Some((at, source)) = own.and_then(|source| Some((source.take(id)?, source))) {
            let part = self.values.name(line, Field::Part);
            if routings.zip(part).is_some_and(|(routings, part)| routings.places.contains_key(&part)) {
                self.values.remark(line, "the order has operations of its own, so its part's routing was not used");
            }
            return self.job(id, Some(line), source, at);
        }
        if self.is_over(&[line]) {
            return None;
        }
        let Some(source) = routings else {
            self.values.leave_out(line, "as the order has no operations");
            return None;
        };
        let part = self.values.required_name(line, Field::Part)?;
        let Some(at) = source.take(&part) else {
            self.values.fault(line, Field::Part, self.values.unknown(&part, "routings", source.places.keys()));
            return None;
        };
        self.job(id, Some(line), source, at)
    }

    /// Whether the status of a whole order, in any of its rows, takes it out of the plan.
    fn is_over(&mut self, lines: &[Line]) -> bool {
        let fields = |line: &Line| if line.table.kind == Kind::Orders { 2 } else { 1 };
        let cells = lines.iter().flat_map(|line| {
            [Field::OrderStatus, Field::Status].into_iter().take(fields(line)).map(move |it| (*line, it))
        });
        let status = cells.filter_map(|(line, field)| state(self.values, line, field)).max();
        lines.iter().filter(|&&line| is_over(self.values, line, status)).count() > 0
    }

    /// Makes an order's job. Returns `None` if nothing of it is left to plan.
    fn job(&mut self, id: &str, order: Option<Line<'a>>, source: &Source<'a>, group: usize) -> Option<Order<'a>> {
        let own = &source.groups[group].lines;
        let of_order = own.iter().copied().filter(|line| line.table.kind == Kind::Operations);
        let all: Vec<Line> = order.into_iter().chain(of_order).collect();
        self.values.spent += 40 * own.len().saturating_sub(all.len());
        if self.values.is_spent() || self.operations > MOST_OPERATIONS || self.is_over(&all) {
            return None;
        }
        // A quantity or a family that differs from row to row is each operation's own.
        let varies = |field: Field| {
            let mut cells = own.iter().filter_map(|line| line.cell(field));
            cells.next().is_some_and(|first| cells.any(|cell| cell != first))
        };
        let per_step = PerStep {
            quantity: varies(Field::Quantity),
            family: varies(Field::Family) || own[0].table.kind == Kind::Routings,
            // What stands only in an order's first row is the order's.
            after: own
                .iter()
                .any(|line| line.cell(Field::After).is_some_and(|it| Some(it) != own[0].cell(Field::After))),
        };
        let lines =
            |is_per_step: bool| all.iter().copied().filter(move |it| it.table.kind == Kind::Orders || !is_per_step);
        let mut job = JobSpec {
            id: id.into(),
            quantity: shared(self.values, lines(per_step.quantity), Field::Quantity),
            lot_size: shared(self.values, lines(false), Field::LotSize),
            release: shared(self.values, lines(false), Field::Release),
            due: shared(self.values, lines(false), Field::Due),
            deadline: shared(self.values, lines(false), Field::Deadline),
            weight: shared(self.values, lines(false), Field::Weight),
            earliness_weight: shared(self.values, lines(false), Field::EarlinessWeight),
            family: shared(self.values, lines(per_step.family), Field::Family),
            after: shared(self.values, lines(per_step.after), Field::After),
            ..JobSpec::default()
        };
        if order.is_some_and(|order| !deduct_completed(self.values, order, &mut job)) {
            all.iter().for_each(|&line| self.values.leave_out(line, "as all its pieces are completed"));
            return None;
        }
        self.values.spend_on(&job);
        let part = all.iter().find_map(|line| line.cell(Field::Part));
        let part = part.map(|part| self.values.spellings.of(Field::Part, part.text().into()));
        let mut routes = Vec::new();
        for version in versions::of(self.values, own, order, source.is_nested) {
            let operations = self.route(source, &version.lines, job.quantity, per_step);
            routes.extend((!operations.is_empty()).then_some(Route { id: version.id, operations }));
        }
        if routes.is_empty() {
            all.iter().for_each(|&line| self.values.leave_out(line, "as the order has no operations"));
            return None;
        }
        self.add_components(&job, part.as_deref(), &mut routes);
        self.progress.apply(self.values, self.plant, &job, &mut routes);
        if routes.iter().any(|route| route.operations.iter().all(|operation| operation.is_gone)) {
            order.into_iter().for_each(|line| self.values.leave_out(line, "as none of its work is left"));
            return None;
        }
        order.into_iter().for_each(|line| self.values.mark_used(line));
        let mut origins: Vec<_> = order.iter().chain(&own[..1]).map(|&line| (String::new(), Place::of(line))).collect();
        let of_job = own.iter().copied().filter(|_| !source.metadata.of_job.is_empty());
        metadata::add(self.values, &source.metadata.of_job, of_job, &mut self.metadata_room, &mut job.metadata);
        for Route { id, mut operations } in routes {
            operations.iter_mut().filter(|operation| operation.is_gone && self.is_flow).for_each(Operation::skip);
            let (operations, own_origins) = route::finish(self.values, operations);
            let route = if id.is_some() { format!("/routes/{}", job.routes.len()) } else { String::new() };
            for (at, own) in own_origins.into_iter().enumerate() {
                origins.extend(own.into_iter().map(|(part, place)| (format!("{route}/operations/{at}{part}"), place)));
            }
            match id {
                Some(id) => job.routes.push(RouteSpec { id: id.into(), operations }),
                None => job.operations = operations,
            }
        }
        let parent = shared(self.values, lines(false), Field::Parent);
        let parent = parent.zip(lines(false).find(|line| line.cell(Field::Parent).is_some()));
        Some(Order { job, part, origins, parent })
    }

    fn route(
        &mut self,
        source: &Source<'a>,
        lines: &[Line<'a>],
        pieces: Option<f64>,
        per_step: PerStep,
    ) -> Vec<Operation<'a>> {
        if lines[0].table.is_matrix {
            lines.iter().skip(1).for_each(|&it| {
                self.values.fault(it, Field::Job, "this order is in an earlier row too. Give each one row")
            });
            let route = Operation::of_matrix(self.values, self.plant, lines[0], &source.machines, self.is_flow);
            self.values.mark_used(lines[0]);
            self.operations += route.len();
            self.values.spent += source.machines.len();
            return route;
        }
        let (of_steps, others): (Vec<Line>, Vec<Line>) =
            lines.iter().partition(|&&line| !source.is_nested || is_step(line));
        others.iter().for_each(|&line| self.values.mark_used(line));
        for line in others.into_iter().filter(|line| line.row.number() != lines[0].row.number()) {
            self.values.remark(line, "no operation, so only what it says of the order was used");
        }
        let steps = source.numbering.steps(self.values, &of_steps);
        self.operations += steps.len();
        let fitting = if self.operations > MOST_OPERATIONS { &[][..] } else { &steps };
        let mut route: Vec<Operation> =
            fitting.iter().map(|step| self.operation(source, step, pieces, per_step)).collect();
        route::link(self.values, &mut route, &steps);
        route
    }

    fn operation(
        &mut self,
        source: &Source<'a>,
        step: &Step<'a>,
        pieces: Option<f64>,
        per_step: PerStep,
    ) -> Operation<'a> {
        let mut alternatives = Vec::new();
        for &line in &step.lines {
            let [consumes, produces] =
                [Field::OwnConsumes, Field::OwnProduces].map(|field| self.stock.listed(self.values, line, field));
            for mut alternative in self.machine_names.alternatives(self.values, self.plant, line) {
                self.values.spent += footprint_of("", &consumes) + footprint_of("", &produces);
                if !self.values.is_spent() {
                    (alternative.consumes, alternative.produces) = (consumes.clone(), produces.clone());
                }
                alternatives.push((line, alternative));
            }
        }
        let mut operation = Operation::new(self.values, step, alternatives);
        let spec = &mut operation.spec;
        if per_step.quantity {
            spec.quantity = shared(self.values, step.lines.iter().copied(), Field::Quantity).or(spec.quantity);
        }
        if per_step.family {
            spec.family = shared(self.values, step.lines.iter().copied(), Field::Family).or(spec.family.take());
        }
        if per_step.after {
            spec.after
                .extend(shared::<Vec<_>>(self.values, step.lines.iter().copied(), Field::After).into_iter().flatten());
        }
        let pieces = spec.quantity.or(pieces);
        let line = operation.line;
        if pieces.is_none() && line.cell(Field::PerPiece).is_some() {
            self.values.remark(line, "there is a time per piece but no quantity, so one piece was taken");
        }
        let whole = line.table.column(Field::Duration).filter(|it| !it.is_mapped && !it.heading.is_of_whole());
        let has_one_time = [Field::PerPiece, Field::Rate, Field::Base].iter().all(|&field| !line.table.has(field));
        if let Some(column) = whole.filter(|_| has_one_time && pieces.is_some_and(|pieces| pieces != 1.0)) {
            self.values.report.warn_once("whole", || {
                format!(
                    "The times under {:?} were taken for the whole quantity. If they are per piece, map that \
                     column as `per_piece`.",
                    column.title
                )
            });
        }
        let own = &mut spec.own;
        for (at, line) in step.all_lines().enumerate() {
            self.values.mark_used(line);
            let mut consumes = self.stock.listed(self.values, line, Field::Consumes);
            consumes.extend(self.stock.component(self.values, line, pieces.unwrap_or(1.0)));
            let produces = self.stock.listed(self.values, line, Field::Produces);
            self.values.spent += footprint_of("consumes", &consumes) + footprint_of("produces", &produces);
            // The row of each alternative may repeat what the step takes and makes.
            let is_alternative = (1..step.lines.len()).contains(&at);
            for (all, more) in [(&mut own.consumes, consumes), (&mut own.produces, produces)] {
                if !(is_alternative && all.ends_with(&more)) {
                    all.extend(more);
                }
            }
        }
        metadata::add(
            self.values,
            &source.metadata.of_operation,
            step.all_lines(),
            &mut self.metadata_room,
            &mut spec.metadata,
        );
        operation
    }

    /// A component without a step is needed by the first. One with a step is needed on each route that has that step.
    fn add_components(&mut self, job: &JobSpec, part: Option<&str>, routes: &mut [Route]) {
        let components = self.stock.components_of(&job.id, part);
        if components.is_empty() {
            return;
        }
        let finders: Vec<Finder> = routes.iter().map(|route| Finder::new(&route.operations)).collect();
        for line in components {
            self.values.spent += 600 * routes.len();
            let Some(flow) = self.stock.component(self.values, line, job.quantity.unwrap_or(1.0)) else { continue };
            let mut is_placed = false;
            for (route, finder) in routes.iter_mut().zip(&finders).filter(|_| !self.values.is_spent()) {
                if let Some(at) = line.cell(Field::Step).map_or(Some(0), |step| finder.find(&step.text(), false)) {
                    let Operation { spec, origins, .. } = &mut route.operations[at];
                    origins.push((format!("/consumes/{}", spec.own.consumes.len()), Place::of(line)));
                    spec.own.consumes.push(flow.clone());
                    is_placed = true;
                }
            }
            if is_placed {
                self.values.mark_used(line);
            } else if !self.values.is_spent() {
                self.values.misses_a_step = true;
                self.values.fault(line, Field::Step, "its order has no such step. Correct it");
            }
        }
    }
}
