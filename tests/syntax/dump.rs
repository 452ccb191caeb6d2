//! A core program on one line. A temporary is `%` and its register, and `!` marks an ascribed type.

use consort::unstable::logic::Var;
use consort::unstable::syntax::core::*;
use itertools::Itertools;

pub fn main_body(program: &Program) -> String {
    Dump(program).block(&program.function(program.main()).body)
}

struct Dump<'a>(&'a Program);

impl Dump<'_> {
    fn var(&self, var: &Var) -> String {
        let info = self.0.var(*var);
        info.name
            .as_deref()
            .map_or_else(|| info.slot.map_or("~".into(), |slot| format!("%{slot}")), str::to_owned)
    }

    fn vars<'a>(&self, vars: impl IntoIterator<Item = &'a Var>) -> String {
        vars.into_iter().map(|var| self.var(var)).join(", ")
    }

    fn binding(&self, binding: &Binding) -> String {
        self.var(&binding.var) + &"!".repeat(binding.types.len())
    }

    fn block(&self, block: &Block) -> String {
        let end = match &block.end.kind {
            End::Value(value) => self.binding(value),
            End::Return(value) => format!("return {}", self.binding(value)),
            End::Again => "again".to_owned(),
            End::Fail => "fail".to_owned(),
            End::Branch(branch) => {
                let [then, otherwise] = branch.arms.each_ref().map(|arm| self.block(arm));
                format!("if {} {{{then}}} {{{otherwise}}}", self.var(&branch.subject))
            }
        };
        let [before, after] =
            [&block.statements, &block.after].map(|all| all.iter().map(|it| self.action(&it.kind)));
        before.chain([end]).chain(after).join("; ")
    }

    fn action(&self, action: &Action) -> String {
        match action {
            Action::Let(binding, value) => format!("{} = {}", self.binding(binding), self.value(value)),
            Action::Unpack(vars, source) => format!("({}) = {}", self.vars(vars), self.binding(source)),
            Action::Assign { target, source } => format!("{} := {}", self.var(target), self.binding(source)),
            Action::Update { array, index, source } => {
                format!("update({})", self.vars([array, index, source]))
            }
            Action::Alias { .. } => "alias".to_owned(),
            Action::Assert(formula) => format!("assert({})", self.vars(&formula.vars())),
            Action::Seq(block) => format!("{{{}}}", self.block(block)),
            Action::Loop(repeated) => {
                let mark = if repeated.invariant.is_some() { "!" } else { "" };
                format!("loop{mark} {{{}}}", self.block(&repeated.body))
            }
            Action::Hint(Hint::Ascribe(frame)) => {
                format!("=>({})", self.vars(frame.entries.iter().map(|it| &it.0)))
            }
            Action::Hint(Hint::Same(..)) => "same".to_owned(),
            Action::Hint(Hint::Leave) => "leave".to_owned(),
        }
    }

    fn value(&self, value: &Value) -> String {
        match value {
            Value::Var(var) => self.var(var),
            Value::Int(n) => n.to_string(),
            Value::MkRef(contents) => format!("mkref {}", self.binding(contents)),
            Value::Deref(var) => format!("*{}", self.var(var)),
            Value::Call { label, arguments, .. } => format!("call:{}({})", label.0, self.vars(arguments)),
            Value::Primitive(operator, operands) => format!("{}({})", operator.symbol(), self.vars(operands)),
            Value::Equal(operands) => format!("equal({})", self.vars(operands)),
            Value::Input(bounds) => format!("input({})", self.vars(&bounds.vars())),
            Value::Null => "null".to_owned(),
            Value::Tuple(parts) => format!("({})", parts.iter().map(|part| self.binding(part)).join(", ")),
            Value::MkArray(length) => format!("mkarray {}", self.var(length)),
            Value::Index { array, index } => format!("index({})", self.vars([array, index])),
            Value::Length(array) => format!("length({})", self.var(array)),
            Value::Block(block) => format!("{{{}}}", self.block(block)),
        }
    }
}
