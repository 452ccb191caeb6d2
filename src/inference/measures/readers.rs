//! A function that only reads one structure is its author's measure. Its body is run on a symbolic cell.

use super::catalogue::{Compiler, Draft, Gauge, MOST_PARAMETERS, Source, parameter, query};
use crate::logic::{Formula, Substitution, Term, Var};
use crate::syntax::annotation::Query;
use crate::syntax::core::{Action, Block, End, FunctionId, Statement, Test, Value};
use crate::syntax::{Shape, ShapeId, Shapes};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// What follows a branch is run once for each arm, and calls are inlined. These bound the work and the terms.
const MOST_STEPS: usize = 2_000;
const LARGEST_TERM: u32 = 400;
const MOST_READERS: usize = 32;

/// What is measured of a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Aspect {
    Result,
    /// Whether its assertions hold.
    Passes,
}

#[derive(Clone)]
enum Symbol {
    Int(Term),
    Tuple(Vec<Symbol>),
    Null,
    /// The way to it from the measured pointer, as in [`Compiler::read`].
    Pointer(Vec<usize>),
}

#[derive(Clone, Default)]
struct Registers(im::HashMap<Var, Symbol>);

impl Substitution for Registers {
    fn var(&self, var: Var) -> Option<Term> {
        if let Symbol::Int(term) = self.0.get(&var)? { Some(term.clone()) } else { None }
    }
}

struct Readers<'c, 'a> {
    compiler: &'c mut Compiler<'a>,
    known: FxHashMap<(FunctionId, Aspect), usize>,
}

/// One run of one function. Each method gives the measure's term, or `None` if there is none.
struct Run<'r, 'c, 'a> {
    readers: &'r mut Readers<'c, 'a>,
    draft: Draft,
    aspect: Aspect,
    steps: usize,
}

/// What to do with a value.
type Next<'n, R> = &'n dyn Fn(&mut R, Symbol) -> Option<Term>;

/// Where a block's value goes, and where a `return` does.
struct Exits<'n, R>(Next<'n, R>, Next<'n, R>);

pub(super) fn add(compiler: &mut Compiler) {
    let (program, mut readers) = (compiler.program, Readers { compiler, known: FxHashMap::default() });
    for function in program.function_ids() {
        for aspect in [Aspect::Result, Aspect::Passes] {
            readers.measure(function, aspect);
        }
    }
}

impl Readers<'_, '_> {
    /// The position of the structure among the function's parameters, if all else about it is an integer.
    fn subject(&self, function: FunctionId) -> Option<usize> {
        let (program, function) = (self.compiler.program, self.compiler.program.function(function));
        let others = function.parameters.iter().positions(|x| program.var(*x).shape != Shapes::INT);
        let position = others.exactly_one().ok()?;
        let fits =
            self.compiler.catalogue.structures.contains(&program.var(function.parameters[position]).shape)
                && function.parameters.len() <= MOST_PARAMETERS
                && program.var(function.result).shape == Shapes::INT;
        fits.then_some(position)
    }

    fn asserts(&self, function: FunctionId) -> bool {
        let mut found = false;
        self.compiler.program.function(function).body.each_block(&mut |block| {
            found |= matches!(block.end.kind, End::Fail)
                || block.statements.iter().any(|statement| matches!(statement.kind, Action::Assert(_)))
        });
        found
    }

    /// Its position in the catalogue, where the entry is missing if the function does more than read.
    fn measure(&mut self, id: FunctionId, aspect: Aspect) -> Option<usize> {
        let subject = self.subject(id).filter(|_| aspect == Aspect::Result || self.asserts(id))?;
        if self.known.len() >= MOST_READERS || self.known.contains_key(&(id, aspect)) {
            return self.known.get(&(id, aspect)).copied();
        }
        let (program, index) = (self.compiler.program, self.compiler.reserve());
        self.known.insert((id, aspect), index);
        let function = program.function(id);
        let count = function.parameters.len() - 1;
        let draft = Draft::new(program.var(function.parameters[subject]).shape, count);
        let mut run = Run { readers: self, draft, aspect, steps: 0 };
        let terms = [Symbol::Null, Symbol::Pointer(Vec::new())].map(|structure| {
            let mut arguments =
                (0..count).map(|position| Symbol::Int(parameter(position).into())).collect_vec();
            arguments.insert(subject, structure);
            run.inline(id, arguments, &|run, result| match (run.aspect, result) {
                (Aspect::Result, Symbol::Int(term)) => Some(term),
                _ => Some(0.into()),
            })
        });
        if let ([Some(null), Some(cell)], draft) = (terms, run.draft) {
            let name = format!("{}{}", function.name, if aspect == Aspect::Passes { "_passes" } else { "" });
            // A function that gives one constant is called for its assertions.
            let source = if cell.as_constant().is_some() { Source::Part } else { Source::Function(id) };
            self.compiler.define(index, draft, (&name, Gauge::Plain, source), [null, cell]);
        }
        Some(index)
    }
}

