//! One path of a program, run on terms. The heap is exact: only integers are symbolic.

use crate::logic::{Chain, Facts, Formula, Substitution, Term, Var};
use crate::semantics::Failure;
use crate::syntax::core::{Action, Block, End, Path, Point, Program, Projection, Test, Value};
use crate::syntax::{Shape, Shapes};
use std::ops::Range;
use std::rc::Rc;

/// A larger term gets a variable of its own.
const LARGEST_TERM: u32 = 24;
/// A path that computes a constant of more bits is left to concrete runs.
const LARGEST_CONSTANT: u64 = 1 << 16;

#[derive(Clone, PartialEq)]
enum Symbolic {
    Int(Term),
    Null,
    Address(usize),
    Tuple(Rc<[Symbolic]>),
}

#[derive(Clone)]
enum Object {
    Cell(Symbolic),
    /// The length, and each index written with its value.
    Array(Term, Chain<(Term, Term)>),
    /// An array of anything but integers: its length, and the elements that are filled. An index into it is
    /// narrowed to a number by forking.
    Table(Term, im::Vector<Symbolic>),
}

/// Where to go on with the value of a block or a call.
#[derive(Clone)]
struct Continuation<'p> {
    block: &'p Block,
    next: usize,
    binds: Option<Var>,
    /// The caller's registers, if this waits for a call.
    registers: Option<im::Vector<Symbolic>>,
}

#[derive(Clone)]
pub struct Thread<'p> {
    program: &'p Program,
    block: &'p Block,
    next: usize,
    registers: im::Vector<Symbolic>,
    stack: Chain<Continuation<'p>>,
    heap: im::Vector<Object>,
    variables: u32,
    /// What the path's condition says of each term that has been an index into a table.
    narrowed: im::HashMap<Term, Range<usize>>,
    pub condition: Facts,
    pub inputs: Chain<Term>,
    /// How often it has taken each arm of a fork.
    pub turns: [u32; 2],
}

pub enum Event<'p> {
    Quiet,
    /// The step fails unless the formula holds. The thread goes on as if it did, once that is added.
    Requires(Formula, Failure),
    /// The path's condition has grown, and may have no solution.
    Constrained,
    /// The same, and here is the other arm.
    Forked(Box<Thread<'p>>),
    Ended,
    /// The path is given up.
    Oversized,
}

impl Substitution for Thread<'_> {
    fn var(&self, var: Var) -> Option<Term> {
        (var != Var::NU).then(|| self.integer(var))
    }
}

fn blank(slots: u32) -> im::Vector<Symbolic> {
    std::iter::repeat_n(Symbolic::Null, slots as usize).collect()
}

impl<'p> Thread<'p> {
    pub fn new(program: &'p Program) -> Thread<'p> {
        let main = program.function(program.main());
        let (stack, heap, condition, inputs) = Default::default();
        Thread {
            program,
            block: &main.body,
            next: 0,
            registers: blank(main.slots),
            stack,
            heap,
            variables: Var::RESERVED,
            narrowed: im::HashMap::new(),
            condition,
            inputs,
            turns: [0; 2],
        }
    }

    fn slot(&self, var: Var) -> usize {
        self.program.var(var).slot.expect("a program variable has a register") as usize
    }

    fn get(&self, var: Var) -> Symbolic {
        self.registers[self.slot(var)].clone()
    }

    fn set(&mut self, var: Var, value: Symbolic) {
        let value = match value {
            Symbolic::Int(term) if term.size() > LARGEST_TERM => {
                let name = self.fresh();
                self.condition.push(Formula::equal(&name, &term));
                Symbolic::Int(name)
            }
            other => other,
        };
        self.registers.set(self.slot(var), value);
    }

    fn fresh(&mut self) -> Term {
        self.variables += 1;
        Var(self.variables - 1).into()
    }

    fn integer(&self, var: Var) -> Term {
        if let Symbolic::Int(term) = self.get(var) { term } else { unreachable!("shapes agree") }
    }

    fn allocate(&mut self, object: Object) -> Symbolic {
        self.heap.push_back(object);
        Symbolic::Address(self.heap.len() - 1)
    }

    fn array(&self, var: Var) -> (usize, Object) {
        let Symbolic::Address(address) = self.get(var) else { unreachable!("an array is never null") };
        (address, self.heap[address].clone())
    }

    /// The position that `index` has among `count`. Until there is one, the statement is taken again.
    fn position(&mut self, index: &Term, count: usize) -> Result<usize, Event<'p>> {
        let outside = Event::Requires(Formula::bottom(), Failure::OutOfBounds);
        if let Some(n) = index.as_constant() {
            return n.to_i64().and_then(|n| usize::try_from(n).ok()).filter(|n| *n < count).ok_or(outside);
        }
        let number = |n: usize| Term::from(n as i64);
        let range = match self.narrowed.get(index).cloned() {
            Some(range) if range.start >= count => return Err(outside),
            Some(range) if range.len() == 1 => return Ok(range.start),
            None if count == 0 => return Err(outside),
            range => range,
        };
        self.next -= 1;
        let Some(range) = range else {
            self.narrowed.insert(index.clone(), 0..count);
            return Err(in_bounds(index, &number(count)));
        };
        let (middle, mut other) = (range.start.midpoint(range.end), self.clone());
        self.narrowed.insert(index.clone(), range.start..middle);
        other.narrowed.insert(index.clone(), middle..range.end);
        Err(self.fork(Formula::less(index, &number(middle)), other))
    }

