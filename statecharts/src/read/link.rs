//! Resolves the ids in `target` and `initial`, once every state is known.

use evtick_runtime::{Diagnostic, Place};
use rustc_hash::{FxHashMap, FxHashSet};

use super::reader::Reader;
use super::reference::{Reference, Referrer};
use crate::{State, StateKind, Transition};

/// The innermost state that is around or is `first`, and for which `holds` is true.
fn innermost(states: &[State], first: usize, holds: impl Fn(&State) -> bool) -> usize {
    std::iter::successors(Some(first), |&state| states[state].parent).find(|&state| holds(&states[state])).unwrap_or(0)
}

/// The standard's `getTransitionDomain`. A history counts as a child of its parent, whatever it remembers.
fn transition_domain(states: &[State], transition: &Transition) -> Option<usize> {
    let source = &states[transition.source];
    let holds_targets = |state: &State| {
        state.kind == StateKind::Compound && transition.targets.iter().all(|target| state.descendants.contains(target))
    };
    match (&transition.targets[..], transition.is_internal && holds_targets(source)) {
        ([], _) => None,
        (_, true) => Some(transition.source),
        (_, false) => Some(innermost(states, source.parent.unwrap_or(0), holds_targets)),
    }
}

fn repeated_id(states: &[State], first: usize, second: usize) -> Diagnostic {
    let error = Diagnostic::error(format!("there are two states called `{}`", states[second].id));
    if states[first].place != states[second].place {
        return error.at(&states[second].place).with_related(&states[first].place, "the first is here");
    }
    let error = error.with_help("a chart has one set of ids, so it can include a file only once; <invoke> runs a copy");
    let places =
        |state| std::iter::successors(Some(state), |&state: &usize| states[state].parent).map(|it| &states[it].place);
    match places(first).zip(places(second)).find(|(earlier, later)| earlier != later) {
        Some((earlier, later)) => error.at(later).with_related(earlier, "its file is included here too"),
        None => error.at(&states[second].place),
    }
}

