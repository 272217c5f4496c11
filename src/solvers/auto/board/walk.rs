//! Draws a move, and lets the board settle for as long as the move can still pay.

use rand::RngExt;

use super::focus::{Focus, Scene};
use super::guide::Guide;
use super::{batching, campaign, holding, overtake, reassign, reinsert, rush};
use crate::model::{Feature, Objective, Outcome, Plan, Time};
use crate::schedule::earliest_times;
use crate::solvers::auto::engine::{Climate, Context, Goal, Walk, Worker, draw, effort};
use crate::solvers::auto::tune;
use crate::solvers::board::{Board, Policy};

#[derive(Clone, Copy)]
enum Move {
    Advance,
    StepBack,
    MakeWay,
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
        (Move::Advance, tune("ADV", 50.0) as u32, true),
        (Move::StepBack, tune("BACK", 15.0) as u32, true),
        (Move::MakeWay, tune("WAY", 40.0) as u32, true),
        (Move::Rush, tune("RUSH", 10.0) as u32, true),
        (Move::Reinsert, tune("REINS", 20.0) as u32, true),
        (Move::ChangeMode, tune("CHM", 15.0) as u32, has(Feature::Alternatives)),
        (Move::ChangeUnit, tune("CHU", 5.0) as u32, has(Feature::Resources) || has(Feature::Capacities)),
        (Move::JoinCampaign, tune("CAMP", 10.0) as u32, has(Feature::Setups)),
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
    guide: Guide<'a>,
    /// The guide's sum, from the start, now and at the last commit.
    guidance: f64,
    committed_guidance: f64,
    stats: [[f64; 8]; 11], last: (usize, f64), now: f64, // TUNING
}

impl<'a> BoardWalk<'a> {
    /// Roughly, and without any simulation.
    pub fn effort_per_move(context: &Context) -> u64 {
        effort::of(context.shop.operations.len().min(40), effort::board::LOAD_MOVED + 2 * effort::board::TRY) / 2
    }

    /// `insistence` is the guide's, with a place for each job or none.
    pub fn new(context: &'a Context<'a>, goal: &Goal, mut board: Board<'a>, insistence: &'a mut [f64]) -> Self {
        let shop = context.shop;
        board.count_idle_time();
        board.commit();
        let mut takers = vec![Vec::new(); shop.materials.len()];
        for (operation, index) in shop.operations.iter().zip(0..) {
            operation.consumes.iter().for_each(|&(material, _)| takers[material].push(index));
        }
        let (focus, alone) = (Focus::new(&board), earliest_times(shop).completions);
        Self { context, board, shares: shares(context), focus, takers, alone, guide: Guide::new(context, goal, insistence), guidance: 0.0, committed_guidance: 0.0,
stats: Default::default(), last: (0, 0.0), now: 0.0, // TUNING
typical_step: goal.typical_step(context) }
    }

    fn settle(&mut self, goal: &Goal, helped: usize, tolerance: f64) -> bool {
        let (shop, is_feasible) = (self.context.shop, self.board.was_feasible());
        let cost = |job: usize, completion: Time| goal.job_cost(shop, job, completion);
        if self.focus.has_few_costly_jobs() && cost(helped, self.board.outcome.completions[helped]) > 0.0 {
            self.guide.insist(helped);
        }
        let (guide, guidance) = (&self.guide, &mut self.guidance);
        // The job that a move is for may gain only after others have lost.
        let guided = |job: usize, completion: Time| guide.at(job, completion, cost(job, completion));
        let total = |completion: Time| cost(helped, completion) + guided(helped, completion);
        let mut hope = tune("HOPE", 1.0) * (total(self.board.outcome.completions[helped]) - total(self.alone[helped])).max(0.0);
        let mut allowance = 2.0 * tolerance + crate::solvers::auto::tune("ALLOW", 1.0) * self.typical_step;
        let is_certain = is_feasible && self.context.samples.is_none();
        self.board.settle(|job, old, new| {
            let guided = guided(job, new) - guided(job, old);
            *guidance += guided;
            allowance -= cost(job, new) - cost(job, old) + guided;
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
            reconsiders_modes: random.random_bool(tune("MODES", 0.5)),
            setup_price: random.random_range(tune("SP0", 1.0) as i64..=tune("SP", 4.0) as i64),
            late_members_leave: random.random(),
            is_gentle: random.random_bool(tune("GENTLE", 0.5)),
            minds_due_dates: goal.counted().all(Objective::needs_due_dates),
            closes_gaps: random.random_bool(tune("PULL", 1.0)),
            look_back: tune("BACKLOOK", 2.0) as u8,
            wait_retries: WAIT_RETRIES,
            most_loads: crate::solvers::auto::tune("LOADS", MOST_LOADS as f64) as usize,
        });
        let step = draw(&self.shares, random);
        let scene = &mut Scene { context, goal, board: &mut self.board, random, operation };
        let made = match step {
            Move::Advance => overtake::advance(scene),
            Move::StepBack => overtake::step_back(scene),
            Move::MakeWay => overtake::make_way(scene),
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
        if tune("STAT", 0.0) > 0.0 { self.last = (step as usize, goal.sum(&self.board.outcome.values(context.shop, &context.task.objectives).iter().map(|v| v * crate::solvers::auto::tune("STAT", 0.0)).collect::<Vec<_>>())); } // TUNING
        { let s = &mut self.stats[step as usize]; s[0] += 1.0; s[1] += f64::from(made.is_some()); s[2] += f64::from(is_made); s[3] += (self.board.moves - moves) as f64; s[4] += (self.board.tries.get() - tries) as f64; } // TUNING
        if !is_made {
            self.undo();
        } else if context.task.objectives.contains(&Objective::MachineIdleTime) {
            self.board.count_idle_time();
        }
        is_made
    }

    fn commit(&mut self) {
        { let s = &mut self.stats[self.last.0]; s[5] += 1.0; if self.now > 0.0 { s[6] += (self.now - self.last.1).max(0.0); s[7] += (self.now - self.last.1).min(0.0); } self.now = self.last.1; } // TUNING
        self.board.commit();
        self.committed_guidance = self.guidance;
        debug_assert!(self.board.spots.len() > 40 || self.is_backed_by_timer(), "the board's times are wrong");
    }

    fn undo(&mut self) {
        self.board.undo();
        self.guidance = self.committed_guidance;
    }

    fn outcome(&self) -> &Outcome {
        &self.board.outcome
    }

    fn write_plan(&self, plan: &mut Plan) -> u64 {
        self.board.write_plan(plan);
        effort::of(plan.steps.len(), effort::board::PLAN_PER_OPERATION)
    }

    fn guidance(&self) -> f64 {
        self.guidance + self.guide.of_setups(self.board.outcome.setup)
    }

    fn climate(&self) -> Climate {
        Climate { hottest: crate::solvers::auto::tune("HOT", 0.1), coldest: crate::solvers::auto::tune("COLD", 0.05), leaves_slack: true }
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
impl Drop for BoardWalk<'_> { fn drop(&mut self) { if crate::solvers::auto::tune("STAT", 0.0) > 0.0 { for (i, s) in self.stats.iter().enumerate() { eprintln!("{i}: drawn {} made {} settled {} loads/m {:.1} tries/m {:.1} acc {} gain {:.0} loss {:.0}", s[0], s[1], s[2], s[3] / s[1], s[4] / s[1], s[5], s[6], s[7]); } } } } // TUNING
