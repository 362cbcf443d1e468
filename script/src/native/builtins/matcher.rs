//! Regular expressions for `regex-lite`, where that finds in ASCII text just what ECMAScript does.
//!
//! It never backtracks, so its time is bounded by the lengths of the pattern and the text.

use std::cell::RefCell;
use std::fmt::Write;
use std::ops::Range;
use std::rc::Rc;

use evtick_runtime::Text;
use oxc_allocator::Allocator;
use oxc_regular_expression::ast::{
    BoundaryAssertionKind, CharacterClassContents, CharacterClassEscapeKind, Disjunction, Term,
};
use oxc_regular_expression::{LiteralParser, Options};
use regex_lite::{Regex, RegexBuilder};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// This also bounds how deep the translation recurses.
const LONGEST_SOURCE: usize = 200;
const MOST_BYTES: usize = 1 << 15;
const MOST_REMEMBERED: usize = 256;

/// The whole match, and then each group that took part.
pub(super) type Groups = SmallVec<[Option<Range<usize>>; 4]>;

pub(super) struct Matcher {
    regex: Regex,
    pub(super) is_global: bool,
    /// The length of its source.
    pub(super) size: usize,
}

impl Matcher {
    /// `None` for a pattern that needs backtracking, or in which the two dialects could differ.
    pub(super) fn of(source: Text, flags: Text) -> Option<Rc<Matcher>> {
        type Known = FxHashMap<(Text, Text), Option<Rc<Matcher>>>;
        thread_local!(static KNOWN: RefCell<Known> = RefCell::default());
        let key = Some((source, flags)).filter(|key| key.0.len() <= LONGEST_SOURCE)?;
        KNOWN.with_borrow_mut(|known| {
            if known.len() > MOST_REMEMBERED {
                known.clear();
            }
            known.entry(key).or_insert_with_key(|(source, flags)| Matcher::new(source, flags).map(Rc::new)).clone()
        })
    }

    fn new(source: &str, flags: &str) -> Option<Matcher> {
        let allocator = Allocator::new();
        let flags = Some(flags).filter(|flags| flags.chars().all(|flag| matches!(flag, 'g' | 'i' | 's')))?;
        let pattern = LiteralParser::new(&allocator, source, Some(flags), Options::default()).parse().ok()?;
        let mut writer = Writer { text: String::new(), flags, is_repeated: false };
        writer.choice(&pattern.body)?;
        let regex = RegexBuilder::new(&writer.text).size_limit(MOST_BYTES).build().ok()?;
        Some(Matcher { regex, is_global: flags.contains('g'), size: source.len() })
    }

    pub(super) fn is_in(&self, text: &str) -> bool {
        self.regex.is_match(text)
    }

    /// The first match that starts at `start` or later.
    pub(super) fn find(&self, text: &str, start: usize) -> Option<Groups> {
        let found = self.regex.captures_at(text, Some(start).filter(|&start| start <= text.len())?)?;
        Some(found.iter().map(|group| Some(group?.range())).collect())
    }
}

/// A set of ASCII characters, with a bit for each.
type Set = u128;

fn set_of(is_in: impl Fn(u8) -> bool) -> Set {
    (0..128).filter(|&code| is_in(code)).map(|code| 1 << code).sum()
}

fn between(first: u32, last: u32) -> Set {
    set_of(|code| (first..=last).contains(&code.into()))
}

fn escape(kind: CharacterClassEscapeKind) -> Set {
    use CharacterClassEscapeKind::{D, NegativeD, NegativeS, NegativeW, S, W};
    let set = match kind {
        D | NegativeD => set_of(|code| code.is_ascii_digit()),
        S | NegativeS => set_of(|code| matches!(code, b'\t'..=b'\r' | b' ')),
        W | NegativeW => set_of(|code| code.is_ascii_alphanumeric() || code == b'_'),
    };
    if matches!(kind, D | S | W) { set } else { !set }
}

/// Each method gives whether what it has written can match the empty text.
struct Writer<'a> {
    text: String,
    flags: &'a str,
    is_repeated: bool,
}

impl Writer<'_> {
    fn choice(&mut self, choice: &Disjunction) -> Option<bool> {
        let mut can_be_empty = false;
        for (position, alternative) in choice.body.iter().enumerate() {
            self.text.extend((position > 0).then_some('|'));
            can_be_empty |= alternative.body.iter().try_fold(true, |so_far, term| Some(self.term(term)? && so_far))?;
        }
        Some(can_be_empty)
    }

    fn group(&mut self, opening: &str, choice: &Disjunction) -> Option<bool> {
        self.text.push_str(opening);
        self.choice(choice).inspect(|_| self.text.push(')'))
    }

    fn term(&mut self, term: &Term) -> Option<bool> {
        match term {
            Term::BoundaryAssertion(boundary) => {
                self.text.push_str(match boundary.kind {
                    BoundaryAssertionKind::Start => "^",
                    BoundaryAssertionKind::End => "$",
                    BoundaryAssertionKind::Boundary => r"\b",
                    BoundaryAssertionKind::NegativeBoundary => r"\B",
                });
                Some(true)
            }
            Term::Quantifier(repeat) => {
                let outer = self.is_repeated;
                self.is_repeated |= repeat.max != Some(1);
                // The dialects differ about a turn that matches nothing.
                self.term(&repeat.body).filter(|can_be_empty| !can_be_empty)?;
                self.is_repeated = outer;
                let most = repeat.max.map(|most| most.to_string()).unwrap_or_default();
                write!(self.text, "{{{},{most}}}{}", repeat.min, if repeat.greedy { "" } else { "?" }).ok()?;
                Some(repeat.min == 0)
            }
            // ECMAScript clears the groups in a repetition at each turn.
            Term::CapturingGroup(group) if group.name.is_none() && !self.is_repeated => self.group("(", &group.body),
            Term::IgnoreGroup(group) if group.modifiers.is_none() => self.group("(?:", &group.body),
            Term::Character(character) => self.class(between(character.value, character.value), false),
            Term::Dot(_) if self.flags.contains('s') => self.class(0, true),
            Term::Dot(_) => self.class(1 << b'\n' | 1 << b'\r', true),
            Term::CharacterClassEscape(class) => self.class(escape(class.kind), false),
            Term::CharacterClass(class) => {
                let members = class.body.iter().map(|member| match member {
                    CharacterClassContents::Character(character) => Some(between(character.value, character.value)),
                    CharacterClassContents::CharacterClassRange(it) => Some(between(it.min.value, it.max.value)),
                    CharacterClassContents::CharacterClassEscape(class) => Some(escape(class.kind)),
                    _ => None,
                });
                let set = members.into_iter().try_fold(0, |set, member| Some(set | member?))?;
                self.class(set, class.negative)
            }
            _ => None,
        }
    }

    fn class(&mut self, set: Set, is_negated: bool) -> Option<bool> {
        let (has, ignores_case) = (|code: u8| set >> code & 1 == 1, self.flags.contains('i'));
        let has_other_case = |code: u8| ignores_case && code.is_ascii_alphabetic() && has(code ^ 32);
        let codes: Vec<u8> = (0..128).filter(|&code| (has(code) || has_other_case(code)) != is_negated).collect();
        // A class needs a member, and no text has this one.
        self.text.push_str(if codes.is_empty() { r"[\x80" } else { "[" });
        for run in codes.chunk_by(|code, next| code + 1 == *next) {
            write!(self.text, r"\x{:02x}-\x{:02x}", run.first()?, run.last()?).ok()?;
        }
        self.text.push(']');
        Some(false)
    }
}
