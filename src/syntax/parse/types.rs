//! Types, frames and definitions.

use super::expression::integer;
use super::{Builder, Pair, Parts, Rule, span};
use crate::syntax::surface::{
    Answer, Definition, Expr, ExprKind, Frame, Measure, Name, Reading, Region, Share, Type, TypeKind,
};
use crate::syntax::{Diagnostic, Result};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

impl<'a> Builder<'a> {
    pub(super) fn definition(&mut self, pair: Pair<'a>) -> Result<Definition> {
        let span = span(&pair);
        let mut parts = Parts::of(pair);
        let name = self.name(parts.one());
        let shares = self.names(parts.optional(Rule::share_names));
        let parameters = self.names(parts.optional(Rule::value_names));
        let body = self.type_(parts.one())?;
        let measures = parts.map(|pair| self.measure(pair)).collect::<Result<_>>()?;
        Ok(Definition { span, name, shares, parameters, body, measures })
    }

    fn measure(&mut self, pair: Pair<'a>) -> Result<Measure> {
        let span = span(&pair);
        let mut parts = Parts::of(pair);
        let (name, parameters) = (self.name(parts.one()), self.names(parts.next()));
        let result = parts.optional(Rule::type_).map(|pair| self.type_(pair)).transpose()?;
        Ok(Measure { span, name, parameters, result, body: self.expression(parts.one())? })
    }

    fn reading(&mut self, pair: Pair<'a>) -> Result<Reading> {
        let mut parts = Parts::of(pair);
        let measure = self.name(parts.one());
        let arguments = self.expressions(parts.optional(Rule::values).into_iter().flat_map(Parts::of))?;
        let answer = match parts.optional(Rule::name) {
            Some(ghost) => Answer::Ghost(self.name(ghost)),
            None => Answer::Equal(self.expression(parts.one())?),
        };
        Ok(Reading { measure, arguments, answer })
    }

    pub(super) fn region(&mut self, pair: Pair<'a>) -> Result<Region> {
        let whole = span(&pair);
        let mut parts = Parts::of(pair);
        let (name, count) = (self.name(parts.one()), self.names(parts.optional(Rule::counted)).pop());
        let product = parts.one();
        let contents = Type { span: span(&product), kind: self.base(product)? };
        let arrays = parts.optional(Rule::arrays);
        let is_array = arrays.is_some();
        let length = self.names(arrays.and_then(|arrays| Parts::of(arrays).nth(1))).pop();
        Ok(Region { span: whole, name, count, contents, is_array, length })
    }

    fn names(&mut self, list: Option<Pair<'a>>) -> Vec<Name> {
        list.into_iter().flat_map(Parts::of).map(|pair| self.name(pair)).collect()
    }

    pub(super) fn frames(&mut self, parts: Parts<'a>) -> Result<Vec<Frame>> {
        parts.filter_map(|pair| self.annotation(Some(pair), Self::frame).transpose()).collect()
    }

    /// A frame, or a list of parameters.
    pub(super) fn frame(&mut self, pair: Pair<'a>) -> Result<Frame> {
        let mut frame = Frame { span: span(&pair), entries: Vec::new(), fact: None };
        for part in Parts::of(pair) {
            if part.as_rule() == Rule::fact {
                frame.fact = self.annotation(Some(part), Self::fact)?;
                continue;
            }
            let mut entry = Parts::of(part);
            let mention = self.mention(entry.one(), entry.optional(Rule::carets));
            frame.entries.push((mention, self.annotation(entry.next(), Self::type_)?));
        }
        Ok(frame)
    }

    fn fact(&mut self, pair: Pair<'a>) -> Result<Expr> {
        self.expression(Parts::of(pair).one())
    }

    pub(super) fn type_(&mut self, pair: Pair<'a>) -> Result<Type> {
        let mut parts = Parts::of(pair);
        let base = parts.one();
        self.nested(1 + parts.0.len(), span(&base), |this| {
            let base = Type { span: span(&base), kind: this.base(base)? };
            parts.try_fold(base, |inner, suffix| this.suffixed(inner, suffix))
        })
    }

