//! Counts the graph's changes against the shop's earlier plan.

use super::chains::{Graph, MACHINE, Node};
use crate::model::{Changes, Outcome};
use crate::solvers::auto::engine::effort;
use crate::solvers::tally::Tally;

pub struct Recount<'a> {
    tally: Tally<'a>,
    pub price: f64,
    /// Per operation, at the last commit.
    units: Vec<u32>,
}

impl<'a> Recount<'a> {
    pub fn new(graph: &Graph<'a>, outcome: &mut Outcome, price: f64) -> Option<Self> {
        let tally = Tally::new(graph.shop)?;
        let units = (0..graph.order.len() as Node).map(|node| graph.way(node).unit).collect();
        let mut recount = Self { tally, price, units };
        recount.count(graph, &graph.order, &mut 0);
        outcome.add_changes(recount.tally.earlier, recount.tally.changes);
        recount.tally.commit();
        Some(recount)
    }

    /// Returns by how much a move has raised them.
    pub fn update(&mut self, graph: &Graph, spent: &mut u64) -> Changes {
        self.count(graph, &graph.touched, spent);
        self.tally.rise()
    }

    fn count(&mut self, graph: &Graph, touched: &[Node], spent: &mut u64) {
        for &node in touched {
            self.tally.touch(self.units[node as usize]);
            self.tally.note(graph.way(node).step, graph.way(node).unit);
        }
        let earlier = self.tally.earlier;
        self.tally.recount(|unit, queue| {
            for node in graph.chain(MACHINE, graph.unit_head(unit)) {
                queue.push(graph.shop, earlier, std::iter::once(node as usize));
                *spent += effort::changes::QUEUED;
            }
        });
    }

    pub fn add_to(&self, outcome: &mut Outcome) {
        self.tally.add_rise(outcome);
    }

    pub fn commit(&mut self, graph: &Graph) {
        graph.touched.iter().for_each(|&node| self.units[node as usize] = graph.way(node).unit);
        self.tally.commit();
    }

    pub fn undo(&mut self, outcome: &mut Outcome) {
        self.tally.undo(outcome);
    }
}
