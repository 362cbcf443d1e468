//! Which numbers a search forgets.
//!
//! A number that varies is forgotten at first: all its values make one state. If the model or an expectation then does
//! anything that depends on it, the search starts again and keeps it. So what only feeds statistics stays forgotten,
//! and a search that ends without starting again has lost nothing. If a number that is kept then takes many values,
//! only the large ones are forgotten, which is enough for a counter that is compared with a constant.

use std::collections::BTreeSet;

use evtick_runtime::exploration::{Origin, Unknown};
use evtick_runtime::{Direction, Name};
use rustc_hash::{FxHashMap, FxHashSet};

/// Once the search is under way, a number has to take more values than this to be worth starting again for.
const MANY_VALUES: usize = 8;
/// The values of a number are counted up to here.
pub(super) const COUNTED_VALUES: usize = 200;
/// A number that is kept and takes more values than this is forgotten from a floor up, which rises while that fails.
const RESTLESS_VALUES: usize = 32;
const HIGHEST_FLOOR: u32 = 128;
const GREATEST_DIVISOR: u32 = 4096;

/// Where numbers are kept: a family of atomics, a variable, and a hash of the innermost field.
pub(super) type Site = (u32, Name, u64);

/// The id of a model, and one of its ports.
pub(super) type AtomicPort = (usize, Direction, Name);

/// What is true of all the numbers at a site.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Kind {
    may_be_negative: bool,
    may_be_broken: bool,
    may_be_anything: bool,
}

impl Kind {
    pub(super) fn with(self, value: &Unknown) -> Kind {
        self.or(Kind {
            may_be_negative: value.least < 0.0,
            may_be_broken: !value.is_whole,
            may_be_anything: !value.is_finite,
        })
    }

    fn or(self, other: Kind) -> Kind {
        Kind {
            may_be_negative: self.may_be_negative || other.may_be_negative,
            may_be_broken: self.may_be_broken || other.may_be_broken,
            may_be_anything: self.may_be_anything || other.may_be_anything,
        }
    }
}

/// A site whose numbers are forgotten, but for their kind and their remainders by a divisor.
#[derive(Clone, Copy)]
pub(super) struct Forgotten {
    number: u32,
    pub(super) kind: Kind,
    divisor: u32,
    /// If there is one, the numbers below it are kept.
    floor: Option<u32>,
}

impl Forgotten {
    /// What stays of `value`. `None` if that is all of it, as with an infinity among finite numbers.
    pub(super) fn trace_of(self, value: &Unknown, is_known: bool) -> Option<Unknown> {
        let (origin, kind) = (Origin::Forgotten(self.number), self.kind);
        let least = match self.floor.map(f64::from) {
            Some(floor) => (value.is_finite && value.least >= floor).then_some(floor)?,
            None if kind.may_be_anything => return Some(Unknown::anything(origin)),
            None if kind.may_be_negative => -Unknown::FAR,
            None => 0.0,
        };
        let residue = value.remainder(self.divisor).map_or((1, 0), |remainder| (self.divisor, remainder));
        let trace = Unknown { residue, ..Unknown::between(origin, least, Unknown::FAR).whole(!kind.may_be_broken) };
        (value.is_finite || !is_known).then_some(trace)
    }

    /// The same for a count that an activity's node keeps, of which no remainder stays.
    pub(super) fn trace_of_tally(self, count: f64) -> Option<Unknown> {
        self.trace_of(&Unknown::exactly(count).whole(false), true)
    }
}

#[derive(Clone, Copy)]
pub(super) enum Treatment {
    /// It has not been seen to vary.
    Open,
    Forgotten(Forgotten),
    /// Something depends on it.
    Kept,
    /// Something depends on its large values too.
    KeptForGood,
}

#[derive(Clone, Default)]
pub(super) struct Abstraction {
    treatments: FxHashMap<Site, Treatment>,
    /// Those that have been forgotten at some time, by their numbers.
    sites: Vec<Site>,
    /// The ports whose messages expectations count, each with the count from which all are alike.
    pub(super) counted: Vec<(AtomicPort, u32)>,
}

/// What a search has met that bears on its abstraction. None of it depends on the order of meeting.
#[derive(Default)]
pub(super) struct Evidence {
    /// The kind at each site, and hashes of some of the values.
    values: FxHashMap<Site, (Kind, FxHashSet<u64>)>,
    /// The unknowns that have made a difference.
    pub(super) needed: BTreeSet<Origin>,
    pub(super) uncounted: Vec<AtomicPort>,
    /// Whether something cannot be followed, unless forgetting more makes it make no difference.
    pub(super) has_doubt: bool,
}

