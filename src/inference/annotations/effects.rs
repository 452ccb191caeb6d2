//! What a program, or a function with all that it calls, can do to each shape of pointer.

use crate::elaboration::pointers_within;
use crate::syntax::ShapeId;
use crate::syntax::annotation::RegionId;
use crate::syntax::core::{Action, Block, End, FunctionId, Program, Test, Value};
use itertools::Itertools;
use rustc_hash::FxHashSet;

pub struct Effects {
    nullable: FxHashSet<ShapeId>,
    in_structures: FxHashSet<ShapeId>,
    /// The regions in which one statement makes cells, at most once.
    single: FxHashSet<RegionId>,
    /// By function. `None` stands for an `alias`, by which parts of an ownership can add up to a write.
    writes: Vec<FxHashSet<Option<ShapeId>>>,
}

impl Effects {
    pub fn new(program: &Program) -> Effects {
        let (mut nullable, mut writes) =
            (FxHashSet::default(), vec![FxHashSet::default(); program.functions.len()]);
        let mut callers = vec![Vec::new(); program.functions.len()];
        for (index, function) in program.functions.iter().enumerate() {
            function.body.each_block(&mut |block| match &block.end.kind {
                End::Branch(branch) if branch.test == Test::Null => {
                    _ = nullable.insert(program.var(branch.subject).shape)
                }
                _ => {}
            });
            function.body.each_statement(&mut |statement| match &statement.kind {
                Action::Let(x, Value::Null) => _ = nullable.insert(program.var(x.var).shape),
                Action::Let(_, Value::Call { function, .. }) => callers[function.0 as usize].push(index),
                Action::Assign { target, .. } => _ = writes[index].insert(Some(program.var(*target).shape)),
                Action::Alias { .. } => _ = writes[index].insert(None),
                _ => {}
            });
        }
        let mut pending: Vec<_> =
            (0..writes.len()).flat_map(|f| writes[f].iter().map(move |effect| (f, *effect))).collect();
        while let Some((callee, effect)) = pending.pop() {
            pending.extend(
                callers[callee]
                    .iter()
                    .filter(|caller| writes[**caller].insert(effect))
                    .map(|caller| (*caller, effect)),
            );
        }
        let shapes = &program.shapes;
        let recursive = pointers_within(shapes, program.vars.iter().map(|info| info.shape))
            .into_iter()
            .filter(|shape| shapes.is_recursive(*shape));
        Effects {
            single: single_regions(program),
            nullable,
            in_structures: pointers_within(shapes, recursive).into_iter().collect(),
            writes,
        }
    }

    /// Whether a recursive structure holds pointers of this shape.
    pub fn is_in_structure(&self, shape: ShapeId) -> bool {
        self.in_structures.contains(&shape)
    }

    pub fn is_single(&self, region: RegionId) -> bool {
        self.single.contains(&region)
    }

    /// The shapes of the cells that a block may overwrite.
    pub fn written_in(&self, program: &Program, block: &Block) -> FxHashSet<ShapeId> {
        let mut shapes = FxHashSet::default();
        block.each_statement(&mut |statement| match &statement.kind {
            Action::Assign { target, .. } => _ = shapes.insert(program.var(*target).shape),
            Action::Let(_, Value::Call { function, .. }) => {
                shapes.extend(self.writes[function.0 as usize].iter().flatten())
            }
            _ => {}
        });
        shapes
    }

    /// Whether some reference of this shape is null, or is tested for it.
    pub fn is_nullable(&self, shape: ShapeId) -> bool {
        self.nullable.contains(&shape)
    }

    /// Whether a call may overwrite a cell of this shape, when it is handed all of its ownership or less.
    pub fn may_write(&self, function: FunctionId, shape: ShapeId, is_whole: bool) -> bool {
        let writes = &self.writes[function.0 as usize];
        writes.contains(&Some(shape)) && (is_whole || writes.contains(&None))
    }
}

/// Whether every result of a function is a literal, as when it is called for its effect or gives a yes or a no.
pub fn gives_constants(program: &Program, function: FunctionId) -> bool {
    let (body, mut constants) = (&program.function(function).body, FxHashSet::default());
    body.each_statement(&mut |statement| match &statement.kind {
        Action::Let(x, Value::Int(_)) => _ = constants.insert(x.var),
        Action::Let(x, Value::Call { function: callee, .. }) if *callee == function => {
            _ = constants.insert(x.var)
        }
        _ => {}
    });
    let mut is_constant = true;
    body.each_block(&mut |block| {
        if let End::Value(x) | End::Return(x) = &block.end.kind {
            is_constant &= constants.contains(&x.var);
        }
    });
    is_constant
}

fn single_regions(program: &Program) -> FxHashSet<RegionId> {
    let mut sites = Vec::new();
    let mut count = |block: &Block| {
        block.each_statement(&mut |statement| {
            if let Action::Let(x, Value::MkRef(_) | Value::MkArray(_)) = &statement.kind {
                sites.extend(program.region_of(x.var));
            }
        })
    };
    // Whatever may run again is counted again.
    for id in program.function_ids() {
        let body = &program.function(id).body;
        (0..if id == program.main() { 1 } else { 2 }).for_each(|_| count(body));
        body.each_statement(&mut |statement| {
            if let Action::Loop(repeated) = &statement.kind {
                count(&repeated.body);
            }
        });
    }
    sites
        .into_iter()
        .counts()
        .into_iter()
        .filter(|(_, count)| *count == 1)
        .map(|(region, _)| region)
        .collect()
}
