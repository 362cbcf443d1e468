//! What a chart has been found to do, so that the algorithm runs once for each situation and not for each event.
//!
//! For a configuration and a class of events there is a tree of guards, with a step at each leaf. The trees grow as
//! a run explores them, and all instances of a chart on one thread share them.

use std::cell::{Cell, OnceCell, Ref, RefCell};
use std::rc::{Rc, Weak};
use std::sync::Arc;

use evtick_runtime::States;
use evtick_script::Label;
use rustc_hash::FxHashMap;

use super::constant::ConstantReaction;
use super::{Histories, QuickWay, Step, candidates};
use crate::content::Handle;
use crate::events::Class;
use crate::{Chart, StateKind};

/// When the trees hold about this many words they are forgotten: a chart can have more configurations than fit.
const MOST_WORDS: usize = 1 << 22;

/// A set of active states.
pub(crate) struct Configuration {
    pub(crate) active: Rc<[usize]>,
    pub(crate) leaves: States,
    pub(crate) digest: u64,
    pub(crate) has_eventless: bool,
    /// The top-level final state, if that is where the chart is.
    pub(crate) end: Option<usize>,
    /// The `ev:after` transition that the sleep stands for, if it does, and the class of the event that ends the sleep.
    pub(crate) timed: Option<usize>,
    pub(crate) waking: Class,
    /// For each class of events, its tree.
    reactions: Box<[Cell<Reaction>]>,
    /// For each class, its reaction if that has been found to be constant.
    constants: Box<[OnceCell<Box<ConstantReaction>>]>,
}

#[derive(Clone, Copy)]
struct Reaction {
    root: u32,
    quick: Label,
}

/// Node 0 is a tree that nothing is known of.
const UNKNOWN: Reaction = Reaction { root: 0, quick: QuickWay::UNKNOWN };

impl Configuration {
    /// The root of the tree for events of `class`.
    #[inline(always)]
    pub(crate) fn reaction(&self, class: Class) -> usize {
        self.reactions[class.0 as usize].get().root as usize
    }

    #[inline(always)]
    pub(crate) fn constant_reaction(&self, class: Class) -> Option<&ConstantReaction> {
        self.constants.get(class.0 as usize)?.get().map(Box::as_ref)
    }

    /// Where the quick way starts for events of `class`.
    #[inline(always)]
    pub(crate) fn quick_reaction(&self, class: Class) -> Label {
        self.reactions[class.0 as usize].get().quick
    }
}

/// Which tree a node is in.
#[derive(Clone, Copy)]
pub(super) struct Tree<'a> {
    pub(super) chart: &'a Chart,
    pub(super) from: &'a Configuration,
    pub(super) class: Class,
}

/// A node of a tree.
#[repr(u8)]
pub(crate) enum Decision {
    Unexplored,
    /// Evaluate a guard. The node for false is at this position, and that for true follows it.
    Guard(Handle, usize),
    /// No transition is enabled.
    Stay,
    Take(Step, Rc<Configuration>),
    /// These transitions go through a history, so their step has to be planned each time.
    Plan(Vec<usize>),
}

struct Trees {
    decisions: Vec<Decision>,
    quick: QuickWay,
    /// For each node below a guard: that guard's node, and its answer.
    parents: Vec<Option<(usize, bool)>>,
    configurations: FxHashMap<Rc<[usize]>, Rc<Configuration>>,
    words: usize,
    /// The words that instances kept alive when the trees were last forgotten.
    kept: usize,
}

pub(crate) struct Automaton {
    pub(crate) chart: Arc<Chart>,
    trees: RefCell<Trees>,
    /// The step that starts an instance, and the configurations before and after it.
    pub(crate) start: (Rc<Configuration>, Step, Rc<Configuration>),
}

thread_local! {
    static AUTOMATA: RefCell<FxHashMap<*const Chart, Weak<Automaton>>> = RefCell::default();
}

impl Automaton {
    /// This thread's automaton for `chart`.
    pub(crate) fn of(chart: &Arc<Chart>) -> Rc<Automaton> {
        AUTOMATA.with_borrow_mut(|automata| {
            automata.get(&Arc::as_ptr(chart)).and_then(Weak::upgrade).unwrap_or_else(|| {
                if automata.len() == automata.capacity() {
                    automata.retain(|_, automaton| automaton.strong_count() > 0);
                }
                let automaton = Rc::new(Automaton::new(chart));
                automata.insert(Arc::as_ptr(chart), Rc::downgrade(&automaton));
                automaton
            })
        })
    }

    fn new(chart: &Arc<Chart>) -> Automaton {
        let mut trees = Trees {
            decisions: vec![Decision::Unexplored],
            quick: QuickWay::new(&chart.program),
            parents: vec![None],
            configurations: FxHashMap::default(),
            words: 0,
            kept: 0,
        };
        let (step, first) = Step::plan(chart, &[], Vec::new(), &Histories::new());
        let start = (trees.intern(chart, &[]), step, trees.intern(chart, &first));
        Automaton { chart: Arc::clone(chart), trees: RefCell::new(trees), start }
    }

