//! `JSON`.

use evtick_runtime::Text;

use super::{Call, Library, borrowed};
use crate::ScriptError;
use crate::native::Val;
use crate::native::heap::Key;
use crate::native::vm::{Flow, Vm, type_error};

/// How deep the values may nest that are read or written.
const MAX_DEPTH: usize = 200;

pub(super) fn add(library: &mut Library) {
    library.namespace("JSON");
    library.functions("JSON", &[("stringify", stringify), ("parse", parse)]);
}

fn parse(vm: &mut Vm, call: Call) -> Flow<Val> {
    let text = vm.text(call.get(0))?;
    vm.allocate(4 * text.len())?;
    // QuickJS words the errors, and reads what is too deep or too large for a message.
    let value = match serde_json::from_str(&text) {
        Ok(value) => vm.import(value),
        Err(_) => borrowed::call(vm, Call { arguments: &call.arguments[..call.arguments.len().min(1)], ..call })?,
    };
    if !vm.is_function(call.get(1)) {
        return Ok(value);
    }
    let holder = vm.object_from([("".into(), value)])?;
    revive(vm, holder, "".into(), call.get(1), 0)
}

fn keys(vm: &mut Vm, value: Val) -> Flow<Vec<Key>> {
    match vm.view().array_length(value) {
        Some(length) => vm.scan(length * 16).map(|()| (0..length as u32).map(Key::Index).collect()),
        None if value.is_object() => vm.keys(value),
        None => Ok(Vec::new()),
    }
}

fn revive(vm: &mut Vm, holder: Val, key: Key, reviver: Val, depth: usize) -> Flow<Val> {
    if depth > MAX_DEPTH {
        return Err(ScriptError::out_of_stack().into());
    }
    let value = vm.get(holder, &key)?;
    for key in keys(vm, value)? {
        match revive(vm, value, key.clone(), reviver, depth + 1)? {
            Val::UNDEFINED => vm.remove(value, &key).map(drop)?,
            member => vm.define(value, &key, member, true)?,
        }
    }
    let key = vm.import_text(&key.into_text());
    vm.call(reviver, holder, &[key, value])
}

fn stringify(vm: &mut Vm, call: Call) -> Flow<Val> {
    let (replacer, space) = (call.get(1), call.get(2));
    let only = vm.view().array_length(replacer).map(|_| vm.items_of(replacer)).transpose()?.map(|names| {
        names.into_iter().filter(|name| name.is_text() || name.as_number().is_some()).map(|name| vm.key(name)).collect()
    });
    let only: Option<Vec<Key>> = Option::transpose(only)?;
    let indent = match space.as_number() {
        Some(width) => " ".repeat((width as usize).min(10)),
        None => vm.view().text(space).unwrap_or_default().chars().take(10).collect(),
    };
    let replacer = Some(replacer).filter(|&replacer| vm.is_function(replacer));
    let mut writer = Writer { text: String::new(), open: Vec::new(), replacer, only, indent };
    let holder = vm.object_from([("".into(), call.get(0))])?;
    match writer.prepare(vm, holder, &"".into())? {
        Some(value) => writer.value(vm, value).and_then(|()| vm.new_text(&writer.text)),
        None => Ok(Val::UNDEFINED),
    }
}

struct Writer {
    text: String,
    open: Vec<Val>,
    replacer: Option<Val>,
    only: Option<Vec<Key>>,
    indent: String,
}

impl Writer {
    /// What to write for a member, if anything.
    fn prepare(&self, vm: &mut Vm, holder: Val, key: &Key) -> Flow<Option<Val>> {
        let mut value = vm.get(holder, key)?;
        let to_json = if value.is_object() { vm.get(value, &"toJSON".into())? } else { Val::UNDEFINED };
        if vm.is_function(to_json) || self.replacer.is_some() {
            let key = vm.import_text(&key.clone().into_text());
            value = if vm.is_function(to_json) { vm.call(to_json, value, &[key])? } else { value };
            value = self.replacer.map_or(Ok(value), |replacer| vm.call(replacer, holder, &[key, value]))?;
        }
        Ok(Some(value).filter(|&value| value != Val::UNDEFINED && !vm.is_function(value)))
    }

    fn quoted(&mut self, vm: &mut Vm, text: &Text) -> Flow<()> {
        if !text.bytes().any(|byte| matches!(byte, ..b' ' | b'"' | b'\\')) {
            return ["\"", text, "\""].into_iter().try_for_each(|part| vm.append(&mut self.text, part));
        }
        vm.append(&mut self.text, &serde_json::Value::from(&**text).to_string())
    }

    fn value(&mut self, vm: &mut Vm, value: Val) -> Flow<()> {
        vm.scan(128)?;
        match value.as_number() {
            Some(number) if !number.is_finite() => vm.append(&mut self.text, "null"),
            _ if value.is_text() => vm.text(value).and_then(|text| self.quoted(vm, &text)),
            _ if value.is_object() => self.container(vm, value),
            _ => vm.write_text(&mut self.text, value),
        }
    }

    fn new_line(&mut self, vm: &mut Vm) -> Flow<()> {
        let line =
            if self.indent.is_empty() { String::new() } else { format!("\n{}", self.indent.repeat(self.open.len())) };
        vm.append(&mut self.text, &line)
    }

    fn container(&mut self, vm: &mut Vm, container: Val) -> Flow<()> {
        if self.open.contains(&container) {
            return Err(type_error("circular reference"));
        }
        if self.open.len() > MAX_DEPTH {
            return Err(ScriptError::out_of_stack().into());
        }
        self.open.push(container);
        let is_array = vm.view().array_length(container).is_some();
        let keys = self.only.clone().filter(|_| !is_array).map_or_else(|| keys(vm, container), Ok)?;
        self.text.push(if is_array { '[' } else { '{' });
        let start = self.text.len();
        for key in keys {
            let Some(member) = self.prepare(vm, container, &key)?.or(is_array.then_some(Val::NULL)) else { continue };
            self.text.extend((self.text.len() > start).then_some(','));
            self.new_line(vm)?;
            if !is_array {
                self.quoted(vm, &key.into_text())?;
                self.text.push_str(if self.indent.is_empty() { ":" } else { ": " });
            }
            self.value(vm, member)?;
        }
        self.open.pop();
        if self.text.len() > start {
            self.new_line(vm)?;
        }
        self.text.push(if is_array { ']' } else { '}' });
        Ok(())
    }
}
