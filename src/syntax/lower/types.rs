//! Resolves the names in a type, and unifies its shape with that of what it annotates.

use super::formula::Mode;
use super::names::{Bearer, distinct, similar};
use super::shapes::Need;
use super::{Lowerer, Role, count};
use crate::logic::Var;
use crate::syntax::annotation::{Answer, Share, Type, TypeKind};
use crate::syntax::surface::{self, Expr, Name, TypeKind as Written};
use crate::syntax::{Diagnostic, Result, Shape, ShapeId, Shapes, Span};
use itertools::Itertools;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
pub(super) enum Position<'a> {
    Body,
    Signature,
    Invariant,
    /// With its ownership parameters.
    Definition(&'a [Name]),
}

/// Labels and ghosts are in scope before their place in the text, so their variables are made beforehand.
pub(super) struct Binders<'a> {
    position: Position<'a>,
    vars: FxHashMap<*const Name, Var>,
}

impl<'a> Binders<'a> {
    pub fn new(position: Position<'a>) -> Binders<'a> {
        Binders { position, vars: FxHashMap::default() }
    }

    fn hole(&self, span: Span) -> Result<()> {
        let place = match self.position {
            Position::Body => return Ok(()),
            Position::Invariant => "an invariant",
            Position::Signature => "a signature",
            Position::Definition(_) => "a definition",
        };
        Err(Diagnostic::new(span, format!("`_` cannot stand in {place}"))
            .note("`_` is what is known at a point of the program, and here there is no such point"))
    }

    fn share(&self, share: &surface::Share) -> Result<Share> {
        let declared = if let Position::Definition(shares) = self.position { shares } else { &[] };
        match share {
            surface::Share::Exact(r) => Ok(Share::Exact(r.clone())),
            surface::Share::Known(span) => self.hole(*span).map(|()| Share::Known),
            surface::Share::Parameter(Name { text, span }) => {
                declared.iter().position(|name| name.text == *text).map(Share::Parameter).ok_or_else(|| {
                    Diagnostic::new(*span, format!("expected an ownership, found `{text}`"))
                        .help("write a number such as `1` or `1/2`; a definition may declare names, as in `type T[r] = …`")
                })
            }
        }
    }
}

impl Lowerer<'_> {
    pub(super) fn bind_ghosts<'a>(
        &mut self,
        types: impl IntoIterator<Item = &'a surface::Type>,
        binders: &mut Binders<'_>,
    ) -> Result<Vec<Var>> {
        let mut names = Vec::new();
        types.into_iter().for_each(|type_| collect(type_, true, &mut names));
        self.bind_all(&names, "ghost", binders)
    }

    fn bind_all(&mut self, names: &[&Name], noun: &str, binders: &mut Binders<'_>) -> Result<Vec<Var>> {
        distinct(names.iter().copied(), noun, "bound")?;
        let each = names.iter().map(|name| {
            let shape = self.unifier.unknown();
            let var = self.var(Some(name), name.span, shape);
            binders.vars.insert(*name, var);
            self.bind(var);
            var
        });
        Ok(each.collect())
    }

    /// A whole type, or the contents of a reference: the scope of the labels in it.
    pub(super) fn contents(
        &mut self,
        type_: &surface::Type,
        shape: ShapeId,
        binders: &mut Binders<'_>,
    ) -> Result<Type> {
        let (outer, mut labels) = (self.names.mark(), Vec::new());
        collect(type_, false, &mut labels);
        self.bind_all(&labels, "label", binders)?;
        let resolved = self.type_(type_, shape, binders)?;
        self.names.restore(outer);
        Ok(resolved)
    }

    fn type_(&mut self, type_: &surface::Type, shape: ShapeId, binders: &mut Binders<'_>) -> Result<Type> {
        let span = type_.span;
        let kind = match &type_.kind {
            Written::Hole(share) => binders.hole(span).map(|()| TypeKind::Hole(share.clone()))?,
            Written::Int => self.annotates(span, Shapes::INT, shape).map(|()| TypeKind::Int)?,
            Written::Ref(inner, share) => {
                let contents = self.unifier.unknown();
                let reference = self.unifier.owned(Shape::Ref(contents), span);
                self.annotates(span, reference, shape)?;
                TypeKind::Ref(Box::new(self.contents(inner, contents, binders)?), self.share(share, binders)?)
            }
            Written::Array(element, index, share) => {
                let array = self.unifier.owned(Shape::Array(Shapes::INT), span);
                self.annotates(span, array, shape)?;
                if !is_element(element) {
                    return Err(Diagnostic::new(
                        element.span,
                        "an array holds integers, with no label or ghost",
                    )
                    .help("write `int`, `_` or `{v: int | …}`"));
                }
                let element = self.under(index.as_ref(), Var::INDEX, Shapes::INT, |this| {
                    this.type_(element, Shapes::INT, binders)
                })?;
                TypeKind::Array(Box::new(element), self.share(share, binders)?)
            }
            Written::Tuple(parts) => {
                let shapes = parts.iter().map(|_| self.unifier.unknown()).collect_vec();
                let tuple = self.unifier.known(Shape::Tuple(shapes.clone()));
                self.annotates(span, tuple, shape)?;
                TypeKind::Tuple(
                    parts
                        .iter()
                        .zip(shapes)
                        .map(|(it, shape)| self.type_(it, shape, binders))
                        .try_collect()?,
                )
            }
            Written::Named { name, shares, arguments } => {
                self.named(span, name, shares, arguments.as_deref(), shape, binders)?
            }
            Written::Refined(binder, inner, formula) => {
                self.defer(binder.span, shape, Need::NoTuple);
                let inner = Box::new(self.type_(inner, shape, binders)?);
                TypeKind::Refined(
                    inner,
                    self.under(Some(binder), Var::NU, shape, |this| this.formula(formula, Mode::Annotation))?,
                )
            }
            Written::Such(inner, fact) => TypeKind::Such(
                Box::new(self.type_(inner, shape, binders)?),
                self.formula(fact, Mode::Annotation)?,
            ),
            Written::Labelled(name, inner) => TypeKind::Labelled(
                self.binder(name, shape, binders)?,
                Box::new(self.type_(inner, shape, binders)?),
            ),
            Written::Ghost(inner, name) => TypeKind::Ghost(
                Box::new(self.type_(inner, shape, binders)?),
                self.binder(name, shape, binders)?,
            ),
            Written::Measured(..) if matches!(binders.position, Position::Definition(_)) => {
                return Err(Diagnostic::new(span, "a definition cannot read a measure")
                    .help("make the property a measure of its own, and read that where the type is used"));
            }
            Written::Measured(inner, readings) => {
                let (inner, mut resolved) = (Box::new(self.type_(inner, shape, binders)?), Vec::new());
                for surface::Reading { measure, arguments, answer } in readings {
                    let query = self.query(measure, arguments, shape)?;
                    resolved.push(match answer {
                        surface::Answer::Ghost(name) => {
                            (query, Answer::Ghost(self.binder(name, Shapes::INT, binders)?))
                        }
                        surface::Answer::Equal(term) => {
                            (query, Answer::Equal(self.term(term, Mode::Annotation)?))
                        }
                    });
                }
                TypeKind::Measured(inner, resolved)
            }
        };
        Ok(Type { span, kind })
    }

    fn share(&mut self, written: &surface::Share, binders: &Binders<'_>) -> Result<Share> {
        let share = binders.share(written)?;
        if let (surface::Share::Parameter(name), Share::Parameter(index), Position::Definition(declared)) =
            (written, &share, binders.position)
        {
            self.note(name.span, declared[*index].span, Role::Ownership);
        }
        Ok(share)
    }

    /// The variable of a label or a ghost, which names a value of this shape.
    fn binder(&mut self, name: &Name, shape: ShapeId, binders: &Binders<'_>) -> Result<Var> {
        let Some(&var) = binders.vars.get(&std::ptr::from_ref(name)) else {
            return Err(Diagnostic::new(name.span, "a definition cannot bind a ghost")
                .help("use a label: `(x: int)`"));
        };
        self.expect(name.span, shape, self.shape_of(var))?;
        self.defer(name.span, shape, Need::NoTuple);
        Ok(var)
    }

    /// Resolves something with `name` standing for ν or ι.
    fn under<T>(
        &mut self,
        name: Option<&Name>,
        var: Var,
        shape: ShapeId,
        resolve: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.names.mark();
        if let Some(name) = name {
            self.declare(&name.text, Bearer { var, shape, in_code: false, declared: name.span });
        }
        let resolved = resolve(self);
        self.names.restore(outer);
        resolved
    }

    fn named(
        &mut self,
        span: Span,
        name: &Name,
        shares: &[surface::Share],
        arguments: Option<&[Expr]>,
        shape: ShapeId,
        binders: &Binders<'_>,
    ) -> Result<TypeKind> {
        if let Some((region, pointer)) = self.region(name) {
            if !shares.is_empty() || arguments.is_none_or(|arguments| !arguments.is_empty()) {
                return Err(Diagnostic::new(
                    span,
                    "a pointer into a region has no ownership and no arguments",
                ));
            }
            return self.annotates(span, pointer, shape).map(|()| TypeKind::Shared(region));
        }
        let Some(&(definition, defined)) = self.definitions.get(&*name.text) else {
            let error = Diagnostic::new(name.span, format!("there is no type `{}`", name.text));
            let known = self.tree.definitions.iter().map(|it| &*it.name.text).chain(["int"]);
            self.note_unbound(match similar(&name.text, known) {
                Some(name) => error.help(format!("did you mean `{name}`?")),
                None => error,
            })?;
            arguments.into_iter().flatten().try_for_each(|e| self.term(e, Mode::Annotation).map(drop))?;
            return Ok(TypeKind::Int);
        };
        let declared = &self.tree.definitions[definition.0 as usize];
        self.note(name.span, declared.name.span, Role::Type);
        let takes = |expected, found, noun| {
            if expected == found {
                return Ok(());
            }
            Err(Diagnostic::new(
                span,
                format!("`{}` takes {}, not {found}", name.text, count(expected, noun)),
            )
            .label(declared.name.span, "defined here"))
        };
        if !shares.is_empty() {
            takes(declared.shares.len().max(1), shares.len(), "ownership")?;
        }
        match arguments {
            Some(arguments) => takes(declared.parameters.len(), arguments.len(), "argument")?,
            None => binders.hole(span)?,
        }
        self.annotates(span, defined, shape)?;
        let shares = shares.iter().map(|share| self.share(share, binders)).try_collect()?;
        let arguments =
            arguments.map(|all| all.iter().map(|e| self.term(e, Mode::Annotation)).collect()).transpose()?;
        Ok(TypeKind::Named { definition, shares, arguments })
    }
}

