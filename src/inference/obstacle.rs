//! Why a program has no typing.

use super::missing::Missing;
use super::ownership::{self, Conflict, Reason};
use crate::checker::{Premise, Rejection};
use crate::logic::Stop;
use crate::search::biased;
use crate::semantics::{self, Config, Failure};
use crate::syntax::core::{Action, Program, Side, Statement, Value};
use crate::syntax::{Diagnostic, Shape, Source, Span, compile};
use crate::typing::Derivation;
use itertools::Itertools;

const MOST_SUGGESTIONS_TRIED: usize = 60;

#[derive(Debug)]
pub enum Obstacle {
    /// With an `alias` that would help, and the statement that it goes before.
    Ownership(Conflict, Option<(Span, String)>),
    /// An obligation that no refinements prove, and the reads that have no ownership.
    Refinement {
        span: Span,
        premise: Premise,
        depth: Option<usize>,
        blind_reads: Vec<Span>,
        missing: Box<Missing>,
    },
    /// The kernel refuses what the user wrote, whatever is inferred around it.
    Rejected(Box<Refused>),
}

#[derive(Debug)]
pub struct Refused {
    pub program: Program,
    pub derivation: Derivation,
    pub rejection: Box<Rejection>,
}

fn claim(premise: Premise) -> &'static str {
    match premise {
        Premise::Assertion => "this assertion holds",
        Premise::InBounds => "this index is within bounds",
        Premise::Length => "this length is not negative",
        Premise::Divisor => "this divisor is not zero",
        Premise::NotNull => "this reference is not null",
        _ => "this meets its annotation",
    }
}

pub fn unproved(span: Span, premise: Premise) -> Diagnostic {
    Diagnostic::new(span, format!("found neither a proof that {} nor a failing run", claim(premise)))
}

/// Whether some division of ownership lets everything in the program happen.
pub fn has_ownership(program: &Program) -> bool {
    ownership::plan(program, &Default::default(), true, &[]).is_ok()
}

impl Obstacle {
    /// A rejection is given back, for `report` to explain.
    pub fn diagnostic(&self) -> Result<Diagnostic, &Refused> {
        match self {
            Obstacle::Rejected(refused) => Err(refused),
            Obstacle::Ownership(conflict, suggestion) => {
                Ok(conflict_diagnostic(conflict, suggestion.as_ref()))
            }
            Obstacle::Refinement { span, premise, depth, blind_reads, missing } => {
                let mut diagnostic =
                    Diagnostic::new(*span, format!("no refinement types prove that {}", claim(*premise)));
                for read in blind_reads.iter().unique().take(3) {
                    diagnostic =
                        diagnostic.label(*read, "this read can have no ownership, so it learns nothing");
                }
                diagnostic
                    .notes
                    .extend(depth.map(|depth| format!("call strings of length {depth} were tried")));
                Ok(missing.add_to(diagnostic))
            }
        }
    }
}

pub fn conflict_diagnostic(conflict: &Conflict, suggestion: Option<&(Span, String)>) -> Diagnostic {
    let primary = conflict.iter().rfind(|(_, reason)| *reason == Reason::Write).or(conflict.last());
    let mut diagnostic = Diagnostic::new(
        primary.map(|(span, _)| *span).unwrap_or_default(),
        "no division of ownership lets all of these happen",
    );
    for (span, reason) in conflict.iter().unique_by(|(span, _)| span) {
        diagnostic = diagnostic.label(
            *span,
            match reason {
                Reason::Write => "this write needs all the ownership",
                Reason::Split => "the ownership is divided here",
                Reason::Call => "this call hands over what the callee needs",
                Reason::Return => "the function gives back no more than it has here",
                Reason::Join => "only what both branches have goes on from here",
                Reason::Turn => "each turn of this loop must leave what it started with",
                Reason::Shuffle => "ownership is shared out here",
                Reason::Annotation => "this annotation fixes an ownership",
                Reason::Element => "an array of anything but integers is shared, with all that it holds",
            },
        );
    }
    match suggestion {
        Some((span, alias)) => diagnostic
            .label(*span, format!("`{alias}` before this would help"))
            .help(format!("no sample run broke `{alias}`, but it would be trusted and not proved")),
        None => diagnostic,
    }
}

/// Looks for one `alias` between two variables that resolves the conflict and that no sample run breaks.
pub fn suggest_alias(source: &Source, program: &Program, conflict: &Conflict) -> Option<(Span, String)> {
    let mut candidates = Vec::new();
    for function in &program.functions {
        function.body.each_statement(&mut |statement| {
            if conflict.iter().any(|(span, _)| *span == statement.span) {
                candidates
                    .extend(aliases_before(program, statement).into_iter().map(|alias| (statement, alias)));
            }
        });
    }
    let helps = |(statement, alias): &(&Statement, String)| {
        let (text, range) = (source.text(), statement.anchor.span.range());
        let (before, here, after) = (&text[..range.start], &text[range.clone()], &text[range.end..]);
        let amended = match (statement.anchor.side, statement.anchor.in_sequence) {
            (Side::Before, true) => format!("{before}{alias}; {here}{after}"),
            (Side::Before, false) => format!("{before}{{ {alias}; {here} }}{after}"),
            (Side::After, _) => format!("{before}{{ let value$ = {here} in {alias}; value$ }}{after}"),
            (Side::Else, _) => format!("{before}{{ {here} }} else {alias}{after}"),
        };
        compile(&Source::new("", &amended)).is_ok_and(|amended| {
            let start = Config::new(&amended);
            let breaks = |seed| {
                matches!(
                    start.clone().run(&mut biased(seed), 10_000),
                    semantics::Stop::Failed(Failure::Alias | Failure::AliasPtr)
                )
            };
            !(0..32).any(breaks) && has_ownership(&amended)
        })
    };
    let mut tried =
        candidates.into_iter().rev().take(MOST_SUGGESTIONS_TRIED).take_while(|_| !Stop::is_due_here());
    tried.find(helps).map(|(statement, alias)| (statement.span, alias))
}

/// Aliases between a variable that the statement needs ownership of and another variable, or what one holds.
fn aliases_before(program: &Program, statement: &Statement) -> Vec<String> {
    let needed = match &statement.kind {
        Action::Assign { target: x, .. } | Action::Update { array: x, .. } => vec![*x],
        Action::Let(_, Value::Call { arguments, .. }) => arguments.clone(),
        _ => Vec::new(),
    };
    let scope = &statement.anchor.scope;
    let name = |var| {
        program
            .var(var)
            .name
            .as_deref()
            .filter(|name| scope.resolve(name, 0) == Some(var) && program.var(var).slot.is_some())
    };
    let alias = |(x, y)| {
        let (shape, is_pointer) =
            (program.var(x).shape, matches!(program.shape_of(x), Shape::Ref(_) | Shape::Array(_)));
        let star = if program.var(y).shape == shape {
            ""
        } else {
            Some("*").filter(|_| *program.shape_of(y) == Shape::Ref(shape))?
        };
        (is_pointer && x != y).then_some(format!("alias({} = {star}{})", name(x)?, name(y)?))
    };
    needed.into_iter().cartesian_product(scope.vars().collect_vec()).filter_map(alias).collect()
}
