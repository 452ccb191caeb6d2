//! Expressions that make a value of a given shape.

use super::facts::Value;
use super::model::{Leaf, Model, Nullness, Order, Pointer, Target};
use super::statement::Statement;
use super::{Generator, Slip, text};

/// Source text, and the type of its value.
pub type Expression = (String, Model);

impl Generator<'_> {
    /// A pointer that owns its target.
    pub(super) fn pointer(&mut self, nullness: Nullness, target: Target) -> Model {
        let identity = self.symbol();
        Pointer { share: 1.into(), nullness, identity, address: identity, target }.into()
    }

    /// A model of which only the shape counts. It often holds the shape of a variable, so that one can go in.
    pub(super) fn shape(&mut self, depth: usize) -> Model {
        let style = &self.style;
        let inner = usize::from(depth > 0);
        let nested = if style.deep { 8 * usize::from(depth < 6) } else { usize::from(depth < 3) };
        let kinds = [
            (style.tuples && depth < 2, Statement::Unpack),
            (style.arrays, Statement::Array),
            (style.lists, Statement::List),
        ];
        let favoured = if self.slip == Some(Slip::Order) { Some(Statement::List) } else { self.occasion };
        let extensions =
            kinds.map(|(on, user)| usize::from(on) * if favoured == Some(user) { 12 } else { 3 });
        let target = match self
            .choices
            .weighted(&[&[6 * inner, 4 * nested, 3 * inner][..], &extensions].concat())
        {
            1 => Target::Cell(self.shape(depth + 1)),
            2 => {
                let place = self.some_place(|_, model| model.has_pointer() && model.size() + depth <= 4);
                return place.map_or(Value::from(0).into(), |place| self.model(&place).clone());
            }
            3 if self.choices.one_in(4) => return Model::Tuple(vec![self.null(&Value::from(0).into()).1; 2]),
            3 => {
                return Model::Tuple(
                    (0..self.choices.among([2, 2, 2, 3, 1])).map(|_| self.shape(depth + 1)).collect(),
                );
            }
            4 => Target::Array { length: Leaf::of(0.into()), elements: [None; 2], known: None },
            5 => {
                let order = self.choices.among([Order::List, Order::Sorted, Order::Rising]);
                return self.empty_list(order).1;
            }
            _ => return Value::from(0).into(),
        };
        self.pointer(Nullness::Maybe, target)
    }

    /// `let x: τ = e in`
    pub(super) fn let_value(&mut self) -> Option<()> {
        let shape = self.shape(0);
        let (expression, model) = self.new_value(&shape, None);
        // Only an annotation folds a list.
        let is_list = model.as_pointer().is_some_and(|pointer| matches!(pointer.target, Target::List { .. }));
        let (model, annotation) = if self.choices.one_in(3) || is_list && self.choices.one_in(2) {
            self.give(None, model, true)
        } else {
            (model, None)
        };
        self.bind(annotation, &expression, model);
        Some(())
    }

    /// A variable other than `except`, or a new value.
    pub(super) fn value_like(&mut self, shape: &Model, except: Option<usize>) -> Expression {
        self.operand(shape, except, false)
    }

    /// The parts of one expression move in an order of their own, so each of several says how much it takes.
    fn operand(&mut self, shape: &Model, except: Option<usize>, among_others: bool) -> Expression {
        let place = self.some_place(|place, model| {
            place.is_variable()
                && Some(place.variable) != except
                && model.has_pointer()
                && model.has_shape_of(shape)
        });
        let Some(place) = place.filter(|_| !self.choices.one_in(4)) else {
            return self.new_operand(shape, except, among_others);
        };
        let (given, annotation) = self.give(Some(&place), self.model(&place).clone(), among_others);
        let name = self.spell(&place);
        (annotation.map_or(name.clone(), |annotation| format!("({name} : {annotation})")), given)
    }

    pub(super) fn new_value(&mut self, shape: &Model, except: Option<usize>) -> Expression {
        self.new_operand(shape, except, false)
    }

    fn new_operand(&mut self, shape: &Model, except: Option<usize>, among_others: bool) -> Expression {
        match (shape, shape.as_pointer().map(|pointer| &pointer.target)) {
            (Model::Tuple(shapes), _) => {
                let several = among_others || shapes.iter().filter(|shape| shape.has_pointer()).count() > 1;
                let (texts, models): (Vec<_>, _) =
                    shapes.iter().map(|shape| self.operand(shape, except, several)).unzip();
                (text::tuple(texts), Model::Tuple(models))
            }
            (_, Some(Target::Cell(contents))) if self.style.nulls && self.choices.one_in(5) => {
                self.null(contents)
            }
            (_, Some(Target::Cell(contents))) => {
                let contents = self.operand(contents, except, among_others);
                self.allocate(contents)
            }
            (_, Some(Target::Array { .. })) => self.new_array(),
            (_, Some(Target::List { order, .. })) => self.new_list(*order, except, among_others),
            _ => {
                let (text, value) = self.integer();
                (text, value.into())
            }
        }
    }

    pub(super) fn allocate(&mut self, (text, mut contents): Expression) -> Expression {
        contents.open(&mut self.scope.facts);
        (format!("mkref {text}"), self.pointer(Nullness::Proved, Target::Cell(contents)))
    }

    pub(super) fn null(&mut self, contents: &Model) -> Expression {
        let contents = self.top(contents);
        ("null".into(), self.pointer(Nullness::Null, Target::Cell(contents)))
    }

    /// A list that a variable has, if one is at hand.
    pub(super) fn some_list(
        &mut self,
        shape: &Model,
        except: Option<usize>,
        among_others: bool,
    ) -> Option<Expression> {
        let place = self.some_place(|place, model| {
            place.is_variable() && Some(place.variable) != except && model.has_shape_of(shape)
        });
        place.is_some().then(|| self.operand(shape, except, among_others))
    }
}
