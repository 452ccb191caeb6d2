//! Regions, and the formulas that speak of their tables.

use super::formula::Mode;
use super::names::{Bearer, distinct};
use super::shapes::Need;
use super::{Context, Lowerer, Role};
use crate::logic::{Formula, Term, Var};
use crate::syntax::annotation::{Region, RegionId, Table};
use crate::syntax::surface::{self, Expr, ExprKind, Name, TypeKind};
use crate::syntax::{Diagnostic, Result, Shape, ShapeId, Shapes, Span};
use itertools::Itertools;

/// Each variable multiplies the instances that a proof takes.
const MOST_QUANTIFIED: usize = 4;

impl Lowerer<'_> {
    /// The tables stay in scope, for the whole program.
    pub(super) fn regions(&mut self) -> Result<Vec<Region>> {
        let (tree, mut fields) = (self.tree, Vec::new());
        for region in &tree.regions {
            let mut names = Vec::new();
            let contents = self.stored(&region.contents, &mut names)?;
            let (_, shape) = self.regions[&*region.name.text];
            if let Some(Shape::Ref(inner) | Shape::Array(inner)) = self.unifier.get(shape) {
                self.expect(region.contents.span, contents, *inner)?;
            }
            fields.push(names);
        }
        let names = tree.regions.iter().flat_map(|region| region.count.iter().chain(&region.length));
        distinct(names.chain(fields.iter().flatten().copied()), "table", "named")?;
        let each = tree.regions.iter().zip(fields).map(|(region, fields)| {
            let span = region.span;
            Region {
                name: region.name.text.clone(),
                span,
                shape: self.regions[&*region.name.text].1,
                count: self.table(region.count.as_ref(), span, 0),
                length: region.is_array.then(|| self.table(region.length.as_ref(), span, 1)),
                fields: fields
                    .iter()
                    .map(|name| self.table(Some(name), span, 1 + usize::from(region.is_array)))
                    .collect(),
            }
        });
        Ok(each.collect())
    }

    /// The region of this name, and the shape of a pointer into it.
    pub(super) fn region(&mut self, name: &Name) -> Option<(RegionId, ShapeId)> {
        self.probe(name.span, Context::Type);
        let &(region, shape) = self.regions.get(&*name.text)?;
        self.note(name.span, self.tree.regions[region.0 as usize].name.span, Role::Type);
        Some((region, shape))
    }

    /// The shape of what a region's cells hold. Adds the names of its leaves.
    fn stored<'a>(&mut self, contents: &'a surface::Type, names: &mut Vec<&'a Name>) -> Result<ShapeId> {
        let shape = match &contents.kind {
            TypeKind::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.stored(part, names)).try_collect()?;
                Some(self.unifier.known(Shape::Tuple(parts)))
            }
            TypeKind::Labelled(name, leaf) => {
                names.push(name);
                match &leaf.kind {
                    TypeKind::Int => Some(Shapes::INT),
                    TypeKind::Named { name, shares, arguments: Some(none) }
                        if shares.len() + none.len() == 0 =>
                    {
                        self.region(name).map(|(_, shape)| shape)
                    }
                    _ => None,
                }
            }
            _ => None,
        };
        shape.ok_or_else(|| {
            Diagnostic::new(
                contents.span,
                "a region holds labelled integers, and labelled pointers into regions",
            )
            .help("for instance `region Node = (value: int, next: Node) ref`")
        })
    }

    /// `name^` is the table as it was, so that comes into scope first.
    fn table(&mut self, name: Option<&Name>, span: Span, indices: usize) -> Table {
        let [before, now] = ["^", ""].map(|caret| {
            let var = self.var(name, span, Shapes::INT);
            if let Some(name) = name {
                self.vars[var.index()].name = Some(format!("{}{caret}", name.text).into());
                self.declare(
                    &name.text,
                    Bearer { var, shape: Shapes::INT, in_code: false, declared: name.span },
                );
            }
            self.arities.insert(var, indices);
            var
        });
        Table { now, before }
    }

    /// `table[p]` or `table[a][i]`. With no index it is any name, which stands for its measure.
    pub(super) fn entry(&mut self, e: &Expr) -> Result<Term> {
        let (mut root, mut indices) = (e, Vec::new());
        while let ExprKind::Index(parts) = &root.kind {
            indices.insert(0, self.term(&parts[1], Mode::Annotation)?);
            root = &parts[0];
        }
        let bearer = match &root.kind {
            ExprKind::Var(mention) => Some(self.resolve_in_annotation(mention)?),
            _ => None,
        };
        match (bearer, bearer.and_then(|bearer| self.arities.get(&bearer.var).copied())) {
            (Some(bearer), None | Some(0)) if indices.is_empty() => {
                self.defer(e.span, bearer.shape, Need::Integer);
                Ok(bearer.var.into())
            }
            (Some(bearer), Some(arity)) if arity == indices.len() => {
                Ok(Term::entry(&bearer.var.into(), &indices))
            }
            (_, Some(arity)) => {
                let takes =
                    ["no index", "one index, a pointer", "two indices, an array and a position in it"][arity];
                Err(Diagnostic::new(e.span, format!("this table takes {takes}")))
            }
            _ => Err(Diagnostic::new(e.span, "this cannot stand in a formula")
                .help("refine the elements, as in `{v: int | v >= i} array(i) 1`")
                .help("or declare `region Ints = (item: int) array`, and write `item[a][i]` for `a: Ints`")),
        }
    }

    pub(super) fn forall(&mut self, span: Span, names: &[Name], body: &Expr) -> Result<Formula> {
        if self.is_under_forall || names.len() > MOST_QUANTIFIED {
            return Err(Diagnostic::new(
                span,
                format!("a formula has one `forall`, of up to {MOST_QUANTIFIED} names"),
            )
            .help("list the names together: `forall i, j: …`"));
        }
        distinct(names, "name", "bound")?;
        let outer = self.names.mark();
        for (position, name) in names.iter().enumerate() {
            self.declare(
                &name.text,
                Bearer {
                    var: Var::quantified(position),
                    shape: Shapes::INT,
                    in_code: false,
                    declared: name.span,
                },
            );
        }
        self.is_under_forall = true;
        let body = self.formula(body, Mode::Annotation);
        self.is_under_forall = false;
        self.names.restore(outer);
        Ok(Formula::forall(&body?))
    }
}

pub(super) fn misplaced_forall(span: Span) -> Diagnostic {
    Diagnostic::new(span, "`forall` can stand only in an annotation").help(
        "to assert something of every index, assert it of an input: `let i = (_ : ~ >= 0 && ~ < n) in …`",
    )
}
