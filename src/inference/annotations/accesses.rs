//! Where a body reads and writes shared arrays, in terms of the values that its template names.
//!
//! It ignores what the body changes on the way. The result only suggests terms for an invariant.

use super::signatures::Names;
use crate::logic::{Term, Var};
use crate::syntax::annotation::RegionId;
use crate::syntax::core::{Action, Block, Path, Program, Projection, Value};
use itertools::Itertools;
use rustc_hash::FxHashMap;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Access {
    pub region: RegionId,
    pub array: Term,
    pub index: Term,
}

#[derive(Clone)]
enum Known {
    Term(Term),
    /// An owned reference, or a tuple.
    Place(Path),
}

struct Finder<'a> {
    program: &'a Program,
    names: &'a Names,
    locals: FxHashMap<Var, Known>,
}

pub(super) fn accesses(program: &Program, body: &Block, names: &Names) -> Vec<Access> {
    let (mut finder, mut found) = (Finder { program, names, locals: FxHashMap::default() }, Vec::new());
    body.each_statement(&mut |statement| {
        match &statement.kind {
            Action::Let(x, value) => finder.locals.extend(finder.value(value).map(|known| (x.var, known))),
            Action::Unpack(xs, y) => {
                for (index, x) in xs.iter().enumerate() {
                    finder
                        .locals
                        .extend(finder.step(y.var, Projection::Field(index)).map(|known| (*x, known)));
                }
            }
            _ => {}
        }
        if let Action::Let(_, Value::Index { array, index }) | Action::Update { array, index, .. } =
            &statement.kind
        {
            found.extend(finder.access(*array, *index));
        }
    });
    found.into_iter().unique().collect()
}

impl Finder<'_> {
    fn at(&self, path: Path) -> Known {
        let scalar = self.names.get(&path).map(|(scalar, _)| scalar).filter(|scalar| !scalar.is_flag);
        scalar.map_or(Known::Place(path), |scalar| Known::Term(scalar.var.into()))
    }

    fn known(&self, var: Var) -> Known {
        self.locals.get(&var).cloned().unwrap_or_else(|| self.at(var.into()))
    }

    fn term(&self, var: Var) -> Option<Term> {
        if let Known::Term(term) = self.known(var) { Some(term) } else { None }
    }

    fn step(&self, var: Var, step: Projection) -> Option<Known> {
        if let Known::Place(path) = self.known(var) { Some(self.at(path.then(step))) } else { None }
    }

    fn access(&self, array: Var, index: Var) -> Option<Access> {
        let is_linear = |index: &Term| {
            index
                .summands()
                .iter()
                .all(|(atom, _)| atom.operands().1.is_empty() || matches!(atom, crate::logic::Atom::Entry(_)))
        };
        Some(Access {
            region: self.program.region_of(array)?,
            array: self.term(array)?,
            index: self.term(index).filter(is_linear)?,
        })
    }

    /// What is read through the shared pointer `x`, if that is one number.
    fn read(&self, x: Var, index: Option<Term>) -> Option<Term> {
        let field = self.program.region(self.program.region_of(x)?).fields.iter().exactly_one().ok()?;
        Some(Term::entry(&field.now.into(), &[self.term(x)?].into_iter().chain(index).collect_vec()))
    }

    fn value(&self, value: &Value) -> Option<Known> {
        Some(Known::Term(match value {
            Value::Var(y) => return Some(self.known(*y)),
            Value::Deref(y) if self.program.region_of(*y).is_none() => {
                return self.step(*y, Projection::Deref);
            }
            Value::Deref(y) => self.read(*y, None)?,
            Value::Index { array, index } => self.read(*array, Some(self.term(*index)?))?,
            Value::Int(n) => n.clone().into(),
            Value::Primitive(operator, [y, z]) => operator.term(&self.term(*y)?, &self.term(*z)?),
            Value::Length(y) => {
                match self.program.region_of(*y).and_then(|id| self.program.region(id).length) {
                    Some(length) => Term::entry(&length.now.into(), &[self.term(*y)?]),
                    None => self.term(*y)?,
                }
            }
            _ => return None,
        }))
    }
}
