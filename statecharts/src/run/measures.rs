//! `<ev:observe>` and `<ev:level>`.

use evtick_runtime::{Diagnostic, Name, Result, Value};
use evtick_script::Data;

use super::turn::Turn;
use crate::{Attribute, Code, Measure};

impl Turn<'_, '_, '_> {
    /// The value of a sample or a level. A boolean counts as 0 or 1.
    pub(super) fn quantity(&mut self, code: &Code, known: Option<Data>) -> Result<f64> {
        let message = match self.value_unless(known, code)? {
            Value::Number(number) if number.is_finite() => return Ok(number),
            Value::Bool(truth) => return Ok(f64::from(truth)),
            infinite @ Value::Number(_) => format!("a statistic cannot take the value {infinite}"),
            other => format!("TypeError: {} is not a number", shown(&other)),
        };
        Err(Diagnostic::error(message).at(&code.place))
    }

    pub(super) fn measure(&mut self, measure: &Measure) -> Result<()> {
        let name = measure.fixed_name.map_or_else(|| self.computed_name(&measure.name), Ok)?;
        let key = measure.key.as_ref().map(|key| self.key(key)).transpose()?;
        let value = self.quantity(&measure.value, None)?;
        let context = &mut self.occasion.context;
        match (measure.is_level, key) {
            (false, None) => context.observe(name, value),
            (true, None) => context.level(name, value),
            (false, Some(key)) => context.observe_keyed(name, key, value),
            (true, Some(key)) => context.level_keyed(name, key, value),
        }
        Ok(())
    }

    fn computed_name(&mut self, name: &Attribute) -> Result<Name> {
        let code = match name {
            Attribute::Literal(text) => return Ok(Name::new(text)),
            Attribute::Computed(code) => code,
        };
        match self.value(code)? {
            Value::Text(text) if !text.trim().is_empty() => Ok(Name::new(text.trim())),
            other => Err(Diagnostic::error(format!("{} cannot be the name of a statistic", shown(&other)))
                .at(&code.place)
                .with_help("a name is a text; to group values by a number, use `key`")),
        }
    }

    fn key(&mut self, code: &Code) -> Result<Value> {
        match self.value(code)? {
            // Adding 0 makes -0 the same key as 0.
            Value::Number(number) if number.is_finite() => Ok(Value::Number(number + 0.0)),
            key @ (Value::Text(_) | Value::Bool(_)) => Ok(key),
            other => Err(Diagnostic::error(format!("{} cannot be the key of a statistic", shown(&other)))
                .at(&code.place)
                .with_help("a key is a finite number, a text or a boolean")),
        }
    }
}

fn shown(value: &Value) -> String {
    if *value == Value::Null { "null or undefined".to_owned() } else { value.brief() }
}
