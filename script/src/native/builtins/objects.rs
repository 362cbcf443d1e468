//! `Object`, `Function` and `Boolean`.

use std::sync::LazyLock;

use evtick_runtime::Text;

use super::{Call, Library, standard};
use crate::native::Val;
use crate::native::heap::{Cell, Key, Object};
use crate::native::value::{Kind, Tag};
use crate::native::vm::{Flow, Vm, type_error, unsupported};

pub(super) fn add(library: &mut Library) {
    library.class("Object", construct);
    library.functions(
        "Object",
        &[
            ("keys values entries", list),
            ("assign", assign),
            ("create", create),
            ("freeze", freeze),
            ("isFrozen", |vm, call| Ok(vm.view().is_frozen(call.get(0)).into())),
            ("fromEntries", from_entries),
            ("getPrototypeOf", |vm, call| Ok(vm.view().prototype(object_of(call.get(0))?))),
            ("hasOwn", |vm, call| has_own(vm, object_of(call.get(0))?, call.get(1))),
            ("is", is),
            ("groupBy", |vm, call| group(vm, call, false)),
        ],
    );
    library.function("Map", "groupBy", |vm, call| group(vm, call, true));
    library.getter("Object.prototype", "__proto__", |vm, call| Ok(vm.view().prototype(call.this)));
    library.functions(
        "Object.prototype",
        &[
            ("hasOwnProperty", |vm, call| has_own(vm, object_of(call.this)?, call.get(0))),
            ("isPrototypeOf", |vm, call| Ok((call.get(0).is_object() && vm.inherits(call.get(0), call.this)?).into())),
            ("propertyIsEnumerable", |vm, call| Ok(vm.keys(call.this)?.contains(&vm.key(call.get(0))?).into())),
            ("toString", class_name),
            ("toLocaleString", |vm, call| vm.text(call.this).and_then(|text| vm.new_text(&text))),
            ("valueOf", |_, call| object_of(call.this)),
            ("__defineGetter__ __defineSetter__ __lookupGetter__ __lookupSetter__", |_, call| {
                Err(unsupported(format_args!("call `{}`", call.name())))
            }),
        ],
    );
    library.functions(
        "Function.prototype",
        &[
            ("call", |vm, call| vm.call_back(call.this, call.get(0), call.from(1))),
            ("apply", apply),
            ("bind", bind),
            ("toString", source),
            ("constructor", |_, _| Err(unsupported("compile code while it runs"))),
        ],
    );
    library.class("Boolean", |vm, call| unwrapped(call, vm.is_true(call.get(0)).into()));
    library.function("Boolean.prototype", "toString", |vm, call| {
        vm.new_text(if call.this == Val::TRUE { "true" } else { "false" })
    });
}

/// The result of `Boolean`, `Number` or `String`.
pub(super) fn unwrapped(call: Call, primitive: Val) -> Flow<Val> {
    if call.is_new() { Err(unsupported("wrap a primitive in an object")) } else { Ok(primitive) }
}

fn object_of(value: Val) -> Flow<Val> {
    if value.is_nullish() { Err(type_error("Cannot convert undefined or null to object")) } else { Ok(value) }
}

fn construct(vm: &mut Vm, call: Call) -> Flow<Val> {
    match call.get(0) {
        value if value.is_nullish() => Ok(vm.new_object(standard::OBJECT_PROTOTYPE)),
        value if value.is_object() => Ok(value),
        _ => Err(unsupported("wrap a primitive in an object")),
    }
}

fn list(vm: &mut Vm, call: Call) -> Flow<Val> {
    let (object, name) = (object_of(call.get(0))?, call.name());
    let keys = vm.keys(object)?;
    let item = |key: Key| match name {
        "keys" => Ok(vm.import_text(&key.into_text())),
        "values" => vm.get(object, &key),
        _ => {
            let (value, key) = (vm.get(object, &key)?, vm.import_text(&key.into_text()));
            vm.new_array(vec![key, value])
        }
    };
    let items = keys.into_iter().map(item).collect::<Flow<_>>()?;
    vm.new_array(items)
}

fn assign(vm: &mut Vm, call: Call) -> Flow<Val> {
    let target = object_of(call.get(0))?;
    if !target.is_object() {
        return Err(unsupported("give Object.assign a target that is no object"));
    }
    static PROTO: LazyLock<Key> = LazyLock::new(|| Key::Name(Text::lasting("__proto__")));
    let has_no_setter = vm.view().prototype(target) == standard::OBJECT_PROTOTYPE && !vm.view().is_frozen(target);
    for &source in call.from(1) {
        let is_own = matches!(vm.state.heap.object(target), Some(Cell::Object(_)));
        if has_no_setter && is_own && vm.own(source, &PROTO)?.is_none() && vm.copy_fields(target, source)? {
            continue;
        }
        for key in vm.keys(source)? {
            let value = vm.get(source, &key)?;
            vm.put(target, &key, value)?;
        }
    }
    Ok(target)
}

