//! ECMAScript's conversions, and the operators that depend on them.

use std::cmp::Ordering;

use super::{Flow, Vm, type_error};
use crate::library;
use crate::native::Val;
use crate::native::builtins::numbers::{self, to_int32};
use crate::native::builtins::standard;
use crate::native::heap::Key;
use crate::native::ir::{Binary, Test};
use crate::native::value::{Kind, Tag, compare_texts};

const AS_NUMBER: [&str; 2] = ["valueOf", "toString"];

impl Vm<'_, '_> {
    #[inline]
    pub(in crate::native) fn is_true(&self, value: Val) -> bool {
        match value.kind() {
            Kind::Bool(truth) => truth,
            Kind::Number(number) => number.abs() > 0.0,
            Kind::Undefined | Kind::Null => false,
            Kind::Text => self.view().text(value) != Some(""),
            Kind::Builtin(_) | Kind::Object => true,
        }
    }

    #[inline]
    pub(in crate::native) fn number(&mut self, value: Val) -> Flow<f64> {
        value.as_number().map_or_else(|| self.convert_to_number(value), Ok)
    }

    #[inline(never)]
    fn convert_to_number(&mut self, value: Val) -> Flow<f64> {
        Ok(match value.kind() {
            Kind::Undefined => f64::NAN,
            Kind::Null => 0.0,
            Kind::Bool(truth) => f64::from(truth),
            Kind::Number(number) => number,
            Kind::Text => {
                let text = self.text(value)?;
                self.scan(text.len())?;
                numbers::from_text(&text)
            }
            Kind::Builtin(_) | Kind::Object => self.primitive(value, AS_NUMBER).and_then(|value| self.number(value))?,
        })
    }

    /// ToIntegerOrInfinity.
    pub(in crate::native) fn integer(&mut self, value: Val) -> Flow<f64> {
        self.number(value).map(|number| if number.is_nan() { 0.0 } else { number.trunc() })
    }

    /// ToPrimitive, which tries these methods in turn.
    pub(in crate::native) fn primitive(&mut self, value: Val, methods: [&str; 2]) -> Flow<Val> {
        if !value.is_object() {
            return Ok(value);
        }
        for name in methods {
            let method = self.get(value, &name.into())?;
            if self.is_function(method)
                && let Some(result) = Some(self.call(method, value, &[])?).filter(|it| !it.is_object())
            {
                return Ok(result);
            }
        }
        Err(type_error("toPrimitive"))
    }

    /// ToPrimitive for `+` and `==`, to which a date is a string.
    fn plain_primitive(&mut self, value: Val) -> Flow<Val> {
        let is_date = value.is_object() && self.inherits(value, standard::DATE_PROTOTYPE)?;
        self.primitive(value, if is_date { ["toString", "valueOf"] } else { AS_NUMBER })
    }

    #[inline]
    pub(in crate::native) fn key(&mut self, value: Val) -> Flow<Key> {
        if let Some(index) = value.as_index() {
            return Ok(Key::Index(index));
        }
        let text = self.text(value)?;
        self.scan(text.len()).map(|()| Key::of(text))
    }

    #[inline]
    pub(in crate::native) fn combine(&mut self, operator: Binary, left: Val, right: Val) -> Flow<Val> {
        match (left.as_number(), right.as_number()) {
            (Some(left), Some(right)) => Ok(operator.apply(left, right).into()),
            _ if operator == Binary::Add => self.add(left, right),
            _ => self.arithmetic(left, right, |left, right| operator.apply(left, right)),
        }
    }

    pub(super) fn add(&mut self, left: Val, right: Val) -> Flow<Val> {
        let (left, right) = (self.plain_primitive(left)?, self.plain_primitive(right)?);
        match left.is_text() || right.is_text() {
            true => self.concatenate(left, right),
            false => self.arithmetic(left, right, |left, right| left + right),
        }
    }

    #[inline]
    fn arithmetic(&mut self, left: Val, right: Val, operation: impl FnOnce(f64, f64) -> f64) -> Flow<Val> {
        Ok(operation(self.number(left)?, self.number(right)?).into())
    }

    #[inline]
    pub(super) fn remainder(&mut self, left: Val, right: Val) -> Flow<Val> {
        self.arithmetic(left, right, numbers::remainder)
    }

    pub(super) fn power(&mut self, left: Val, right: Val) -> Flow<Val> {
        self.arithmetic(left, right, library::power)
    }

    /// `&`, `|`, `^`, `<<`, `>>` and `>>>`, by their first characters; the last is `u`.
    pub(super) fn bitwise(&mut self, left: Val, right: Val, operator: Val) -> Flow<Val> {
        self.arithmetic(left, right, |left, right| {
            let (left, right) = (to_int32(left), to_int32(right));
            match operator.payload() as u8 {
                b'&' => (left & right).into(),
                b'|' => (left | right).into(),
                b'^' => (left ^ right).into(),
                b'<' => left.wrapping_shl(right as u32).into(),
                b'>' => left.wrapping_shr(right as u32).into(),
                _ => (left as u32).wrapping_shr(right as u32).into(),
            }
        })
    }

    #[inline]
    pub(in crate::native) fn test(&mut self, test: Test, left: Val, right: Val) -> Flow<bool> {
        Ok(match test {
            Test::Truthy => self.is_true(left),
            Test::Nullish => left.is_nullish(),
            Test::Same => self.view().is_same(left, right),
            Test::Equal => self.is_equal(left, right)?,
            Test::Less => self.compare(left, right)?.is_some_and(Ordering::is_lt),
            Test::LessOrEqual => self.compare(left, right)?.is_some_and(Ordering::is_le),
            Test::Greater => self.compare(left, right)?.is_some_and(Ordering::is_gt),
            Test::GreaterOrEqual => self.compare(left, right)?.is_some_and(Ordering::is_ge),
        })
    }

    fn compare(&mut self, left: Val, right: Val) -> Flow<Option<Ordering>> {
        let (left, right) = (self.primitive(left, AS_NUMBER)?, self.primitive(right, AS_NUMBER)?);
        match (self.view().text(left), self.view().text(right)) {
            (Some(left), Some(right)) => {
                let (order, bytes) = (compare_texts(left, right), left.len().min(right.len()));
                self.scan(bytes).map(|()| Some(order))
            }
            _ => Ok(self.number(left)?.partial_cmp(&self.number(right)?)),
        }
    }

    /// `==`.
    fn is_equal(&mut self, left: Val, right: Val) -> Flow<bool> {
        if left.is_nullish() || right.is_nullish() {
            return Ok(left.is_nullish() && right.is_nullish());
        }
        if (left.is_object() && right.is_object()) || (left.is(Tag::Literal) && right.is(Tag::Literal)) {
            return Ok(left == right);
        }
        let (left, right) = (self.plain_primitive(left)?, self.plain_primitive(right)?);
        match left.is_text() && right.is_text() {
            true => Ok(self.view().is_same(left, right)),
            false if left.is_nullish() || right.is_nullish() => Ok(false),
            false => Ok(self.number(left)? == self.number(right)?),
        }
    }
}
