//! In a long run of calls, each result is known only through the one before, and every proof drags the whole
//! chain along. So where an output is a function of the inputs whatever they are, the signature says so before
//! anything else is sought. The kernel then names the output by that term, and the chain collapses.

use super::annotations::{Annotations, UnknownKind, each_part, instantiate};
use super::refinements::{Lemmas, System};
use crate::logic::{Application, Formula, Kind, Term, Var};
use crate::syntax::annotation::{Signature, TypeKind};
use crate::typing::Instantiation;

/// `lemmas` hold of the postconditions without any precondition. Gives whether a signature changed.
pub fn put_in(annotations: &mut Annotations, system: &System, lemmas: &Lemmas) -> bool {
    let mut changed = false;
    for signature in annotations.signatures.values_mut() {
        let Some(outputs) = &signature.outputs else { continue };
        let postcondition = outputs.fact.conjuncts().iter().find_map(|conjunct| match conjunct.kind() {
            Kind::Unknown(application) => Some(application.clone()),
            _ => None,
        });
        let Some(application) = postcondition else { continue };
        let unknown = &annotations.unknowns[application.predicate.0 as usize];
        if let (UnknownKind::Postcondition, Some(number)) =
            (unknown.kind, system.number(application.predicate, std::iter::empty()))
        {
            let own = application.arguments.iter().zip(&unknown.parameters).skip(unknown.first_own);
            let ghosts: Vec<_> = own
                .filter(|(_, parameter)| !parameter.is_flag)
                .filter_map(|(argument, _)| argument.as_var())
                .collect();
            let known: Vec<_> =
                lemmas[number.0 as usize].iter().map(|lemma| instantiate(lemma, &application)).collect();
            changed |= define(
                signature,
                &application,
                (&ghosts, unknown.parameters.len() - unknown.first_own),
                &known,
            );
        }
    }
    changed
}

/// `ghosts` are the integers among the `outputs` values that the postcondition refines.
fn define(
    signature: &mut Signature,
    postcondition: &Application,
    (ghosts, outputs): (&[Var], usize),
    known: &[Formula],
) -> bool {
    let definition = |ghost: &Var| {
        let mut solutions = known.iter().filter_map(|lemma| {
            if let Kind::Zero(term) = lemma.kind() { term.solved_for(*ghost) } else { None }
        });
        solutions.find(|term| !ghosts.iter().any(|other| term.mentions(*other))).map(|term| (*ghost, term))
    };
    let sigma = Instantiation::of(ghosts.iter().filter_map(definition).collect());
    let Some(frame) = signature.outputs.as_mut().filter(|_| !sigma.terms.is_empty()) else { return false };
    // If nothing else is known of the call, its predicate would only lengthen every later clause.
    let is_exact =
        sigma.terms.len() == outputs && known.iter().all(|lemma| lemma.substitute(&sigma).is_top());
    let kept = frame
        .fact
        .conjuncts()
        .iter()
        .filter(|conjunct| !is_exact || *conjunct.kind() != Kind::Unknown(postcondition.clone()));
    frame.fact = Formula::all(kept.cloned()).substitute(&sigma);
    for ty in frame.entries.iter_mut().map(|(_, ty)| ty).chain(&mut signature.result) {
        each_part(ty, &mut |part| match &mut part.kind {
            TypeKind::Ghost(inner, ghost) => {
                if let Some((_, term)) = sigma.terms.iter().find(|(defined, _)| defined == ghost) {
                    part.kind = TypeKind::Refined(inner.clone(), Formula::equal(&Term::from(Var::NU), term));
                }
            }
            TypeKind::Refined(_, formula) | TypeKind::Such(_, formula) => {
                *formula = formula.substitute(&sigma)
            }
            TypeKind::Named { arguments, .. } => {
                arguments.iter_mut().flatten().for_each(|argument| *argument = argument.substitute(&sigma))
            }
            _ => {}
        });
    }
    true
}
