//! Which measures to try, and in what order. Each choice is a problem of its own, with few measures in it.

use super::catalogue::{Catalogue, Entry, Gauge, Selection, Source};
use crate::inference::board::Board;
use crate::inference::ownership::Plan;
use crate::inference::problem::Problem;
use crate::inference::refinements::Effort::{self, Conditional, Plain, Thorough};
use crate::inference::sharing::Shared;
use crate::inference::{Host, Job, numeric};
use crate::logic::{Stop, Var};
use crate::syntax::Shapes;
use Choice::*;
use itertools::Itertools;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Choice {
    /// The size, and the program's own measures that take no argument.
    Amounts,
    /// The least and the greatest key, and the orders.
    Keys,
    /// The size, and all of the program's own.
    Own,
    /// The same, asked about an integer that the function does not know.
    Sought,
    Everything,
    /// The size and the program's own, beside a refinement of each cell.
    Refined,
}

/// With a position among the depths of call strings.
type Attempt = (Choice, usize, Effort);

/// In rounds, the cheapest first.
const ROUNDS: [&[Attempt]; 3] = [
    &[(Amounts, 0, Plain), (Keys, 0, Plain), (Own, 0, Plain)],
    &[(Sought, 0, Plain), (Amounts, 0, Conditional), (Everything, 0, Plain), (Sought, 0, Conditional)],
    &[
        (Own, 0, Conditional),
        (Keys, 0, Conditional),
        (Amounts, 1, Plain),
        (Keys, 1, Plain),
        (Refined, 0, Plain),
        (Everything, 1, Plain),
        (Own, 1, Conditional),
        (Everything, 0, Conditional),
        (Amounts, 0, Thorough),
        (Refined, 0, Conditional),
    ],
];

/// For a program that shares no pointer.
pub struct Attempts {
    job: Arc<Job>,
    host: Arc<dyn Host>,
    catalogue: Option<Catalogue>,
    plan: Option<Plan>,
    /// Those made so far.
    boards: Vec<(Choice, Option<Arc<Board>>)>,
    /// How many rounds are over.
    rounds: usize,
}

impl Choice {
    fn includes(self, entry: &Entry) -> bool {
        match (self, entry.source) {
            (_, Source::Part) => false,
            (Everything, _) | (_, Source::Written(_)) => true,
            (Keys, source) => source == Source::Keys,
            (Amounts, Source::Function(_)) => entry.measure.parameters.is_empty(),
            (_, source) => matches!(source, Source::Function(_) | Source::Size),
        }
    }
}

impl Attempts {
    /// If the program has a measure of its own, another thread makes the first guess with measures. It proposes nothing,
    /// since a proof without them reads better. The receiver gets the attempts after that.
    pub fn prepare(job: &Arc<Job>, host: &Arc<dyn Host>) -> Receiver<Attempts> {
        let catalogue = job.options.guess.then(|| Catalogue::new(&job.program)).flatten();
        let mut attempts = Attempts {
            job: job.clone(),
            host: host.clone(),
            catalogue,
            plan: None,
            boards: Vec::new(),
            rounds: 0,
        };
        let (sender, receiver) = channel();
        if attempts.own().next().is_none() {
            _ = sender.send(attempts);
        } else {
            host.clone().spawn(Box::new(move || {
                let (choice, index, _) = attempts.next_round()[0];
                if let Some(board) = attempts.board(choice).filter(|it| it.problem.program.regions.is_empty())
                {
                    board.plain_guess(index);
                }
                _ = sender.send(attempts);
            }));
        }
        receiver
    }

    /// The program's own measures.
    fn own(&self) -> impl Iterator<Item = &Entry> {
        let entries = self.catalogue.iter().flat_map(Catalogue::iter).map(|(_, entry)| entry);
        entries.filter(|entry| matches!(entry.source, Source::Function(_) | Source::Written(_)))
    }

    /// The next round, if the program has a measure of its own. Gives whether that came to a proof.
    pub fn likely(&mut self) -> bool {
        self.own().next().is_some() && self.round()
    }

    /// All the rounds that are left.
    pub fn others(&mut self) -> bool {
        (self.rounds..ROUNDS.len()).any(|_| self.round())
    }

    fn next_round(&self) -> Vec<Attempt> {
        let mut attempts = ROUNDS.get(self.rounds).copied().unwrap_or_default().to_vec();
        if self.rounds == 0 && self.own().all(|entry| entry.gauge != Gauge::Amount) {
            attempts.swap(0, 1);
        }
        attempts
    }

