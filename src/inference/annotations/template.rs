//! Turns a plan for ownership into annotations whose refinements are unknown predicates.
//!
//! A signature names each value that it owns by a ghost, and has one predicate for its input and one for its
//! output. Arrays and the rest of a recursive structure have their own. Straight-line code and most joins
//! need none.

use super::effects::Effects;
use super::{Annotations, Edit, Parameter, Unknown, UnknownKind};
use crate::inference::ownership::{Decision, Held, Plan, Slot, Tree, is_declared};
use crate::logic::{Amount, Application, Formula, Predicate, Term, Var};
use crate::syntax::annotation::{DefinitionId, Frame, Share, Signature, Type, TypeKind};
use crate::syntax::core::{Block, End, FunctionId, Located, Path, Point, Program, Projection, VarInfo};
use crate::syntax::{Scope, Shape, ShapeId, Shapes, Span};
use itertools::Itertools;
use num_traits::{One, Zero};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::sync::Arc;

/// The most outside values that the refinement of an array or a recursive type may depend on.
const WIDEST_CONTEXT: usize = 10;

/// A value that a predicate can speak of.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Scalar {
    pub var: Var,
    pub is_flag: bool,
    pub beneath: Vec<Var>,
}

/// How the leaves of a type are named.
#[derive(Clone, Copy, PartialEq)]
enum Naming {
    /// The variable itself names its value.
    Variable,
    Ghost,
    /// It is equal to a ghost of the input.
    Unchanged,
    Label,
}

/// Where the type at hand goes.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Input,
    Output,
    Join,
}

type Names = BTreeMap<Path, (Scalar, Naming)>;

