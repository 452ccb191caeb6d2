//! The places where types are written, and the scope of the ghosts that each binds.

use super::Lowerer;
use super::formula::Mode;
use super::names::distinct;
use super::types::{Binders, Position};
use crate::logic::{Formula, Var};
use crate::syntax::annotation::{Definition, Frame, Signature, Type};
use crate::syntax::{Diagnostic, Result, ShapeId, Shapes, surface};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Each ghost `g` of an invariant, with `g^`.
type Earlier = Vec<(Var, Var)>;

impl Lowerer<'_> {
    /// The type of a `let` or of `(e : τ)`, and its ghosts, which are not left in scope.
    pub(super) fn ascription(&mut self, type_: &surface::Type, shape: ShapeId) -> Result<(Type, Vec<Var>)> {
        let outer = self.names.mark();
        let mut binders = Binders::new(Position::Body);
        let ghosts = self.bind_ghosts([type_], &mut binders)?;
        let resolved = self.contents(type_, shape, &mut binders)?;
        self.names.restore(outer);
        Ok((resolved, ghosts))
    }

    /// `=> (…)` after a statement. Its ghosts stay in scope.
    pub(super) fn statement_frame(&mut self, frame: &surface::Frame) -> Result<Frame> {
        let vars = self.listed(frame)?;
        let mut binders = Binders::new(Position::Body);
        self.bind_ghosts(types_of(frame), &mut binders)?;
        self.frame(frame, &vars, &mut binders)
    }

    /// `@invariant(…)`, and each of its ghosts `g` with `g^`.
    pub(super) fn invariant(&mut self, frame: Option<&surface::Frame>) -> Result<(Option<Frame>, Earlier)> {
        let Some(frame) = frame else { return Ok((None, Vec::new())) };
        let (outer, vars, mut binders) =
            (self.names.mark(), self.listed(frame)?, Binders::new(Position::Invariant));
        let earlier = self.bind_ghosts(types_of(frame), &mut Binders::new(Position::Body))?;
        let ghosts = self.bind_ghosts(types_of(frame), &mut binders)?;
        let pairs = ghosts.into_iter().zip(earlier).collect_vec();
        for (ghost, earlier) in &pairs {
            self.expect(frame.span, self.shape_of(*earlier), self.shape_of(*ghost))?;
        }
        let resolved = self.frame(frame, &vars, &mut binders)?;
        self.names.restore(outer);
        Ok((Some(resolved), pairs))
    }

    /// The ghosts of the inputs stay in scope.
    pub(super) fn signature(
        &mut self,
        function: &surface::Function,
        parameters: &[Var],
    ) -> Result<Signature> {
        let mut binders = Binders::new(Position::Signature);
        let names = function.parameters.entries.iter().map(|(mention, _)| &mention.name);
        distinct(names.chain(&function.ghosts), "parameter", "declared")?;
        let ghosts =
            function.ghosts.iter().map(|name| self.var(Some(name), name.span, Shapes::INT)).collect_vec();
        ghosts.iter().for_each(|ghost| self.bind(*ghost));
        self.bind_ghosts(types_of(&function.parameters), &mut binders)?;
        let inputs = self.frame(&function.parameters, parameters, &mut binders)?;

        // Only parameters and ghosts are in scope, so whatever is listed is a parameter.
        let rule = "after the `=>` of a signature stand the function's parameters, each at most once";
        let earlier = self.unbound.len();
        let listed = function
            .outputs
            .as_ref()
            .map(|frame| self.listed(frame))
            .transpose()
            .map_err(|error| error.note(rule))?;
        self.unbound[earlier..].iter_mut().for_each(|error| error.notes.push(rule.into()));
        let outer = self.names.mark();
        self.bind_ghosts(
            function.result.iter().chain(function.outputs.iter().flat_map(types_of)),
            &mut binders,
        )?;
        let result =
            function.result.as_ref().map(|it| self.contents(it, self.result, &mut binders)).transpose()?;
        let is_transparent = function.outputs.as_ref().is_some_and(|frame| self.is_body(frame.fact.as_ref()));
        let outputs = function.outputs.as_ref().zip(listed);
        let outputs = outputs
            .map(|(frame, vars)| {
                self.entries(frame, &vars, frame.fact.as_ref().filter(|_| !is_transparent), &mut binders)
            })
            .transpose()?;
        self.names.restore(outer);
        Ok(Signature { inputs, ghosts, result, outputs, is_transparent })
    }

    pub(super) fn definition(&mut self, definition: &surface::Definition) -> Result<Definition> {
        let surface::Definition { span, name, shares, parameters, body, measures } = definition;
        if &*name.text == "int" {
            return Err(Diagnostic::new(name.span, "`int` cannot be redefined"));
        }
        distinct(shares, "ownership", "declared")?;
        distinct(parameters, "parameter", "declared")?;
        let outer = self.names.mark();
        let parameters =
            parameters.iter().map(|name| self.var(Some(name), name.span, Shapes::INT)).collect_vec();
        parameters.iter().for_each(|var| self.bind(*var));
        let (_, shape) = self.definitions[&*name.text];
        if !is_reference(body) {
            return Err(Diagnostic::new(body.span, "a definition must be a reference type")
                .help("for instance `type List = (int, List) ref 1`"));
        }
        let body = self.contents(body, shape, &mut Binders::new(Position::Definition(shares)))?;
        self.names.restore(outer);
        let measures = measures.iter().map(|measure| self.measure_of(measure, &body, shape)).try_collect()?;
        let shares = shares.iter().map(|share| share.text.clone()).collect();
        Ok(Definition { name: name.text.clone(), span: *span, shares, parameters, body, shape, measures })
    }

    /// The variables that a frame lists. The frame's own ghosts do not hide them.
    fn listed(&mut self, frame: &surface::Frame) -> Result<Vec<Var>> {
        let mut seen = FxHashMap::default();
        let each = frame.entries.iter().map(|(mention, _)| {
            let (var, name) = (self.resolve_variable(mention)?, &mention.name);
            match seen.insert(var, name.span) {
                None => Ok(var),
                Some(first) => Err(Diagnostic::new(name.span, format!("`{}` is listed twice", name.text))
                    .label(first, "first listed here")),
            }
        });
        each.collect()
    }

    fn frame(&mut self, frame: &surface::Frame, vars: &[Var], binders: &mut Binders<'_>) -> Result<Frame> {
        self.entries(frame, vars, frame.fact.as_ref(), binders)
    }

    /// Whether a fact is `body()`.
    fn is_body(&self, fact: Option<&surface::Expr>) -> bool {
        matches!(fact.map(|fact| &fact.kind), Some(surface::ExprKind::Call(call)) if &*call.callee.text == "body" && call.arguments.is_empty())
    }

    fn entries(
        &mut self,
        frame: &surface::Frame,
        vars: &[Var],
        fact: Option<&surface::Expr>,
        binders: &mut Binders<'_>,
    ) -> Result<Frame> {
        let mut entries = Vec::new();
        for ((_, type_), var) in frame.entries.iter().zip(vars) {
            if let Some(type_) = type_ {
                entries.push((*var, self.contents(type_, self.shape_of(*var), binders)?));
            }
        }
        let fact = fact.map_or(Ok(Formula::top()), |fact| self.formula(fact, Mode::Annotation))?;
        Ok(Frame { span: frame.span, entries, fact })
    }
}

fn types_of(frame: &surface::Frame) -> impl Iterator<Item = &surface::Type> {
    frame.entries.iter().filter_map(|(_, type_)| type_.as_ref())
}

fn is_reference(type_: &surface::Type) -> bool {
    match &type_.kind {
        surface::TypeKind::Refined(_, inner, _) => is_reference(inner),
        kind => matches!(kind, surface::TypeKind::Ref(..)),
    }
}
