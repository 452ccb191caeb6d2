//! `SATv` and `own` in one walk: what a type claims of a value and of the heap beneath it.

use super::measures::evaluate;
use super::valuation::{Ghosts, Meaning, is_site};
use crate::logic::{Formula, Integer, Label, Var};
use crate::semantics::{Address, Array, Heap, Value};
use crate::typing::{Definition, Instance, Ownership, Pointer, Reading, Target, Type, Weight};
use std::collections::VecDeque;

/// An argument such as `n * n` doubles in length at each cell.
const LARGEST_ARGUMENT_BITS: u64 = 1 << 16;

/// Receives a type's claims. Each method says whether the walk goes on.
pub(super) trait Claims {
    fn holds(&mut self, formula: &Formula, meaning: Meaning) -> bool;

    /// The type owns this much of the address, or else says something of what is there.
    fn owns(&mut self, address: Address, share: &Ownership) -> bool;

    fn checks_readings(&self) -> bool {
        true
    }

    /// How many elements of one array are worth a look.
    fn elements(&self) -> usize {
        usize::MAX
    }
}

/// What stands for an ownership in a type.
trait Amount: Sized {
    /// `None` where a definition has become ⊤, for want of ownership.
    fn amount(&self, shares: &[Ownership]) -> Option<Ownership>;
}

impl Amount for Ownership {
    fn amount(&self, _: &[Ownership]) -> Option<Ownership> {
        Some(self.clone())
    }
}

impl Amount for Weight {
    fn amount(&self, shares: &[Ownership]) -> Option<Ownership> {
        Some(self.factor.times(shares.get(self.parameter)?)).filter(|share| !share.is_none())
    }
}

/// The values of a type's variables and ownership parameters.
#[derive(Default)]
struct Scope {
    bound: Vec<(Var, Integer)>,
    shares: Vec<Ownership>,
    calls: Vec<Label>,
    /// An argument has grown too large to compute with, so only ownership is followed from here.
    overflowed: bool,
}

pub(super) struct Walk<'a, C> {
    heap: &'a Heap,
    stack: &'a [Ghosts],
    definitions: &'a [Definition],
    claims: &'a mut C,
    /// The named types still to unfold. A long list must not make a deep recursion.
    folded: VecDeque<(&'a Value, &'a Definition, Scope)>,
}

impl<'a, C: Claims> Walk<'a, C> {
    /// The types are those of the last call of `stack`.
    pub fn new(
        heap: &'a Heap,
        stack: &'a [Ghosts],
        definitions: &'a [Definition],
        claims: &'a mut C,
    ) -> Self {
        Walk { heap, stack, definitions, claims, folded: VecDeque::new() }
    }

    /// Whether the value has the type's shape and identities, and every claim was accepted. A named type
    /// that owns part of a cycle claims its cells without end, until a claim is refused.
    pub fn satisfies(mut self, value: &'a Value, ty: &Type) -> bool {
        let mut holds = self.value(value, ty, &mut Scope::default());
        while holds && let Some((value, definition, mut scope)) = self.folded.pop_front() {
            holds = definition.ownership.amount(&scope.shares).is_none()
                || self.refinement(&definition.measure, self.measure(value), &mut scope)
                    && self.cell(value, &definition.ownership, &definition.contents, &mut scope);
        }
        holds
    }

    fn value<O: Amount>(&mut self, value: &'a Value, ty: &Type<O>, scope: &mut Scope) -> bool {
        let outer = scope.bound.len();
        self.bind(value, ty, scope);
        let holds = self.leaves(value, ty, scope);
        scope.bound.truncate(outer);
        holds
    }

    fn bind<O>(&self, value: &Value, ty: &Type<O>, scope: &mut Scope) {
        match ty {
            Type::Tuple(parts) => {
                value.components().iter().zip(parts).for_each(|(value, ty)| self.bind(value, ty, scope));
            }
            leaf => {
                let binder = leaf.refinement().and_then(|refinement| refinement.binder);
                scope.bound.extend(binder.map(|binder| (binder, self.measure(value))));
            }
        }
    }

    fn leaves<O: Amount>(&mut self, value: &'a Value, ty: &Type<O>, scope: &mut Scope) -> bool {
        match (ty, value) {
            (Type::Int(refinement), Value::Int(n)) => self.refinement(&refinement.formula, n.clone(), scope),
            (Type::Shared(region, refinement), Value::Null | Value::Address(_)) => {
                (*value == Value::Null
                    || self.stack[0].regions.number(value).is_some_and(|(own, _)| own == *region))
                    && self.refinement(&refinement.formula, self.measure(value), scope)
            }
            (Type::Tuple(parts), Value::Tuple(values)) => {
                parts.len() == values.len()
                    && values.iter().zip(parts).all(|(value, ty)| self.leaves(value, ty, scope))
            }
            (Type::Pointer(pointer), Value::Null | Value::Address(_)) => self.pointer(value, pointer, scope),
            _ => false,
        }
    }

    fn pointer<O: Amount>(&mut self, value: &'a Value, pointer: &Pointer<O>, scope: &mut Scope) -> bool {
        let identities = &Meaning::of(self.stack).ghosts().identities;
        pointer.identity.is_none_or(|ghost| identities.get(&ghost) == Some(value))
            && self.refinement(&pointer.measure.formula, self.measure(value), scope)
            && (!self.claims.checks_readings()
                || pointer.readings.iter().all(|one| self.reading(value, one, scope)))
            && match &pointer.target {
                Target::Cell(share, contents) => self.cell(value, share, contents, scope),
                Target::Array(share, elements) => self.array(value, share, elements, scope),
                Target::Folded(instances) => {
                    instances.iter().all(|instance| self.defer(value, instance, scope))
                }
            }
    }

