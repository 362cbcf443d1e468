//! The standard library as a search runs it, where a number may be an unknown.
//!
//! A function that is not listed here gives up on the run if it is handed an unknown, however deep in its arguments.

use evtick_runtime::exploration::{self, Operator, Probe, has_unknowns, is_unknown};
use rustc_hash::FxHashSet;

use super::numbers::unary_functions;
use super::{Call, call_plainly};
use crate::library::is_among;
use crate::native::Val;
use crate::native::heap::Cell;
use crate::native::vm::unknowns::{checking_result, give_up};
use crate::native::vm::{Flow, Vm};

const NONE: usize = usize::MAX;

/// The functions that only move what lists and objects hold, and from which position on their arguments too.
const CARRIERS: [(&str, &str, usize); 14] = [
    ("Array.prototype", "push unshift concat", 0),
    ("Array.prototype", "with reduce reduceRight", 1),
    ("Array.prototype", "splice toSpliced", 2),
    ("Array.prototype", "pop shift at slice reverse toReversed flat keys values entries forEach map flatMap", NONE),
    ("Array.prototype", "some every filter find findLast findIndex findLastIndex", NONE),
    ("Iterator.prototype", "next toArray forEach map filter some every find", NONE),
    ("Array", "isArray of", 0),
    ("Object", "keys values entries assign freeze isFrozen hasOwn", NONE),
    ("Object.prototype", "hasOwnProperty", NONE),
    ("Function.prototype", "call bind", 0),
    ("Function.prototype", "apply", NONE),
    ("Map.prototype", "get set has delete clear size forEach keys values entries", 1),
    ("Set.prototype", "add has delete clear size forEach keys values entries", NONE),
    ("rand", "choice", NONE),
];

/// The functions that change nothing and give a text or a number.
const PURE: [(&str, &str); 6] = [
    ("", "String Number parseFloat parseInt"),
    ("Math", "atan2 hypot imul"),
    ("Number.prototype", "toFixed toPrecision toExponential toString toLocaleString"),
    ("String.prototype", "concat padStart padEnd"),
    ("Array.prototype", "join toString"),
    ("JSON", "stringify"),
];

/// The function of `Math` with this name, of an unknown.
pub(in crate::native) fn math(name: &str, unknown: f64) -> f64 {
    let is_rounding = is_among(name, "ceil floor round trunc");
    let rises = is_rounding || is_among(name, "sqrt cbrt exp expm1 log log10 log1p log2 atan tanh asinh sinh");
    Probe::with(|probe| match unary_functions().find(|function| function.0 == name) {
        Some(&(_, function)) if rises => probe.apply_rising(function, unknown, is_rounding),
        _ if name == "abs" => probe.absolute(unknown),
        _ => probe.anything_from(unknown),
    })
}

pub(super) fn call(vm: &mut Vm, call: Call) -> Flow<Val> {
    let run = |will_look: &dyn Fn(bool)| {
        will_look(!is_among(call.name(), "map flatMap forEach reduce reduceRight call apply"));
        if call.owner() == "Date" || call.name() == "Date" {
            return date(vm, call);
        }
        if has_unknowns() { call_with_unknowns(vm, call) } else { call_plainly(vm, call) }
    };
    checking_result(run, |result| Some(*result))
}

/// A date may be made from the clock, which it would round and clip.
fn date(vm: &mut Vm, call: Call) -> Flow<Val> {
    let reads_clock = call.name() == "now" || (call.name() == "Date" && (call.arguments.is_empty() || !call.is_new()));
    match reads_clock.then(|| vm.context.now()).filter(|&now| is_unknown(now)) {
        Some(now) if call.name() == "now" => {
            Ok(math("floor", Probe::with(|probe| probe.combine(Operator::Multiply, now, 1e3))).into())
        }
        Some(now) => Err(give_up(now)),
        None => call_with_unknowns(vm, call),
    }
}

