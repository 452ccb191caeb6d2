//! Runtime values, v.

use crate::logic::Integer;
use itertools::Itertools;
use std::fmt;
use std::sync::Arc;

/// The place of a cell or an array. Addresses count up from 0, and none is used twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address(pub u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Int(Integer),
    Null,
    Address(Address),
    /// The extra indirection keeps a value at two words.
    Tuple(Arc<Vec<Value>>),
}

impl Value {
    pub fn as_int(&self) -> Option<&Integer> {
        if let Value::Int(n) = self { Some(n) } else { None }
    }

    pub fn as_address(&self) -> Option<Address> {
        if let Value::Address(address) = self { Some(*address) } else { None }
    }

    /// Empty for anything but a tuple.
    pub fn components(&self) -> &[Value] {
        if let Value::Tuple(components) = self { components } else { &[] }
    }

    /// Its integers and pointers, from the left.
    pub fn leaves(&self) -> Vec<&Value> {
        if let Value::Tuple(parts) = self {
            parts.iter().flat_map(Value::leaves).collect()
        } else {
            vec![self]
        }
    }

    /// About how many bytes it holds outside its register or cell.
    #[inline]
    pub(super) fn weight(&self) -> usize {
        match self {
            Value::Int(n) => weight(n),
            Value::Tuple(components) => tuple_weight(components),
            Value::Null | Value::Address(_) => 0,
        }
    }
}

#[inline]
pub(super) fn weight(n: &Integer) -> usize {
    if n.to_i64().is_some() { 0 } else { 96 + n.bits() as usize / 8 }
}

fn tuple_weight(components: &[Value]) -> usize {
    64 + size_of_val(components) + components.iter().map(Value::weight).sum::<usize>()
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Int(n) => n.fmt(f),
            Value::Null => f.write_str("null"),
            Value::Address(address) => address.fmt(f),
            Value::Tuple(parts) if parts.len() == 1 => write!(f, "({},)", parts[0]),
            Value::Tuple(parts) => write!(f, "({})", parts.iter().format(", ")),
        }
    }
}
