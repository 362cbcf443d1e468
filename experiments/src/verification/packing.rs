//! An atomic's state, or a message, as the bytes by which a search knows it again.
//!
//! They have no times, since the zone has those, and in place of an unknown they have the set that it is in.

use std::hash::BuildHasher;

use evtick_runtime::exploration::{self, Deadline, NOW, Origin, PAST, Probe, Unknown};
use evtick_runtime::{Name, SavedState, Time, TimeKind, name};
use evtick_search::{Delay, TimerSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::abstraction::{COUNTED_VALUES, Kind, Site, Treatment};
use super::round::Round;
use super::varint::{put, take};

// What a number starts with. A small whole number is itself, plus `WHOLE`.
const DOUBLE: u64 = 0;
const UNKNOWN: u64 = 1;
/// The very unknown that is the time advance.
const LIFETIME: u64 = 2;
/// An unknown of a traced run, which is followed by its double.
const TRACED: u64 = 3;
const WHOLE: u64 = 4;

/// The field of the counts that an activity's node keeps. They are not doubles, and so cannot hold an unknown.
pub(super) const TALLY: u64 = u64::MAX;

/// What one thread knows of a site.
struct Watch {
    treatment: Treatment,
    kind: Kind,
    hashes: FxHashSet<u64>,
}

pub(super) struct Packer<'a> {
    round: &'a Round<'a>,
    watches: FxHashMap<Site, Watch>,
    /// Whether it goes by the abstraction, or keeps every number.
    pub(super) forgets: bool,
    pub(super) bytes: Vec<u8>,
    /// The timers of the state that was packed last.
    pub(super) deadlines: Vec<Deadline>,
}

impl<'a> Packer<'a> {
    pub(super) fn new(round: &'a Round<'a>) -> Packer<'a> {
        Packer { round, watches: FxHashMap::default(), forgets: true, bytes: Vec::new(), deadlines: Vec::new() }
    }

    /// Packs the state of an atomic of this `family`, or a message for one.
    pub(super) fn pack(&mut self, state: &SavedState, family: Option<u32>, probe: &mut Probe) {
        self.bytes.clear();
        self.deadlines.clear();
        put(&mut self.bytes, state.bytes.len() as u64);
        self.bytes.extend_from_slice(&state.bytes);
        put(&mut self.bytes, state.times.len() as u64);
        state.times.iter().for_each(|&(kind, time)| self.pack_time(kind, time, probe));

        let lifetime = state.numbers.iter().find(|number| number.0 == name!("ev:delay")).map(|number| number.2);
        put(&mut self.bytes, lifetime.is_some());
        lifetime.into_iter().for_each(|lifetime| self.pack_as_it_is(lifetime, probe));
        for &(variable, field, number) in &state.numbers {
            let site = family
                .filter(|_| self.forgets && variable != name!("ev:delay"))
                .map(|family| (family, variable, field));
            match site.and_then(|site| self.forget(site, number, probe)) {
                Some(trace) if field == TALLY => put_number(&mut self.bytes, trace.least),
                Some(trace) => put_unknown(&mut self.bytes, &trace),
                None if exploration::is_unknown(number) && lifetime == Some(number) => put(&mut self.bytes, LIFETIME),
                None => self.pack_as_it_is(number, probe),
            }
        }
    }

    fn pack_time(&mut self, kind: TimeKind, time: Time, probe: &mut Probe) {
        put(&mut self.bytes, kind as u8);
        match kind {
            TimeKind::Deadline => self.deadlines.push(probe.deadline_at(time)),
            TimeKind::Since => {}
            // What a timer has left when it pauses is a difference of times, and a zone cannot hold sums of those.
            TimeKind::Left if time.steps() > Delay::LONGEST => probe.refuse("pauses a timer that is running"),
            TimeKind::Left => put(&mut self.bytes, time.steps()),
        }
    }

    fn pack_as_it_is(&mut self, number: f64, probe: &Probe) {
        match probe.get(number) {
            None => put_number(&mut self.bytes, number),
            Some(_) if probe.is_tracing => {
                put(&mut self.bytes, TRACED);
                put_number(&mut self.bytes, number);
            }
            Some(unknown) => put_unknown(&mut self.bytes, &unknown),
        }
    }

    /// Notes a number at a site, and gives what is to stand for it if it is forgotten.
    fn forget(&mut self, site: Site, number: f64, probe: &Probe) -> Option<Unknown> {
        let fresh = || Watch {
            treatment: self.round.abstraction.treatment(site),
            kind: Kind::default(),
            hashes: FxHashSet::default(),
        };
        let (watch, unknown) = (self.watches.entry(site).or_insert_with(fresh), probe.get(number));
        let value = unknown.unwrap_or(Unknown::exactly(number));
        if number.is_finite() {
            let kind = watch.kind.with(&value);
            let hash = FxBuildHasher.hash_one((value.least.to_bits(), value.most.to_bits(), unknown.is_some()));
            let is_counted = !matches!(watch.treatment, Treatment::Forgotten(_)) && watch.hashes.len() < COUNTED_VALUES;
            if (is_counted && watch.hashes.insert(hash)) | (std::mem::replace(&mut watch.kind, kind) != kind) {
                self.round.notes().evidence.note(site, kind, hash);
            }
        }
        let Treatment::Forgotten(forgotten) = watch.treatment else { return None };
        if site.2 == TALLY { forgotten.trace_of_tally(number) } else { forgotten.trace_of(&value, unknown.is_none()) }
    }
}