impl Run<'_, '_, '_> {
    fn inline(&mut self, id: FunctionId, arguments: Vec<Symbol>, next: Next<Self>) -> Option<Term> {
        let function = self.readers.compiler.program.function(id);
        let registers = Registers(function.parameters.iter().copied().zip(arguments).collect());
        self.run(&function.body, &function.body.statements, registers, &Exits(next, next))
    }

    /// Runs the rest of a block.
    fn run(
        &mut self,
        block: &Block,
        rest: &[Statement],
        registers: Registers,
        exits: &Exits<Self>,
    ) -> Option<Term> {
        self.steps += 1;
        (self.steps < MOST_STEPS).then_some(())?;
        let Some((statement, rest)) = rest.split_first() else { return self.end(block, registers, exits) };
        let get = |var: &Var| registers.0.get(var).cloned();
        let bind = |run: &mut Self, bound: Vec<(Var, Symbol)>| {
            let mut registers = registers.clone();
            registers.0.extend(bound);
            run.run(block, rest, registers, exits)
        };
        let (x, value) = match &statement.kind {
            Action::Let(x, value) => (x.var, value),
            Action::Unpack(xs, y) => {
                let Symbol::Tuple(parts) = get(&y.var)? else { return None };
                return bind(self, xs.iter().copied().zip(parts).collect());
            }
            Action::Seq(inner) => {
                let exits = Exits(&|run, _| bind(run, Vec::new()), exits.1);
                return self.run(inner, &inner.statements, registers.clone(), &exits);
            }
            Action::Assert(formula) if self.aspect == Aspect::Passes => {
                return provided(formula.substitute(&registers), bind(self, Vec::new())?);
            }
            Action::Assert(_) | Action::Hint(_) | Action::Alias { .. } => return bind(self, Vec::new()),
            _ => return None,
        };
        let next = |run: &mut Self, value| bind(run, vec![(x, value)]);
        let value = match value {
            Value::Var(y) => get(y)?,
            Value::Int(n) => Symbol::Int(n.clone().into()),
            Value::Null => Symbol::Null,
            Value::Tuple(ys) => Symbol::Tuple(ys.iter().map(|y| get(&y.var)).collect::<Option<_>>()?),
            Value::Primitive(operator, [y, z]) => {
                let term = operator.term(&registers.var(*y)?, &registers.var(*z)?);
                Symbol::Int(Some(term).filter(|term| term.size() <= LARGEST_TERM)?)
            }
            Value::Deref(y) => match get(y)? {
                Symbol::Pointer(path) => {
                    self.contents(self.readers.compiler.program.var(x).shape, &path, &mut 0)?
                }
                _ => return Some(0.into()),
            },
            Value::Block(inner) => {
                return self.run(inner, &inner.statements, registers.clone(), &Exits(&next, exits.1));
            }
            Value::Call { function, arguments, .. } => {
                return self.call(*function, arguments.iter().map(get).collect::<Option<_>>()?, &next);
            }
            _ => return None,
        };
        next(self, value)
    }

    fn end(&mut self, block: &Block, registers: Registers, exits: &Exits<Self>) -> Option<Term> {
        let branch = match &block.end.kind {
            End::Value(x) => return exits.0(self, registers.0.get(&x.var)?.clone()),
            End::Return(x) => return exits.1(self, registers.0.get(&x.var)?.clone()),
            End::Fail => return Some(i64::from(self.aspect == Aspect::Passes).into()),
            End::Again => return None,
            End::Branch(branch) => branch,
        };
        let holds = match (branch.test, registers.0.get(&branch.subject)?) {
            (Test::Zero, Symbol::Int(term)) => Formula::zero(term.clone()),
            (Test::Null, Symbol::Null) => true.into(),
            (Test::Null, Symbol::Pointer(path)) if path.is_empty() => false.into(),
            (Test::Null, Symbol::Pointer(path)) => Formula::zero(self.read(path, None)),
            _ => return None,
        };
        let mut arm = |index: usize| {
            self.run(&branch.arms[index], &branch.arms[index].statements, registers.clone(), exits)
        };
        match holds.as_bool() {
            Some(holds) => arm(usize::from(!holds)),
            None => Some(Term::choose(holds, arm(0)?, arm(1)?)).filter(|term| term.size() <= LARGEST_TERM),
        }
    }

    fn read(&mut self, path: &[usize], asked: Option<Query>) -> Term {
        self.readers.compiler.read(&mut self.draft, path, asked)
    }

    /// The part of the cell at `path` that has this shape, and starts at `leaf`.
    fn contents(&mut self, shape: ShapeId, path: &[usize], leaf: &mut usize) -> Option<Symbol> {
        let shape = self.readers.compiler.program.shapes.get(shape);
        if let Shape::Tuple(parts) = shape {
            return parts
                .iter()
                .map(|part| self.contents(*part, path, leaf))
                .collect::<Option<_>>()
                .map(Symbol::Tuple);
        }
        let path = [path, &[std::mem::replace(leaf, *leaf + 1)]].concat();
        Some(if let Shape::Int = shape { Symbol::Int(self.read(&path, None)) } else { Symbol::Pointer(path) })
    }

    /// A reader of something beneath the cell is a measure of that. Any other call is inlined.
    fn call(&mut self, id: FunctionId, mut arguments: Vec<Symbol>, next: Next<Self>) -> Option<Term> {
        let path = match self.readers.subject(id).map(|position| (position, &arguments[position])) {
            Some((position, Symbol::Pointer(path))) if !path.is_empty() => {
                let path = path.clone();
                arguments.remove(position);
                path
            }
            _ => return self.inline(id, arguments, next),
        };
        let integer = |symbol| if let Symbol::Int(term) = symbol { Some(term) } else { None };
        let arguments: Vec<_> = arguments.into_iter().map(integer).collect::<Option<_>>()?;
        let result = query(self.readers.measure(id, Aspect::Result)?, arguments.clone());
        let result = self.read(&path, Some(result));
        let rest = next(self, Symbol::Int(result))?;
        match (self.aspect == Aspect::Passes).then(|| self.readers.measure(id, Aspect::Passes)).flatten() {
            Some(passes) => provided(Formula::zero(self.read(&path, Some(query(passes, arguments)))), rest),
            None => Some(rest),
        }
    }
}

/// Whether a check holds, and then the rest do.
fn provided(check: Formula, rest: Term) -> Option<Term> {
    Some(Term::truth(check.and(&Formula::zero(rest)))).filter(|term| term.size() <= LARGEST_TERM)
}
