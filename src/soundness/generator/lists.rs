//! Lists: building them, and opening one to work on its head and its tail.

use super::facts::{Side, Value};
use super::model::{Model, Nullness, Order, Pointer, Share, Target};
use super::places::Place;
use super::values::Expression;
use super::{Generator, Slip};

impl Order {
    pub fn definition(self) -> String {
        let rest = match self {
            Order::List => "lo",
            Order::Sorted => "x",
            Order::Rising => "x + 1",
        };
        format!("type {self:?}(lo) = (x: {{v: int | v >= lo}}, {self:?}({rest})) ref 1")
    }

    /// What the tail's elements are at least.
    fn after(self, head: Value, least: Value) -> Value {
        match self {
            Order::List => least,
            Order::Sorted => head,
            Order::Rising => head + 1,
        }
    }
}

impl Generator<'_> {
    pub(super) fn define(&mut self, order: Order) {
        self.orders.insert(order);
    }

    pub(super) fn empty_list(&mut self, order: Order) -> Expression {
        self.define(order);
        ("null".into(), self.pointer(Nullness::Null, Target::List { order, least: 0.into() }))
    }

    pub(super) fn new_list(&mut self, order: Order, except: Option<usize>, among_others: bool) -> Expression {
        let mut list = self.empty_list(order);
        if self.choices.one_in(3) {
            list = self.some_list(&list.1.clone(), except, among_others).unwrap_or(list);
        }
        for _ in 0..self.choices.among([1, 2, 2, 3, 0]) {
            let head = self.head_for(&list.1);
            let model = self.cons(1.into(), head.1, &list.1);
            list = (format!("mkref ({}, {})", head.0, list.0), model);
        }
        list
    }

    /// An element that can go in front of the list.
    fn head_for(&mut self, tail: &Model) -> (String, Value) {
        let limit = match tail.as_pointer() {
            Some(Pointer { nullness: Nullness::Null, .. }) => None,
            Some(Pointer {
                target: Target::List { order: order @ (Order::Sorted | Order::Rising), least },
                ..
            }) => Some(*least + -i64::from(*order == Order::Rising) + -self.choices.between(0, 1)),
            _ => None,
        };
        let limit = limit.and_then(|limit| Some((self.scope.expression(limit)?, limit)));
        limit.unwrap_or_else(|| self.constant(0, 6))
    }

    /// The type of a cell that holds `head` and `tail`, folded.
    fn cons(&mut self, share: Share, head: Value, tail: &Model) -> Model {
        let Some(rest @ Pointer { target: Target::List { order, least }, .. }) = tail.as_pointer() else {
            return tail.clone();
        };
        let facts = &self.scope.facts;
        let lowest = || {
            let [a, b] = [head, *least].map(|value| facts.constant_bound(value, Side::Low));
            Some(a?.min(b?).into()).filter(|_| *order == Order::List)
        };
        let (share, bound) = match rest.nullness {
            Nullness::Null => (share, Some(head)),
            _ if facts.at_most(order.after(head, head), *least) => (share.min(rest.share), Some(head)),
            _ => (share.min(rest.share), lowest()),
        };
        let bound = bound.or_else(|| self.slips(Slip::Order).then_some(head));
        let mut list =
            self.pointer(Nullness::Proved, Target::List { order: *order, least: bound.unwrap_or(head) });
        if let Model::Pointer(pointer) = &mut list {
            pointer.share = share;
            if bound.is_none() || !pointer.owns() {
                self.disown(pointer);
            }
        }
        list
    }

    /// `ifnull l then … else { let (h, t) = *l in …; t goes back }`
    pub(super) fn visit_list(&mut self) -> Option<()> {
        self.may_nest().filter(|()| self.style.lists)?;
        let list = self.some_place(|place, model| {
            let is_list =
                |it: &Pointer| matches!(it.target, Target::List { .. }) && it.nullness != Nullness::Null;
            place.is_variable()
                && model.as_pointer().is_some_and(|pointer| is_list(pointer) && pointer.owns())
        })?;
        let arms = self.arms(&format!("ifnull {}", self.spell(&list)), |this, index| {
            match index {
                0 => this
                    .model_mut(&list)
                    .as_pointer_mut()
                    .into_iter()
                    .for_each(|it| it.nullness = Nullness::Null),
                _ => _ = this.open_list(&list),
            }
            this.end_block();
        });
        self.close(&arms, true)
    }

    fn open_list(&mut self, list: &Place) -> Option<()> {
        let (pointer, name) = (self.model(list).as_pointer()?.clone(), self.spell(list));
        let Target::List { order, least } = pointer.target else { return None };
        let mut head = Value::from(self.symbol());
        self.scope.facts.assume(least, head);
        let mut rest = self.pointer(Nullness::Maybe, Target::List { order, least: order.after(head, least) });
        rest.as_pointer_mut()?.share = pointer.share;
        let (first, second) = (self.declare(head.into()), self.declare(rest));
        let tail = Place::of(self.scope.variables.len() - 1);
        self.line(format!("let ({first}, {second}) = *{name} in"));
        self.scope.variables[list.variable].hidden = true;
        self.some_statements();
        self.scope.variables[list.variable].hidden = false;
        let mut rest = self.model(&tail).clone();
        if (pointer.share == 1.into() || self.slips(Slip::Write)) && self.choices.one_in(2) {
            let text;
            (text, head) = if self.choices.one_in(2) {
                self.head_for(&rest)
            } else {
                (format!("{first} - 1"), head + -1)
            };
            self.line(format!("{name} := ({text}, {second});"));
        } else if self.choices.one_in(2) {
            self.line(format!("@same({second} = (*{name}).1);"));
        } else if !self.slips(Slip::Duplicate) {
            self.line(format!("alias({second} = (*{name}).1) => ({second}: {order:?}[0](_));"));
        }
        rest = self.cons(pointer.share, head, &rest);
        let folded = rest.as_pointer()?;
        *self.model_mut(list) = Pointer {
            share: folded.share,
            target: folded.target.clone(),
            nullness: Nullness::Proved,
            ..pointer
        }
        .into();
        Some(())
    }
}
