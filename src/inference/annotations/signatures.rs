//! Templates for the types at a function's two ends, and at a join.

use super::UnknownKind;
use super::accesses::accesses;
use super::template::{Builder, Role, Scalar, WIDEST_CONTEXT};
use super::views::Setting;
use crate::inference::ownership::{Held, Tree};
use crate::logic::{Amount, Formula, Term, Var};
use crate::syntax::annotation::{Frame, Share, Signature, Type, TypeKind};
use crate::syntax::core::{Path, Projection};
use crate::syntax::{Scope, Shape, Shapes};
use itertools::Itertools;
use num_traits::{One, Zero};
use std::collections::BTreeMap;

/// How the leaves of a type are named.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Naming {
    /// The variable itself names its value.
    Variable,
    Ghost,
    /// It is equal to a ghost of the input.
    Unchanged,
    Label,
}

pub(super) type Names = BTreeMap<Path, (Scalar, Naming)>;

impl Builder<'_> {
    /// Gives the values that the input names.
    pub fn signature(&mut self) -> Vec<Scalar> {
        let function = self.program.function(self.function);
        let (boundary, written) = (&self.plan.boundaries[self.function.0 as usize], &function.signature);
        let find =
            |frame: &Frame, x: Var| frame.entries.iter().find(|(y, _)| *y == x).map(|(_, ty)| ty.clone());
        let blank =
            |x: &Var| Tree::of_shape(&self.program.shapes, self.program.var(*x).shape, &mut |_| Amount::Zero);

        self.role = Role::Input;
        let mut before = Names::new();
        let ghosts = self.ghost_parameters(&mut before);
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
        let touched = &self.changes.of_function(self.function).clone();
        let accesses = accesses(self.program, &function.body, &before);
        let setting = Setting {
            kind: UnknownKind::Precondition,
            changed: &Default::default(),
            touched,
            accesses: &accesses,
        };
        let input = Frame {
            span: self.span,
            entries,
            fact: written.inputs.fact.and(&self.facts(&inputs, 0, &setting)),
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
        let setting = Setting { kind: UnknownKind::Postcondition, changed: touched, ..setting };
        let is_transparent = written.is_transparent || self.transparent.contains(&self.function);
        if !is_transparent {
            output.fact = output.fact.and(&self.facts(&all, inputs.len(), &setting));
        }
        self.annotations.signatures.insert(
            self.function,
            Signature { inputs: input, ghosts, result, outputs: Some(output), is_transparent },
        );
        inputs
    }

    /// `earlier` is the input's tree for this place and the input's names, while nothing above it can have changed.
    pub fn name_leaves(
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
        let shape = match tree.node() {
            Some(node) => node.shape,
            None if self.role == Role::Join => Shapes::INT,
            None => self.shape_at(&path),
        };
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
        if self.name_readings((tree, &path), &beneath, names, earlier) {
            return;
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

    /// The variable, or `r` for the result, and the last component on the way.
    pub fn place_name(&self, path: &Path) -> String {
        let is_result = path.root == Var::NU;
        let info =
            self.program.var(if is_result { self.program.function(self.function).result } else { path.root });
        let root = if is_result { "r" } else { info.name.as_deref().unwrap_or("t") };
        match self.vocabulary.component(info.shape, &path.steps) {
            Some(component) => format!("{root}_{component}"),
            None => root.to_owned(),
        }
    }

    /// `p0` for what `p` holds on entry, `p1` for what it holds on return, and `r` for the result.
    fn stem(&self, path: &Path, is_flag: bool) -> String {
        let kind = if is_flag && path.steps.last() == Some(&Projection::Deref) { "_ref" } else { "" };
        match self.role {
            Role::Join => "head".into(),
            _ if path.root == Var::NU => format!("{}{kind}", self.place_name(path)),
            role => format!("{}{kind}{}", self.place_name(path), u8::from(role == Role::Output)),
        }
    }

    /// The type of a place, with its leaves named as in `names`. Refinements may depend on `context`.
    pub fn typed(&mut self, tree: &Tree, path: &Path, names: &Names, context: &[Scalar]) -> Type {
        let is_join = self.role == Role::Join;
        let kind = match tree {
            Tree::Int if is_join => TypeKind::Hole(None),
            Tree::Int => self.unowned(self.shape_at(path)).kind,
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
                    _ if let Some(named) = self.folded(tree, path, names) => named,
                    (_, Shape::Array(_)) if is_join => TypeKind::Hole(Some(own)),
                    (_, Shape::Array(_)) => TypeKind::Array(self.element(context), Share::Exact(own)),
                    (Held::Open(_, contents), _) => TypeKind::Ref(
                        Box::new(self.typed(contents, &path.then(Projection::Deref), names, context)),
                        Share::Exact(own),
                    ),
                    (Held::Folded(shares), _) => {
                        let previous = previous_values(names, path);
                        let others = context
                            .iter()
                            .filter(|scalar| !scalar.is_flag && !previous.contains(&scalar.var))
                            .filter(|scalar| !self.gauges.contains_key(&scalar.var));
                        let others: Vec<_> = others.take(WIDEST_CONTEXT).map(|scalar| scalar.var).collect();
                        let shares =
                            shares.iter().map(|share| Share::Exact(self.plan.value(share))).collect();
                        self.refined_rest(node.shape, shares, &others, &previous)
                    }
                }
            }
        };
        let shape = tree.node().map_or(Shapes::INT, |node| node.shape);
        let base = Box::new(self.never_null(self.with_readings(self.ty(kind), shape, path, names), shape));
        match names.get(path) {
            Some((scalar, Naming::Ghost)) => self.ty(TypeKind::Ghost(base, scalar.var)),
            Some((scalar, Naming::Label)) => self.ty(TypeKind::Labelled(scalar.var, base)),
            Some((scalar, Naming::Unchanged)) => {
                self.ty(TypeKind::Refined(base, Formula::equal(&Var::NU.into(), &Term::from(scalar.var))))
            }
            _ => *base,
        }
    }

    /// The head is joined exactly, and the rest gets a type of its own.
    pub fn joined(&mut self, x: Var, tree: &Tree, scope: &Scope, inputs: &[Scalar]) -> Type {
        self.role = Role::Join;
        let mut names = Names::new();
        self.name_leaves(tree, x.into(), &[], &mut names, None);
        let is_integer = |var: &Var| matches!(self.program.shape_of(*var), Shape::Int | Shape::Array(_));
        let visible = scope
            .vars()
            .filter(|var| {
                is_integer(var) && self.program.tables().all(|table| ![table.now, table.before].contains(var))
            })
            .take(WIDEST_CONTEXT)
            .map(|var| Scalar { var, is_flag: false, beneath: Vec::new() });
        let context: Vec<_> = inputs.iter().cloned().chain(visible).unique_by(|scalar| scalar.var).collect();
        self.typed(tree, &x.into(), &names, &context)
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
