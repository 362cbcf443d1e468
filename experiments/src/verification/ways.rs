//! Running a piece of the model once for every way that its draws and the probe's guesses can go.

use std::collections::BTreeSet;
use std::hash::Hash;
use std::sync::atomic::{AtomicBool, Ordering};

use evtick_runtime::exploration::{Doubt, Probe};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// The most runs for one transition from one state.
pub(super) const MOST_RUNS: usize = 200_000;

pub(super) type Answers = SmallVec<[u32; 4]>;

/// One way in which it can go.
pub(super) struct Way<T> {
    pub(super) result: T,
    pub(super) answers: Answers,
    /// Whether a delay that might have taken time has taken none.
    pub(super) is_hasty: bool,
}

/// What several runs have given. Results may come more than once.
pub(super) struct Ways<T> {
    pub(super) followed: Vec<Way<T>>,
    pub(super) doubts: Vec<Doubt>,
    runs: usize,
    /// Whether there are more ways than have been tried.
    pub(super) is_cut_short: bool,
}

/// A guess, by the answers before it, and for each of its own answers the runs that gave it.
type Guesses = FxHashMap<Answers, (Doubt, [Vec<Option<usize>>; 2])>;

impl<T: Eq + Hash> Ways<T> {
    pub(super) fn new() -> Ways<T> {
        Ways { followed: Vec::new(), doubts: Vec::new(), runs: 0, is_cut_short: false }
    }

    /// Adds every way that `run` can go.
    pub(super) fn explore(&mut self, is_time_zero: bool, stop: &AtomicBool, mut run: impl FnMut() -> T) {
        let (mut next, mut guesses) = (Some(Answers::new()), Guesses::default());
        while let Some(given) = next.take().filter(|_| !self.is_cut_short) {
            Probe::with(|probe| probe.begin(&given, is_time_zero));
            let result = run();
            Probe::with(|probe| {
                let answers: Answers = probe.questions.iter().map(|question| question.answer).collect();
                if let Some(last) = probe.questions.iter().rposition(|question| question.answer + 1 < question.count) {
                    next = Some(answers[..last].iter().copied().chain([answers[last] + 1]).collect());
                }
                let position = probe.doubt.is_none().then_some(self.followed.len());
                for (depth, question) in probe.questions.iter().enumerate() {
                    let Some(doubt) = &question.guess else { continue };
                    let guess =
                        guesses.entry(answers[..depth].into()).or_insert_with(|| (doubt.clone(), Default::default()));
                    guess.1[question.answer as usize].push(position);
                }
                match probe.doubt.take() {
                    None => self.followed.push(Way { result, answers, is_hasty: probe.is_hasty() }),
                    Some(doubt) => {
                        self.is_cut_short |= probe.is_exhausted();
                        self.add_doubt(doubt);
                    }
                }
            });
            self.runs += 1;
            if self.runs == MOST_RUNS {
                self.add_doubt(Doubt { origin: None, deed: "has a transition that can go too many ways", place: None });
            }
            self.is_cut_short |= self.runs == MOST_RUNS || stop.load(Ordering::Relaxed);
        }
        if !guesses.is_empty() {
            self.weigh(guesses);
        }
    }

    fn add_doubt(&mut self, doubt: Doubt) {
        if !self.doubts.contains(&doubt) {
            self.doubts.push(doubt);
        }
    }

    /// A guess does no harm if the same results can follow either answer. The runs after any other are given up.
    fn weigh(&mut self, guesses: Guesses) {
        let mut firsts = FxHashMap::default();
        let classes: Vec<usize> =
            self.followed.iter().zip(0..).map(|(way, it)| *firsts.entry(&way.result).or_insert(it)).collect();
        let mut is_sound = vec![true; classes.len()];
        let mut guesses: Vec<_> = guesses.into_iter().collect();
        guesses.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        for (_, (doubt, runs)) in guesses {
            let results =
                |answer: usize| runs[answer].iter().map(|run| run.map(|run| classes[run])).collect::<BTreeSet<_>>();
            if results(0) != results(1) {
                runs.iter().flatten().flatten().for_each(|&run| is_sound[run] = false);
                self.add_doubt(doubt);
            }
        }
        let mut is_sound = is_sound.into_iter();
        self.followed.retain(|_| is_sound.next() == Some(true));
    }
}