fn create(vm: &mut Vm, call: Call) -> Flow<Val> {
    match call.get(0) {
        _ if call.given(1).is_some() => Err(unsupported("define properties by descriptors")),
        prototype if prototype.is_object() || prototype == Val::NULL => Ok(vm.new_object(prototype)),
        _ => Err(type_error("not a prototype")),
    }
}

fn freeze(vm: &mut Vm, call: Call) -> Flow<Val> {
    vm.thaw(call.get(0))?;
    if let Some(Cell::Object(Object { is_frozen, .. }) | Cell::Array { is_frozen, .. }) =
        vm.heap().object_mut(call.get(0))
    {
        *is_frozen = true;
    }
    Ok(call.get(0))
}

fn from_entries(vm: &mut Vm, call: Call) -> Flow<Val> {
    let object = vm.new_object(standard::OBJECT_PROTOTYPE);
    for entry in vm.drain(call.get(0))? {
        if !entry.is_object() {
            return Err(type_error("not an object"));
        }
        let (key, value) = (vm.get(entry, &Key::Index(0))?, vm.get(entry, &Key::Index(1))?);
        let key = vm.key(key)?;
        vm.define(object, &key, value, true)?;
    }
    Ok(object)
}

fn has_own(vm: &mut Vm, object: Val, key: Val) -> Flow<Val> {
    let key = vm.key(key)?;
    Ok(vm.own(object, &key)?.is_some().into())
}

fn is(vm: &mut Vm, call: Call) -> Flow<Val> {
    let is_same = match (call.get(0).as_number(), call.get(1).as_number()) {
        (Some(left), Some(right)) => Val::from(left) == Val::from(right),
        _ => vm.view().is_same(call.get(0), call.get(1)),
    };
    Ok(is_same.into())
}

fn group(vm: &mut Vm, call: Call, is_map: bool) -> Flow<Val> {
    let (function, groups) =
        (call.function(vm, 1)?, if is_map { vm.new_collection(true) } else { vm.new_object(Val::NULL) });
    for (index, item) in vm.drain(call.get(0))?.into_iter().enumerate() {
        let value = vm.call(function, Val::UNDEFINED, &[item, index.into()])?;
        let key = (!is_map).then(|| vm.key(value)).transpose()?;
        let known = key.as_ref().map_or(Ok(None), |key| vm.own(groups, key))?.or_else(|| vm.get_entry(groups, value));
        if vm.push(known.unwrap_or_default(), item).is_none() {
            let group = vm.new_array(vec![item])?;
            match key {
                Some(key) => vm.define(groups, &key, group, false)?,
                None => _ = vm.set_entry(groups, value, group),
            }
        }
    }
    Ok(groups)
}

fn class_name(vm: &mut Vm, call: Call) -> Flow<Val> {
    let classes = [
        (standard::ERROR_PROTOTYPE, "Error"),
        (standard::DATE_PROTOTYPE, "Date"),
        (standard::REGEXP_PROTOTYPE, "RegExp"),
        (standard::MAP_PROTOTYPE, "Map"),
        (standard::SET_PROTOTYPE, "Set"),
        (standard::ARRAY_PROTOTYPE, "Array"),
        (standard::FUNCTION_PROTOTYPE, "Function"),
        (standard::BOOLEAN_PROTOTYPE, "Boolean"),
        (standard::NUMBER_PROTOTYPE, "Number"),
        (standard::STRING_PROTOTYPE, "String"),
    ];
    let mut name = match call.this.kind() {
        Kind::Undefined => "Undefined",
        Kind::Null => "Null",
        _ => "Object",
    };
    for (prototype, class) in classes {
        name = if vm.inherits(call.this, prototype)? { class } else { name };
    }
    vm.new_text(&format!("[object {name}]"))
}

fn apply(vm: &mut Vm, call: Call) -> Flow<Val> {
    let arguments = if call.get(1).is_nullish() { Vec::new() } else { vm.items_of(call.get(1))? };
    vm.call(call.this, call.get(0), &arguments)
}

fn bind(vm: &mut Vm, call: Call) -> Flow<Val> {
    if !vm.is_function(call.this) {
        return Err(type_error("not a function"));
    }
    let parts = [&[call.this, call.get(0)], call.from(1)].concat();
    vm.allocate(size_of_val(&parts[..])).map(|()| vm.heap().add(Tag::Object, Cell::Bound(parts)))
}

fn source(vm: &mut Vm, call: Call) -> Flow<Val> {
    let Some(Cell::Closure { function, .. }) = vm.state.heap.object(call.this) else {
        let name = Call { callee: call.this, ..call }.name();
        return vm.new_text(&format!("function {name}() {{\n    [native code]\n}}"));
    };
    let (code, bytes) = vm.realm.code().functions[*function as usize].source.clone();
    vm.new_text(&vm.realm.program.source.codes[code].text[bytes])
}
