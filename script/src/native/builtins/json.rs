//! `JSON.stringify` of one value.

use std::rc::Rc;

use crate::ScriptError;
use crate::error::Outcome;
use crate::native::coerce::MAX_TEXT_DEPTH;
use crate::native::env::Env;
use crate::native::heap::Heap;
use crate::native::{Val, type_error};

pub(super) fn stringify(env: &mut Env, value: &Val) -> Outcome<Val> {
    if value.is_undefined() {
        return Ok(Val::Undefined);
    }
    let mut writer = Writer { text: String::new(), open: Vec::new() };
    writer.value(env, value)?;
    env.new_text(&writer.text)
}

struct Writer {
    text: String,
    open: Vec<Rc<Heap>>,
}

impl Writer {
    fn value(&mut self, env: &mut Env, value: &Val) -> Outcome<()> {
        env.scan(128)?;
        match (value, value.as_text()) {
            (_, Some(text)) => env.append(&mut self.text, &serde_json::Value::from(&**text).to_string()),
            (Val::Heap(heap), _) => self.heap(env, heap),
            (Val::Number(number), _) if !number.is_finite() => env.append(&mut self.text, "null"),
            _ if value.is_nullish() => env.append(&mut self.text, "null"),
            _ => env.write(&mut self.text, value, 0),
        }
    }

    fn heap(&mut self, env: &mut Env, heap: &Rc<Heap>) -> Outcome<()> {
        if self.open.iter().any(|open| Rc::ptr_eq(open, heap)) {
            return Err(type_error("circular reference"));
        }
        if self.open.len() > MAX_TEXT_DEPTH {
            return Err(ScriptError::out_of_stack());
        }
        self.open.push(Rc::clone(heap));
        let (brackets, members): (_, Vec<_>) = if heap.is_array() {
            (['[', ']'], heap.items().iter().map(|item| (None, item.clone())).collect())
        } else {
            let fields = heap.entries().into_iter().filter(|(_, field)| !field.is_undefined());
            (['{', '}'], fields.map(|(key, field)| (Some(Val::Text(key.into_text())), field)).collect())
        };
        self.text.push(brackets[0]);
        for (index, (key, member)) in members.into_iter().enumerate() {
            self.text.extend((index > 0).then_some(','));
            if let Some(key) = key {
                self.value(env, &key)?;
                self.text.push(':');
            }
            self.value(env, &member)?;
        }
        self.text.push(brackets[1]);
        self.open.pop();
        Ok(())
    }
}
