//! The actual values of the ghosts, and the actual call string.

use super::regions::Regions;
use crate::logic::{Formula, Integer, Label, Valuation, Var};
use crate::semantics::{Heap, Value};
use crate::syntax::core::FunctionId;
use rustc_hash::FxHashMap;

/// The ghosts of one call. One that the run has not met, in the other arm of a branch say, is 0.
pub(super) struct Ghosts {
    pub function: FunctionId,
    /// [`Label::NONE`] for the main body.
    pub label: Label,
    pub measures: FxHashMap<Var, Integer>,
    pub identities: FxHashMap<Var, Value>,
    /// The main body has those of the whole run, and any other call none.
    pub regions: Regions,
}

impl Ghosts {
    pub fn new(function: FunctionId, label: Label) -> Ghosts {
        Ghosts {
            function,
            label,
            measures: FxHashMap::default(),
            identities: FxHashMap::default(),
            regions: Regions::default(),
        }
    }
}

/// What the variables and the context mean at one place inside a type.
#[derive(Clone, Copy)]
pub(super) struct Meaning<'a> {
    /// The main body first, and last the call whose type it is.
    pub stack: &'a [Ghosts],
    /// ν, ι, the binders around the place and a definition's parameters. Later ones shadow earlier ones.
    pub bound: &'a [(Var, Integer)],
    /// The calls that a named type puts in front of the call string.
    pub calls: &'a [Label],
    /// When sampling, the values at which to try a `forall`, and a seed for what tables hold out of range. No proof can
    /// rely on that, so no sample should.
    pub draw: Option<(&'a [Integer], u64)>,
}

impl<'a> Meaning<'a> {
    pub fn of(stack: &'a [Ghosts]) -> Meaning<'a> {
        Meaning { stack, bound: &[], calls: &[], draw: None }
    }

    pub fn ghosts(&self) -> &'a Ghosts {
        self.stack.last().expect("the main body is always there")
    }

    /// Whether the formula holds, as far as its calls can be computed.
    pub fn allows(&self, formula: &Formula) -> bool {
        formula.eval(self) || !formula.is_computable(self)
    }

    /// A shared pointer stands for its cell's number.
    pub fn measure(&self, value: &Value, heap: &Heap) -> Integer {
        self.stack[0].regions.number(value).map_or_else(|| measure(value, heap), |(_, number)| number)
    }

    /// Innermost first.
    pub fn call_string(&self) -> impl Iterator<Item = Label> + use<'a> {
        self.calls.iter().copied().chain(self.stack.iter().rev().map(|call| call.label)).take_while(is_site)
    }
}

pub(super) fn is_site(label: &Label) -> bool {
    *label != Label::NONE
}

impl Valuation for Meaning<'_> {
    fn value(&self, var: Var) -> Integer {
        let bound = self.bound.iter().rev().find(|(other, _)| *other == var).map(|(_, value)| value);
        bound.or_else(|| self.ghosts().measures.get(&var)).cloned().unwrap_or(Integer::ZERO)
    }

    fn entry(&self, values: &[Integer]) -> Integer {
        self.stack[0].regions.entry(values, self.draw.map(|(_, seed)| seed))
    }

    fn domain(&self) -> Vec<Integer> {
        self.draw.map_or_else(|| self.stack[0].regions.domain(), |(domain, _)| domain.to_vec())
    }

    fn in_context(&self, prefix: &[Label]) -> bool {
        self.call_string()
            .chain(std::iter::repeat(Label::NONE))
            .zip(prefix)
            .all(|(made, asked)| made == *asked)
    }
}

/// An integer's value, an array's length, 0 for null and 1 for any other reference.
pub(super) fn measure(value: &Value, heap: &Heap) -> Integer {
    match value {
        Value::Int(n) => n.clone(),
        Value::Address(address) => heap.array(*address).map_or(1, |array| array.length() as i64).into(),
        Value::Null | Value::Tuple(_) => Integer::ZERO,
    }
}