    fn base(&mut self, pair: Pair<'a>) -> Result<TypeKind> {
        let (rule, at) = (pair.as_rule(), span(&pair));
        let mut parts = Parts::of(pair);
        Ok(match rule {
            Rule::int_word => TypeKind::Int,
            Rule::hole => TypeKind::Hole(parts.next().map(rational).transpose()?),
            Rule::refined => TypeKind::Refined(
                self.name(parts.one()),
                Box::new(self.type_(parts.one())?),
                self.fact(parts.one())?,
            ),
            Rule::named => {
                let name = self.name(parts.one());
                let shares = parts.optional(Rule::shares).into_iter().flat_map(Parts::of);
                let shares = shares.map(|share| self.share(share)).collect::<Result<_>>()?;
                let arguments = self.expressions(parts.flat_map(Parts::of))?;
                let known = matches!(&arguments[..], [Expr { kind: ExprKind::Input(None), .. }]);
                TypeKind::Named { name, shares, arguments: (!known).then_some(arguments) }
            }
            _ => {
                let components = std::iter::from_fn(|| parts.optional(Rule::component));
                let mut components =
                    components.map(|pair| self.component(pair)).collect::<Result<Vec<_>>>()?;
                let tuple = parts.optional(Rule::comma).is_some() || components.len() > 1;
                let inner = if tuple {
                    Type { span: at, kind: TypeKind::Tuple(components) }
                } else {
                    components.remove(0)
                };
                match parts.next() {
                    Some(fact) => TypeKind::Such(Box::new(inner), self.fact(fact)?),
                    None => inner.kind,
                }
            }
        })
    }

    fn component(&mut self, pair: Pair<'a>) -> Result<Type> {
        let span = span(&pair);
        let mut parts = Parts::of(pair);
        let label = parts.optional(Rule::name).map(|pair| self.name(pair));
        let inner = self.type_(parts.one())?;
        Ok(match label {
            Some(label) => Type { span, kind: TypeKind::Labelled(label, Box::new(inner)) },
            None => inner,
        })
    }

    fn suffixed(&mut self, inner: Type, suffix: Pair<'a>) -> Result<Type> {
        let (rule, span) = (suffix.as_rule(), inner.span.to(span(&suffix)));
        let inner = Box::new(inner);
        let mut parts = Parts::of(suffix);
        if rule == Rule::readings {
            let readings = parts.map(|pair| self.reading(pair)).collect::<Result<_>>()?;
            return Ok(Type { span, kind: TypeKind::Measured(inner, readings) });
        }
        let kind = match (rule, parts.one(), parts.next()) {
            (Rule::ghost, name, _) => TypeKind::Ghost(inner, self.name(name)),
            (Rule::reference, share, _) => TypeKind::Ref(inner, self.share(share)?),
            (_, share, None) => TypeKind::Array(inner, None, self.share(share)?),
            (_, index, Some(share)) => TypeKind::Array(inner, Some(self.name(index)), self.share(share)?),
        };
        Ok(Type { span, kind })
    }

    fn share(&mut self, pair: Pair<'a>) -> Result<Share> {
        Ok(match pair.as_rule() {
            Rule::rational => Share::Exact(rational(pair)?),
            Rule::name => Share::Parameter(self.name(pair)),
            _ => Share::Known(span(&pair)),
        })
    }
}

/// `1`, `1/3` or `0.5`, exactly.
fn rational(pair: Pair<'_>) -> Result<BigRational> {
    let (text, at) = (pair.as_str(), span(&pair));
    let number = |digits: &str| integer(digits.trim(), at).map(|n| n.to_big());
    let (numerator, denominator) = match (text.split_once('/'), text.split_once('.')) {
        (Some((above, below)), _) => (number(above)?, number(below)?),
        (_, Some((whole, decimals))) => {
            (number(&format!("{whole}{decimals}"))?, BigInt::from(10).pow(decimals.len() as u32))
        }
        _ => (number(text)?, BigInt::from(1)),
    };
    if denominator.is_zero() {
        return Err(Diagnostic::new(at, "this ownership divides by zero"));
    }
    Ok(BigRational::new(numerator, denominator))
}
