//! Draws a move, and lets the board settle for as long as the move can still pay.

use rand::RngExt;

use super::focus::{Focus, Scene};
use super::{batching, campaign, holding, overtake, reassign, reinsert, rush};
use crate::model::{Feature, Objective, Outcome, Plan, Time};
use crate::schedule::earliest_times;
use crate::solvers::auto::engine::{Climate, Context, Goal, Walk, Worker, draw, effort};
use crate::solvers::board::{Board, Policy};

#[derive(Clone, Copy)]
enum Move {
    Advance,
    StepBack,
    Rush,
    Reinsert,
    ChangeMode,
    ChangeUnit,
    JoinCampaign,
    JoinBatch,
    LeaveBatch,
    MoveTarget,
}

/// Each move's share of the draws, in the shops where it has a use.
fn shares(context: &Context) -> Vec<(Move, u32)> {
    let has = |feature| context.shop.has(feature);
    let table = [
        (Move::Advance, 20, true),
        (Move::StepBack, 15, true),
        (Move::Rush, 10, true),
        (Move::Reinsert, 20, true),
        (Move::ChangeMode, 15, has(Feature::Alternatives)),
        (Move::ChangeUnit, 5, has(Feature::Resources) || has(Feature::Capacities)),
        (Move::JoinCampaign, 10, has(Feature::Setups)),
        (Move::JoinBatch, 15, has(Feature::Batches)),
        (Move::LeaveBatch, 8, has(Feature::Batches)),
        (Move::MoveTarget, 20, context.may_hold),
    ];
    table.into_iter().filter(|entry| entry.2).map(|(step, share, _)| (step, share)).collect()
}

/// A change that has not come to rest after so many loads is given up.
const MOST_LOADS: usize = 400;
/// How often work is held back for one `max_wait` before the excess is left to its price.
const WAIT_RETRIES: u16 = 8;

pub struct BoardWalk<'a> {
    context: &'a Context<'a>,
    board: Board<'a>,
    shares: Vec<(Move, u32)>,
    focus: Focus,
    /// Per material, the operations that consume it.
    takers: Vec<Vec<u32>>,
    /// Per job, its completion in an empty shop.
    alone: Vec<Time>,
    typical_step: f64,
}

impl<'a> BoardWalk<'a> {
    /// Roughly, and without any simulation.
    pub fn effort_per_move(context: &Context) -> u64 {
        effort::of(context.shop.operations.len().min(40), effort::board::LOAD_MOVED + 2 * effort::board::TRY) / 2
    }

    pub fn new(context: &'a Context<'a>, goal: &Goal, plan: &Plan) -> Self {
        let (shop, mut board) = (context.shop, Board::of_plan(context.shop, plan));
        board.count_idle_time();
        board.commit();
        let mut takers = vec![Vec::new(); shop.materials.len()];
        for (operation, index) in shop.operations.iter().zip(0..) {
            operation.consumes.iter().for_each(|&(material, _)| takers[material].push(index));
        }
        let (focus, alone) = (Focus::new(&board), earliest_times(shop).completions);
        Self { context, board, shares: shares(context), focus, takers, alone, typical_step: goal.typical_step(context) }
    }

    fn settle(&mut self, goal: &Goal, helped: usize, tolerance: f64) -> bool {
        let (shop, is_feasible) = (self.context.shop, self.board.was_feasible());
        let cost = |job: usize, completion: Time| goal.job_cost(shop, job, completion);
        // The job that a move is for may gain only after others have lost.
        let mut hope = (cost(helped, self.board.outcome.completions[helped]) - cost(helped, self.alone[helped])).max(0.0);
        let mut allowance = 2.0 * tolerance + crate::solvers::auto::tune("ALLOW", 4.0) * self.typical_step;
        let is_certain = is_feasible && self.context.samples.is_none();
        self.board.settle(|job, old, new| {
            allowance -= cost(job, new) - cost(job, old);
            hope = if job == helped { 0.0 } else { hope };
            allowance + hope >= 0.0 || !is_certain
        })
    }
}

impl Walk for BoardWalk<'_> {
    fn propose(&mut self, goal: &Goal, tolerance: f64, worker: &mut Worker) -> bool {
        let (context, random) = (self.context, &mut worker.random);
        let (tries, moves) = (self.board.tries.get(), self.board.moves);
        worker.spent += effort::board::MOVE;
        let Some(operation) = self.focus.draw(&self.board, goal, random) else { return false };
        self.board.begin(Policy {
            reconsiders_modes: random.random(),
            setup_price: random.random_range(0..3),
            late_members_leave: random.random(),
            wait_retries: WAIT_RETRIES,
            most_loads: crate::solvers::auto::tune("LOADS", MOST_LOADS as f64) as usize,
        });
        let step = draw(&self.shares, random);
        let scene = &mut Scene { context, board: &mut self.board, random, operation };
        let made = match step {
            Move::Advance => overtake::advance(scene),
            Move::StepBack => overtake::step_back(scene),
            Move::Rush => rush::rush(scene),
            Move::Reinsert => reinsert::reinsert(scene, &self.takers),
            Move::ChangeMode => reassign::change_mode(scene),
            Move::ChangeUnit => reassign::change_unit(scene),
            Move::JoinCampaign => campaign::join_campaign(scene),
            Move::JoinBatch => batching::join(scene),
            Move::LeaveBatch => batching::leave(scene),
            Move::MoveTarget => holding::move_target(scene),
        };
        let is_made = made.is_some() && self.settle(goal, context.shop.operations[operation as usize].job, tolerance);
        worker.evaluations += u64::from(made.is_some());
        worker.spent += (self.board.tries.get() - tries) * effort::board::TRY + (self.board.moves - moves) * effort::board::LOAD_MOVED;
        if !is_made {
            self.board.undo();
        } else if context.task.objectives.contains(&Objective::MachineIdleTime) {
            self.board.count_idle_time();
        }
        is_made
    }

    fn commit(&mut self) {
        self.board.commit();
        debug_assert!(self.board.spots.len() > 40 || self.is_backed_by_timer(), "the board's times are wrong");
    }

    fn undo(&mut self) {
        self.board.undo();
    }

    fn outcome(&self) -> &Outcome {
        &self.board.outcome
    }

    fn write_plan(&self, plan: &mut Plan) -> u64 {
        self.board.write_plan(plan);
        effort::of(plan.steps.len(), effort::board::PLAN_PER_OPERATION)
    }

    fn climate(&self) -> Climate {
        Climate { hottest: crate::solvers::auto::tune("HOT", 0.5), coldest: crate::solvers::auto::tune("COLD", 0.5), leaves_slack: true }
    }
}

impl BoardWalk<'_> {
    /// Whether a feasible board's plan is feasible too, with the same setups and no later completion.
    fn is_backed_by_timer(&self) -> bool {
        let (own, timed) = (self.outcome(), crate::schedule::Timer::outcome(self.context.shop, &self.board.plan()));
        let is_no_later = timed.completions.iter().zip(&own.completions).all(|(timed, own)| timed <= own);
        own.overrun > 0 || (timed.overrun == 0 && timed.setup == own.setup && (timed.cost - own.cost).abs() < 1e-6 && is_no_later)
    }
}
