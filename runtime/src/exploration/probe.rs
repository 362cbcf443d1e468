//! What one thread knows of the transition that it is exploring.

use std::cell::{Cell, RefCell};

use super::deadlines::Clock;
use super::operator::Derivation;
use super::{Draw, Origin, Unknown};
use crate::{Diagnostic, Place, Value};

/// The upper half of the doubles that stand for unknowns, which are near 1.2e308. The lower half is a position.
const MARK: u64 = 0x7FE5_A3C9;
/// A transition that asks more than this is taken for one that may ask for ever.
const MOST_QUESTIONS: usize = 200;
const MOST_GUESSES: usize = 14;

thread_local! {
    static PROBE: RefCell<Probe> = RefCell::default();
    static IS_EXPLORING: Cell<bool> = const { Cell::new(false) };
    static HAS_UNKNOWNS: Cell<bool> = const { Cell::new(false) };
}

/// Whether this thread explores, and so runs no model in the ordinary way.
#[inline]
pub fn is_exploring() -> bool {
    IS_EXPLORING.get()
}

/// Whether the present run has had an unknown, or a doubt. Until it does, code needs no watching.
#[inline]
pub fn has_unknowns() -> bool {
    HAS_UNKNOWNS.get()
}

/// Whether `number` looks like an unknown.
#[inline]
pub fn is_unknown(number: f64) -> bool {
    number.to_bits() >> 32 == MARK
}

fn number_at(position: usize) -> f64 {
    f64::from_bits(MARK << 32 | position as u64)
}

/// The first unknown in `value`, at any depth.
pub fn unknown_in(value: &Value) -> Option<f64> {
    match value {
        Value::Number(number) => Some(*number).filter(|&number| is_unknown(number)),
        Value::List(items) => items.iter().find_map(unknown_in),
        Value::Object(object) => object.values().iter().find_map(unknown_in),
        _ => None,
    }
}

/// Notes that a number is being written as text, which may be a way to look at it.
#[inline]
pub(crate) fn note_shown(number: f64) {
    if is_unknown(number) {
        Probe::with(|probe| probe.shown = probe.shown.into_iter().chain(probe.get(number).map(|it| it.origin)).min());
    }
}

/// Something that cannot be followed exactly.
#[derive(Clone, Debug, PartialEq)]
pub struct Doubt {
    /// The unknown that it is about, if any.
    pub origin: Option<Origin>,
    /// What the model does, such as "branches on".
    pub deed: &'static str,
    /// The code that last had to do with an unknown.
    pub place: Option<Place>,
}

/// A point at which a run could have gone another way.
#[derive(Clone, Debug)]
pub struct Question {
    /// The number of answers.
    pub count: u32,
    /// The one that was given.
    pub answer: u32,
    /// For a guess, the doubt that arises if the answer makes a difference. Otherwise every answer is possible.
    pub guess: Option<Doubt>,
}

pub(super) struct Entry {
    pub(super) unknown: Unknown,
    /// What the guesses so far leave of it.
    pub(super) narrowed: Unknown,
    pub(super) derivation: Derivation,
    /// What it is in the run that is being traced.
    pub(super) value: Option<f64>,
}

/// The unknowns and the questions of one run of a transition or an expression.
#[derive(Default)]
pub struct Probe {
    pub(super) entries: Vec<Entry>,
    pub(super) clock: Clock,
    answers: Vec<u32>,
    /// Whether unknowns outlast their run, and draws are kept, to find the draws that lead along a path.
    pub is_tracing: bool,
    /// The draws of the run, if it is traced.
    pub draws: Vec<Draw>,
    /// The questions of the run.
    pub questions: Vec<Question>,
    /// Its first doubt. What it does after that counts for nothing.
    pub doubt: Option<Doubt>,
    /// The origin of an unknown that it has written as text.
    pub shown: Option<Origin>,
    pub(super) place: Option<Place>,
}

impl Probe {
    /// Lends this thread's probe.
    pub fn with<R>(work: impl FnOnce(&mut Probe) -> R) -> R {
        PROBE.with_borrow_mut(work)
    }

    /// Makes this thread one that explores, for good. It must not have run any code.
    pub fn take_over_thread() {
        IS_EXPLORING.set(true);
    }

    /// Begins a run, in which the first questions get `answers` and the others 0.
    pub fn begin(&mut self, answers: &[u32], is_time_zero: bool) {
        if !self.is_tracing {
            self.entries.clear();
        }
        self.answers.clear();
        self.answers.extend_from_slice(answers);
        self.questions.clear();
        self.draws.clear();
        self.clock.reset(is_time_zero);
        (self.doubt, self.shown, self.place) = (None, None, None);
        HAS_UNKNOWNS.set(false);
    }

