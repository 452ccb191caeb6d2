//! The type of a name at a point.

use super::Names;
use super::hints::one_line;
use crate::checker::{Accepted, Judgment, Origins};
use crate::elaboration::sketch;
use crate::logic::Var;
use crate::report::Glossary;
use crate::syntax::core::{Action, Hint, Point, Program};
use crate::syntax::{Occurrence, Role, Shape, ShapeId, Source, Span, Splices, compile};
use crate::typing::{Definition, Environment};
use itertools::Itertools;

/// A shape is cut short below this depth.
const SHAPE_DEPTH: usize = 4;

/// Γ throughout a program, by its own annotations and those that were inferred.
pub struct Types {
    /// They turn the user's text into `source`.
    splices: Splices,
    source: Source,
    program: Program,
    definitions: Vec<Definition>,
    record: Accepted,
}

pub struct Description {
    /// In the syntax of annotations.
    pub declaration: String,
    pub remark: Option<String>,
    /// What is known of the other values that the declaration mentions.
    pub facts: Vec<String>,
}

impl Types {
    /// `None` if the text is no program.
    pub fn new(source: &Source, inferred: &Splices) -> Option<Types> {
        // Types speak of lines, as in `(*p at line 3)`, so every line keeps its number.
        let flat = inferred.0.iter().map(|(span, text)| {
            (*span, one_line(text) + &"\n".repeat(source.slice(*span).matches('\n').count()))
        });
        let splices = Splices(flat.collect());
        let source = Source::new(source.name(), &splices.apply(source.text()));
        let program = compile(&source).ok()?;
        let (definitions, record) = sketch(&program);
        Some(Types { splices, source, program, definitions, record })
    }

    /// `names` are those of the user's text. A use has the type from before its statement.
    pub fn describe(&self, names: &Names, offset: u32) -> Option<(Span, Description)> {
        let (span, &Occurrence { role, declared, .. }) = names.at(offset)?;
        let name = names.source.slice(span);
        let written = |span| Description::of(self.source.slice(span).into(), None);
        let description = match role {
            Role::Function => written(self.program.functions.iter().find(|it| &*it.name == name)?.header),
            Role::Type | Role::Table => {
                let at = self.splices.forward(declared.start)? as usize;
                let regions = self.program.regions.iter().map(|it| it.span);
                let mut spans = self.program.definitions.iter().map(|it| it.span).chain(regions);
                written(spans.find(|span| span.range().contains(&at))?)
            }
            Role::Measure => {
                let mut measures = self.program.definitions.iter().flat_map(|it| &it.measures);
                written(measures.find(|it| &*it.name == name)?.span)
            }
            Role::Ownership => Description::of(name.into(), Some("An ownership parameter.")),
            _ => match self.variable(name, declared) {
                Some(var) if self.program.var(var).slot.is_some() => {
                    self.typed(name, var, self.splices.forward(span.start).filter(|_| span != declared))
                }
                var => {
                    let shape = var.map(|var| format!(": {}", self.shape(self.program.var(var).shape, 0)));
                    let remark = "Only annotations can use this name.";
                    Description::of(format!("{name}{}", shape.unwrap_or_default()), Some(remark))
                }
            },
        };
        Some((span, description))
    }

    /// A header that was written anew keeps only its names, and there a parameter comes before any ghost.
    fn variable(&self, name: &str, declared: Span) -> Option<Var> {
        let is_declared = |span: Span| match self.splices.forward(declared.start) {
            Some(start) => span.start == start,
            None => self.splices.backward(span.start) >= declared.end,
        };
        let mut vars = self.program.vars.iter().zip(0..);
        vars.find(|(info, _)| info.name.as_deref() == Some(name) && is_declared(info.span))
            .map(|(_, n)| Var(n))
    }