/// Undoes [`Packer::pack`], with the timers in `due` due now. Each unknown becomes one of the present run.
pub(super) fn unpack(mut bytes: &[u8], due: TimerSet, probe: &mut Probe, state: &mut SavedState) {
    let length = take(&mut bytes) as usize;
    state.bytes.clear();
    state.bytes.extend_from_slice(bytes.split_off(..length).unwrap_or_default());
    state.times.clear();
    let mut timers = (0..).map(|position| if due >> position & 1 == 1 { NOW } else { exploration::pending(position) });
    for _ in 0..take(&mut bytes) {
        state.times.push(match take(&mut bytes) {
            kind if kind == TimeKind::Deadline as u64 => (TimeKind::Deadline, timers.next().unwrap_or(NOW)),
            kind if kind == TimeKind::Since as u64 => (TimeKind::Since, PAST),
            _ => (TimeKind::Left, Time::from_steps(take(&mut bytes))),
        });
    }
    let lifetime = (take(&mut bytes) == 1).then(|| take_any(&mut bytes, None, probe));
    let deadline = state.times.iter().find(|time| time.0 == TimeKind::Deadline);
    lifetime.zip(deadline).into_iter().for_each(|(delay, deadline)| probe.set_lifetime(delay, deadline.1));
    state.numbers.clear();
    let unlabelled: Name = name!("");
    while !bytes.is_empty() {
        state.numbers.push((unlabelled, 0, take_any(&mut bytes, lifetime, probe)));
    }
}

fn put_number(bytes: &mut Vec<u8>, number: f64) {
    if f64::from(number as u32).to_bits() == number.to_bits() {
        return put(bytes, WHOLE + number as u64);
    }
    put(bytes, DOUBLE);
    // The last bits of most bounds are zeros.
    put(bytes, number.to_bits().swap_bytes());
}

fn take_number(tag: u64, bytes: &mut &[u8]) -> f64 {
    if tag == DOUBLE { f64::from_bits(take(bytes).swap_bytes()) } else { (tag - WHOLE) as f64 }
}

fn put_unknown(bytes: &mut Vec<u8>, unknown: &Unknown) {
    let origin = match unknown.origin {
        Origin::Forgotten(site) => [0, site, 0],
        Origin::Remainder(site, divisor) => [1, site, divisor],
        Origin::Count(position) => [2, position, 0],
        Origin::Clock => [3, 0, 0],
        Origin::Draw => [4, 0, 0],
    };
    let flags = u32::from(unknown.is_finite) | u32::from(unknown.is_whole) << 1 | origin[0] << 2;
    put(bytes, UNKNOWN);
    [flags, origin[1], origin[2], unknown.residue.0, unknown.residue.1].into_iter().for_each(|it| put(bytes, it));
    // An infinity takes fewer bytes.
    let bound = |bound: f64| if bound.abs() == Unknown::FAR { bound * f64::INFINITY } else { bound + 0.0 };
    [unknown.least, unknown.most].into_iter().for_each(|it| put_number(bytes, bound(it)));
}

fn take_any(bytes: &mut &[u8], lifetime: Option<f64>, probe: &mut Probe) -> f64 {
    match take(bytes) {
        LIFETIME => lifetime.unwrap_or_default(),
        TRACED => probe.recall(take_number(take(bytes), bytes)),
        UNKNOWN => {
            let [flags, first, second, divisor, remainder] = std::array::from_fn(|_| take(bytes) as u32);
            let [least, most] = std::array::from_fn(|_| take_number(take(bytes), bytes));
            let origins = [
                Origin::Forgotten(first),
                Origin::Remainder(first, second),
                Origin::Count(first),
                Origin::Clock,
                Origin::Draw,
            ];
            let set = Unknown::between(origins[flags as usize >> 2], least, most).whole(flags & 2 != 0);
            probe.add(Unknown { is_finite: flags & 1 != 0, residue: (divisor, remainder), ..set })
        }
        tag => take_number(tag, bytes),
    }
}