pub(super) struct Builder<'a> {
    pub program: &'a Program,
    pub annotations: Annotations,
    pub effects: Effects,
    pub function: FunctionId,
    pub span: Span,
    pub plain: FxHashMap<ShapeId, DefinitionId>,
    check_null: bool,
    plan: &'a Plan,
    role: Role,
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
            beneath: scalars.iter().positions(|flag| scalar.beneath.contains(&flag.var)).collect(),
        };
        let predicate = Predicate(self.annotations.unknowns.len() as u32);
        self.annotations.unknowns.push(Unknown {
            owner: self.function,
            kind,
            first_own,
            parameters: scalars.iter().map(parameter).collect(),
        });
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

    /// Gives the values that the input names.
    fn signature(&mut self) -> Vec<Scalar> {
        let function = self.program.function(self.function);
        let (boundary, written) = (&self.plan.boundaries[self.function.0 as usize], &function.signature);
        let find =
            |frame: &Frame, x: Var| frame.entries.iter().find(|(y, _)| *y == x).map(|(_, ty)| ty.clone());
        let blank =
            |x: &Var| Tree::of_shape(&self.program.shapes, self.program.var(*x).shape, &mut |_| Amount::Zero);

        self.role = Role::Input;
        let mut before = Names::new();
        for (x, tree) in function.parameters.iter().zip(&boundary.inputs) {
            let tree = if find(&written.inputs, *x).is_none() {
                tree.clone()
            } else if let Tree::Tuple(_) = tree {
                continue;
            } else {
                blank(x)
            };
            self.name_leaves(&tree, (*x).into(), &[], &mut before, None);
        }
        let inputs: Vec<_> = before.values().map(|(scalar, _)| scalar.clone()).collect();
        let entries = function.parameters.iter().zip(&boundary.inputs);
        let entries = entries.map(|(x, tree)| {
            (
                *x,
                find(&written.inputs, *x).unwrap_or_else(|| self.typed(tree, &(*x).into(), &before, &inputs)),
            )
        });
        let entries = entries.collect();
        let input = Frame {
            span: self.span,
            entries,
            fact: written.inputs.fact.and(&self.predicate(&inputs, 0, UnknownKind::Precondition)),
        };

        let mut output = written.outputs.clone().unwrap_or(Frame {
            span: self.span,
            entries: Vec::new(),
            fact: Formula::top(),
        });
        let is_open = |x: &Var| {
            if *x == Var::NU {
                written.result.is_none()
            } else {
                find(&written.inputs, *x).or(find(&output, *x)).is_none()
            }
        };
        let open = function.parameters.iter().chain([&Var::NU]).zip(&boundary.outputs).enumerate();
        let open: Vec<_> = open.filter(|(_, (x, _))| is_open(x)).collect();
        self.role = Role::Output;
        let mut after = Names::new();
        for (index, (x, tree)) in &open {
            let earlier = boundary.inputs.get(*index).map(|tree| (tree, &before));
            self.name_leaves(tree, (**x).into(), &[], &mut after, earlier);
        }
        let changed = after.values().filter(|(_, naming)| *naming == Naming::Ghost).map(|(scalar, _)| scalar);
        let all: Vec<_> = inputs.iter().chain(changed).cloned().collect();
        let mut result = written.result.clone();
        for (_, (x, tree)) in open {
            match (*x, self.typed(tree, &(*x).into(), &after, &all)) {
                (Var::NU, ty) => result = Some(ty),
                entry => output.entries.push(entry),
            }
        }
        output.fact = output.fact.and(&self.predicate(&all, inputs.len(), UnknownKind::Postcondition));
        self.annotations
            .signatures
            .insert(self.function, Signature { inputs: input, result, outputs: Some(output) });
        inputs
    }

    /// `earlier` is the input's tree for this place and the input's names, while nothing above it can have changed.
    fn name_leaves(
        &mut self,
        tree: &Tree,
        path: Path,
        beneath: &[Var],
        names: &mut Names,
        earlier: Option<(&Tree, &Names)>,
    ) {
        if let Tree::Tuple(parts) = tree {
            for (index, part) in parts.iter().enumerate() {
                let step = Projection::Field(index);
                let earlier = earlier.and_then(|(tree, names)| Some((tree.at(&[step])?, names)));
                self.name_leaves(part, path.then(step), beneath, names, earlier);
            }
            return;
        }
        let shape = tree.node().map_or(Shapes::INT, |node| node.shape);
        let (mut beneath, naming) =
            (beneath.to_vec(), if self.role == Role::Join { Naming::Label } else { Naming::Ghost });
        if let Some(is_flag) = self.scalar_kind(shape).filter(|is_flag| !is_flag || naming != Naming::Label) {
            let (var, naming) = match earlier.and_then(|(_, names)| names.get(&path)) {
                _ if path.steps.is_empty() && path.root != Var::NU => (path.root, Naming::Variable),
                Some((scalar, _)) => (scalar.var, Naming::Unchanged),
                None => (self.fresh(&self.stem(&path, is_flag), shape), naming),
            };
            names.insert(path.clone(), (Scalar { var, is_flag, beneath: beneath.clone() }, naming));
            beneath.extend(is_flag.then_some(var));
        }
        if let (Some(Held::Open(own, contents)), Shape::Ref(_)) =
            (tree.node().map(|node| &node.held), self.program.shapes.get(shape))
            && !self.plan.value(own).is_zero()
        {
            let earlier = earlier.and_then(|(tree, names)| {
                let is_whole = self.plan.value(tree.node()?.own()).is_one();
                Some((
                    tree.at(&[Projection::Deref])
                        .filter(|_| !self.effects.may_write(self.function, shape, is_whole))?,
                    names,
                ))
            });
            self.name_leaves(contents, path.then(Projection::Deref), &beneath, names, earlier);
        }
    }

    /// `p0` for what `p` holds on entry, `p1` for what it holds on return, and `r` for the result.
    fn stem(&self, path: &Path, is_flag: bool) -> String {
        let root = if path.root == Var::NU {
            "r"
        } else {
            self.program.var(path.root).name.as_deref().unwrap_or("t")
        };
        let fields = path
            .steps
            .iter()
            .filter_map(|step| if let Projection::Field(index) = step { Some(*index) } else { None });
        let field: String = fields.map(|index| char::from(b'a' + (index % 26) as u8)).collect();
        let kind = if is_flag && !path.steps.is_empty() { "_ref" } else { "" };
        match self.role {
            Role::Join => "head".into(),
            _ if path.root == Var::NU => format!("{root}{field}{kind}"),
            role => format!("{root}{field}{kind}{}", u8::from(role == Role::Output)),
        }
    }

    /// The type of a place, with its leaves named as in `names`. Refinements may depend on `context`.
    fn typed(&mut self, tree: &Tree, path: &Path, names: &Names, context: &[Scalar]) -> Type {
        let is_join = self.role == Role::Join;
        let kind = match tree {
            Tree::Int if is_join => TypeKind::Hole(None),
            Tree::Int => TypeKind::Int,
            Tree::Tuple(parts) => {
                let part =
                    |(index, part)| self.typed(part, &path.then(Projection::Field(index)), names, context);
                let components = parts.iter().enumerate().map(part).collect();
                return self.ty(TypeKind::Tuple(components));
            }
            Tree::Pointer(node) => {
                let own = self.plan.value(node.own());
                match (&node.held, self.program.shapes.get(node.shape)) {
                    _ if own.is_zero() => self.unowned(node.shape).kind,
                    (_, Shape::Array) if is_join => TypeKind::Hole(Some(own)),
                    (_, Shape::Array) => TypeKind::Array(self.element(context), Share::Exact(own)),
                    (Held::Open(_, contents), _) => TypeKind::Ref(
                        Box::new(self.typed(contents, &path.then(Projection::Deref), names, context)),
                        Share::Exact(own),
                    ),
                    (Held::Folded(shares), _) => {
                        let previous = previous_values(names, path);
                        let others = context
                            .iter()
                            .filter(|scalar| !scalar.is_flag && !previous.contains(&scalar.var));
                        let others: Vec<_> = others.take(WIDEST_CONTEXT).map(|scalar| scalar.var).collect();
                        let shares =
                            shares.iter().map(|share| Share::Exact(self.plan.value(share))).collect();
                        self.refined_rest(node.shape, shares, &others, &previous)
                    }
                }
            }
        };
        let base =
            Box::new(self.never_null(self.ty(kind), tree.node().map_or(Shapes::INT, |node| node.shape)));
        match names.get(path) {
            Some((scalar, Naming::Ghost)) => self.ty(TypeKind::Ghost(base, scalar.var)),
            Some((scalar, Naming::Label)) => self.ty(TypeKind::Labelled(scalar.var, base)),
            Some((scalar, Naming::Unchanged)) => {
                self.ty(TypeKind::Refined(base, Formula::equal(&Var::NU.into(), &Term::from(scalar.var))))
            }
            _ => *base,
        }
    }

    fn decide<T>(
        &mut self,
        at: &Located<T>,
        scope: &Scope,
        decisions: &FxHashMap<Point, Vec<&Decision>>,
        inputs: &[Scalar],
    ) {
        self.span = at.span;
        for decision in decisions.get(&at.point).into_iter().flatten() {
            let edit = match decision {
                Decision::Share(slot, tree) => Edit::Type(*slot, self.share(tree)),
                Decision::Shuffle(sides) => Edit::After(self.shuffle(sides)),
                Decision::Recover(sides @ [(left, _), (right, _)]) => {
                    match sides.iter().position(|(_, tree)| {
                        tree.amounts().iter().all(|amount| self.plan.value(amount).is_zero())
                    }) {
                        Some(0) => Edit::Same(left.clone(), right.clone(), None),
                        Some(_) => Edit::Same(right.clone(), left.clone(), None),
                        None => Edit::Same(left.clone(), right.clone(), Some(self.shuffle(sides))),
                    }
                }
                Decision::Join(trees) => {
                    let entries =
                        trees.iter().map(|(x, tree)| (*x, self.joined(*x, tree, scope, inputs))).collect();
                    Edit::After(Frame { span: self.span, entries, fact: Formula::top() })
                }
                Decision::JoinedValue(tree) => {
                    Edit::Type(Slot::Bound, self.joined(Var::NU, tree, scope, inputs))
                }
            };
            self.annotations.edits.entry(at.point).or_default().push(edit);
        }
    }

    /// The head is joined exactly, and the rest gets a type of its own.
    fn joined(&mut self, x: Var, tree: &Tree, scope: &Scope, inputs: &[Scalar]) -> Type {
        self.role = Role::Join;
        let mut names = Names::new();
        self.name_leaves(tree, x.into(), &[], &mut names, None);
        let is_integer = |var: &Var| matches!(self.program.shape_of(*var), Shape::Int | Shape::Array);
        let visible = scope.vars().filter(is_integer).take(WIDEST_CONTEXT).map(|var| Scalar {
            var,
            is_flag: false,
            beneath: Vec::new(),
        });
        let context: Vec<_> = inputs.iter().cloned().chain(visible).unique_by(|scalar| scalar.var).collect();
        self.typed(tree, &x.into(), &names, &context)
    }

    /// A type that fixes the ownership and keeps the refinements.
    fn share(&mut self, tree: &Tree) -> Type {
        let uniform = tree.amounts().into_iter().map(|amount| self.plan.value(amount)).all_equal_value();
        let kind = match (tree, tree.node().map(|node| (&node.held, self.program.shapes.get(node.shape)))) {
            (Tree::Tuple(parts), _) => TypeKind::Tuple(parts.iter().map(|part| self.share(part)).collect()),
            (_, None) => TypeKind::Hole(None),
            (_, Some((Held::Open(own, contents), Shape::Ref(_))))
                if uniform.is_err() || !tree.is_recursive(&self.program.shapes) =>
            {
                TypeKind::Ref(Box::new(self.share(contents)), Share::Exact(self.plan.value(own)))
            }
            (Tree::Pointer(node), Some((Held::Folded(shares), _))) if uniform.is_err() => {
                let shares = shares.iter().map(|share| Share::Exact(self.plan.value(share))).collect();
                TypeKind::Named { definition: self.plain_definition(node.shape), shares, arguments: None }
            }
            _ => TypeKind::Hole(uniform.ok()),
        };
        self.ty(kind)
    }

    /// Gives one side its share, which leaves the rest to the other.
    fn shuffle(&mut self, sides: &[(Path, Tree); 2]) -> Frame {
        let (path, tree) = &sides[usize::from(sides[1].0.steps.len() < sides[0].0.steps.len())];
        let inner = self.share(tree);
        let ty = self.around(self.program.var(path.root).shape, &path.steps, inner);
        Frame { span: self.span, entries: vec![(path.root, ty)], fact: Formula::top() }
    }

    /// A type of `shape` with `inner` at the end of `steps`, and holes everywhere else.
    fn around(&self, shape: ShapeId, steps: &[Projection], inner: Type) -> Type {
        self.ty(match (self.program.shapes.get(shape), steps) {
            (Shape::Ref(contents), [_, rest @ ..]) => {
                TypeKind::Ref(Box::new(self.around(*contents, rest, inner)), Share::Known)
            }
            (Shape::Tuple(parts), [Projection::Field(index), rest @ ..]) => {
                let mut components = vec![self.ty(TypeKind::Hole(None)); parts.len()];
                components[*index] = self.around(parts[*index], rest, inner);
                TypeKind::Tuple(components)
            }
            _ => return inner,
        })
    }
}

/// The integers of the nearest cell above `path` that has any.
fn previous_values(names: &Names, path: &Path) -> Vec<Var> {
    let cells = path
        .steps
        .iter()
        .positions(|step| *step == Projection::Deref)
        .rev()
        .map(|position| &path.steps[..=position]);
    let values_of = |cell: &[Projection]| {
        let is_inside = |other: &Path| {
            other.root == path.root
                && other.steps.strip_prefix(cell).is_some_and(|rest| !rest.contains(&Projection::Deref))
        };
        names
            .iter()
            .filter(|(other, (scalar, _))| !scalar.is_flag && is_inside(other))
            .map(|(_, (scalar, _))| scalar.var)
            .collect::<Vec<_>>()
    };
    cells.map(values_of).find(|values| !values.is_empty()).unwrap_or_default()
}