    fn typed(&self, name: &str, var: Var, used: Option<u32>) -> Description {
        let Some(((origins, env), ty)) =
            self.environment(var, used).and_then(|it| Some((it, it.1.get(var)?)))
        else {
            let shape = self.shape(self.program.var(var).shape, 0);
            return Description::of(
                format!("{name}: {shape}"),
                Some("Only its shape is known: no typing reaches here."),
            );
        };
        let glossary = Glossary::new(&self.program, &self.source, &self.definitions);
        let namer = glossary.at(origins, env);
        let remark = ty.as_pointer().map(|pointer| match glossary.first_cell(&pointer.target).0 {
            share if share.is_none() => "Ownership 0: it can be read, but an alias may write.".into(),
            share if share.is_full() => "Ownership 1: it can be read and written.".into(),
            share => format!("Ownership {share}: it can be read, and no alias can write."),
        });
        let declaration = format!("{name}: {}", namer.type_at(&var.into(), ty));
        Description { declaration, remark, facts: namer.facts_behind(&var.into(), ty) }
    }

    /// Γ before the innermost rule around a use, or else where the variable is bound.
    fn environment(&self, var: Var, used: Option<u32>) -> Option<(&Origins, &Environment)> {
        let is_around = |span: Span| used.is_some_and(|at| span.start <= at && at < span.end);
        let frame = self.frame_where(is_around);
        self.record.judgments.iter().zip(&self.record.origins).find_map(|(function, origins)| {
            let mut all = Vec::new();
            flatten(function, &mut all);
            let env = match frame {
                // `S => (x: τ)` speaks of the time after it. It has a rule of its own, or is part of that of S.
                Some((span, owner)) => {
                    let own = all.iter().rfind(|it| it.point.is_none() && it.span.end == span.end);
                    own.or_else(|| all.iter().find(|it| it.point == Some(owner)))?.after.as_ref()?
                }
                None if used.is_none() || is_around(function.span) => {
                    all.iter().filter_map(|it| it.after.as_ref()).find(|env| env.get(var).is_some())?
                }
                None => {
                    let around = all.iter().filter(|it| is_around(it.span) && it.before.get(var).is_some());
                    &around.min_by_key(|it| (it.span.range().len(), it.point.is_none()))?.before
                }
            };
            Some((origins, env))
        })
    }

    /// The span of an `=> (…)`, and the point of what it follows.
    fn frame_where(&self, is_wanted: impl Fn(Span) -> bool) -> Option<(Span, Point)> {
        let mut found = None;
        for function in &self.program.functions {
            function.body.each_block(&mut |block| {
                for statements in [&block.statements, &block.after] {
                    let mut owner = block.end.point;
                    for statement in statements {
                        match statement.kind {
                            Action::Hint(Hint::Ascribe(_)) if is_wanted(statement.span) => {
                                found = Some((statement.span, owner));
                            }
                            Action::Hint(Hint::Ascribe(_) | Hint::Leave) => {}
                            _ => owner = statement.point,
                        }
                    }
                }
            });
        }
        found
    }

    fn shape(&self, shape: ShapeId, depth: usize) -> String {
        let inner = |shape: &ShapeId| self.shape(*shape, depth + 1);
        match self.program.shapes.get(shape) {
            Shape::Int => "int".into(),
            Shape::Shared(region) => self.program.region(*region).name.to_string(),
            _ if depth >= SHAPE_DEPTH => "…".into(),
            Shape::Array(element) => format!("{} array", inner(element)),
            Shape::Ref(contents) => format!("{} ref", inner(contents)),
            Shape::Tuple(parts) => format!("({})", parts.iter().map(inner).join(", ")),
        }
    }
}

impl Description {
    fn of(declaration: String, remark: Option<&str>) -> Description {
        Description { declaration, remark: remark.map(str::to_owned), facts: Vec::new() }
    }
}

fn flatten<'a>(judgment: &'a Judgment, all: &mut Vec<&'a Judgment>) {
    all.push(judgment);
    judgment.blocks.iter().flatten().for_each(|inner| flatten(inner, all));
}
