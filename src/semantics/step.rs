//! The transition rules. Each is one arm of a `match`, and fails before it changes anything.

use super::code::{Code, Context, Exit, Node};
use super::config::State;
use super::value::weight;
use super::{
    Address, Array, Change, Failure, Frame, Inputs, Limit, Object, Rule, Step, Stop, Value, primitive,
};
use crate::logic::{Formula, Integer, Label, Term, Var};
use crate::syntax::core::{self, Action, FunctionId, Path, Point, Test};
use rustc_hash::FxHashMap;
use std::sync::Arc;

type Effect<'p> = Result<(Rule, Change<'p>), Stop>;

impl State {
    #[inline(always)]
    pub fn step<'p>(&mut self, code: &Code<'p>, inputs: &mut dyn Inputs) -> Result<Step<'p>, Stop> {
        if self.heap.bytes() + self.stack.bytes + self.input_bytes > code.limits.memory_bytes {
            return Err(Limit::Memory.into());
        }
        let point = self.stack.top.point;
        let mut machine = Machine { state: self, code };
        let (rule, change) = match *code.node(point) {
            Node::Statement(statement, next) => machine.statement(&statement.kind, next, inputs)?,
            Node::End(_, exit) => machine.end(exit)?,
        };
        self.steps += 1;
        Ok(Step { rule, point, change })
    }
}

struct Machine<'a, 'p> {
    state: &'a mut State,
    code: &'a Code<'p>,
}

