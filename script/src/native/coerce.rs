//! ECMAScript's conversions, and the operators that depend on them.

use std::cmp::Ordering;

use evtick_runtime::Text;

use super::builtins::numbers;
use super::env::Env;
use super::fields::Key;
use super::heap::Heap;
use super::value::compare_texts;
use super::{Val, type_error};
use crate::ScriptError;
use crate::error::Outcome;

/// How deep the arrays and objects may nest that are turned into a string.
pub(super) const MAX_TEXT_DEPTH: usize = 200;

impl Env<'_, '_, '_> {
    #[inline]
    pub(super) fn number(&mut self, value: &Val) -> Outcome<f64> {
        if let Val::Number(number) = value { Ok(*number) } else { self.convert_to_number(value) }
    }

    fn convert_to_number(&mut self, value: &Val) -> Outcome<f64> {
        Ok(match value {
            Val::Undefined | Val::Unset => f64::NAN,
            Val::Null => 0.0,
            Val::Bool(truth) => f64::from(*truth),
            Val::Number(number) => *number,
            _ => {
                let text = self.text(value)?;
                self.scan(text.len())?;
                numbers::from_text(&text)
            }
        })
    }

    /// ToIntegerOrInfinity.
    pub(super) fn integer(&mut self, value: &Val) -> Outcome<f64> {
        self.number(value).map(|number| if number.is_nan() { 0.0 } else { number.trunc() })
    }

    pub(super) fn text(&mut self, value: &Val) -> Outcome<Text> {
        if let Some(text) = value.as_text() {
            return Ok(text.clone());
        }
        let mut text = String::new();
        self.write(&mut text, value, 0)?;
        Ok(text.into())
    }

    /// Appends `value` as a string. It lies inside `depth` arrays that are being written.
    pub(super) fn write(&mut self, out: &mut String, value: &Val, depth: usize) -> Outcome<()> {
        match value {
            Val::Undefined | Val::Unset => self.append(out, "undefined"),
            Val::Null => self.append(out, "null"),
            Val::Bool(truth) => self.append(out, if *truth { "true" } else { "false" }),
            Val::Number(number) => self.append(out, ryu_js::Buffer::new().format(*number)),
            Val::Literal(text) => self.append(out, text),
            Val::Text(text) => self.append(out, text),
            // No value here is a function, so a property that hides a method leaves nothing to call.
            Val::Heap(heap) if heap.hides("toString") => Err(type_error("toPrimitive")),
            Val::Heap(heap) if !heap.is_array() => self.append(out, "[object Object]"),
            Val::Heap(heap) if heap.hides("join") => self.append(out, "[object Array]"),
            Val::Heap(heap) => self.join(out, heap, ",", depth),
        }
    }

    pub(super) fn join(&mut self, out: &mut String, array: &Heap, separator: &str, depth: usize) -> Outcome<()> {
        if depth > MAX_TEXT_DEPTH {
            return Err(ScriptError::out_of_stack());
        }
        for index in 0..array.length().unwrap_or(0) {
            self.scan(128)?;
            self.append(out, if index > 0 { separator } else { "" })?;
            if let Some(item) = array.own(&Key::Index(index as u32)).filter(|item| !item.is_nullish()) {
                self.write(out, &item, depth + 1)?;
            }
        }
        Ok(())
    }

    fn primitive(&mut self, value: &Val) -> Outcome<Val> {
        if let Val::Heap(_) = value { self.text(value).map(Val::Text) } else { Ok(value.clone()) }
    }

    #[inline]
    pub(super) fn key(&mut self, value: &Val) -> Outcome<Key> {
        match value {
            Val::Number(number) if f64::from(*number as u32) == *number && *number < f64::from(u32::MAX) => {
                Ok(Key::Index(*number as u32))
            }
            _ => {
                let text = self.text(value)?;
                self.scan(text.len()).map(|()| Key::of(&text))
            }
        }
    }

    pub(super) fn add(&mut self, left: &Val, right: &Val) -> Outcome<Val> {
        let is_textual = |value: &Val| matches!(value, Val::Literal(_) | Val::Text(_) | Val::Heap(_));
        if !is_textual(left) && !is_textual(right) {
            return Ok(Val::Number(self.number(left)? + self.number(right)?));
        }
        let length = |value: &Val| value.as_text().map_or(24, |text| text.len());
        self.allow_text(length(left) + length(right))?;
        let mut text = String::with_capacity(length(left) + length(right));
        self.write(&mut text, left, 0)?;
        self.write(&mut text, right, 0)?;
        self.new_text(&text)
    }

    pub(super) fn compare(&mut self, left: &Val, right: &Val) -> Outcome<Option<Ordering>> {
        let (left, right) = (self.primitive(left)?, self.primitive(right)?);
        match (left.as_text(), right.as_text()) {
            (Some(left), Some(right)) => {
                self.scan(left.len().min(right.len())).map(|()| Some(compare_texts(left, right)))
            }
            _ => Ok(self.number(&left)?.partial_cmp(&self.number(&right)?)),
        }
    }

    /// `==`.
    pub(super) fn is_equal(&mut self, left: &Val, right: &Val) -> Outcome<bool> {
        match left.is_plainly_equal(right) {
            Some(is_equal) => Ok(is_equal),
            None => Ok(self.compare(left, right)? == Some(Ordering::Equal)),
        }
    }
}
