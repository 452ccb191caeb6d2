//! The heap, H.

use super::{Address, Value};
use crate::logic::Integer;

#[derive(Clone, Debug, Default)]
pub struct Heap {
    objects: im::Vector<Object>,
    bytes: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Object {
    Cell(Value),
    Array(Array),
}

/// Only the elements that were written take room.
#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    length: usize,
    written: im::OrdMap<usize, Value>,
}

impl Array {
    pub(super) fn zeros(length: usize) -> Array {
        Array { length, written: im::OrdMap::new() }
    }

    pub fn length(&self) -> usize {
        self.length
    }

    pub fn get(&self, index: usize) -> Value {
        self.written.get(&index).cloned().unwrap_or(Value::Int(Integer::ZERO))
    }

    /// In order of index. Every other element is 0.
    pub fn written(&self) -> impl Iterator<Item = (usize, &Value)> {
        self.written.iter().map(|(index, value)| (*index, value))
    }

    /// `index`, if it is within bounds.
    pub(super) fn position(&self, index: &Integer) -> Option<usize> {
        usize::try_from(index.to_i64()?).ok().filter(|index| *index < self.length)
    }
}

impl Heap {
    pub fn get(&self, address: Address) -> &Object {
        &self.objects[address.0 as usize]
    }

    pub fn cell(&self, address: Address) -> Option<&Value> {
        if let Object::Cell(value) = self.get(address) { Some(value) } else { None }
    }

    pub fn array(&self, address: Address) -> Option<&Array> {
        if let Object::Array(array) = self.get(address) { Some(array) } else { None }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Address, &Object)> {
        self.objects.iter().enumerate().map(|(at, object)| (Address(at as u32), object))
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn allocate(&mut self, object: Object) -> Address {
        self.bytes +=
            size_of::<Object>() + if let Object::Cell(value) = &object { value.weight() } else { 0 };
        self.objects.push_back(object);
        Address(self.objects.len() as u32 - 1)
    }

    pub(super) fn assign(&mut self, address: Address, value: Value) {
        let Object::Cell(old) = &mut self.objects[address.0 as usize] else {
            unreachable!("shapes are checked")
        };
        self.bytes = self.bytes + value.weight() - old.weight();
        *old = value;
    }

    pub(super) fn update(&mut self, address: Address, index: usize, value: Value) {
        const TREE_BYTES: usize = 512;
        const ELEMENT_BYTES: usize = 64;
        let Object::Array(array) = &mut self.objects[address.0 as usize] else {
            unreachable!("shapes are checked")
        };
        self.bytes += ELEMENT_BYTES + value.weight() + if array.written.is_empty() { TREE_BYTES } else { 0 };
        self.bytes -= array.written.insert(index, value).map_or(0, |old| ELEMENT_BYTES + old.weight());
    }
}
