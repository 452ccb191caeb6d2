//! Turns a plan for ownership into annotations whose refinements are unknown predicates.
//!
//! A signature names each value that it owns by a ghost, and has one predicate for its input and one for its
//! output. Arrays and the rest of a recursive structure have their own. Straight-line code and most joins
//! need none.

use super::effects::Effects;
use super::vocabulary::Vocabulary;
use super::{Annotations, Edit, Parameter, Unknown, UnknownKind, needs_waypoints, transparent};
use crate::elaboration::Changes;
use crate::inference::measures::{Gauge, Selection};
use crate::inference::ownership::{Decision, Plan, Slot, is_declared};
use crate::logic::{Application, Formula, Predicate, Term, Var};
use crate::syntax::annotation::{DefinitionId, MeasureId, Type, TypeKind};
use crate::syntax::core::{Action, Block, End, FunctionId, Path, Point, Program, Site, Value, VarInfo};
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

/// What a template says beyond the usual.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Detail {
    /// A predicate over a shared array's elements also takes those at other indices.
    pub is_rich: bool,
    /// An output is `body()` wherever it can be.
    pub is_transparent: bool,
    /// A long body has a predicate after each branch.
    pub has_waypoints: bool,
}

/// Where the type at hand goes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Input,
    Output,
    Join,
    Loop,
}

pub(super) struct Builder<'a> {
    pub program: &'a Program,
    pub annotations: Annotations,
    pub effects: Effects,
    pub changes: Changes,
    pub detail: Detail,
    pub transparent: Vec<FunctionId>,
    pub function: FunctionId,
    pub span: Span,
    pub plain: Vec<(ShapeId, DefinitionId)>,
    check_null: bool,
    pub plan: &'a Plan,
    pub role: Role,
    pub vocabulary: Vocabulary<'a>,
    /// The measures that signatures name, if any.
    pub selection: Option<&'a Selection<'a>>,
    /// The `@k` of the function at hand.
    pub sought: Vec<Var>,
    /// Where each entry of the catalogue has been defined.
    pub measures: FxHashMap<usize, MeasureId>,
    /// For each ghost that names a measure, its kind and the shapes of the cells that it reads.
    pub gauges: FxHashMap<Var, (Gauge, Vec<ShapeId>)>,
    /// The names in the source, and those made for the function at hand.
    taken: [FxHashSet<Arc<str>>; 2],
}

pub fn template(
    program: &Program,
    plan: &Plan,
    selection: Option<&Selection>,
    check_null: bool,
    detail: Detail,
) -> Annotations {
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
        changes: Changes::new(program),
        detail,
        transparent: if detail.is_transparent { transparent(program) } else { Vec::new() },
        function,
        span,
        plain: Vec::new(),
        check_null,
        plan,
        role: Role::Input,
        vocabulary: Vocabulary::new(program),
        selection,
        sought: Vec::new(),
        measures: FxHashMap::default(),
        gauges: FxHashMap::default(),
        taken,
    };
    selection.into_iter().for_each(|selection| builder.define_measures(selection));
    let mut decisions: FxHashMap<Point, Vec<&Decision>> = FxHashMap::default();
    plan.decisions.iter().for_each(|(point, decision)| decisions.entry(*point).or_default().push(decision));
    for id in program.function_ids() {
        let function = program.function(id);
        (builder.function, builder.span) = (id, function.header);
        builder.taken[1].clear();
        builder.sought = function.signature.ghosts.clone();
        let inputs =
            if id == program.main() || is_declared(function) { Vec::new() } else { builder.signature() };
        function.body.each_block(&mut |block: &Block| {
            let scope = if let End::Branch(branch) = &block.end.kind {
                &branch.site.scope
            } else {
                &block.end.anchor.scope
            };
            block.statements.iter().for_each(|statement| {
                let repeated =
                    if let Action::Loop(repeated) = &statement.kind { Some(&**repeated) } else { None };
                builder.decide(statement, (&statement.anchor.scope, repeated), &decisions, &inputs)
            });
            builder.decide(&block.end, (scope, None), &decisions, &inputs);
        });
        if detail.has_waypoints && needs_waypoints(program, function) {
            builder.waypoints(&inputs);
        }
    }
    builder.name_regions();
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

    pub fn shape_at(&self, path: &Path) -> ShapeId {
        let root = if path.root == Var::NU { self.program.function(self.function).result } else { path.root };
        self.program.shapes.at(self.program.var(root).shape, &path.steps)
    }

    pub fn parameters(&self, scalars: &[Scalar]) -> Vec<Parameter> {
        let parameter = |scalar: &Scalar| Parameter {
            is_flag: scalar.is_flag,
            is_index: scalar.var == Var::INDEX,
            is_length: scalar.var.0 >= Var::RESERVED
                && matches!(
                    self.program.shapes.get(self.annotations.vars[scalar.var.index()].shape),
                    Shape::Array(_)
                ),
            is_pointer: matches!(
                self.program.shapes.get(self.annotations.vars[scalar.var.index()].shape),
                Shape::Shared(_)
            ),
            gauge: self.gauges.get(&scalar.var).map(|(gauge, _)| *gauge),
            beneath: scalars.iter().positions(|flag| scalar.beneath.contains(&flag.var)).collect(),
            ..Parameter::default()
        };
        scalars.iter().map(parameter).collect()
    }

    pub fn predicate(&mut self, scalars: &[Scalar], first_own: usize, kind: UnknownKind) -> Formula {
        let arguments = scalars.iter().map(|scalar| scalar.var.into());
        self.unknown(arguments.zip(self.parameters(scalars)).collect(), first_own, kind)
    }

    pub fn unknown(
        &mut self,
        arguments: Vec<(Term, Parameter)>,
        first_own: usize,
        kind: UnknownKind,
    ) -> Formula {
        let (arguments, parameters) = arguments.into_iter().unzip();
        let predicate = Predicate(self.annotations.unknowns.len() as u32);
        self.annotations.unknowns.push(Unknown { owner: self.function, kind, first_own, parameters });
        Formula::unknown(Application { predicate, calls: Vec::new(), arguments })
    }

    /// A pointer is in a region only if some type says so. Where no other does, the first `let` that can gets one.
    fn name_regions(&mut self) {
        let (program, mut named) = (self.program, FxHashSet::default());
        self.annotations.each_used_part(&mut |part| {
            if let TypeKind::Shared(region) = part.kind {
                named.insert(region);
            }
        });
        for function in &program.functions {
            function.body.each_statement(&mut |statement| {
                // A type on an `if` is its join, and would forget which cell it chose.
                if let Action::Let(x, value) = &statement.kind
                    && !matches!(value, Value::Block(_))
                    && let Some(region) =
                        program.region_of(x.var).filter(|_| x.site != Site::Implicit && x.types.is_empty())
                    && program.region(region).is_inferred()
                    && named.insert(region)
                {
                    let edit = Edit::Type(
                        Slot::Bound,
                        Type { span: statement.span, kind: TypeKind::Shared(region) },
                    );
                    self.annotations.edits.entry(statement.point).or_default().push(edit);
                }
            });
        }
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
    /// `--check-null`, and in or above a recursive structure, where what is said beneath it holds only then.
    pub fn never_null(&mut self, ty: Type, shape: ShapeId) -> Type {
        match self.program.shapes.get(shape) {
            Shape::Ref(_)
                if !self.effects.is_nullable(shape)
                    && (self.check_null
                        || self.effects.is_in_structure(shape)
                        || self.holds_measured(shape)) =>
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
