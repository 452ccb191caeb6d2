//! Templates as a user would write them, with `…` where a fact goes.

use super::print::Printer;
use super::walk::{each_part, frames};
use super::{Annotations, Edit, Style, Unknown};
use crate::logic::{Application, Formula, Predicate, Var};
use crate::syntax::Scope;
use crate::syntax::annotation::{Type, TypeKind};
use crate::syntax::core::{Action, FunctionId, Program};

/// The loop invariants and the signatures of some functions, after the definitions that they need.
pub fn forms(program: &Program, template: &Annotations, functions: &[FunctionId]) -> Vec<String> {
    // Each predicate stands for itself, so the types are tidied and named as in a certificate.
    let itself = |(unknown, number): (&Unknown, u32)| {
        let arguments =
            (0..unknown.parameters.len()).map(|position| Var::parameter(position).into()).collect();
        Formula::unknown(Application { predicate: Predicate(number), calls: Vec::new(), arguments })
    };
    let solution: Vec<_> = template.unknowns.iter().zip(0..).map(itself).collect();
    let annotations = &template.solved(program, &solution, Style::Exact);
    let nowhere = Scope::default();
    let printer = Printer { program, annotations, scope: &nowhere };
    let (mut named, mut lines) = (Vec::new(), Vec::new());
    let note = |ty: &mut Type, named: &mut Vec<usize>| {
        each_part(ty, &mut |part| {
            if let TypeKind::Named { definition, .. } = part.kind
                && let index = definition.0 as usize
                && index >= program.definitions.len()
                && !named.contains(&index)
            {
                named.push(index);
            }
        })
    };
    for id in functions {
        program.function(*id).body.each_statement(&mut |statement| {
            let Action::Loop(repeated) = &statement.kind else { return };
            for edit in annotations.edits.get(&statement.point).into_iter().flatten() {
                if let Edit::Invariant(frame, _) = edit {
                    frame.clone().entries.iter_mut().for_each(|(_, ty)| note(ty, &mut named));
                    let printer = Printer { program, annotations, scope: &repeated.site.scope };
                    lines.push(format!("@invariant{}", printer.frame(frame)));
                }
            }
        });
        let Some(mut signature) = annotations.signatures.get(id).cloned() else { continue };
        frames(&mut signature).flat_map(|frame| &mut frame.entries).for_each(|(_, ty)| note(ty, &mut named));
        signature.result.iter_mut().for_each(|ty| note(ty, &mut named));
        lines.push(format!(
            "{}{}",
            program.function(*id).name,
            printer.signature(&signature, true).join(" ")
        ));
    }
    for next in 0.. {
        let Some(definition) = named.get(next).map(|index| &annotations.definitions[*index]) else { break };
        lines.insert(next, printer.definition(definition));
        note(&mut definition.body.clone(), &mut named);
    }
    lines.iter().map(|line| without_unknowns(line)).collect()
}

/// An unknown predicate prints as `?1(x, y)`, and its arguments are variables.
fn without_unknowns(line: &str) -> String {
    let mut pieces = line.split('?');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| format!("{text}…{}", piece.split_once(')').map_or("", |(_, rest)| rest)))
}