impl<'p> Machine<'_, 'p> {
    #[inline(always)]
    fn end(&mut self, exit: Exit) -> Effect<'p> {
        let (rule, change, next) = match exit {
            // ⟨H, R, F : F⃗, x⟩ → ⟨H, R, F⃗, F[x]⟩
            Exit::Value(x, Context::Caller) => {
                let value = self.get(x).clone();
                if !self.state.stack.pop() {
                    return Err(Stop::Halted(value));
                }
                self.state.returned = Some(value);
                return Ok((Rule::Var, Change::Returned));
            }
            // ⟨H, R, F⃗, E[x; e]⟩ → ⟨H, R, F⃗, E[e]⟩. The paper's figure pops a frame here, by a misprint.
            Exit::Value(_, Context::Seq(next)) => (Rule::Seq, Change::None, next),
            Exit::Value(y, Context::Let(x, next)) => (Rule::Let, self.bind(x, self.get(y).clone()), next),
            Exit::Branch(test, x, [then, otherwise]) => match (test, self.get(x)) {
                (Test::Zero, Value::Int(n)) if n.is_zero() => (Rule::IfTrue, Change::None, then),
                (Test::Zero, _) => (Rule::IfFalse, Change::None, otherwise),
                (Test::Null, Value::Null) => (Rule::IfNull, Change::None, then),
                (Test::Null, _) => (Rule::IfNotNull, Change::None, otherwise),
            },
            Exit::Again(start) => (Rule::Again, Change::None, start),
            Exit::Fail => return Err(Failure::Assert.into()),
        };
        self.state.stack.top.point = next;
        Ok((rule, change))
    }

    #[inline(always)]
    fn statement(&mut self, action: &'p Action, next: Point, inputs: &mut dyn Inputs) -> Effect<'p> {
        let effect = match action {
            Action::Let(x, core::Value::Call { function, label, arguments, .. }) => {
                match self.state.returned.take() {
                    None => return Ok(self.call(*function, *label, arguments)),
                    Some(value) => (Rule::Let, self.bind(x.var, value)),
                }
            }
            Action::Let(x, value) => self.let_(x.var, value, inputs)?,
            Action::Unpack(xs, y) => {
                let tuple = self.get(y.var).clone();
                xs.iter().zip(tuple.components()).for_each(|(x, value)| _ = self.bind(*x, value.clone()));
                (Rule::Unpack, Change::Unpacked(xs))
            }
            // H{a ↩ R(y)}, where R(x) = a
            Action::Assign { target, source } => {
                let address = self.address(*target)?;
                self.state.heap.assign(address, self.get(source.var).clone());
                (Rule::Assign, Change::Assigned(address))
            }
            Action::Update { array, index, source } => {
                let (address, index) = (self.address(*array)?, self.position(*array, *index)?);
                self.state.heap.update(address, index, self.get(*source).clone());
                (Rule::Update, Change::Updated(address, index))
            }
            Action::Alias { left, right, .. } => (self.alias(left, right)?, Change::None),
            // ⊨ [R]φ
            Action::Assert(formula) => {
                self.affordable(formula)?;
                if !formula.eval(&|var| self.int(var).clone()) {
                    return Err(Failure::Assert.into());
                }
                (Rule::Assert, Change::None)
            }
            Action::Seq(_) | Action::Loop(_) | Action::Hint(_) => unreachable!("these take no step"),
        };
        self.state.stack.top.point = next;
        Ok(effect)
    }

    /// ⟨H, R, F⃗, E[let x = … in e]⟩ → ⟨H', R{x ↦ v}, F⃗, E[e]⟩
    #[inline(always)]
    fn let_(&mut self, x: Var, value: &core::Value, inputs: &mut dyn Inputs) -> Effect<'p> {
        let (rule, value) = match value {
            core::Value::Var(y) => (Rule::Let, self.get(*y).clone()),
            core::Value::Int(n) => return Ok((Rule::LetInt, self.bind_int(x, n.clone()))),
            core::Value::MkRef(y) => {
                return Ok((Rule::MkRef, self.allocate(x, Object::Cell(self.get(y.var).clone()))));
            }
            core::Value::Deref(y) => {
                (Rule::Deref, self.state.heap.cell(self.address(*y)?).expect("shapes are checked").clone())
            }
            core::Value::Primitive(operator, [a, b]) => {
                let bits = self.code.limits.integer_bits;
                let n = primitive::apply(*operator, self.int(*a), self.int(*b), bits)?;
                return Ok((Rule::Primitive, self.bind_int(x, n)));
            }
            core::Value::Equal([a, b]) => {
                (Rule::Equal, Value::Int(i64::from(self.get(*a) != self.get(*b)).into()))
            }
            core::Value::Input(bounds) => (Rule::Input, Value::Int(self.input(bounds, inputs)?)),
            core::Value::Null => (Rule::Null, Value::Null),
            core::Value::Tuple(ys) => {
                (Rule::Tuple, Value::Tuple(Arc::new(ys.iter().map(|y| self.get(y.var).clone()).collect())))
            }
            core::Value::MkArray(n) => {
                return Ok((Rule::MkArray, self.allocate(x, self.zeros(self.int(*n))?)));
            }
            core::Value::Index { array, index } => {
                (Rule::Index, self.array(*array).get(self.position(*array, *index)?))
            }
            core::Value::Length(array) => {
                (Rule::Length, Value::Int((self.array(*array).length() as i64).into()))
            }
            core::Value::Call { .. } | core::Value::Block(_) => unreachable!("these take steps of their own"),
        };
        Ok((rule, self.bind(x, value)))
    }

    /// ⟨H, R, F⃗, E[let x = fˡ(y⃗) in e']⟩ → ⟨H, R, E[let x = []ˡ in e'] : F⃗, [y⃗/x⃗]e⟩
    #[inline]
    fn call(&mut self, id: FunctionId, label: Label, arguments: &[Var]) -> (Rule, Change<'p>) {
        let function = self.code.program.function(id);
        let mut frame = Frame::new(id, label, self.code.entries[id.0 as usize], function.slots as usize);
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            *frame.register(self.code.slot(*parameter)) = Some(self.get(*argument).clone());
        }
        self.state.stack.push(frame);
        (Rule::Call, Change::Called)
    }

    /// R(x) = R(y), or R(x) = H(R(y)), and likewise for longer paths.
    fn alias(&self, left: &Path, right: &Path) -> Result<Rule, Failure> {
        let follow =
            |path: &Path| self.state.follow(self.get(path.root), &path.steps).ok_or(Failure::NullDeref);
        match (left.steps.is_empty() && right.steps.is_empty(), follow(left)? == follow(right)?) {
            (true, true) => Ok(Rule::Alias),
            (true, false) => Err(Failure::Alias),
            (false, true) => Ok(Rule::AliasPtr),
            (false, false) => Err(Failure::AliasPtr),
        }
    }

    fn input(&mut self, bounds: &Formula, inputs: &mut dyn Inputs) -> Result<Integer, Stop> {
        self.affordable(bounds)?;
        let known = bounds.vars().into_iter().filter(|var| *var != Var::NU);
        let values: FxHashMap<Var, Term> = known.map(|var| (var, self.int(var).clone().into())).collect();
        let bounds = if values.is_empty() { bounds.clone() } else { bounds.substitute(&values) };
        let n = inputs.next(&bounds).ok_or(Stop::OutOfInputs)?;
        if !bounds.eval(&|_| n.clone()) {
            return Err(Stop::Blocked(n));
        }
        self.state.input_bytes += size_of::<Integer>() + weight(&n);
        self.state.inputs.push_back(n.clone());
        Ok(n)
    }

    fn zeros(&self, length: &Integer) -> Result<Object, Stop> {
        match length.to_i64().and_then(|n| usize::try_from(n).ok()) {
            _ if length.is_negative() => Err(Failure::OutOfBounds.into()),
            Some(n) if n <= self.code.limits.array_length => Ok(Object::Array(Array::zeros(n))),
            _ => Err(Limit::ArrayLength.into()),
        }
    }

    fn affordable(&self, formula: &Formula) -> Result<(), Limit> {
        primitive::affordable(formula, &|var| self.int(var), self.code.limits.integer_bits)
    }

    /// H{a ↦ v} and R{x ↦ a}, where a ∉ dom(H)
    fn allocate(&mut self, x: Var, object: Object) -> Change<'p> {
        let address = self.state.heap.allocate(object);
        self.bind(x, Value::Address(address));
        Change::Allocated(x, address)
    }

    #[inline(always)]
    fn bind(&mut self, x: Var, value: Value) -> Change<'p> {
        let stack = &mut self.state.stack;
        stack.bytes += value.weight();
        // An earlier turn of a loop may have bound it.
        stack.bytes -= stack.top.register(self.code.slot(x)).replace(value).map_or(0, |old| old.weight());
        Change::Bound(x)
    }

    /// Most steps bind a small integer, which is quickest to build in place.
    #[inline(always)]
    fn bind_int(&mut self, x: Var, n: Integer) -> Change<'p> {
        let Some(small) = n.to_i64() else { return self.bind(x, Value::Int(n)) };
        match self.state.stack.top.register(self.code.slot(x)) {
            register @ None => *register = Some(Value::Int(small.into())),
            Some(Value::Int(old)) if old.to_i64().is_some() => *old = small.into(),
            Some(_) => return self.bind(x, Value::Int(n)),
        }
        Change::Bound(x)
    }

    #[inline(always)]
    fn get(&self, x: Var) -> &Value {
        self.state.stack.top.get(self.code.slot(x)).expect("a variable is bound before it is used")
    }

    #[inline(always)]
    fn int(&self, x: Var) -> &Integer {
        self.get(x).as_int().expect("shapes are checked")
    }

    #[inline]
    fn address(&self, x: Var) -> Result<Address, Failure> {
        self.get(x).as_address().ok_or(Failure::NullDeref)
    }

    fn array(&self, x: Var) -> &Array {
        self.get(x)
            .as_address()
            .and_then(|address| self.state.heap.array(address))
            .expect("shapes are checked")
    }

    fn position(&self, array: Var, index: Var) -> Result<usize, Failure> {
        self.array(array).position(self.int(index)).ok_or(Failure::OutOfBounds)
    }
}
