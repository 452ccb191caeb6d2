//! Explains why the kernel refused a derivation.

use super::{Glossary, Namer};
use crate::checker::{Mismatch, Premise, Rejection};
use crate::logic::{Atom, FactIndex, Formula, Integer, Names, Sort, Term, Var, Verdict};
use crate::syntax::Diagnostic;
use crate::syntax::core::{Action, Path, Value};
use crate::typing::{Ownership, Target, Type};
use itertools::Itertools;
use std::collections::BTreeMap;

const FACTS_SHOWN: usize = 6;
const CALLS_SHOWN: usize = 3;
const VALUES_SHOWN: usize = 10;

pub fn explain_rejection(glossary: &Glossary, rejection: &Rejection) -> Diagnostic {
    let glossary = &glossary.with_null(rejection.premise == Premise::NotNull);
    let namer = glossary.at(&rejection.origins, &rejection.environment);
    let subject = rejection
        .mismatch
        .as_ref()
        .map_or_else(|| "this".into(), |mismatch| subject(glossary, &mismatch.place));
    let turn = loop_fault(glossary, rejection);
    let headline =
        turn.as_ref().map_or_else(|| headline(rejection, &subject), |(headline, _)| headline.clone());
    let mut diagnostic = Diagnostic::new(rejection.span, headline);
    if let Some((_, Some(help))) = turn {
        diagnostic = diagnostic.help(help);
    }
    if let Some(arm) = rejection.arm {
        diagnostic = diagnostic
            .label(rejection.span, format!("not reached by the `{}` branch", ["then", "else"][arm]));
    }
    let within = rejection.premise.auxiliary_rule().map(|rule| format!("{rule}, in ")).unwrap_or_default();
    diagnostic = diagnostic.note(format!(
        "failed premise of {within}{}: {}",
        rejection.rule,
        rejection.premise.statement()
    ));
    if let Some(Mismatch { place, found, needed }) = &rejection.mismatch {
        diagnostic = match found {
            Some(found) if is_shuffle(rejection) => {
                diagnostic.note(format!("together they have {}", namer.type_at(place, found)))
            }
            Some(found) => diagnostic
                .note(format!("needed:  {}", namer.type_text(needed)))
                .note(format!("at hand: {}", namer.type_at(place, found))),
            None => diagnostic.note(format!("the type is {}", namer.type_text(needed))),
        };
        if matches!(rejection.premise, Premise::Ownership | Premise::Writable) && !is_shuffle(rejection) {
            diagnostic = trace_ownership(diagnostic, glossary, rejection, place.root);
        }
    }
    if rejection.rule == "T-Exit" && rejection.function != glossary.program.main() {
        diagnostic = diagnostic.label(glossary.program.function(rejection.function).header, "promised here");
    }
    match &rejection.implication {
        Some((hypothesis, goal, verdict)) => {
            explain_implication(diagnostic, glossary, &namer, rejection, (hypothesis, goal, verdict))
        }
        None => diagnostic,
    }
}

fn is_shuffle(rejection: &Rejection) -> bool {
    matches!(rejection.rule, "T-Alias" | "T-AliasPtr" | "T-Same")
}

fn subject(glossary: &Glossary, place: &Path) -> String {
    if place.root == Var::NU { "the result".into() } else { format!("`{}`", glossary.path(place)) }
}

fn cannot(rejection: &Rejection) -> &'static str {
    if rejection.is_undecided() { "the solver could not decide whether" } else { "cannot prove that" }
}

/// The headline, and perhaps a help, where a loop's invariant fails on entry or is not kept.
fn loop_fault(glossary: &Glossary, rejection: &Rejection) -> Option<(String, Option<String>)> {
    let (fails, holds) = match rejection.rule {
        "T-Loop" => ("does not hold on entry", "holds on entry"),
        "T-Again" => ("is not kept", "is kept by each turn"),
        _ => return None,
    };
    let place = rejection.mismatch.as_ref().map(|mismatch| &mismatch.place);
    let mut is_listed = false;
    glossary.program.function(rejection.function).body.each_statement(&mut |statement| {
        if let Action::Loop(repeated) = &statement.kind {
            let written = repeated.invariant.iter().filter(|frame| frame.span == rejection.span);
            is_listed |=
                written.flat_map(|frame| &frame.entries).any(|(x, _)| Some(*x) == place.map(|it| it.root));
        }
    });
    let subject = place.map(|place| subject(glossary, place));
    Some(match (rejection.premise, subject) {
        (Premise::Refinement | Premise::Elements | Premise::Ownership | Premise::Identity, Some(subject))
            if !is_listed && rejection.rule == "T-Again" =>
        {
            let help = format!("give {subject} a type that every turn keeps, in `@invariant(…)`");
            (format!("the loop changes {subject}, which its invariant does not list"), Some(help))
        }
        (Premise::Ownership, Some(subject)) => {
            (format!("the loop's invariant {fails}: {subject} has too little ownership"), None)
        }
        (Premise::Refinement | Premise::Elements | Premise::Fact, subject) => {
            let about = subject.map(|subject| format!(", for {subject}")).unwrap_or_default();
            (format!("{} the loop's invariant {holds}{about}", cannot(rejection)), None)
        }
        _ => return None,
    })
}

