//! The kinds of statement, and how one is chosen.

use super::Generator;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Statement {
    Integer,
    Value,
    Copy,
    Write,
    Assertion,
    Alias,
    Ascription,
    If,
    LetIf,
    DeadArm,
    Function,
    Call,
    Idiom,
    Division,
    Unpack,
    IfNull,
    Array,
    List,
}

/// Gives `None`, and writes nothing, where the statement does not apply.
type Writer = fn(&mut Generator) -> Option<()>;

/// With their usual weights.
pub const STATEMENTS: [(Statement, usize, Writer); 18] = [
    (Statement::Integer, 3, |it| it.let_integer()),
    (Statement::Value, 6, |it| it.let_value()),
    (Statement::Copy, 9, |it| it.let_place()),
    (Statement::Write, 8, |it| it.write()),
    (Statement::Assertion, 6, |it| it.assertion()),
    (Statement::Alias, 7, |it| it.alias()),
    (Statement::Ascription, 2, |it| it.ascription()),
    (Statement::If, 3, |it| it.conditional()),
    (Statement::LetIf, 1, |it| it.let_conditional()),
    (Statement::DeadArm, 1, |it| it.dead_arm()),
    (Statement::Function, 4, |it| it.call_new()),
    (Statement::Call, 3, |it| it.call_again()),
    (Statement::Idiom, 2, |it| it.idiom()),
    (Statement::Division, 1, |it| it.division()),
    (Statement::Unpack, 3, |it| it.unpack()),
    (Statement::IfNull, 4, |it| it.null_test()),
    (Statement::Array, 9, |it| it.array_access()),
    (Statement::List, 5, |it| it.visit_list()),
];

impl Generator<'_> {
    /// At most `count` statements.
    pub(super) fn statements(&mut self, count: usize) {
        const TRIES: usize = 12;
        for _ in 0..count {
            let Some(budget) = self.budget.checked_sub(1) else { return };
            self.budget = budget;
            (0..TRIES).find_map(|_| {
                let (kind, _, write) = STATEMENTS[self.choices.weighted(&self.style.weights)];
                let outer = self.current.replace(kind);
                let written = write(self);
                self.current = outer;
                written
            });
        }
    }

    pub(super) fn some_statements(&mut self) {
        let count = self.choices.below(4);
        self.statements(count);
    }
}
