//! The cases of a campaign: well-typed programs, and three kinds of near miss.

use super::generator::Generated;
use super::probes::probe;
use super::{Choices, Fragment, Slip, directives, edits, generate};
use crate::syntax::{Annotations, Source, lower, parse, print};
use itertools::Itertools;

/// How many more programs to try, where a slip finds no occasion.
const RETRIES: usize = 5;

/// A corruption picks one of these first, and then a line that has it, so that rare rules get their share.
const LANDMARKS: [&str; 17] = [
    "", "let ", " = p", " = l", "](", " = a", " = *", "mkref", ":=", "alias(", "@same", " then", " then",
    "=>", " = f", "->", "type ",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    WellTyped,
    /// The generator made one [`Slip`].
    Slip,
    /// One token or line of a well-typed program was changed.
    Edit,
    /// A well-typed program's derivation, or its core, is corrupted on the way to the kernel.
    Corruption,
    /// Built by the paper's rules alone, with its environments written.
    Derivation,
    /// Such a derivation with one edit, or with a few arbitrary statements after it.
    Mutant,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub origin: Origin,
    /// An annotated program. Its comments say all that is needed to check it again.
    pub text: String,
}

impl Case {
    /// Without a `fragment`, one case in four keeps to the paper's. Of the others, every other is a probe.
    pub fn new(choices: &mut Choices, fragment: Option<Fragment>) -> Case {
        use Origin::*;
        let either = if choices.one_in(4) { Fragment::Paper } else { Fragment::Extended };
        let origin = [WellTyped, Slip, Edit, Corruption][choices.weighted(&[3, 7, 3, 7])];
        match fragment.unwrap_or(either) {
            Fragment::Extended if choices.one_in(2) => {
                Case::probe([WellTyped, Slip, Edit, Corruption][choices.weighted(&[2, 11, 1, 6])], choices)
            }
            fragment => Case::of(origin, choices, fragment),
        }
    }

    /// A short program about one judgment.
    pub fn probe(origin: Origin, choices: &mut Choices) -> Case {
        let later = choices.split();
        let generated = probe(choices, origin);
        Case::finish(origin, generated, later)
    }

    /// A slip that finds no occasion leaves a well-typed case.
    pub fn of(origin: Origin, choices: &mut Choices, fragment: Fragment) -> Case {
        let slip = choices.pick(Slip::of(fragment)).copied().filter(|_| origin == Origin::Slip);
        let later = choices.split();
        let first = generate(choices, fragment, slip);
        let retries = if slip.is_none() || first.slipped { 0 } else { RETRIES };
        let generated =
            (0..retries).map(|_| generate(choices, fragment, slip)).find(|it| it.slipped).unwrap_or(first);
        Case::finish(origin, generated, later)
    }

    fn finish(origin: Origin, generated: Generated, mut later: Choices) -> Case {
        let mut lines: Vec<_> = generated.text.lines().map(str::to_owned).collect();
        match origin {
            Origin::Edit => edits::edit(&mut lines, &mut later),
            Origin::Corruption => ask_for_corruption(&mut lines, &mut later),
            _ => {}
        }
        lines.extend(generated.check_null.then(|| directives::CHECK_NULL.to_owned()));
        let origin = if origin == Origin::Slip && !generated.slipped { Origin::WellTyped } else { origin };
        Case { origin, text: lines.join("\n") + "\n" }
    }
}

fn ask_for_corruption(lines: &mut Vec<String>, choices: &mut Choices) {
    let seed = choices.below(1 << 16);
    if choices.one_in(5) {
        return lines.push(format!("{}{seed}", directives::REPEAT));
    }
    let marked = |landmark: &&str| lines.iter().positions(|line| line.contains(landmark)).collect_vec();
    let candidates = choices.pick(LANDMARKS.iter().map(marked).filter(|found| !found.is_empty()));
    if let Some(at) = candidates.and_then(|candidates| choices.recent(candidates)) {
        lines[at] += &format!(" {}{seed}", directives::CORRUPT);
    }
}

/// A well-shaped program without annotations, which may be safe or not: a near miss, erased.
pub fn plain_program(choices: &mut Choices, fragment: Fragment) -> String {
    loop {
        let origin =
            choices.among([Origin::WellTyped, Origin::Slip, Origin::Slip, Origin::Edit, Origin::Edit]);
        let tree = parse(&Source::new("", &Case::of(origin, choices, fragment).text), Annotations::Erased);
        if let Some(tree) = tree.ok().filter(|tree| lower(tree).is_ok()) {
            return print(&tree);
        }
    }
}