    fn round(&mut self) -> bool {
        let (attempts, is_first) = (self.next_round(), self.rounds == 0);
        self.rounds += 1;
        attempts.into_iter().take_while(|_| !Stop::is_due_here()).any(|(choice, index, effort)| {
            self.board(choice).is_some_and(|board| {
                if is_first
                    && choice == Amounts
                    && (numeric::is_nonlinear(&board) || numeric::is_asked_for(&board))
                {
                    numeric::start(&board);
                }
                board.further_guesses(&[(index, effort)])
            })
        })
    }

    fn board(&mut self, choice: Choice) -> Option<Arc<Board>> {
        if let Some((_, board)) = self.boards.iter().find(|(made, _)| *made == choice) {
            return board.clone();
        }
        let board = self.problem(choice).map(|problem| Board::new(&self.job, &self.host, problem, None));
        self.boards.push((choice, board.clone()));
        board
    }

    fn problem(&mut self, choice: Choice) -> Option<Problem> {
        let (Job { program, options, .. }, catalogue) = (&*self.job, self.catalogue.as_ref()?);
        let [shown, fewer] = [choice, Amounts].map(|choice| shown(catalogue, &program.shapes, choice));
        if shown.is_empty() || matches!(choice, Own | Sought) && shown == fewer {
            return None;
        }
        let mut selection = Selection {
            catalogue,
            shown,
            refines_cells: choice == Refined,
            has_ghost_parameters: choice == Sought,
        };
        let problem = match &self.plan {
            Some(plan) => Problem::measured(program, plan, &selection, options)?,
            None => {
                let (problem, plan) = Problem::planned(
                    program,
                    Shared::new(),
                    (Default::default(), Some(&selection)),
                    options,
                    &|| (),
                )
                .ok()?;
                self.plan = Some(plan);
                problem
            }
        };
        let (count, kept) = (selection.shown.len(), orders_kept(&problem));
        selection.shown.retain(|index| {
            !matches!(catalogue.entry(*index).gauge, Gauge::Order(_)) || kept.contains(index)
        });
        if selection.shown.len() == count {
            Some(problem)
        } else {
            Problem::measured(program, self.plan.as_ref()?, &selection, options)
        }
    }
}

/// The measures of a choice. Of those with the same equations, the first.
fn shown(catalogue: &Catalogue, shapes: &Shapes, choice: Choice) -> Vec<usize> {
    let equations = |(index, Entry { shape, measure, .. }): &(usize, &Entry)| {
        let reads =
            measure.reads.iter().sorted_by_key(|read| (read.leaf, read.query.is_some())).collect_vec();
        let renamed =
            reads.iter().zip(0..).map(|(read, n)| (read.var, Var::parameter(n).into())).collect_vec();
        let reads = reads.iter().map(|read| {
            let inner = read.query.as_ref().map(|query| query.substitute(&renamed[..]));
            (
                read.leaf,
                inner
                    .map(|query| (Some(query.measure.index).filter(|inner| inner != index), query.arguments)),
            )
        });
        (
            catalogue.representative(shapes, *shape),
            measure.parameters.len(),
            measure.null.clone(),
            measure.cell.substitute(&renamed[..]),
            reads.collect_vec(),
        )
    };
    let is_structure = |index: &usize| catalogue.structures.contains(&catalogue.entry(*index).shape);
    // A callee that takes a whole structure must give back each measure that a caller's measure reads.
    let closed =
        |roots: Vec<usize>| catalogue.closure(&roots).into_iter().flatten().filter(is_structure).sorted();
    let chosen = catalogue.iter().filter(|(_, entry)| choice.includes(entry)).map(|(index, _)| index);
    let chosen = closed(chosen.filter(is_structure).collect()).map(|index| (index, catalogue.entry(index)));
    let (written, found): (Vec<_>, Vec<_>) =
        chosen.partition(|(_, entry)| matches!(entry.source, Source::Written(_)));
    let distinct = written.into_iter().chain(found.into_iter().unique_by(equations));
    closed(distinct.map(|(index, _)| index).collect()).collect()
}

/// The orders that held throughout the sample runs at some place where another order did not.
fn orders_kept(problem: &Problem) -> Vec<usize> {
    let mut kept = Vec::new();
    for (unknown, seen) in problem.observations.iter().into_group_map_by(|observation| observation.unknown) {
        let parameters = problem.annotations.unknowns[unknown.0 as usize].parameters.iter().enumerate();
        let orders = parameters.filter_map(|(position, parameter)| {
            let Some(Gauge::Order(index)) = parameter.gauge else { return None };
            Some((&parameter.beneath, (index, seen.iter().all(|one| one.values[position].is_zero()))))
        });
        for place in orders.into_group_map().into_values().filter(|place| place.iter().any(|(_, held)| !held))
        {
            kept.extend(place.into_iter().filter(|(_, held)| *held).map(|(index, _)| index));
        }
    }
    kept
}
