//! What an `<atomic>` does in each of its phases, worked out when it is first needed and then kept.

use std::sync::{Arc, OnceLock};

use evtick_runtime::{Direction, Name, NameMap, Place, Text, Value};
use evtick_script::{Condition, Expression, Number, Operation};
use rustc_hash::FxHashMap;

use super::constant::Jump;
use super::function::Needs;
use super::planner::Planner;
use super::{FormalAtomic, Formula, FunctionKind};

/// Which plan an instance follows.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Phase(usize);

impl Phase {
    /// None: the machine has the whole state, and every function goes the usual way.
    pub(super) const UNPLANNED: Phase = Phase(0);
    /// The one for any phase. The machine has the variable `phase`, if there is one.
    pub(super) const ANY: Phase = Phase(1);
}

/// What is to be decided.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Occasion {
    /// λ and then, unless there is a δcon, δint.
    Expiry,
    /// δint alone.
    Internal,
    /// δext for one message on this port. Ports share a decision if no formula reads `port`.
    Mail(Name),
    /// ta.
    Advance,
}

#[derive(Clone)]
#[repr(u8)]
pub(super) enum Decision {
    Ask(Arc<Fork>),
    React(Arc<Reaction>),
    /// No case applies to the message.
    Ignore,
    /// The usual way has to apply the whole function. Only conditions have been evaluated, and those change nothing.
    Usual,
}

pub(super) struct Fork {
    /// A part of a guard, or the test of a `?:`. If it gives up, `guard` decides.
    pub(super) condition: Condition,
    pub(super) yes: Decision,
    pub(super) no: Decision,
    pub(super) guard: Option<Guard>,
}

/// The whole condition of a case, and what follows if that holds and if it does not.
pub(super) type Guard = (Code, Decision, Decision);

/// A case with all its choices made.
pub(super) struct Reaction {
    /// The steps that have to come before the delay, because they and it draw random numbers.
    pub(super) early: Box<[Step]>,
    pub(super) delay: Delay,
    pub(super) steps: Box<[Step]>,
    pub(super) phase: Phase,
    /// What to blame for a bad time advance.
    pub(super) place: Place,
}

#[repr(u8)]
pub(super) enum Delay {
    Fixed(f64),
    /// The one that there was, or if the flag is set what is left of it: `sigma - e`.
    Old(bool),
    /// If the piece gives up, the machine evaluates the code, which is that of a `<next>` or of an `<advance>`.
    Given(Number, Code, Option<At>),
}

pub(super) struct Step {
    /// If it gives up, the machine does the tasks.
    pub(super) operation: Operation,
    pub(super) tasks: Vec<Task>,
}

#[derive(Clone, Copy)]
pub(super) enum Task {
    Send(Name, Option<Code>),
    Assign(At, Code),
    RequireType(At),
}

/// A formula, as far as the machine needs it.
#[derive(Clone, Copy)]
pub(super) struct Code {
    pub(super) expression: Expression,
    pub(super) needs: Needs,
}

impl From<&Formula> for Code {
    fn from(formula: &Formula) -> Code {
        Code { expression: formula.code, needs: formula.needs }
    }
}

/// A case, and one of its `<next>`.
#[derive(Clone, Copy)]
pub(super) struct At {
    pub(super) function: FunctionKind,
    pub(super) case: usize,
    pub(super) item: usize,
}

/// What a plan says for one occasion.
pub(super) struct Entry {
    pub(super) decision: Decision,
    /// The same, if it is all constants.
    pub(super) jump: Option<Jump>,
}

#[derive(Default)]
struct Plan {
    /// The phase that it is for, and the value of the variable.
    phase: Option<(Name, Value)>,
    expiry: OnceLock<Entry>,
    internal: OnceLock<Entry>,
    advance: OnceLock<Entry>,
    mail: OnceLock<Entry>,
    mail_by_port: OnceLock<NameMap<OnceLock<Entry>>>,
}

pub(super) struct Plans {
    plans: Vec<Plan>,
    by_text: FxHashMap<Text, Phase>,
}

impl Plans {
    pub(super) fn new(phases: &[Name]) -> Plans {
        let mut plans = vec![Plan::default(), Plan::default()];
        let by_text = phases.iter().zip(plans.len()..).map(|(&name, index)| (name.into(), Phase(index))).collect();
        plans.extend(phases.iter().map(|&name| Plan { phase: Some((name, name.as_str().into())), ..Plan::default() }));
        Plans { plans, by_text }
    }

    /// The plan for a value of the variable `phase`, if it has one of its own.
    pub(super) fn find(&self, phase: &Value) -> Option<Phase> {
        self.by_text.get(phase.as_str()?).copied()
    }

    /// The name and value of a phase that has a plan of its own.
    #[inline]
    pub(super) fn known(&self, phase: Phase) -> Option<&(Name, Value)> {
        self.plans[phase.0].phase.as_ref()
    }
}

impl FormalAtomic {
    #[inline(always)]
    pub(super) fn decision(&self, phase: Phase, occasion: Occasion) -> &Decision {
        &self.entry(phase, occasion).decision
    }

    #[inline(always)]
    pub(super) fn entry(&self, phase: Phase, occasion: Occasion) -> &Entry {
        let plan = &self.machinery.plans.plans[phase.0];
        let kept = match occasion {
            Occasion::Expiry => &plan.expiry,
            Occasion::Internal => &plan.internal,
            Occasion::Advance => &plan.advance,
            Occasion::Mail(_) if self.machinery.port.is_none() => &plan.mail,
            Occasion::Mail(port) => match plan.mail_by_port.get_or_init(|| self.input_table()).get(port) {
                Some(kept) => kept,
                None => return &Entry { decision: Decision::Usual, jump: None },
            },
        };
        match kept.get() {
            Some(entry) => entry,
            None => self.plan(kept, phase, occasion),
        }
    }

    #[cold]
    #[inline(never)]
    fn plan<'a>(&self, kept: &'a OnceLock<Entry>, phase: Phase, occasion: Occasion) -> &'a Entry {
        kept.get_or_init(|| {
            let decision = Planner::new(self, phase, occasion).map_or(Decision::Usual, Planner::decide);
            Entry { jump: Jump::of(&decision, &self.machinery), decision }
        })
    }

    fn input_table(&self) -> NameMap<OnceLock<Entry>> {
        self.definition.interface.ports(Direction::Input).iter().map(|port| (port.name, OnceLock::new())).collect()
    }
}