fn call_with_unknowns(vm: &mut Vm, call: Call) -> Flow<Val> {
    let (owner, name) = (call.owner(), call.name());
    let is_listed = |of: &str, names| of == owner && is_among(name, names);
    if owner == "console" || is_listed("sim", "log") {
        let shown = Probe::with(|probe| probe.shown);
        return call_plainly(vm, call).inspect(|_| Probe::with(|probe| probe.shown = shown));
    }
    let has_order = is_listed("Array.prototype", "sort toSorted") && vm.is_function(call.get(0));
    let is_iterable = matches!(vm.state.heap.object(call.get(0)), Some(Cell::Collection(_) | Cell::Iterator { .. }));
    let is_copy = is_listed("Array", "from") && (is_iterable || vm.view().array_length(call.get(0)).is_some());
    let carried = CARRIERS.iter().find(|carrier| is_listed(carrier.0, carrier.1)).map(|carrier| carrier.2);
    if let Some(first_carried) = carried.or((has_order || is_copy).then_some(NONE)) {
        std::iter::once(&call.this)
            .chain(call.arguments.iter().take(first_carried))
            .try_for_each(|&it| vm.require_known(it))?;
        return call_plainly(vm, call);
    }
    let Some(unknown) = std::iter::once(&call.this).chain(call.arguments).find_map(|&it| unknown_in(vm, it)) else {
        return call_plainly(vm, call);
    };
    let numbers: Option<Vec<f64>> = call.arguments.iter().map(|it| it.as_number()).collect();
    let is_finite = !Probe::with(|probe| probe.may_be_anything(unknown));
    Ok(Val::from(match (owner, name, numbers.as_deref()) {
        ("Math", "max" | "min", Some([first, rest @ ..])) => {
            let operator = if name == "max" { Operator::Max } else { Operator::Min };
            Probe::with(|probe| rest.iter().fold(*first, |result, &it| probe.combine(operator, result, it)))
        }
        ("Math", "pow", Some(&[base, exponent])) => Probe::with(|probe| probe.power(base, exponent)),
        ("Math", _, Some(&[_])) => math(name, unknown),
        ("", "Number", Some(&[_])) if is_finite && !call.is_new() => unknown,
        ("" | "Number", "isFinite" | "isNaN", Some(&[_])) if is_finite => return call_plainly(vm, call),
        _ if PURE.iter().any(|pure| is_listed(pure.0, pure.1))
            && !call.arguments.iter().any(|&it| vm.is_function(it)) =>
        {
            Probe::with(|probe| probe.anything_from(unknown))
        }
        _ => return Err(give_up(unknown)),
    }))
}

/// An unknown that `value` is or holds. What a getter or a method gives is checked when it returns.
fn unknown_in(vm: &Vm, value: Val) -> Option<f64> {
    let (mut waiting, mut seen) = (vec![value], FxHashSet::default());
    while let Some(value) = waiting.pop() {
        match vm.state.heap.object(value).filter(|_| seen.insert(value)) {
            None if let Some(unknown) = value.as_unknown() => return Some(unknown),
            Some(Cell::Message(message)) if let Some(unknown) = exploration::unknown_in(&message.value) => {
                return Some(unknown);
            }
            Some(Cell::Message(message)) => waiting.extend(message.opened.iter().map(|opened| opened.1)),
            Some(Cell::Array { items, named, .. }) => waiting.extend(items.iter().chain([named])),
            Some(Cell::Object(object)) => {
                let fields = object.fields.entries(&vm.realm.shapes.borrow());
                waiting.extend(fields.into_iter().map(|field| field.1).chain([object.prototype]));
            }
            Some(Cell::Collection(entries)) => waiting.extend(entries.entries().flat_map(|it| [it.key, it.value])),
            Some(&Cell::Iterator { source, .. }) => waiting.push(source),
            _ => {}
        }
    }
    None
}
