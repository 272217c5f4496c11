//! Counts the graph's changes against the shop's baseline.

use super::chains::{Graph, MACHINE, Node, operation_of};
use crate::model::{Changes, Outcome, UnitId};
use crate::solvers::auto::engine::effort;
use crate::solvers::change_counter::ChangeCounter;

pub struct Recount<'a> {
    change_counter: ChangeCounter<'a>,
    pub price: f64,
    /// Each operation's unit at the last commit.
    units: Vec<UnitId>,
}

impl<'a> Recount<'a> {
    pub fn new(graph: &Graph<'a>, outcome: &mut Outcome, price: f64) -> Option<Self> {
        let change_counter = ChangeCounter::new(graph.shop)?;
        let units = (0..graph.order.len() as Node).map(|node| graph.alternative(node).unit).collect();
        let mut recount = Self { change_counter, price, units };
        recount.count(graph, &graph.order, &mut 0);
        outcome.add_changes(recount.change_counter.baseline, recount.change_counter.changes);
        recount.change_counter.commit();
        Some(recount)
    }

    /// Returns by how much a move has raised the number of changes.
    pub fn update(&mut self, graph: &Graph, spent: &mut u64) -> Changes {
        self.count(graph, &graph.touched, spent);
        self.change_counter.rise()
    }

    fn count(&mut self, graph: &Graph, touched: &[Node], spent: &mut u64) {
        for &node in touched {
            self.change_counter.touch(self.units[node as usize]);
            self.change_counter.note(graph.alternative(node).mode_id, graph.alternative(node).unit);
        }
        let baseline = self.change_counter.baseline;
        self.change_counter.recount(|unit, queue| {
            for node in graph.chain(MACHINE, graph.unit_head(unit)) {
                queue.push(graph.shop, baseline, std::iter::once(operation_of(node)));
                *spent += effort::changes::QUEUED;
            }
        });
    }

    pub fn add_to(&self, outcome: &mut Outcome) {
        self.change_counter.add_rise(outcome);
    }

    pub fn commit(&mut self, graph: &Graph) {
        graph.touched.iter().for_each(|&node| self.units[node as usize] = graph.alternative(node).unit);
        self.change_counter.commit();
    }

    pub fn undo(&mut self, outcome: &mut Outcome) {
        self.change_counter.undo(outcome);
    }
}
