//! Annotated source to derivation. Nothing here is trusted.
//!
//! The elaborator learns Γ at each point by stepping a kernel of its own, which believes every implication.
//! Where that kernel refuses a step, the derivation ends with it, and the real check reports the first fault.

mod ascription;
mod body;
mod demand;
mod division;
mod join;
mod loans;
mod plain;
mod shuffle;
mod temporaries;
mod translate;
mod typecheck;

pub use body::ascription_in;
pub use demand::Demand;
pub use loans::{Loan, inspected};
pub use plain::{Plain, pointers_within};
pub use temporaries::Temporaries;
pub use typecheck::{Typing, typecheck};

use crate::checker::{Kernel, Obligation, Options, Oracle};
use crate::logic::Verdict;
use crate::syntax::Diagnostic;
use crate::syntax::annotation::DefinitionId;
use crate::syntax::core::{Function, Program};
use crate::typing::{Definition, Derivation, FunctionType};
use rustc_hash::FxHashSet;
use translate::Translator;

/// What every body is elaborated against.
struct Globals<'a> {
    program: &'a Program,
    plain: Plain<'a>,
    definitions: Vec<Definition>,
    signatures: Vec<FunctionType>,
    /// For each function, where its input's and its output's ghosts are bound.
    ghost_places: Vec<[translate::Places; 2]>,
    /// The definitions that depend on the calling context.
    contextual: FxHashSet<DefinitionId>,
}

struct Credulous;

impl Oracle for Credulous {
    fn decide(&mut self, _: &Obligation) -> Verdict {
        Verdict::Valid
    }
}

/// A derivation for the kernel to judge. It fails only if a signature is missing, or no rule covers a construct.
pub fn elaborate(program: &Program) -> Result<Derivation, Diagnostic> {
    crate::checker::uncovered(program).map_or(Ok(()), Err)?;
    program.functions.iter().try_for_each(|function| require_signature(program, function))?;
    let globals = Globals::new(program);
    let theta = (&globals.definitions[..], &globals.signatures[..]);
    let well_formed =
        Kernel::new(program, theta, program.main(), Options::default(), &mut Credulous).wf_theta().is_ok();
    let bodies =
        program.function_ids().filter(|_| well_formed).map(|id| body::elaborate(&globals, id)).collect();
    Ok(Derivation { definitions: globals.definitions, signatures: globals.signatures, bodies })
}

/// The program's type definitions, as the kernel will have them.
pub fn definitions(program: &Program) -> Vec<Definition> {
    Globals::without_signatures(program).definitions
}

fn require_signature(program: &Program, function: &Function) -> Result<(), Diagnostic> {
    let typed = &function.signature.inputs.entries;
    let Some(untyped) = function.parameters.iter().find(|x| typed.iter().all(|(y, _)| y != *x)) else {
        return Ok(());
    };
    let info = program.var(*untyped);
    let name = info.name.as_deref().unwrap_or("_");
    Err(Diagnostic::new(info.span, format!("parameter `{name}` of `{}` has no type", function.name))
        .label(info.span, "`check` needs every signature")
        .help(format!("write `{name}: TYPE`, or let `consort verify` infer it")))
}

impl<'a> Globals<'a> {
    fn without_signatures(program: &'a Program) -> Globals<'a> {
        let plain = Plain::new(program);
        let contextual = translate::contextual_definitions(&program.definitions);
        let (definitions, signatures, ghost_places) = (Vec::new(), Vec::new(), Vec::new());
        let mut globals = Globals { program, plain, definitions, signatures, ghost_places, contextual };
        let ghosts = Default::default();
        let written = program
            .definitions
            .iter()
            .map(|definition| Translator::new(&globals, &ghosts).definition(definition));
        globals.definitions = written.chain(globals.plain.definitions()).collect();
        globals
    }

    fn new(program: &'a Program) -> Globals<'a> {
        let (mut globals, ghosts) = (Globals::without_signatures(program), Default::default());
        (globals.signatures, globals.ghost_places) = program
            .functions
            .iter()
            .map(|function| Translator::new(&globals, &ghosts).signature(function))
            .unzip();
        globals
    }
}
