//! The intermediate form that all code is lowered to: instructions over registers, variables and constants.
//!
//! Arithmetic, branches and calls are instructions. Everything else is a [`Primitive`], one Rust function that the
//! interpreter and machine code both call.

use std::fmt;

use evtick_runtime::{Name, Text};
use rustc_hash::FxHashMap;

use super::Val;
use super::heap::Key;
use super::vm::Primitive;
use crate::{ProgramBuilder, ScriptError};

/// A place in a function. Each function starts at [`Label::START`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(pub(super) u32);

impl Label {
    /// The first of every function.
    pub const START: Label = Label(0);
}

/// Where a value comes from or, for a register or a slot, where it goes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operand {
    /// In a call, the first holds the function, the second `this`, and the next ones the arguments.
    Register(u32),
    /// A variable of the instance.
    Slot(u32),
    Constant(Val),
    /// The position of a register in the stack, for a primitive that reads several from there on.
    Address(u32),
}

impl Operand {
    pub(super) const UNDEFINED: Operand = Operand::Constant(Val::UNDEFINED);

    pub(super) fn immediate(number: usize) -> Operand {
        Operand::Constant(Val::immediate(number as u32))
    }
}

/// An operation on one number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Unary {
    ToNumber,
    Negate,
    Abs,
    Ceil,
    Floor,
    Sqrt,
    Trunc,
}

/// An operation on two numbers, or for `Add` on strings too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Max,
    Min,
}

/// What a branch asks of its operands. The first two ask only of the left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Test {
    Truthy,
    Nullish,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// `==`.
    Equal,
    /// `===`.
    Same,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    Move {
        to: Operand,
        from: Operand,
    },
    /// Throws unless the variable in this slot exists.
    Require {
        slot: u32,
    },
    Unary {
        operator: Unary,
        to: Operand,
        from: Operand,
    },
    Binary {
        operator: Binary,
        to: Operand,
        left: Operand,
        right: Operand,
    },
    Jump {
        target: Label,
    },
    /// Jumps if the answer is `when`.
    Branch {
        test: Test,
        left: Operand,
        right: Operand,
        when: bool,
        target: Label,
    },
    /// Stands at the head of a loop, and counts a turn.
    Step {
        head: Label,
    },
    /// Jumps to `declined`, if there is one, where the primitive does not apply to the operands.
    Primitive {
        primitive: &'static Primitive,
        to: Option<Operand>,
        operands: [Operand; 3],
        declined: Option<Label>,
    },
    /// Calls the function in the register `base`, where the frame of the call starts.
    Call {
        to: Operand,
        base: u32,
        arguments: u32,
    },
    /// Evaluates a piece of code with a budget of its own. Its frame starts at `base`.
    Evaluate {
        code: u32,
        base: u32,
        to: Option<Operand>,
    },
    /// Evaluates a piece of code likewise, and jumps if it is false.
    Ask {
        code: u32,
        base: u32,
        otherwise: Label,
    },
    Return {
        from: Operand,
    },
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum FunctionKind {
    /// What can only be called: an arrow function, a method or a piece of code.
    #[default]
    Method,
    Ordinary,
    /// What only `new` can call.
    Class,
}

#[derive(Clone, Default)]
pub(super) struct Function {
    pub(super) ops: Vec<Op>,
    /// For each instruction, where to go if it throws.
    pub(super) handlers: Vec<Option<Label>>,
    /// The position of each label among the instructions.
    pub(super) labels: Vec<u32>,
    pub(super) registers: u32,
    pub(super) parameters: u32,
    /// If the register after the parameters gets a list of arguments, the first argument in it.
    pub(super) rest: Option<u32>,
    /// Whether garbage can be collected while it runs. Its registers then start empty, since they are roots.
    pub(super) may_collect: bool,
    pub(super) kind: FunctionKind,
    pub(super) name: Text,
    /// The variables of the functions around it that its closures hold, and whether each is in a box.
    pub(super) captures: Vec<(Text, bool)>,
    /// The piece of code that it is written in, and the bytes there.
    pub(super) source: (usize, std::ops::Range<usize>),
}

impl Function {
    /// A label that is still to be placed.
    pub(super) fn label(&mut self) -> Label {
        self.labels.push(u32::MAX);
        Label(self.labels.len() as u32 - 1)
    }

