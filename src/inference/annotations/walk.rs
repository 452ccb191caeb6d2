//! Traversals of the annotations that inference has added.

use super::{Annotations, Edit};
use crate::logic::{Formula, Var};
use crate::syntax::annotation::{Answer, Frame, Signature, Type, TypeKind};
use crate::syntax::core::Program;

/// Visits every part of a type, inner ones first.
pub fn each_part(ty: &mut Type, visit: &mut dyn FnMut(&mut Type)) {
    match &mut ty.kind {
        TypeKind::Hole(_) | TypeKind::Int | TypeKind::Shared(_) | TypeKind::Named { .. } => {}
        TypeKind::Tuple(components) => {
            components.iter_mut().for_each(|component| each_part(component, visit))
        }
        TypeKind::Ref(inner, _)
        | TypeKind::Array(inner, _)
        | TypeKind::Refined(inner, _)
        | TypeKind::Labelled(_, inner)
        | TypeKind::Such(inner, _)
        | TypeKind::Measured(inner, _)
        | TypeKind::Ghost(inner, _) => each_part(inner, visit),
    }
    visit(ty);
}

/// Visits the variables that this part itself mentions.
pub fn each_mention(part: &Type, visit: &mut dyn FnMut(Var)) {
    match &part.kind {
        TypeKind::Refined(_, formula) | TypeKind::Such(_, formula) => formula.each_var(visit),
        TypeKind::Named { arguments, .. } => {
            arguments.iter().flatten().for_each(|argument| argument.each_var(visit))
        }
        TypeKind::Measured(_, readings) => {
            for (query, answer) in readings {
                let value = if let Answer::Equal(term) = answer { Some(term) } else { None };
                query.arguments.iter().chain(value).for_each(|term| term.each_var(visit));
            }
        }
        _ => {}
    }
}

pub fn frames(signature: &mut Signature) -> impl Iterator<Item = &mut Frame> {
    [&mut signature.inputs].into_iter().chain(&mut signature.outputs)
}

impl Annotations {
    /// Visits every part of every type outside the definitions.
    pub fn each_used_part(&mut self, visit: &mut dyn FnMut(&mut Type)) {
        let in_frame = |frame: &mut Frame, visit: &mut dyn FnMut(&mut Type)| {
            frame.entries.iter_mut().for_each(|(_, ty)| each_part(ty, visit))
        };
        for signature in self.signatures.values_mut() {
            frames(signature).for_each(|frame| in_frame(frame, visit));
            signature.result.iter_mut().for_each(|ty| each_part(ty, visit));
        }
        for edit in self.edits.values_mut().flatten() {
            match edit {
                Edit::Type(_, ty) => each_part(ty, visit),
                Edit::After(frame) | Edit::Same(.., Some(frame)) | Edit::Invariant(frame, _) => {
                    in_frame(frame, visit)
                }
                Edit::Same(.., None) => {}
            }
        }
    }

    pub fn each_part(&mut self, program: &Program, visit: &mut dyn FnMut(&mut Type)) {
        self.each_used_part(visit);
        self.definitions[program.definitions.len()..]
            .iter_mut()
            .for_each(|definition| each_part(&mut definition.body, visit));
    }

    pub fn each_formula(&mut self, program: &Program, visit: &mut dyn FnMut(&mut Formula)) {
        self.signatures.values_mut().flat_map(frames).for_each(|frame| visit(&mut frame.fact));
        for edit in self.edits.values_mut().flatten() {
            if let Edit::Invariant(frame, _) | Edit::After(frame) = edit {
                visit(&mut frame.fact);
            }
        }
        self.each_part(program, &mut |part| {
            if let TypeKind::Refined(_, formula) | TypeKind::Such(_, formula) = &mut part.kind {
                visit(formula);
            }
        });
    }
}
