//! The standard library. Each function and object is a number in one table, and no instance can change any.

mod arguments;
pub(super) mod arrays;
mod borrowed;
mod callbacks;
pub(super) mod collections;
mod dates;
pub(super) mod errors;
mod json;
mod matcher;
mod matching;
pub(super) mod numbers;
mod objects;
pub(super) mod paths;
pub(super) mod simulation;
mod sort;
pub(super) mod standard;
pub(super) mod strings;
pub(super) mod unknowns;

pub(super) use arguments::Call;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::Val;
use super::value::Tag;
use super::vm::{Flow, Vm};
use crate::library::is_among;

type Native = fn(&mut Vm, Call) -> Flow<Val>;

/// The functions that the host answers are numbered from here.
const FIRST_OF_HOST: usize = 1 << 16;

#[derive(Clone, Copy)]
enum Member {
    Builtin(Val),
    Number(f64),
    Text(&'static str),
}

struct Builtin {
    owner: &'static str,
    name: &'static str,
    native: Option<Native>,
    is_getter: bool,
    prototype: Val,
    members: FxHashMap<&'static str, Member>,
}

/// Built-ins are named by their paths, such as `Array.prototype`. That of the global object is empty.
#[derive(Default)]
struct Library {
    builtins: Vec<Builtin>,
    objects: FxHashMap<String, Val>,
}

static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
    let mut library = Library::default();
    for path in standard::PATHS {
        library.object(path);
    }
    library.builtins[standard::OBJECT_PROTOTYPE.payload()].prototype = Val::NULL;
    // What is native replaces what is borrowed.
    let parts = [borrowed::add, objects::add, arrays::add, callbacks::add, sort::add, strings::add, numbers::add];
    let others = [collections::add, matching::add, json::add, dates::add, errors::add, simulation::add];
    parts.into_iter().chain(others).for_each(|add| add(&mut library));
    library
});

impl Library {
    fn push(&mut self, owner: &'static str, name: &'static str, native: Option<Native>) -> Val {
        let prototype = if native.is_some() { standard::FUNCTION_PROTOTYPE } else { standard::OBJECT_PROTOTYPE };
        self.builtins.push(Builtin { owner, name, native, is_getter: false, prototype, members: FxHashMap::default() });
        Val::tagged(Tag::Builtin, self.builtins.len() as u32 - 1)
    }

    /// The object at `path`, which is made if there is none.
    fn object(&mut self, path: &str) -> Val {
        self.objects.get(path).copied().unwrap_or_else(|| {
            let object = self.push("", "", None);
            self.objects.insert(path.to_owned(), object);
            object
        })
    }

    fn set(&mut self, owner: &str, name: &'static str, member: Member) {
        let owner = self.object(owner);
        self.builtins[owner.payload()].members.insert(name, member);
    }

    /// Gives `owner` a function for each of `names`, which are separated by spaces.
    fn function(&mut self, owner: &'static str, names: &'static str, native: Native) {
        for name in names.split(' ') {
            let function = self.push(owner, name, Some(native));
            self.set(owner, name, Member::Builtin(function));
        }
    }

    fn functions(&mut self, owner: &'static str, functions: &[(&'static str, Native)]) {
        functions.iter().for_each(|&(names, native)| self.function(owner, names, native));
    }

    fn getter(&mut self, owner: &'static str, names: &'static str, native: Native) {
        let first = self.builtins.len();
        self.function(owner, names, native);
        self.builtins[first..].iter_mut().for_each(|builtin| builtin.is_getter = true);
    }

    /// A global object that is no function, such as `Math`.
    fn namespace(&mut self, name: &'static str) {
        let object = self.object(name);
        self.set("", name, Member::Builtin(object));
    }

    fn class(&mut self, name: &'static str, native: Native) {
        self.namespace(name);
        let (class, path) = (self.object(name), format!("{name}.prototype"));
        let (prototype, builtin) = (self.object(&path), &mut self.builtins[class.payload()]);
        (builtin.name, builtin.native, builtin.prototype) = (name, Some(native), standard::FUNCTION_PROTOTYPE);
        self.set(name, "prototype", Member::Builtin(prototype));
        self.set(&path, "constructor", Member::Builtin(class));
    }
}

#[inline]
fn builtin(value: Val) -> Option<&'static Builtin> {
    value.is(Tag::Builtin).then(|| LIBRARY.builtins.get(value.payload()))?
}

pub(super) fn host_function(number: usize) -> Val {
    Val::tagged(Tag::Builtin, (FIRST_OF_HOST + number) as u32)
}

pub(super) fn is_function(value: Val) -> bool {
    value.is(Tag::Builtin) && builtin(value).is_none_or(|builtin| builtin.native.is_some())
}

#[inline]
pub(super) fn is_getter(value: Val) -> bool {
    builtin(value).is_some_and(|builtin| builtin.is_getter)
}

pub(super) fn is_constructor(value: Val) -> bool {
    builtin(value).is_some_and(|builtin| builtin.members.contains_key("prototype"))
}

/// Whether a class can extend it. The others make their own objects.
pub(super) fn can_be_extended(class: Val) -> bool {
    builtin(class).is_some_and(|builtin| is_among(builtin.name, errors::CLASSES))
}

pub(super) fn prototype(value: Val) -> Val {
    builtin(value).map_or(standard::FUNCTION_PROTOTYPE, |builtin| builtin.prototype)
}

/// A member that is the same whenever and wherever it is read.
pub(super) fn constant(owner: Val, name: &str) -> Option<Val> {
    match *builtin(owner)?.members.get(name)? {
        Member::Builtin(member) => Some(member).filter(|&member| !is_getter(member)),
        Member::Number(number) => Some(number.into()),
        Member::Text(_) => None,
    }
}

/// The same, but not of the global object, whose members to code are the variables.
pub(super) fn method(owner: Val, name: &str) -> Option<Val> {
    constant(owner, name).filter(|_| owner != standard::GLOBAL)
}

/// Whether a standard object has or inherits a member.
pub(super) fn has(owner: Val, name: &str) -> bool {
    let mut lineage = std::iter::successors(builtin(owner), |inheritor| builtin(inheritor.prototype));
    lineage.any(|builtin| builtin.members.contains_key(name) || (name == "name" && builtin.native.is_some()))
}

/// A standard object's own property. A getter is not called.
pub(super) fn member(vm: &mut Vm, owner: Val, name: &str) -> Option<Val> {
    let builtin = builtin(owner)?;
    let own_name = (name == "name" && builtin.native.is_some()).then_some(Member::Text(builtin.name));
    Some(match builtin.members.get(name).copied().or(own_name)? {
        Member::Builtin(member) => member,
        Member::Number(number) => number.into(),
        Member::Text(text) => vm.import_text(&text.into()),
    })
}

pub(super) fn call(vm: &mut Vm, call: Call) -> Flow<Val> {
    if vm.realm.is_exploring { unknowns::call(vm, call) } else { call_plainly(vm, call) }
}

#[inline]
fn call_plainly(vm: &mut Vm, call: Call) -> Flow<Val> {
    match builtin(call.callee).and_then(|builtin| builtin.native) {
        Some(native) => native(vm, call),
        None => simulation::ask_host(vm, call.callee.payload() - FIRST_OF_HOST, call.arguments),
    }
}

/// What `indexOf` and its kin give.
fn found_at(position: Option<usize>) -> Val {
    position.map_or(Val::from(-1.0), Val::from)
}