impl Reader<'_> {
    pub(super) fn link(&mut self) {
        let (ids, repeated) = self.index_ids();
        let mut has_initial = vec![false; self.states.len()];
        for reference in std::mem::take(&mut self.references) {
            // Which of two states is meant cannot be told, so whatever is said of the first may be false.
            if reference.ids.split_whitespace().any(|id| repeated.contains(id)) {
                continue;
            }
            let targets = self.resolve(&reference, &ids);
            match reference.referrer {
                Referrer::Transition(transition) => self.transitions[transition].targets = targets,
                Referrer::Reset => self.require_pausing_timer(&targets, &reference.place),
                Referrer::Initial(state)
                    if std::mem::replace(&mut has_initial[state], true) && self.states[state].initial != targets =>
                {
                    self.error(&reference.place, "the state is given two different initial transitions");
                }
                Referrer::Initial(state) => self.set_initial(state, targets, &reference.place),
            }
        }
        for state in (0..self.states.len()).filter(|&state| !has_initial[state]) {
            self.default_initial(state);
        }
        for transition in &mut self.transitions {
            transition.domain = transition_domain(&self.states, transition);
        }
        if self.states[0].kind != StateKind::Compound {
            self.error(&self.states[0].place.clone(), "the chart has no states");
        }
    }

    fn require_pausing_timer(&mut self, targets: &[usize], place: &Place) {
        let &[state] = targets else {
            return targets.iter().skip(1).take(1).for_each(|_| self.error(place, "<ev:reset> takes one state"));
        };
        let mut transitions =
            self.states[state..self.states[state].descendants.end].iter().flat_map(|it| &it.transitions);
        if !transitions.any(|&number| self.transitions[number].pauses) {
            let error = Diagnostic::error(format!("there is no timer to reset in `{}`", self.states[state].id));
            self.diagnostics.push(error.at(place).with_help("only a timer with ev:pause=\"true\" keeps its time"));
        }
    }

    /// Also gives the ids that several states have.
    fn index_ids(&mut self) -> (FxHashMap<&'static str, usize>, FxHashSet<&'static str>) {
        let (mut ids, mut repeated) = (FxHashMap::default(), FxHashSet::default());
        for (index, state) in self.states.iter().enumerate().skip(1) {
            let first = *ids.entry(state.id.as_str()).or_insert(index);
            if first != index {
                repeated.insert(state.id.as_str());
                self.diagnostics.push(repeated_id(&self.states, first, index));
            }
            self.builder.state(&state.id, index);
        }
        (ids, repeated)
    }

    fn resolve(&mut self, reference: &Reference, ids: &FxHashMap<&str, usize>) -> Vec<usize> {
        // Editors allow spaces in ids, though the standard does not.
        if let Some(&state) = ids.get(&*reference.ids) {
            return vec![state];
        }
        let mut targets = Vec::new();
        for id in reference.ids.split_whitespace() {
            match ids.get(id) {
                Some(&state) => targets.push(state),
                None => {
                    let error = Diagnostic::error(format!("there is no state `{id}`")).at(&reference.place);
                    let is_worth_a_search = self.diagnostics.len() < 100;
                    let known = self.states[1..].iter().filter(|_| is_worth_a_search).map(|state| state.id);
                    self.diagnostics.push(error.suggest(id, known));
                }
            }
        }
        targets.sort_unstable();
        targets.dedup();
        self.require_compatible(&targets, &reference.place);
        targets
    }

    /// Reports targets that cannot be active together. A history takes up all of its parent.
    fn require_compatible(&mut self, targets: &[usize], place: &Place) {
        let extent =
            |state: usize| self.states[state].parent.filter(|_| self.states[state].kind.is_history()).unwrap_or(state);
        let mut sorted: Vec<(usize, usize)> = targets.iter().map(|&target| (extent(target), target)).collect();
        sorted.sort_unstable();
        let clashes = |pair: &&[(usize, usize)]| {
            let (first, second) = (pair[0].0, pair[1].0);
            if first == second || self.states[first].descendants.contains(&second) {
                return pair.iter().any(|&(extent, target)| extent == first && target != first);
            }
            self.states[innermost(&self.states, first, |state| state.descendants.contains(&second))].kind
                != StateKind::Parallel
        };
        if let Some(pair) = sorted.windows(2).find(clashes) {
            let (first, second) = (self.states[pair[0].1].id, self.states[pair[1].1].id);
            let error = Diagnostic::error(format!("`{first}` and `{second}` cannot be entered together")).at(place);
            self.diagnostics.push(error.with_help("several targets must lie in different regions of a <parallel>"));
        }
    }

    fn set_initial(&mut self, index: usize, targets: Vec<usize>, place: &Place) {
        let state = &self.states[index];
        let scope = state.parent.filter(|_| state.kind.is_history()).unwrap_or(index);
        // A default that led to a history beside it could go round for ever.
        let fits = |&target: &usize| {
            let is_sibling_history =
                scope != index && self.states[target].kind.is_history() && self.states[target].parent == Some(scope);
            self.states[scope].descendants.contains(&target) && !is_sibling_history
        };
        match targets.iter().find(|target| !fits(target)) {
            Some(&outside) => {
                let (target, scope) = (self.states[outside].id, self.states[scope].id);
                self.error(place, format!("`{target}` is not a state inside `{scope}`, so nothing can start there"));
            }
            None => self.states[index].initial = targets,
        }
    }

    fn default_initial(&mut self, index: usize) {
        let state = &self.states[index];
        let is_history = state.kind.is_history();
        let scope = &self.states[state.parent.filter(|_| is_history).unwrap_or(index)];
        let children = scope.children.iter().copied().filter(|&child| !self.states[child].kind.is_history());
        let is_beside =
            |&target: &usize| self.states[target].kind.is_history() && self.states[target].parent == state.parent;
        self.states[index].initial = match scope.kind {
            StateKind::Compound if is_history && !scope.initial.iter().any(is_beside) => scope.initial.clone(),
            StateKind::Compound => children.take(1).collect(),
            _ => children.filter(|_| is_history).collect(),
        };
        if is_history {
            let place = self.states[index].place.clone();
            self.tolerate(
                &place,
                "the history has no default transition",
                "until it has something to remember, its parent starts as usual",
            );
        }
    }
}
