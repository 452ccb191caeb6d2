//! Turns a plan for ownership into annotations whose refinements are unknown predicates.
//!
//! A signature names each value that it owns by a ghost, and has one predicate for its input and one for its
//! output. Arrays and the rest of a recursive structure have their own. Straight-line code and most joins
//! need none.

use super::effects::Effects;
use super::{Annotations, Parameter, Unknown, UnknownKind};
use crate::inference::ownership::{Decision, Plan, is_declared};
use crate::logic::{Application, Formula, Predicate, Var};
use crate::syntax::annotation::{DefinitionId, Type, TypeKind};
use crate::syntax::core::{Block, End, FunctionId, Point, Program, VarInfo};
use crate::syntax::{Shape, ShapeId, Span};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// The most outside values that the refinement of an array or a recursive type may depend on.
pub const WIDEST_CONTEXT: usize = 10;

/// A value that a predicate can speak of.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Scalar {
    pub var: Var,
    pub is_flag: bool,
    pub beneath: Vec<Var>,
}

/// Where the type at hand goes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Input,
    Output,
    Join,
}

pub(super) struct Builder<'a> {
    pub program: &'a Program,
    pub annotations: Annotations,
    pub effects: Effects,
    pub function: FunctionId,
    pub span: Span,
    pub plain: FxHashMap<ShapeId, DefinitionId>,
    check_null: bool,
    pub plan: &'a Plan,
    pub role: Role,
    /// The names in the source, and those made for the function at hand.
    taken: [FxHashSet<Arc<str>>; 2],
}

pub fn template(program: &Program, plan: &Plan, check_null: bool) -> Annotations {
    let annotations = Annotations {
        vars: program.vars.clone(),
        definitions: program.definitions.clone(),
        ..Default::default()
    };
    let taken = [program.vars.iter().filter_map(|info| info.name.clone()).collect(), FxHashSet::default()];
    let (effects, function, span) = (Effects::new(program), program.main(), Span::default());
    let mut builder = Builder {
        program,
        annotations,
        effects,
        function,
        span,
        plain: FxHashMap::default(),
        check_null,
        plan,
        role: Role::Input,
        taken,
    };
    let mut decisions: FxHashMap<Point, Vec<&Decision>> = FxHashMap::default();
    plan.decisions.iter().for_each(|(point, decision)| decisions.entry(*point).or_default().push(decision));
    for id in program.function_ids() {
        let function = program.function(id);
        (builder.function, builder.span) = (id, function.header);
        builder.taken[1].clear();
        let inputs =
            if id == program.main() || is_declared(function) { Vec::new() } else { builder.signature() };
        function.body.each_block(&mut |block: &Block| {
            let scope = if let End::Branch(branch) = &block.end.kind {
                &branch.site.scope
            } else {
                &block.end.anchor.scope
            };
            block.statements.iter().for_each(|statement| {
                builder.decide(statement, &statement.anchor.scope, &decisions, &inputs)
            });
            builder.decide(&block.end, scope, &decisions, &inputs);
        });
    }
    builder.annotations
}

impl Builder<'_> {
    pub fn ty(&self, kind: TypeKind) -> Type {
        Type { span: self.span, kind }
    }

    /// A new ghost, label or parameter, with a name like `stem` that nothing else in reach has.
    pub fn fresh(&mut self, stem: &str, shape: ShapeId) -> Var {
        let spellings =
            (1..).map(|n| Arc::from(if n == 1 { stem.to_owned() } else { format!("{stem}_{n}") }));
        let name = spellings
            .into_iter()
            .find(|name: &Arc<str>| self.taken.iter().all(|taken| !taken.contains(name)));
        self.taken[1].extend(name.clone());
        self.declare(name, shape)
    }

    pub fn declare(&mut self, name: Option<Arc<str>>, shape: ShapeId) -> Var {
        self.annotations.vars.push(VarInfo { name, span: self.span, shape, slot: None });
        Var(self.annotations.vars.len() as u32 - 1)
    }

    pub fn predicate(&mut self, scalars: &[Scalar], first_own: usize, kind: UnknownKind) -> Formula {
        let parameter = |scalar: &Scalar| Parameter {
            is_flag: scalar.is_flag,
            is_index: scalar.var == Var::INDEX,
            is_length: scalar.var.0 >= Var::RESERVED
                && matches!(
                    self.program.shapes.get(self.annotations.vars[scalar.var.index()].shape),
                    Shape::Array(_)
                ),
            beneath: scalars.iter().positions(|flag| scalar.beneath.contains(&flag.var)).collect(),
        };
        let parameters = scalars.iter().map(parameter).collect();
        let predicate = Predicate(self.annotations.unknowns.len() as u32);
        self.annotations.unknowns.push(Unknown { owner: self.function, kind, first_own, parameters });
        Formula::unknown(Application {
            predicate,
            calls: Vec::new(),
            arguments: scalars.iter().map(|scalar| scalar.var.into()).collect(),
        })
    }

    /// `{v: int | P(context, i, v)}`
    pub fn element(&mut self, context: &[Scalar]) -> Box<Type> {
        let own = [Var::INDEX, Var::NU].map(|var| Scalar { var, is_flag: false, beneath: Vec::new() });
        let scalars: Vec<_> = context
            .iter()
            .filter(|scalar| !scalar.is_flag)
            .take(WIDEST_CONTEXT)
            .cloned()
            .chain(own)
            .collect();
        let predicate = self.predicate(&scalars, scalars.len() - 1, UnknownKind::Contents);
        Box::new(self.ty(TypeKind::Refined(Box::new(self.ty(TypeKind::Int)), predicate)))
    }

    /// Lets a reference of a shape that no `null` has say that it is not null. That matters under
    /// `--check-null`, and in a recursive structure, where what is said beneath it holds only then.
    pub fn never_null(&mut self, ty: Type, shape: ShapeId) -> Type {
        match self.program.shapes.get(shape) {
            Shape::Ref(_)
                if !self.effects.is_nullable(shape)
                    && (self.check_null || self.effects.is_in_structure(shape)) =>
            {
                let flag = Scalar { var: Var::NU, is_flag: true, beneath: Vec::new() };
                let predicate = self.predicate(&[flag], 0, UnknownKind::Nullness);
                self.ty(TypeKind::Refined(Box::new(ty), predicate))
            }
            _ => ty,
        }
    }

    /// Whether a leaf of this shape is worth naming, and if so whether it is a flag.
    pub fn scalar_kind(&self, shape: ShapeId) -> Option<bool> {
        match self.program.shapes.get(shape) {
            Shape::Ref(_) => self.effects.is_nullable(shape).then_some(true),
            _ => Some(false),
        }
    }
}