fn headline(rejection: &Rejection, subject: &str) -> String {
    let cannot = cannot(rejection);
    let wanted = match rejection.rule {
        "T-Call" => "the type that the callee needs",
        "T-Exit" => "the type that the signature promises",
        "T-Var" | "T-Return" => "the type that is written for it",
        _ => "the type written here",
    };
    match rejection.premise {
        Premise::Assertion if rejection.rule == "T-Fail" => format!("{cannot} this `fail` is never reached"),
        Premise::Assertion => format!("{cannot} this assertion holds"),
        Premise::Terminates => "these recursive types are too large for the kernel to unfold".into(),
        Premise::Refinement | Premise::Elements => {
            format!("{cannot} {subject} has {wanted}")
        }
        Premise::Fact if rejection.rule == "T-Call" => format!("{cannot} the callee's precondition holds"),
        Premise::Fact => format!("{cannot} the fact after `|` holds"),
        Premise::InBounds => format!("{cannot} this index is within bounds"),
        Premise::Length => format!("{cannot} this length is not negative"),
        Premise::Divisor => format!("{cannot} this divisor is not zero"),
        Premise::NotNull => format!("{cannot} this reference is not null"),
        Premise::Ownership if is_shuffle(rejection) => {
            "this shuffle gives out more ownership than the two sides have".into()
        }
        Premise::Ownership => format!("{subject} has too little ownership for {wanted}"),
        Premise::Writable => format!("cannot write through {subject} without all of its ownership"),
        Premise::Identity => "these two are not known to be the same pointer".into(),
        Premise::Unowned => "this type claims something under ownership 0, where an alias may write".into(),
        Premise::Measurable => {
            "this type speaks of a measure without owning part of every cell that it reads".into()
        }
        Premise::Induction => format!("{cannot} this measure has the result type written on it"),
        Premise::Range => "an ownership cannot be more than 1".into(),
        Premise::Scope => "this type mentions something that is not in scope".into(),
        Premise::Context => "`ctx` has no meaning in the main body, which nothing calls".into(),
        Premise::Definition => {
            "this type definition scales its ownership in a way that cannot be divided".into()
        }
        other => format!("{} does not apply: it needs that {}", rejection.rule, other.statement()),
    }
}

/// Every ownership in a type, added up.
fn weight(ty: &Type) -> Ownership {
    ty.leaves().into_iter().filter_map(Type::as_pointer).fold(
        Ownership::none(),
        |sum, pointer| match &pointer.target {
            Target::Cell(own, contents) => sum.plus(own).plus(&weight(contents)),
            Target::Array(own, _) => sum.plus(own),
            Target::Folded(instances) => {
                instances.iter().flat_map(|instance| &instance.shares).fold(sum, |sum, own| sum.plus(own))
            }
        },
    )
}

/// The variable that `var` was copied or read from, and whether it took all there was.
fn source_of(glossary: &Glossary, rejection: &Rejection, var: Var) -> Option<(Var, bool)> {
    let mut source = None;
    glossary.program.function(rejection.function).body.each_statement(
        &mut |statement| match &statement.kind {
            Action::Let(x, Value::Var(y) | Value::Deref(y)) if x.var == var => {
                source = Some((*y, x.types.is_empty()))
            }
            Action::Unpack(xs, y) if xs.contains(&var) => source = Some((y.var, y.types.is_empty())),
            _ => {}
        },
    );
    source
}

/// Points at the last line where `var`, or what it was taken from, lost ownership.
fn trace_ownership(
    diagnostic: Diagnostic,
    glossary: &Glossary,
    rejection: &Rejection,
    mut var: Var,
) -> Diagnostic {
    let env = &rejection.environment;
    let (mut bound_at, mut moved_at) = (None, None);
    let mut later = env.get(var).cloned();
    let mut latest: BTreeMap<Var, Option<Type>> = BTreeMap::new();
    for change in env.history.iter() {
        let is_temporary = glossary.program.vars.get(var.index()).is_some_and(|info| info.name.is_none());
        match (&change.before, &later) {
            _ if change.var != var => _ = latest.insert(change.var, change.before.clone()),
            (Some(before), Some(after))
                if weight(before) > weight(after)
                    && change.span != rejection.span
                    && Some(change.span) != moved_at =>
            {
                let text = format!("`{}` gave up ownership here", glossary.variable(var));
                return diagnostic
                    .label(change.span, text)
                    .help("an `alias` or `@same` with `=> (…)` can move ownership back");
            }
            (Some(before), _) => later = Some(before.clone()),
            (None, _) => {
                bound_at = (!is_temporary).then_some((var, change.span)).or(bound_at);
                let Some((source, took_all)) = source_of(glossary, rejection, var) else { break };
                if !took_all && !is_temporary {
                    break;
                }
                // What the source gave up here all came to `var`, so the loss is earlier.
                moved_at = took_all.then_some(change.span);
                var = source;
                later = latest.get(&var).cloned().unwrap_or_else(|| env.get(var).cloned());
            }
        }
    }
    match bound_at.filter(|(_, span)| *span != rejection.span) {
        Some((var, span)) => {
            diagnostic.label(span, format!("`{}` was given no more than this", glossary.variable(var)))
        }
        None => diagnostic,
    }
}

