//! Calls of the program's functions in annotations. A body may be lowered after a formula that calls it, so a first pass
//! only notes which are called.

use super::formula::Mode;
use super::{Lowerer, Role, count};
use crate::logic::{Function, Term};
use crate::syntax::core::{FunctionId, Program};
use crate::syntax::surface::Call;
use crate::syntax::{Diagnostic, Equations, Result, Span};
use itertools::Itertools;
use std::collections::BTreeMap;
use std::sync::Arc;

/// The functions that annotations call, each with its first such call.
#[derive(Default)]
pub(super) struct Called(BTreeMap<FunctionId, (Span, Arc<Function>)>);

impl Called {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The same functions, with their equations.
    pub fn defined(self, program: &Program) -> Result<Called> {
        let mut equations = Equations::new(program);
        let define = |(id, (span, opaque)): (FunctionId, (Span, Arc<Function>))| match equations.of(id) {
            Ok(function) => Ok((id, (span, function))),
            Err(impurity) => Err(Diagnostic::new(span, format!("a formula cannot call `{}`", opaque.name()))
                .label(impurity.span, impurity.reason)),
        };
        self.0.into_iter().map(define).try_collect().map(Called)
    }
}

impl Lowerer<'_> {
    pub(super) fn function_call(&mut self, span: Span, id: FunctionId, call: &Call) -> Result<Term> {
        let (name, arity) = (&call.callee, self.interfaces[id.0 as usize].0.len());
        let declared = self.tree.functions[id.0 as usize].name.span;
        self.note(name.span, declared, Role::Function);
        if let Some((_, label)) = call.label {
            return Err(Diagnostic::new(label, "a call in a formula has no label"));
        }
        if arity != call.arguments.len() {
            let message =
                format!("`{}` takes {}, not {}", name.text, count(arity, "argument"), call.arguments.len());
            return Err(Diagnostic::new(span, message).label(declared, "defined here"));
        }
        let arguments = call.arguments.iter().map(|e| self.term(e, Mode::Annotation)).try_collect()?;
        let stand_in = || (name.span, Function::opaque(name.text.clone(), arity));
        Ok(self.called.0.entry(id).or_insert_with(stand_in).1.call(arguments))
    }
}