    #[inline(always)]
    pub(crate) fn decisions(&self) -> Ref<'_, [Decision]> {
        Ref::map(self.trees.borrow(), |trees| &trees.decisions[..])
    }

    #[inline(always)]
    pub(crate) fn quick_way(&self) -> Ref<'_, QuickWay> {
        Ref::map(self.trees.borrow(), |trees| &trees.quick)
    }

    /// The answers of the guards that lead to a node.
    pub(crate) fn answers_before(&self, node: usize) -> Vec<bool> {
        let parents = &self.trees.borrow().parents;
        let mut answers: Vec<bool> =
            std::iter::successors(parents[node], |above| parents[above.0]).map(|above| above.1).collect();
        answers.reverse();
        answers
    }

    /// Plans a step, and gives the configuration that it leads to.
    pub(crate) fn plan(
        &self,
        from: &Configuration,
        transitions: Vec<usize>,
        histories: &Histories,
    ) -> (Step, Rc<Configuration>) {
        let (step, next) = Step::plan(&self.chart, &from.active, transitions, histories);
        let mut trees = self.trees.borrow_mut();
        trees.forget_if_full(&self.chart);
        (step, trees.intern(&self.chart, &next))
    }

    /// Adds what a selection found: the `guards` that it evaluated, with their answers, and the `outcome`.
    pub(crate) fn learn(&self, from: &Configuration, class: Class, guards: &[(Handle, bool)], outcome: Decision) {
        let mut trees = self.trees.borrow_mut();
        trees.forget_if_full(&self.chart);
        let tree = Tree { chart: &self.chart, from, class };
        if from.reaction(class) == 0 {
            from.reactions[class.0 as usize].set(Reaction { root: trees.add(None) as u32, ..UNKNOWN });
        }
        let mut node = from.reaction(class);
        for &(guard, answer) in guards {
            if !matches!(trees.decisions[node], Decision::Guard(..)) {
                let branches = trees.add(Some((node, false)));
                trees.add(Some((node, true)));
                trees.decide(node, Decision::Guard(guard, branches), tree);
            }
            if let Decision::Guard(_, branches) = trees.decisions[node] {
                node = branches + usize::from(answer);
            }
        }
        trees.words += match &outcome {
            Decision::Take(step, _) => {
                16 * step.operations.len() + step.exited.len() + step.entered.len() + step.transitions.len()
            }
            Decision::Plan(transitions) => transitions.len(),
            _ => 0,
        };
        trees.decide(node, outcome, tree);
    }
}

impl Trees {
    fn decide(&mut self, node: usize, decision: Decision, tree: Tree) {
        let (parent, reaction) =
            (self.parents[node].map(|parent| parent.0), &tree.from.reactions[tree.class.0 as usize]);
        let quick = self.quick.compile(node, parent, &decision, tree);
        if parent.is_none() {
            reaction.set(Reaction { quick, ..reaction.get() });
            if let Decision::Take(step, next) = &decision
                && let Some(constant) = ConstantReaction::of(tree.chart, step, next)
            {
                tree.from.constants[tree.class.0 as usize].get_or_init(|| Box::new(constant));
            }
        }
        self.decisions[node] = decision;
    }

    fn add(&mut self, parent: Option<(usize, bool)>) -> usize {
        self.decisions.push(Decision::Unexplored);
        self.parents.push(parent);
        self.quick.add_node();
        self.words += 24;
        self.decisions.len() - 1
    }

    fn intern(&mut self, chart: &Chart, active: &[usize]) -> Rc<Configuration> {
        if let Some(known) = self.configurations.get(active) {
            return Rc::clone(known);
        }
        let leaves = active.iter().map(|&state| &chart.states[state]).filter(|state| state.kind.is_leaf());
        let leaves: States = leaves.map(|state| state.id).collect();
        let transitions =
            active.iter().filter(|_| chart.has_lone_timer).flat_map(|&state| &chart.states[state].transitions);
        let timed = transitions.copied().find(|&number| chart.transitions[number].after.is_some());
        let configuration = Rc::new(Configuration {
            timed,
            waking: timed.map_or(Class::TICK, |number| chart.transitions[number].triggers[0]),
            active: active.into(),
            digest: leaves.digest(),
            leaves,
            has_eventless: candidates(chart, active, Class::NONE).next().is_some(),
            end: active.get(1).copied().filter(|&top| chart.states[top].kind == StateKind::Final),
            constants: (0..chart.classes.len()).map(|_| OnceCell::new()).collect(),
            reactions: vec![Cell::new(UNKNOWN); chart.classes.len()].into(),
        });
        self.words += 2 * (active.len() + chart.classes.len());
        self.configurations.insert(Rc::clone(&configuration.active), Rc::clone(&configuration));
        configuration
    }

    fn forget_if_full(&mut self, chart: &Chart) {
        if self.words < MOST_WORDS + 2 * self.kept {
            return;
        }
        self.decisions.truncate(1);
        self.parents.truncate(1);
        self.quick = QuickWay::new(&chart.program);
        self.configurations.retain(|_, configuration| Rc::strong_count(configuration) > 1);
        self.configurations
            .values()
            .flat_map(|configuration| &configuration.reactions)
            .for_each(|root| root.set(UNKNOWN));
        self.kept = self.configurations.keys().map(|active| 2 * (active.len() + chart.classes.len())).sum();
        self.words = self.kept;
    }
}