    /// Makes a label stand for the next instruction.
    pub(super) fn place(&mut self, label: Label) {
        self.labels[label.0 as usize] = self.ops.len() as u32;
    }

    pub(super) fn position(&self, label: Label) -> usize {
        self.labels[label.0 as usize] as usize
    }

    pub(super) fn push(&mut self, op: Op, handler: Option<Label>) {
        self.ops.push(op);
        self.handlers.push(handler);
    }

    /// The registers that a call fills.
    pub(super) fn given(&self) -> u32 {
        2 + self.parameters + u32::from(self.rest.is_some())
    }
}

impl Op {
    /// A call of a primitive that applies to any operands.
    pub(super) fn primitive(primitive: &'static Primitive, to: Option<Operand>, given: &[Operand]) -> Op {
        let operands = std::array::from_fn(|index| given.get(index).copied().unwrap_or(Operand::UNDEFINED));
        Op::Primitive { primitive, to, operands, declined: None }
    }

    /// The same call, of a primitive that may decline.
    pub(super) fn or_else(mut self, label: Label) -> Op {
        if let Op::Primitive { declined, .. } = &mut self {
            *declined = Some(label);
        }
        self
    }
}

/// What a slot holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Slot {
    /// A variable that always exists.
    Declared,
    /// A variable that exists once code has declared it or assigned to it.
    Global(Name),
    /// Whether a state is active.
    Mark,
    /// A field of `_event`, which can be read once there is an event.
    Event(&'static str),
}

/// A place in the code where a property is named.
pub(super) struct Site {
    pub(super) key: Key,
    /// Whether a failure to set it is an error.
    pub(super) is_strict: bool,
}

/// The slots of SCXML's system variables. Only those that are read have one.
#[derive(Default)]
pub(super) struct SystemSlots {
    /// `_event` as an object. If code needs that, it reads the fields from there.
    pub(super) event: Option<u32>,
    pub(super) event_data: Option<u32>,
    /// The other fields: their positions in `Event::FIELDS`, and their slots.
    pub(super) event_fields: Vec<(usize, u32)>,
    /// `_sessionid`, `_name` and `_ioprocessors`.
    pub(super) session: [Option<u32>; 3],
}

/// All of a model's code, lowered.
#[derive(Default)]
pub(crate) struct Program {
    /// One for each piece of code, and then those that are written inside them.
    pub(super) functions: Vec<Function>,
    pub(super) slots: Vec<Slot>,
    pub(super) system: SystemSlots,
    /// For each `<foreach>`, the slot of its iterator.
    pub(super) loops: Vec<u32>,
    /// If the instance keeps its active states, the slot of each that `In()` may ask for.
    pub(super) marks: FxHashMap<usize, u32>,
    pub(super) literals: Vec<Text>,
    pub(super) literal_numbers: FxHashMap<Text, u32>,
    pub(super) sites: Vec<Site>,
    /// The keys of each object literal that has only plain names.
    pub(super) layouts: Vec<evtick_runtime::Keys>,
    /// What the code is known to throw, such as a syntax error.
    pub(super) errors: Vec<ScriptError>,
}

impl Program {
    /// The slot that says whether a state is active.
    pub(super) fn mark(&mut self, state: usize) -> u32 {
        *self.marks.entry(state).or_insert_with(|| {
            self.slots.push(Slot::Mark);
            self.slots.len() as u32 - 1
        })
    }

    /// Gives every state a slot, if instances keep their states.
    pub(crate) fn mark_all(&mut self, source: &ProgramBuilder) {
        if source.keeps_states && self.marks.len() < source.states.len() {
            let mut states: Vec<usize> = source.states.values().copied().collect();
            states.sort_unstable();
            states.into_iter().for_each(|state| _ = self.mark(state));
        }
    }
}

impl fmt::Debug for Operand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Operand::Register(number) => write!(f, "r{number}"),
            Operand::Slot(number) => write!(f, "v{number}"),
            Operand::Constant(value) => value.fmt(f),
            Operand::Address(number) => write!(f, "&r{number}"),
        }
    }
}

/// A line for each instruction, after the labels that stand for it.
impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, op) in self.ops.iter().enumerate() {
            let mut labels = self.labels.iter().enumerate().filter(|label| *label.1 as usize == position);
            labels.try_for_each(|(label, _)| writeln!(f, "Label({label}):"))?;
            writeln!(f, "    {op:?}")?;
        }
        Ok(())
    }
}