/// The names of all the ghosts in a type, or of the labels above its references.
fn collect<'a>(type_: &'a surface::Type, ghosts: bool, names: &mut Vec<&'a Name>) {
    match &type_.kind {
        Written::Hole(_) | Written::Int | Written::Named { .. } | Written::Array(..) => {}
        Written::Ref(..) if !ghosts => {}
        Written::Tuple(parts) => parts.iter().for_each(|part| collect(part, ghosts, names)),
        Written::Ref(inner, _) | Written::Refined(_, inner, _) | Written::Such(inner, _) => {
            collect(inner, ghosts, names)
        }
        Written::Measured(inner, readings) => {
            collect(inner, ghosts, names);
            names.extend(readings.iter().filter_map(|reading| match &reading.answer {
                surface::Answer::Ghost(name) if ghosts => Some(name),
                _ => None,
            }));
        }
        Written::Labelled(name, inner) | Written::Ghost(inner, name) => {
            collect(inner, ghosts, names);
            if ghosts == matches!(type_.kind, Written::Ghost(..)) {
                names.push(name);
            }
        }
    }
}

fn is_element(type_: &surface::Type) -> bool {
    match &type_.kind {
        Written::Refined(_, inner, _) => is_element(inner),
        kind => matches!(kind, Written::Int | Written::Hole(_)),
    }
}
