//! Branches and their joins.

use super::model::{Model, Nullness};
use super::sketch::Sketch;
use super::{DEEPEST, Generator, Scope, Slip};

/// The scope at the end of an arm, and what else the arm gave.
pub type Arm<T> = (Scope, T);

impl Generator<'_> {
    pub(super) fn may_nest(&self) -> Option<()> {
        (self.depth < DEEPEST && self.budget > 0).then_some(())
    }

    /// Writes `head then { … } else { …`, without the last brace. The scope is left as it was.
    pub(super) fn arms<T>(&mut self, head: &str, mut arm: impl FnMut(&mut Self, usize) -> T) -> [Arm<T>; 2] {
        [0, 1].map(|index| {
            self.line(if index == 0 { format!("{head} then {{") } else { "} else {".into() });
            let before = self.scope.clone();
            (self.indent, self.depth) = (self.indent + 1, self.depth + 1);
            let result = arm(self, index);
            (self.indent, self.depth) = (self.indent - 1, self.depth - 1);
            (std::mem::replace(&mut self.scope, before), result)
        })
    }

    /// Like [`Self::arms`], on a condition of its own choice and with some statements before `finish`.
    pub(super) fn branch<T>(&mut self, mut finish: impl FnMut(&mut Self, usize) -> T) -> [Arm<T>; 2] {
        let (condition, facts) = self.condition();
        self.arms(&format!("if {condition}"), |this, index| {
            facts[index].iter().for_each(|[low, high]| this.scope.facts.assume(*low, *high));
            this.some_statements();
            finish(this, index)
        })
    }

    pub(super) fn sketch_of<T>(&self, arms: &[Arm<T>]) -> Sketch {
        Sketch::within(&self.scope, arms.iter().map(|(scope, _)| scope.facts.clone()).collect())
    }

    /// Gives each variable that an arm changed a type that both arms reach, and gives the text of that frame.
    fn join<T>(&mut self, arms: &[Arm<T>; 2], sketch: Sketch) -> Option<String> {
        let entries = self.scope.variables.iter().enumerate().filter_map(|(index, before)| {
            let models = Vec::from_iter(arms.iter().map(|(scope, _)| &scope.variables[index].model));
            models.iter().any(|model| **model != before.model).then_some((index, models))
        });
        let entries: Vec<_> = entries.collect();
        (!entries.is_empty()).then(|| self.frame(sketch, entries))
    }

    /// Closes a branch that is a statement. Without an annotation the elaborator finds a join that knows more.
    pub(super) fn close(&mut self, arms: &[Arm<()>; 2], annotate: bool) -> Option<()> {
        let annotate = annotate || !self.choices.one_in(3);
        let frame = self.join(arms, Sketch { ghosts: annotate.then(Vec::new), ..self.sketch_of(arms) });
        self.line(format!("}}{};", frame.filter(|_| annotate).unwrap_or_default()));
        Some(())
    }

    pub(super) fn conditional(&mut self) -> Option<()> {
        self.may_nest()?;
        let arms = self.branch(|this, _| this.end_block());
        self.close(&arms, false)
    }

    /// `let x = if … in`
    pub(super) fn let_conditional(&mut self) -> Option<()> {
        self.may_nest()?;
        let (shape, start) = (self.shape(1), self.lines.len());
        let arms = self.branch(|this, _| this.block_value(&shape));
        let model = self.describe(&mut self.sketch_of(&arms), &[&arms[0].1, &arms[1].1]);
        let annotation = format!(": {}", self.scope.annotation(&model));
        let annotation = if self.choices.one_in(2) { &annotation } else { "" };
        self.join(&arms, self.sketch_of(&arms));
        let binding = format!("let {}{annotation} = ", self.declare(model));
        self.lines[start].insert_str(2 * self.indent, &binding);
        self.line("} in");
        Some(())
    }

    pub(super) fn block_value(&mut self, shape: &Model) -> Model {
        let (text, model) = self.value_like(shape, None);
        self.line(text);
        model
    }

    /// `ifnull p then … else …`
    pub(super) fn null_test(&mut self) -> Option<()> {
        self.may_nest().filter(|()| self.style.nulls)?;
        let doubtful = !self.choices.one_in(4);
        let subject = self.some_place(|place, model| {
            let limit = if doubtful { Nullness::Proved } else { Nullness::Null };
            place.is_variable() && model.as_pointer().is_some_and(|it| it.is_cell() && it.nullness < limit)
        })?;
        let swapped = self.slips(Slip::Condition);
        let arms = self.arms(&format!("ifnull {}", self.spell(&subject)), |this, index| {
            let nullness = if (index == 0) != swapped { Nullness::Null } else { Nullness::Proved };
            this.model_mut(&subject)
                .as_pointer_mut()
                .into_iter()
                .for_each(|pointer| pointer.nullness = nullness);
            this.some_statements();
            this.end_block();
        });
        self.close(&arms, false)
    }
}