fn explain_implication(
    mut diagnostic: Diagnostic,
    glossary: &Glossary,
    namer: &Namer,
    rejection: &Rejection,
    (hypothesis, goal, verdict): (&Formula, &Formula, &Verdict),
) -> Diagnostic {
    let mut vars = namer.tidy(goal).vars();
    vars.extend(namer.tidy(hypothesis).vars());
    let mut index = FactIndex::default();
    index.follow(&rejection.environment.facts);
    // A goal that is plainly false fails because the point can be reached, which the path's conditions decide.
    let relevant = if vars.is_empty() {
        rejection.environment.facts.iter().take(FACTS_SHOWN).collect()
    } else {
        index.connected(&vars, FACTS_SHOWN)
    };
    let known: Vec<_> = relevant
        .into_iter()
        .chain(hypothesis.conjuncts())
        .map(|fact| namer.tidy(fact))
        .filter(|fact| !fact.is_top())
        .unique()
        .collect();
    if !goal.is_bottom() {
        diagnostic = diagnostic.note(format!("to prove: {}", namer.formula(goal)));
    }
    if !known.is_empty() {
        diagnostic = diagnostic
            .note(format!("known: {}", known.iter().map(|fact| fact.show(namer)).join("\n       ")));
    }
    for note in unfoldings(namer, goal) {
        diagnostic = diagnostic.note(note);
    }
    let Verdict::Refuted(values) = verdict else {
        return diagnostic.help("the solver gave up, so the program may still be well typed");
    };
    // Z3 saw only some instances of a `forall`, so its values may break another.
    if known.iter().chain([goal]).any(Formula::has_quantifier) {
        return diagnostic.help("a `forall` is used only at the indices in sight, so this may still be true");
    }
    let mut shown = written_values(glossary, rejection, values);
    let is_number = |var: &Var| !matches!(glossary.state_of(&rejection.origins, *var), Some(((_, true), _)));
    for var in vars.into_iter().chain(known.iter().flat_map(Formula::vars)).filter(is_number) {
        shown.extend(values.get(&var).map(|value| assignment(namer.name(var), namer.sort(var), value)));
    }
    match shown.into_iter().unique().take(VALUES_SHOWN).join(", ") {
        none if none.is_empty() => diagnostic,
        shown => diagnostic.note(format!("refuted by: {shown} (the types allow this; a run may not)")),
    }
}

/// For each recursive call in a goal, where its equation holds.
fn unfoldings(namer: &Namer, goal: &Formula) -> Vec<String> {
    let mut notes = Vec::new();
    goal.each_atom(&mut |atom| {
        let Atom::Call(function, arguments) = atom else { return };
        let (call, descent) = (Term::from(atom.clone()).show(namer), function.descent(arguments));
        notes.extend(match descent.as_bool() {
            _ if !descent.quantified().is_empty() => None,
            Some(true) => None,
            Some(false) => {
                Some(format!("F-Unfold says nothing of {call}: its recursive calls do not descend"))
            }
            None => Some(format!("F-Unfold unfolds {call} only where {}", namer.formula(&descent))),
        })
    });
    notes.into_iter().unique().take(CALLS_SHOWN).collect()
}

/// The integers that a failed assertion mentions, as it writes them.
fn written_values(
    glossary: &Glossary,
    rejection: &Rejection,
    values: &BTreeMap<Var, Integer>,
) -> Vec<String> {
    let mut vars = Vec::new();
    glossary.program.function(rejection.function).body.each_statement(
        &mut |statement| match &statement.kind {
            Action::Assert(formula) if statement.span == rejection.span => vars.extend(formula.vars()),
            _ => {}
        },
    );
    let value = |name: Term| {
        let mut known = true;
        name.each_var(&mut |ghost| known &= values.contains_key(&ghost));
        name.each_atom(&mut |atom| known &= !matches!(atom, Atom::Entry(_)));
        known.then(|| name.eval(&|ghost| values[&ghost].clone()))
    };
    let shown = |var: Var| {
        Some(assignment(glossary.variable(var), Sort::Int, &value(rejection.environment.get(var)?.name()?)?))
    };
    vars.into_iter().filter_map(shown).collect()
}

fn assignment(name: String, sort: Sort, value: &Integer) -> String {
    match sort {
        Sort::Int => format!("{name} = {value}"),
        Sort::Array => format!("{name}.length = {value}"),
        Sort::Ref => format!("{name} {} null", if value.is_zero() { "=" } else { "!=" }),
    }
}
