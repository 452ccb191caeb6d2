//! The values of which one predicate holds, and the formula that says so.

use super::MOST_ROWS;
use crate::inference::{Parameter, Unknown};
use crate::logic::{Formula, Integer, Label, Term, Var};
use itertools::Itertools;
use std::collections::{BTreeMap, BTreeSet};

/// `None` stands for any value.
type Row = Vec<Option<Integer>>;

#[derive(Clone, Copy, PartialEq)]
pub enum Key {
    Values,
    /// Each whole call string has rows of its own.
    CallString,
}

#[derive(Clone)]
pub struct Table {
    columns: Vec<Parameter>,
    /// The columns that have no end of values, and of which the table says nothing.
    unbounded: Vec<bool>,
    rows: BTreeSet<Row>,
    by_string: BTreeMap<Vec<Label>, BTreeSet<Row>>,
    /// A call in a string counts as a row.
    size_by_string: usize,
}

impl Table {
    pub fn new(unknown: &Unknown) -> Table {
        let (columns, rows, by_string) = (unknown.parameters.clone(), BTreeSet::new(), BTreeMap::new());
        Table { unbounded: vec![false; columns.len()], columns, rows, by_string, size_by_string: 0 }
    }

    pub fn size(&self, key: Key) -> usize {
        if key == Key::Values { self.rows.len() } else { self.size_by_string }
    }

    fn row(&self, values: &[Integer]) -> Row {
        let entry = |(position, column): (usize, &Parameter)| match &values[position] {
            _ if self.unbounded[position] || column.beneath.iter().any(|flag| values[*flag].is_zero()) => {
                None
            }
            value if column.is_flag && !value.is_zero() => Some(Integer::ONE),
            value => Some(value.clone()),
        };
        self.columns.iter().enumerate().map(entry).collect()
    }

    /// Gives whether the row is new.
    pub fn add(&mut self, values: &[Integer]) -> bool {
        self.rows.insert(self.row(values))
    }

    pub fn add_in(&mut self, string: impl Iterator<Item = Label>, values: &[Integer]) {
        if self.size_by_string <= MOST_ROWS {
            let (row, string) = (self.row(values), string.collect_vec());
            self.size_by_string += if self.by_string.contains_key(&string) { 0 } else { string.len() };
            self.size_by_string += usize::from(self.by_string.entry(string).or_default().insert(row));
        }
    }

    pub fn forget(&mut self, position: usize) {
        self.unbounded[position] = true;
        let blank = |mut row: Row| {
            row[position] = None;
            row
        };
        self.rows = std::mem::take(&mut self.rows).into_iter().map(blank).collect();
    }

    /// Each column that lists integers, with the formula that its value means something.
    pub fn listed(&self) -> impl Iterator<Item = (usize, Formula)> {
        let listed = self.columns.iter().enumerate().filter(|(at, it)| !it.is_flag && !self.unbounded[*at]);
        listed.map(|(at, it)| (at, Formula::all(it.beneath.iter().map(|flag| !Formula::zero(column(*flag))))))
    }

    pub fn largest(&self) -> Option<Integer> {
        self.rows.iter().flatten().flatten().map(Integer::abs).max()
    }

    pub fn formula(&self, key: Key) -> Formula {
        let tree = |rows: &BTreeSet<Row>| self.tree(&rows.iter().collect_vec(), 0);
        let case = |(string, rows): (&Vec<Label>, _)| Formula::context(string.clone()).and(&tree(rows));
        match key {
            Key::Values => tree(&self.rows),
            Key::CallString => Formula::any(self.by_string.iter().map(case)),
        }
    }

    /// The sorted rows from this column on, as a case for each value. Neighbours with one continuation are a range.
    fn tree(&self, rows: &[&Row], position: usize) -> Formula {
        if rows.is_empty() || position == self.columns.len() {
            return (!rows.is_empty()).into();
        }
        let cases = rows.chunk_by(|a, b| a[position] == b[position]).map(|rows| {
            let value = rows[0][position].as_ref();
            (value.zip(value), self.tree(rows, position + 1))
        });
        let ranges = cases.coalesce(|first, second| match (first.0, second.0) {
            (Some((low, high)), Some((next, _))) if first.1 == second.1 && high + &Integer::ONE == *next => {
                Ok((Some((low, next)), first.1))
            }
            _ => Err((first, second)),
        });
        Formula::any(ranges.map(|(range, rest)| self.within(position, range).and(&rest)))
    }

    fn within(&self, position: usize, range: Option<(&Integer, &Integer)>) -> Formula {
        let (value, Some((low, high))) = (column(position), range) else { return Formula::top() };
        match (self.columns[position].is_flag, low == high) {
            (true, false) => Formula::top(),
            (true, true) if !low.is_zero() => !Formula::zero(value),
            (_, true) => Formula::equal(&value, &low.clone().into()),
            (_, false) => Formula::at_most(&low.clone().into(), &value)
                .and(&Formula::at_most(&value, &high.clone().into())),
        }
    }
}

fn column(position: usize) -> Term {
    Var::parameter(position).into()
}