impl Evidence {
    pub(super) fn note(&mut self, site: Site, kind: Kind, hash: u64) {
        let (known, hashes) = self.values.entry(site).or_default();
        *known = known.or(kind);
        hashes.insert(hash);
    }

    /// The sites that have more values than are counted.
    pub(super) fn restless(&self) -> impl Iterator<Item = Site> {
        self.values.iter().filter(|entry| entry.1.1.len() >= COUNTED_VALUES).map(|entry| *entry.0)
    }
}

impl Abstraction {
    pub(super) fn treatment(&self, site: Site) -> Treatment {
        self.treatments.get(&site).copied().unwrap_or(Treatment::Open)
    }

    pub(super) fn forgotten(&self) -> impl Iterator<Item = Site> {
        self.sites.iter().copied().filter(|&site| {
            matches!(self.treatment(site), Treatment::Forgotten(Forgotten { divisor: 1, floor: None, .. }))
        })
    }

    /// Whether a search that has met `evidence` has to start again, or had better.
    pub(super) fn is_outdated(&self, evidence: &Evidence, is_under_way: bool) -> bool {
        let most = if is_under_way && !evidence.has_doubt { MANY_VALUES } else { 1 };
        let is_outdated = |(&site, (kind, hashes)): (&Site, &(Kind, FxHashSet<u64>))| match self.treatment(site) {
            Treatment::Open => hashes.len() > most,
            Treatment::Forgotten(forgotten) => forgotten.kind.or(*kind) != forgotten.kind,
            Treatment::Kept => hashes.len() > RESTLESS_VALUES,
            Treatment::KeptForGood => false,
        };
        !evidence.needed.is_empty() || !evidence.uncounted.is_empty() || evidence.values.iter().any(is_outdated)
    }

    /// Takes in the evidence. A site never goes back to a treatment that it has had, so this comes to an end.
    pub(super) fn revise(&mut self, mut evidence: Evidence) {
        evidence.uncounted.sort_by_key(|&(id, direction, port)| (id, direction == Direction::Input, port.as_str()));
        evidence.uncounted.dedup();
        self.counted.extend(evidence.uncounted.iter().map(|&atomic_port| (atomic_port, 1)));
        // An unknown may have made a difference only to numbers that are about to be forgotten.
        if !self.forget_more(&evidence) {
            evidence.needed.into_iter().for_each(|origin| self.keep(origin));
        }
    }

    fn forget_more(&mut self, evidence: &Evidence) -> bool {
        let mut values: Vec<_> = evidence.values.iter().collect();
        values.sort_unstable_by_key(|&(&(family, variable, field), _)| (family, variable.as_str(), field));
        let mut has_changed = false;
        for (&site, &(kind, ref hashes)) in values {
            let treatment = self.treatment(site);
            let mut forget = |floor| {
                self.sites.push(site);
                Forgotten { number: self.sites.len() as u32 - 1, kind, divisor: 1, floor }
            };
            let forgotten = match treatment {
                Treatment::Open if hashes.len() > 1 => forget(None),
                Treatment::Kept if hashes.len() > RESTLESS_VALUES => forget(Some(2)),
                Treatment::Forgotten(old) if old.kind.or(kind) != old.kind => {
                    Forgotten { kind: old.kind.or(kind), ..old }
                }
                _ => continue,
            };
            self.treatments.insert(site, Treatment::Forgotten(forgotten));
            has_changed = true;
        }
        has_changed
    }

    fn keep(&mut self, origin: Origin) {
        let (site, wanted) = match origin {
            Origin::Forgotten(number) => (self.sites[number as usize], 1),
            Origin::Remainder(number, divisor) => (self.sites[number as usize], divisor),
            Origin::Count(position) => return self.counted[position as usize].1 *= 2,
            Origin::Clock | Origin::Draw => return,
        };
        let Treatment::Forgotten(old) = self.treatment(site) else { return };
        let common =
            (old.divisor..=GREATEST_DIVISOR).step_by(old.divisor as usize).find(|it| it.is_multiple_of(wanted));
        let finer = common.filter(|&divisor| divisor != old.divisor).map(|divisor| Forgotten { divisor, ..old });
        let treatment = match (finer, old.floor) {
            (Some(finer), _) => Treatment::Forgotten(finer),
            (None, None) => Treatment::Kept,
            (None, Some(HIGHEST_FLOOR..)) => Treatment::KeptForGood,
            (None, Some(floor)) => Treatment::Forgotten(Forgotten { floor: Some(2 * floor), ..old }),
        };
        self.treatments.insert(site, treatment);
    }
}
