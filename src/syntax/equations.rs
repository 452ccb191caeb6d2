//! A function of the program as a function of the logic. No rule assumes that the two agree: a signature that says so
//! is checked like any other.

use super::core::{Action, Block, End, FunctionId, Program, Test, Value};
use super::rank::rank;
use super::{Shape, Span};
use crate::logic::{Formula, Function, Term, Var};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The most nodes in a body, and the most statements on all its paths together.
const LARGEST: u32 = 2_000;
/// The longest chain of functions that call one another.
const DEEPEST: usize = 32;

/// Why a function has no equation.
#[derive(Clone, Copy, Debug)]
pub struct Impurity {
    pub span: Span,
    pub reason: &'static str,
}

/// Makes each function's equation once.
pub struct Equations<'a> {
    program: &'a Program,
    done: FxHashMap<FunctionId, Result<Arc<Function>, Impurity>>,
    in_progress: Vec<FunctionId>,
}

/// What follows a block: the variable for its value, and the rest of the block around it.
struct Rest<'a> {
    target: Option<Var>,
    block: &'a Block,
    next: usize,
    outer: Option<&'a Rest<'a>>,
}

/// One function's body, followed along every path.
struct Paths<'e, 'a> {
    equations: &'e mut Equations<'a>,
    own: FunctionId,
    terms: FxHashMap<Var, Term>,
    steps: u32,
}

impl<'a> Equations<'a> {
    pub fn new(program: &'a Program) -> Equations<'a> {
        Equations { program, done: FxHashMap::default(), in_progress: Vec::new() }
    }

    pub fn of(&mut self, id: FunctionId) -> Result<Arc<Function>, Impurity> {
        if let Some(known) = self.done.get(&id) {
            return known.clone();
        }
        self.in_progress.push(id);
        let made = self.make(id);
        self.in_progress.pop();
        self.done.insert(id, made.clone());
        made
    }

    fn make(&mut self, id: FunctionId) -> Result<Arc<Function>, Impurity> {
        let (program, function) = (self.program, self.program.function(id));
        let mut ends = function.parameters.iter().chain([&function.result]);
        if let Some(other) = ends.find(|var| *program.shape_of(**var) != Shape::Int) {
            let span = program.var(*other).span;
            return Err(Impurity { span, reason: "it takes or gives something other than an integer" });
        }
        let terms =
            function.parameters.iter().copied().zip((0..).map(|at| Var::parameter(at).into())).collect();
        let body = Paths { equations: self, own: id, terms, steps: 0 }.follow(&function.body, 0, None)?;
        let (arity, rank) = (function.parameters.len(), rank(&body, function.parameters.len()));
        Ok(Function::new(function.name.clone(), arity, body, rank)
            .expect("a body mentions only its parameters"))
    }
}

impl Paths<'_, '_> {
    /// The function's result, from a block's statement `next` on.
    fn follow(&mut self, block: &Block, next: usize, rest: Option<&Rest>) -> Result<Term, Impurity> {
        for (index, statement) in block.statements.iter().enumerate().skip(next) {
            let after = |target| Rest { target, block, next: index + 1, outer: rest };
            match &statement.kind {
                Action::Hint(_) => continue,
                Action::Assert(_) => {}
                Action::Seq(inner) => return self.follow(inner, 0, Some(&after(None))),
                Action::Let(x, Value::Block(inner)) => {
                    return self.follow(inner, 0, Some(&after(Some(x.var))));
                }
                Action::Let(x, value) => {
                    let term = self.value(value, statement.span)?;
                    let term = self.counted(term, statement.span)?;
                    self.terms.insert(x.var, term);
                }
                _ => return Err(effect(statement.span)),
            }
        }
        let span = block.end.span;
        let result = match (&block.end.kind, rest) {
            (End::Return(x), _) | (End::Value(x), None) => self.term(x.var, span)?,
            (End::Value(x), Some(rest)) => {
                let value = self.term(x.var, span)?;
                self.terms.extend(rest.target.map(|target| (target, value)));
                self.follow(rest.block, rest.next, rest.outer)?
            }
            (End::Fail, _) => 0.into(),
            (End::Branch(branch), _) if branch.test == Test::Zero => {
                let condition = Formula::zero(self.term(branch.subject, span)?);
                let then = self.follow(&branch.arms[0], 0, rest)?;
                Term::choose(condition, then, self.follow(&branch.arms[1], 0, rest)?)
            }
            _ => return Err(effect(span)),
        };
        self.counted(result, span)
    }

    fn value(&mut self, value: &Value, span: Span) -> Result<Term, Impurity> {
        Ok(match value {
            Value::Var(y) => self.term(*y, span)?,
            Value::Int(n) => n.clone().into(),
            Value::Primitive(operator, [a, b]) => operator.term(&self.term(*a, span)?, &self.term(*b, span)?),
            Value::Call { function, arguments, .. } => {
                let callee = if *function == self.own {
                    Function::opaque("".into(), arguments.len())
                } else if self.equations.in_progress.contains(function) {
                    return Err(Impurity { span, reason: "it calls itself through another function" });
                } else if self.equations.in_progress.len() >= DEEPEST {
                    return Err(Impurity { span, reason: "its calls are nested too deeply" });
                } else {
                    self.equations.of(*function)?
                };
                callee.call(arguments.iter().map(|x| self.term(*x, span)).collect::<Result<_, _>>()?)
            }
            Value::Input(_) => return Err(Impurity { span, reason: "it reads an input" }),
            _ => return Err(effect(span)),
        })
    }

    /// Only a variable that is no integer has no term.
    fn term(&self, var: Var, span: Span) -> Result<Term, Impurity> {
        self.terms.get(&var).cloned().ok_or(effect(span))
    }

    fn counted(&mut self, term: Term, span: Span) -> Result<Term, Impurity> {
        self.steps += 1;
        if self.steps.max(term.size()) > LARGEST {
            return Err(Impurity { span, reason: "its equation would be too large" });
        }
        Ok(term)
    }
}

fn effect(span: Span) -> Impurity {
    Impurity { span, reason: "it uses a reference, an array, a tuple or a loop" }
}
