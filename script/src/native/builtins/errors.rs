//! `Error` and its kinds.

use super::{Call, LIBRARY, Library, Member, standard};
use crate::library::is_among;
use crate::native::Val;
use crate::native::vm::{Flow, Vm};

pub(super) const CLASSES: &str = "Error EvalError RangeError ReferenceError SyntaxError TypeError URIError";

pub(super) fn add(library: &mut Library) {
    for class in CLASSES.split(' ') {
        let path = format!("{class}.prototype");
        library.class(class, construct);
        library.set(&path, "name", Member::Text(class));
        let prototype = library.object(&path);
        if prototype != standard::ERROR_PROTOTYPE {
            library.builtins[prototype.payload()].prototype = standard::ERROR_PROTOTYPE;
        }
    }
    library.set("Error.prototype", "message", Member::Text(""));
    library.set("Error.prototype", "stack", Member::Text(""));
    library.function("Error.prototype", "toString", to_string);
    library.function("Error", "captureStackTrace", |_, _| Ok(Val::UNDEFINED));
}

fn new_error(vm: &mut Vm, class: &str) -> Val {
    vm.new_object(LIBRARY.objects[&format!("{class}.prototype")])
}

/// As `super()`, it gets the object that it is to set up.
fn construct(vm: &mut Vm, call: Call) -> Flow<Val> {
    let is_super = call.this.is_object() && vm.inherits(call.this, standard::ERROR_PROTOTYPE)?;
    let error = if is_super && vm.keys(call.this)?.is_empty() { call.this } else { new_error(vm, call.name()) };
    if let Some(message) = call.given(0) {
        let message = vm.text(message).and_then(|text| vm.new_text(&text))?;
        vm.define_hidden(error, "message", message)?;
    }
    if call.get(1).is_object() && vm.find(call.get(1), &"cause".into())?.is_some() {
        let cause = vm.get(call.get(1), &"cause".into())?;
        vm.define_hidden(error, "cause", cause)?;
    }
    Ok(error)
}

/// The object for an error that reads as `text`. One that is of no class, as the host's are, has no name.
pub(in crate::native) fn from_message(vm: &mut Vm, text: &str) -> Flow<Val> {
    let parts = text.split_once(": ").filter(|(class, _)| is_among(class, CLASSES));
    let (class, message) = parts.unwrap_or(("Error", text));
    let (error, message) = (new_error(vm, class), vm.new_text(message)?);
    vm.define_hidden(error, "message", message)?;
    if parts.is_none() {
        vm.new_text("").and_then(|name| vm.define_hidden(error, "name", name))?;
    }
    Ok(error)
}

fn to_string(vm: &mut Vm, call: Call) -> Flow<Val> {
    let mut part = |key: &str, default: &str| match vm.get(call.this, &key.into())? {
        Val::UNDEFINED => Ok(default.into()),
        value => vm.text(value),
    };
    let (name, message) = (part("name", "Error")?, part("message", "")?);
    let separator = if name.is_empty() || message.is_empty() { "" } else { ": " };
    vm.new_text(&format!("{name}{separator}{message}"))
}
