//! The literal checker's types and steps in the user's names.

use crate::literal::{Environment, Role, Step, Type};
use crate::logic::{Names, Var};
use crate::report::Glossary;
use itertools::Itertools;
use rustc_hash::FxHashMap;

const CAPTION_CHARS: usize = 72;
const TEMPORARY_CHARS: usize = 24;

/// The names of the variables of one Γ. As in annotations, `x^` is the `x` that `x` shadows. Temporaries
/// for the same text are numbered.
pub struct Naming<'a> {
    glossary: &'a Glossary<'a>,
    names: FxHashMap<Var, String>,
}

impl<'a> Naming<'a> {
    pub fn new(glossary: &'a Glossary<'a>, gamma: &Environment) -> Naming<'a> {
        let bearers = gamma.keys().copied().into_group_map_by(|x| plain_name(glossary, *x));
        let mut names = FxHashMap::default();
        for (name, all) in &bearers {
            names.extend(all.iter().enumerate().map(|(index, x)| match glossary.written(*x) {
                Some(_) => (*x, format!("{name}{}", "^".repeat(all.len() - 1 - index))),
                None if index == 0 => (*x, name.clone()),
                None => (*x, format!("{name}{}", index + 1)),
            }));
        }
        let mut binders = ["v".to_owned()].into_iter().chain((1..).map(|number| format!("v{number}")));
        names.extend(binders.find(|name| !bearers.contains_key(name)).map(|name| (Var::NU, name)));
        Naming { glossary, names }
    }

    pub fn ty(&self, ty: &Type) -> String {
        match ty {
            Type::Int(phi) if phi.is_top() => "int".into(),
            Type::Int(phi) => format!("{{{}: int | {}}}", self.name(Var::NU), phi.show(self)),
            Type::Ref(contents, r) => format!("{} ref {r}", self.ty(contents)),
        }
    }
}

impl Names for Naming<'_> {
    fn name(&self, x: Var) -> String {
        self.names.get(&x).cloned().unwrap_or_else(|| plain_name(self.glossary, x))
    }
}

fn plain_name(glossary: &Glossary, x: Var) -> String {
    let info = glossary.program.var(x);
    match (&info.name, info.slot) {
        (Some(name), _) => name.to_string(),
        (None, None) => "‹result›".into(),
        (None, Some(_)) => format!("‹{}›", glossary.excerpt(info.span, TEMPORARY_CHARS)),
    }
}

pub fn caption(glossary: &Glossary, step: &Step) -> String {
    let text = glossary.excerpt(step.span, CAPTION_CHARS);
    match step.role {
        _ if step.rule == "T-Prog" => "the main body".into(),
        Role::Text => text,
        Role::Binds(x) if step.rule == "T-LetInt" && text.parse::<crate::logic::Integer>().is_err() => {
            let name = plain_name(glossary, x);
            format!("let {name} = the value of {text}")
        }
        Role::Binds(x) => format!("let {} = {text}", plain_name(glossary, x)),
        Role::Gives(_, x) => plain_name(glossary, x),
        Role::Arm(index) => ["then", "else"][index].into(),
        Role::Arguments => format!("the arguments of {text}"),
        Role::Returns(_) => "the end of the function".into(),
        Role::Leaves => "the end of the block".into(),
        Role::Joins => "the end of the branch".into(),
    }
}
