//! `Date`, on the model's clock and in UTC. Reading one is native; building, changing and writing one is borrowed.

use std::sync::LazyLock;

use evtick_runtime::{Keys, Text};

use super::{Call, Library, borrowed, standard};
use crate::native::Val;
use crate::native::heap::{Key, PRIVATE};
use crate::native::vm::{Flow, Vm, type_error};

const PARTS: &str = "getDate getDay getFullYear getHours getMilliseconds getMinutes getMonth getSeconds getUTCDate \
    getUTCDay getUTCFullYear getUTCHours getUTCMilliseconds getUTCMinutes getUTCMonth getUTCSeconds";

pub(super) fn add(library: &mut Library) {
    library.class("Date", construct);
    library.function("Date", "now", |vm, _| Ok(now(vm).into()));
    library.function("Date.prototype", "getTime valueOf", |vm, call| this_time(vm, call).map(Val::from));
    library.function("Date.prototype", PARTS, |vm, call| Ok(part(this_time(vm, call)?, call.name()).into()));
}

static KEYS: LazyLock<Keys> = LazyLock::new(|| Keys::new([Text::lasting(&[PRIVATE, " time"].concat())]));

fn time_key() -> Key {
    Key::Name(KEYS[0].clone())
}

fn clipped(time: f64) -> Val {
    if time.abs() <= 8.64e15 { time.trunc() + 0.0 } else { f64::NAN }.into()
}

/// The milliseconds of a value that is a date.
pub(super) fn time(vm: &mut Vm, value: Val) -> Flow<Option<f64>> {
    Ok(vm.own(value, &time_key())?.and_then(Val::as_number))
}

pub(super) fn set_time(vm: &mut Vm, date: Val, time: f64) -> Flow<()> {
    vm.define(date, &time_key(), clipped(time), true)
}

fn this_time(vm: &mut Vm, call: Call) -> Flow<f64> {
    time(vm, call.this)?.ok_or_else(|| type_error("not a Date object"))
}

fn now(vm: &Vm) -> f64 {
    ((vm.context.now() * 1e6).round() / 1e3).floor()
}

fn construct(vm: &mut Vm, call: Call) -> Flow<Val> {
    let time = match call.arguments {
        _ if call.arguments.is_empty() || !call.is_new() => now(vm),
        [time] if let Some(time) = time.as_number() => time,
        _ => borrowed::call(vm, call)?.as_number().unwrap_or(f64::NAN),
    };
    let date = vm.new_standard_object(standard::DATE_PROTOTYPE, &KEYS, &[clipped(time)], 0);
    if call.is_new() { Ok(date) } else { vm.text(date).and_then(|text| vm.new_text(&text)) }
}

fn part(time: f64, getter: &str) -> f64 {
    if time.is_nan() {
        return time;
    }
    let (day, within) = ((time as i64).div_euclid(86_400_000), (time as i64).rem_euclid(86_400_000));
    // Years are counted from a 1 March in cycles of 400, so that a leap day is the last of its year.
    let (cycle, of_cycle) = ((day + 719_468).div_euclid(146_097), (day + 719_468).rem_euclid(146_097));
    let year = (of_cycle - of_cycle / 1460 + of_cycle / 36_524 - of_cycle / 146_096) / 365;
    let of_year = of_cycle - (365 * year + year / 4 - year / 100);
    let month = (5 * of_year + 2) / 153;
    (match getter.strip_prefix("getUTC").unwrap_or(&getter["get".len()..]) {
        "FullYear" => 400 * cycle + year + i64::from(month >= 10),
        "Month" => (month + 2) % 12,
        "Date" => of_year - (153 * month + 2) / 5 + 1,
        "Day" => (day + 4).rem_euclid(7),
        "Hours" => within / 3_600_000,
        "Minutes" => within / 60_000 % 60,
        "Seconds" => within / 1000 % 60,
        _ => within % 1000,
    }) as f64
}