    /// It speaks of each cell that the measure reads, so a write to one of them has it checked again.
    fn reading(&mut self, value: &Value, Reading { query, value: claimed }: &Reading, scope: &Scope) -> bool {
        let meaning = self.meaning(scope);
        let asked = (query.measure, query.arguments.iter().map(|term| term.eval(&meaning)).collect());
        let mut read = |address| _ = self.claims.owns(address, &Ownership::none());
        evaluate((self.heap, self.definitions), asked, value, &mut read) == Some(claimed.eval(&meaning))
    }

    fn cell<O: Amount>(&mut self, value: &Value, share: &O, contents: &Type<O>, scope: &mut Scope) -> bool {
        let Some((address, share)) = value.as_address().zip(share.amount(&scope.shares)) else { return true };
        let Some(inner) = self.heap.cell(address) else { return false };
        share.is_none() && claims_nothing(contents, &scope.shares)
            || self.claims.owns(address, &share) && self.value(inner, contents, scope)
    }

    fn array<O: Amount>(&mut self, value: &Value, share: &O, elements: &Formula, scope: &mut Scope) -> bool {
        let Some(address) = value.as_address() else { return false };
        let Some(array) = self.heap.array(address) else { return false };
        let Some(share) = share.amount(&scope.shares) else { return true };
        if elements.is_top() {
            return share.is_none() || self.claims.owns(address, &share);
        }
        self.claims.owns(address, &share)
            && telling_indices(array, elements, self.claims.elements()).all(|index| {
                scope.bound.push((Var::INDEX, (index as i64).into()));
                let holds = self.refinement(elements, self.measure(&array.get(index)), scope);
                scope.bound.pop();
                holds
            })
    }

    fn defer<O: Amount>(&mut self, value: &'a Value, instance: &Instance<O>, scope: &Scope) -> bool {
        let Some(definition) = self.definitions.get(instance.definition.0 as usize) else { return false };
        let arguments = instance.arguments.iter().filter(|_| !scope.overflowed);
        let arguments: Vec<_> = arguments.map(|argument| argument.eval(&self.meaning(scope))).collect();
        let shares = instance.shares.iter().map(|share| share.amount(&scope.shares));
        let outer = if instance.calls.iter().all(is_site) { &scope.calls[..] } else { &[] };
        let inner = Scope {
            overflowed: scope.overflowed || arguments.iter().any(|n| n.bits() > LARGEST_ARGUMENT_BITS),
            bound: definition.parameters.iter().copied().zip(arguments).collect(),
            shares: shares.map(|share| share.unwrap_or_else(Ownership::none)).collect(),
            calls: [&instance.calls, outer].concat(),
        };
        self.folded.push_back((value, definition, inner));
        true
    }

    fn refinement(&mut self, formula: &Formula, value: Integer, scope: &mut Scope) -> bool {
        if formula.is_top() || scope.overflowed {
            return true;
        }
        scope.bound.push((Var::NU, value));
        let holds = self.claims.holds(formula, self.meaning(scope));
        scope.bound.pop();
        holds
    }

    fn measure(&self, value: &Value) -> Integer {
        Meaning::of(self.stack).measure(value, self.heap)
    }

    fn meaning<'s>(&self, scope: &'s Scope) -> Meaning<'s>
    where
        'a: 's,
    {
        Meaning { stack: self.stack, bound: &scope.bound, calls: &scope.calls, draw: None }
    }
}

/// Whether the type is ⊤ₙ.
fn claims_nothing<O: Amount>(ty: &Type<O>, shares: &[Ownership]) -> bool {
    let none = |share: &O| share.amount(shares).is_none_or(|share| share.is_none());
    match ty {
        Type::Int(refinement) | Type::Shared(_, refinement) => refinement.formula.is_top(),
        Type::Tuple(parts) => parts.iter().all(|part| claims_nothing(part, shares)),
        Type::Pointer(pointer) => {
            pointer.identity.is_none()
                && pointer.readings.is_empty()
                && pointer.measure.formula.is_top()
                && match &pointer.target {
                    Target::Cell(share, contents) => none(share) && claims_nothing(contents, shares),
                    Target::Array(share, elements) => none(share) && elements.is_top(),
                    Target::Folded(instances) => instances.iter().flat_map(|one| &one.shares).all(none),
                }
        }
    }
}

/// At most about `most` indices, spread over the array. Where the formula ignores the index, one element
/// that was never written stands for them all.
fn telling_indices<'a>(
    array: &'a Array,
    elements: &Formula,
    most: usize,
) -> Box<dyn Iterator<Item = usize> + 'a> {
    const SHORT: usize = 16;
    let length = array.length();
    if length <= SHORT.min(most) || elements.vars().contains(&Var::INDEX) {
        let stride = length.div_ceil(most.max(1)).max(1);
        return Box::new(
            (0..length).step_by(stride).chain(length.checked_sub(1).filter(|last| last % stride > 0)),
        );
    }
    let gap = array.written().enumerate().take_while(|(position, (index, _))| position == index).count();
    Box::new(
        (gap < length).then_some(gap).into_iter().chain(array.written().map(|(index, _)| index)).take(most),
    )
}
