//! The actual cells of each region, and the tables that the run has passed through.

use crate::logic::{Integer, Var};
use crate::semantics::{Address, Heap, Object, Value};
use crate::syntax::annotation::{Region, RegionId};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// A `forall` is tried at the numbers up to this, and at the last few.
const SMALL: usize = 8;

#[derive(Default)]
pub(super) struct Regions {
    /// By region, each cell with what it started with.
    cells: Vec<Vec<(Address, Object)>>,
    numbers: FxHashMap<Address, (RegionId, usize)>,
    /// A table's number is its position here, from 1.
    tables: Vec<Table>,
    /// The value of each table's variable.
    values: FxHashMap<Var, Value>,
    /// The greatest count or length.
    extent: usize,
}

struct Table {
    region: RegionId,
    /// `None` for the lengths.
    field: Option<usize>,
    heap: Heap,
}

fn int(n: usize) -> Integer {
    (n as i64).into()
}

impl Regions {
    pub fn new(declared: &[Region]) -> Regions {
        let mut regions = Regions { cells: vec![Vec::new(); declared.len()], ..Regions::default() };
        for (region, id) in declared.iter().zip((0..).map(RegionId)) {
            regions.values.insert(region.count.now, Value::Int(Integer::ZERO));
            let fields = region.fields.iter().enumerate().map(|(index, table)| (Some(index), table));
            for (field, table) in fields.chain(region.length.iter().map(|table| (None, table))) {
                regions.renew(table.now, Table { region: id, field, heap: Heap::default() });
            }
        }
        regions
    }

    pub fn value(&self, table: Var) -> Option<&Value> {
        self.values.get(&table)
    }

    /// Of a pointer into a region, with the region.
    pub fn number(&self, value: &Value) -> Option<(RegionId, Integer)> {
        self.numbers.get(&value.as_address()?).map(|(region, number)| (*region, int(*number)))
    }

    pub fn allocate(&mut self, (id, region): (RegionId, &Region), address: Address, heap: &Heap) {
        let cells = &mut self.cells[id.0 as usize];
        cells.push((address, heap.get(address).clone()));
        self.numbers.insert(address, (id, cells.len()));
        self.values.insert(region.count.now, Value::Int(int(cells.len())));
        self.extent = self.extent.max(cells.len()).max(heap.array(address).map_or(0, |array| array.length()));
    }

    /// A field gets a new table only if the write changed it.
    pub fn write(&mut self, declared: &[Region], address: Address, index: Option<usize>, heap: &Heap) {
        let Some((id, number)) = self.numbers.get(&address).copied() else { return };
        let indices: Vec<_> = [number].into_iter().chain(index).map(int).collect();
        for (field, table) in declared[id.0 as usize].fields.iter().enumerate() {
            let new = Table { region: id, field: Some(field), heap: heap.clone() };
            let old = self.value(table.now).and_then(Value::as_int).and_then(|number| self.table(number));
            if old.and_then(|old| self.read(old, &indices)) != self.read(&new, &indices) {
                self.renew(table.now, new);
            }
        }
    }

    fn renew(&mut self, var: Var, table: Table) {
        self.tables.push(table);
        self.values.insert(var, Value::Int(int(self.tables.len())));
    }

    fn table(&self, number: &Integer) -> Option<&Table> {
        self.tables.get(usize::try_from(number.to_i64()?).ok()?.checked_sub(1)?)
    }

    /// Where a table has nothing, it has 0, or with a `seed` a small number that depends on that and on the place.
    pub fn entry(&self, values: &[Integer], seed: Option<u64>) -> Integer {
        let Some(table) = self.table(&values[0]) else { return Integer::ZERO };
        let junk = |seed| {
            let hash = FxBuildHasher.hash_one((table.region, table.field, &values[1..], seed)) >> 8;
            (if hash % 2 == 0 { hash / 2 % (self.extent as u64 + 2) + 9 } else { hash / 2 % 23 }) as i64 - 9
        };
        self.read(table, &values[1..]).unwrap_or_else(|| seed.map_or(0, junk).into())
    }

    fn read(&self, table: &Table, indices: &[Integer]) -> Option<Integer> {
        let index = |at: usize| usize::try_from(indices.get(at)?.to_i64()?).ok();
        let (address, first) = self.cells[table.region.0 as usize].get(index(0)?.checked_sub(1)?)?;
        let object =
            if (address.0 as usize) < table.heap.iter().len() { table.heap.get(*address) } else { first };
        let held = match (object, table.field) {
            (Object::Array(array), None) => return Some(int(array.length())),
            (Object::Array(array), _) => array.get(index(1).filter(|index| *index < array.length())?),
            (Object::Cell(value), _) => value.clone(),
        };
        let leaf = held.leaves().get(table.field?).copied();
        Some(
            leaf.and_then(|leaf| leaf.as_int().cloned().or(self.number(leaf).map(|(_, n)| n)))
                .unwrap_or(Integer::ZERO),
        )
    }

    pub fn domain(&self) -> Vec<Integer> {
        let last = self.extent as i64 + 1;
        (-1..=last.min(SMALL as i64))
            .chain((last - 2).max(SMALL as i64 + 1)..=last)
            .map(Integer::from)
            .collect()
    }
}