    fn read(&mut self, x: Var, array: Var, index: &Term) -> Event<'p> {
        match self.array(array).1 {
            Object::Array(length, writes) => {
                let visible = itertools::Itertools::take_while_inclusive(writes.iter(), |(written, _)| {
                    written != index
                });
                let older_first = visible.collect::<Vec<_>>().into_iter().rev();
                let element = older_first.fold(0.into(), |older, (written, value)| {
                    Term::choose(Formula::equal(written, index), value.clone(), older)
                });
                self.set(x, Symbolic::Int(element));
                in_bounds(index, &length)
            }
            Object::Table(_, elements) => match self.position(index, elements.len()) {
                Ok(position) => {
                    self.set(x, elements[position].clone());
                    Event::Quiet
                }
                Err(event) => event,
            },
            Object::Cell(_) => unreachable!("shapes agree"),
        }
    }

    fn write(&mut self, array: Var, index: &Term, source: Var) -> Event<'p> {
        let (address, mut object) = self.array(array);
        let event = match &mut object {
            Object::Array(length, writes) => {
                writes.push((index.clone(), self.integer(source)));
                in_bounds(index, length)
            }
            Object::Table(length, elements) if *index == Term::from(elements.len() as i64) => {
                elements.push_back(self.get(source));
                in_bounds(index, length)
            }
            Object::Table(_, elements) => match self.position(index, elements.len()) {
                Ok(position) => {
                    elements.set(position, self.get(source));
                    Event::Quiet
                }
                Err(event) => return event,
            },
            Object::Cell(_) => unreachable!("shapes agree"),
        };
        self.heap.set(address, object);
        event
    }

    /// `None` if the path passes through null.
    fn follow(&self, path: &Path) -> Option<Symbolic> {
        path.steps.iter().try_fold(self.get(path.root), |value, step| match (value, step) {
            (Symbolic::Tuple(parts), Projection::Field(index)) => Some(parts[*index].clone()),
            (Symbolic::Address(address), _) => {
                if let Object::Cell(contents) = &self.heap[address] {
                    Some(contents.clone())
                } else {
                    None
                }
            }
            _ => None,
        })
    }

    /// Where the next step is.
    pub fn point(&self) -> Point {
        self.block.statements.get(self.next).map_or(self.block.end.point, |statement| statement.point)
    }

    pub fn step(&mut self) -> Event<'p> {
        let Some(statement) = self.block.statements.get(self.next) else { return self.end() };
        self.next += 1;
        let null = || Event::Requires(Formula::bottom(), Failure::NullDeref);
        match &statement.kind {
            Action::Let(x, value) => return self.evaluate(x.var, value),
            Action::Unpack(xs, y) => {
                let Symbolic::Tuple(parts) = self.get(y.var) else { unreachable!("shapes agree") };
                xs.iter().zip(parts.iter()).for_each(|(x, part)| self.set(*x, part.clone()));
            }
            Action::Assign { target, source } => {
                let Symbolic::Address(address) = self.get(*target) else { return null() };
                self.heap.set(address, Object::Cell(self.get(source.var)));
            }
            Action::Update { array, index, source } => {
                return self.write(*array, &self.integer(*index), *source);
            }
            Action::Alias { left, right, .. } => {
                return self
                    .follow(left)
                    .zip(self.follow(right))
                    .map_or_else(null, |(a, b)| Event::Requires((a == b).into(), Failure::Alias));
            }
            Action::Assert(formula) => return Event::Requires(formula.substitute(self), Failure::Assert),
            Action::Seq(inner) => self.enter(inner, None, None),
            Action::Loop(repeated) => self.enter(&repeated.body, None, None),
            Action::Hint(_) => {}
        }
        Event::Quiet
    }

    fn enter(&mut self, block: &'p Block, binds: Option<Var>, registers: Option<im::Vector<Symbolic>>) {
        self.stack.push(Continuation { block: self.block, next: self.next, binds, registers });
        (self.block, self.next) = (block, 0);
    }

    fn evaluate(&mut self, x: Var, value: &'p Value) -> Event<'p> {
        let mut event = Event::Quiet;
        let result = match value {
            Value::Var(y) => self.get(*y),
            Value::Int(n) => Symbolic::Int(n.clone().into()),
            Value::Null => Symbolic::Null,
            Value::MkRef(y) => self.allocate(Object::Cell(self.get(y.var))),
            Value::Tuple(ys) => Symbolic::Tuple(ys.iter().map(|y| self.get(y.var)).collect()),
            Value::Length(array) => match self.array(*array).1 {
                Object::Array(length, _) | Object::Table(length, _) => Symbolic::Int(length),
                Object::Cell(_) => unreachable!("shapes agree"),
            },
            Value::Deref(y) => match self.follow(&Path::from(*y).then(Projection::Deref)) {
                Some(contents) => contents,
                None => return Event::Requires(Formula::bottom(), Failure::NullDeref),
            },
            Value::Primitive(operator, operands) => {
                let [a, b] = operands.map(|operand| self.integer(operand));
                if operator.divides() {
                    event = Event::Requires(!Formula::zero(b.clone()), Failure::DivisionByZero);
                }
                let result = operator.term(&a, &b);
                if result.constant().bits() > LARGEST_CONSTANT {
                    return Event::Oversized;
                }
                Symbolic::Int(result)
            }
            Value::Input(bounds) => {
                let (bounds, input) = (bounds.substitute(self), self.fresh());
                self.inputs.push(input.clone());
                if !bounds.is_top() {
                    self.condition.push(bounds.of(&input));
                    event = Event::Constrained;
                }
                Symbolic::Int(input)
            }
            Value::MkArray(length) => {
                let length = self.integer(*length);
                event = Event::Requires(Formula::at_most(&0.into(), &length), Failure::OutOfBounds);
                self.allocate(match self.program.shapes.concrete(self.program.var(x).shape) {
                    Shape::Array(Shapes::INT) => Object::Array(length, Chain::default()),
                    _ => Object::Table(length, im::Vector::new()),
                })
            }
            Value::Index { array, index } => return self.read(x, *array, &self.integer(*index)),
            Value::Equal([a, b]) => Symbolic::Int(i64::from(self.get(*a) != self.get(*b)).into()),
            Value::Block(inner) => {
                self.enter(inner, Some(x), None);
                return event;
            }
            Value::Call { function, arguments, .. } => {
                let callee = self.program.function(*function);
                let values: Vec<_> = arguments.iter().map(|argument| self.get(*argument)).collect();
                let saved = std::mem::replace(&mut self.registers, blank(callee.slots));
                self.enter(&callee.body, Some(x), Some(saved));
                callee
                    .parameters
                    .iter()
                    .zip(values)
                    .for_each(|(parameter, value)| self.set(*parameter, value));
                return event;
            }
        };
        self.set(x, result);
        event
    }

    fn end(&mut self) -> Event<'p> {
        let branch = match &self.block.end.kind {
            End::Fail => return Event::Requires(Formula::bottom(), Failure::Assert),
            End::Value(x) => return self.leave(self.get(x.var), false),
            End::Return(x) => return self.leave(self.get(x.var), true),
            End::Again => return self.again(),
            End::Branch(branch) => branch,
        };
        let test = match branch.test {
            Test::Zero => Formula::zero(self.integer(branch.subject)),
            Test::Null => (self.get(branch.subject) == Symbolic::Null).into(),
        };
        (self.block, self.next) = (&branch.arms[usize::from(test.is_bottom())], 0);
        if test.as_bool().is_some() {
            return Event::Quiet;
        }
        self.fork(test, Thread { block: &branch.arms[1], ..self.clone() })
    }

    /// This thread goes on where `test` holds, and `other` where it does not.
    fn fork(&mut self, test: Formula, mut other: Thread<'p>) -> Event<'p> {
        other.condition.push(!&test);
        self.condition.push(test);
        self.turns[0] += 1;
        other.turns[1] += 1;
        Event::Forked(Box::new(other))
    }

    fn again(&mut self) -> Event<'p> {
        loop {
            let (top, rest) = self.stack.split_last().expect("a jump is inside a loop");
            if let Action::Loop(repeated) = &top.block.statements[top.next - 1].kind {
                (self.block, self.next) = (&repeated.body, 0);
                return Event::Quiet;
            }
            self.stack = rest.clone();
        }
    }

    /// Hands `value` to what waits for the block, or with `returns` to what waits for the function.
    fn leave(&mut self, value: Symbolic, returns: bool) -> Event<'p> {
        while let Some((top, rest)) = self.stack.split_last().map(|(top, rest)| (top.clone(), rest.clone())) {
            self.stack = rest;
            if !returns || top.registers.is_some() {
                (self.block, self.next) = (top.block, top.next);
                top.registers.into_iter().for_each(|registers| self.registers = registers);
                top.binds.into_iter().for_each(|x| self.set(x, value.clone()));
                return Event::Quiet;
            }
        }
        Event::Ended
    }
}

fn in_bounds<'p>(index: &Term, length: &Term) -> Event<'p> {
    Event::Requires(
        Formula::at_most(&0.into(), index).and(&Formula::less(index, length)),
        Failure::OutOfBounds,
    )
}