    /// A new number that is some member of `unknown`.
    pub fn add(&mut self, unknown: Unknown) -> f64 {
        self.derive(unknown, Derivation::Free)
    }

    pub(super) fn derive(&mut self, unknown: Unknown, derivation: Derivation) -> f64 {
        HAS_UNKNOWNS.set(true);
        self.entries.push(Entry { unknown, narrowed: unknown, derivation, value: None });
        number_at(self.entries.len() - 1)
    }

    /// A new number for the traced unknown `earlier`, of which the present run knows only the set.
    pub fn recall(&mut self, earlier: f64) -> f64 {
        self.get(earlier).map_or(earlier, |unknown| self.derive(unknown, Derivation::Same(earlier)))
    }

    /// The unknown that was made last.
    pub fn latest(&self) -> Option<f64> {
        self.entries.len().checked_sub(1).map(number_at)
    }

    pub(super) fn position(&self, number: f64) -> Option<usize> {
        Some(number.to_bits() as u32 as usize).filter(|&position| is_unknown(number) && position < self.entries.len())
    }

    /// What is known of `number`, if it is an unknown.
    #[inline]
    pub fn get(&self, number: f64) -> Option<Unknown> {
        self.position(number).map(|position| self.entries[position].unknown)
    }

    /// Says which code is running.
    pub fn locate(&mut self, place: &Place) {
        if self.place.as_ref() != Some(place) {
            self.place = Some(place.clone());
        }
    }

    /// Notes that the run cannot be followed, because the model does `deed` with `number`.
    pub fn give_up(&mut self, deed: &'static str, number: f64) {
        HAS_UNKNOWNS.set(true);
        self.doubt = self.doubt.take().or_else(|| Some(self.doubt_about(deed, number)));
    }

    /// Notes that the run cannot be followed, for a reason that has to do with no unknown.
    pub fn refuse(&mut self, deed: &'static str) {
        HAS_UNKNOWNS.set(true);
        self.doubt.get_or_insert(Doubt { origin: None, deed, place: None });
    }

    /// Gives up unless a statistic's `number` is sure to be finite, since any other stops a run.
    pub fn require_finite(&mut self, number: f64) {
        if self.may_be_anything(number) {
            self.give_up("gives a statistic what may be no finite number, made of", number);
        }
    }

    /// Whether the run has asked so much that there may be no end to its ways.
    pub fn is_exhausted(&self) -> bool {
        self.questions.len() >= MOST_QUESTIONS
    }

    /// Ends a run. Writing an unknown as text was a way to look at it, unless that was only for a message.
    pub fn conclude(&mut self, error: Option<&Diagnostic>, is_shown_in_warning: bool) {
        // An error that names a forgotten number may be due to that.
        let matters = |origin: &Origin| if error.is_some() { *origin < Origin::Clock } else { !is_shown_in_warning };
        if let (None, origin @ Some(_)) = (&self.doubt, self.shown.filter(matters)) {
            self.doubt = Some(Doubt { origin, deed: "looks at", place: self.place.clone() });
        }
        if let Some(doubt) = &mut self.doubt {
            doubt.place = doubt.place.take().or_else(|| error?.place().cloned());
        }
    }

    fn doubt_about(&self, deed: &'static str, number: f64) -> Doubt {
        Doubt { origin: self.get(number).map(|unknown| unknown.origin), deed, place: self.place.clone() }
    }

    /// One of `count` things that can all happen.
    pub(super) fn choose(&mut self, count: usize) -> usize {
        if self.is_exhausted() {
            self.refuse("may draw again and again, without end, in one transition");
        }
        self.ask(count, None)
    }

    /// An answer about `number` that may be wrong.
    pub(crate) fn guess(&mut self, deed: &'static str, number: f64) -> bool {
        if self.questions.iter().filter(|question| question.guess.is_some()).count() == MOST_GUESSES {
            self.give_up(deed, number);
        }
        self.ask(2, Some(self.doubt_about(deed, number))) == 1
    }

    fn ask(&mut self, count: usize, guess: Option<Doubt>) -> usize {
        if count <= 1 || self.doubt.is_some() {
            return 0;
        }
        let answer = self.answers.get(self.questions.len()).map_or(0, |&answer| answer.min(count as u32 - 1));
        self.questions.push(Question { count: count as u32, answer, guess });
        answer as usize
    }
}
