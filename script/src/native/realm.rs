//! What all instances of a program on one thread share: what its code has been seen to do, and its machine code.
//!
//! None of it shows in a result, so it does not matter which instances share a thread.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use evtick_runtime::{Text, Value};

use super::Val;
use super::heap::{Shape, Shapes};
use super::ir::{self, Function, Label};
use super::jit::{Entry, Executables};
use super::value::Tag;
use crate::{PerThread, Program};

/// A longer text is not worth looking up among the literals.
const LONGEST_LITERAL: usize = 32;

/// The registers of all calls in progress on a thread.
pub(super) struct Stack {
    pub(super) cells: Box<[Cell<Val>; Stack::REGISTERS]>,
    /// Where an entry starts. A host function may enter another instance, above its caller's registers.
    pub(super) base: Cell<usize>,
}

/// What an instruction has met so far, which machine code counts on meeting again.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Seen {
    /// It has not run.
    Nothing,
    /// It has run, on no operands but numbers.
    Numbers,
    /// It has called only this function.
    Callee(u32),
    Anything,
}

/// A function as one thread runs it.
pub(super) struct Body {
    /// Its number in the program. A routine has none.
    pub(super) number: Option<u32>,
    pub(super) function: Function,
    /// One for each instruction.
    pub(super) notes: Vec<Cell<Seen>>,
    /// One for each label.
    entries: Vec<Entry>,
    #[cfg_attr(not(feature = "jit"), expect(dead_code, reason = "only the compiler reads it"))]
    pub(super) executables: Executables,
}

/// An inline cache: where a site found its property.
pub(super) struct Cache {
    /// The address of its name, which all programs that write that name share.
    pub(super) name: usize,
    pub(super) own: Cell<(Shape, u32)>,
    /// A shape that lacks it, and the one that adding it leads to.
    pub(super) added: Cell<(Shape, Shape)>,
    /// A shape that lacks it.
    pub(super) absent: Cell<Shape>,
    /// A standard object, and its method of that name.
    pub(super) standard: Cell<(Val, Val)>,
}

/// The shape of an object literal, if it has one, and how many keys.
type Layout = Option<(Shape, usize)>;

pub(crate) struct Realm {
    pub(crate) program: Arc<Program>,
    pub(super) stack: Rc<Stack>,
    bodies: Box<[OnceCell<Box<Body>>]>,
    pub(super) shapes: RefCell<Shapes>,
    layouts: Box<[OnceCell<Layout>]>,
    /// Literals of other programs that have come in messages. They are numbered on from its own.
    adopted: [OnceCell<Text>; 32],
    /// Literals that have come in messages, by the addresses of their texts.
    arrived: [Cell<(usize, Val)>; 32],
    /// The slot of `_event.data`.
    pub(super) event_data: Option<u32>,
    pub(super) caches: Box<[Cache]>,
    /// Whether its thread explores, so that code may meet unknowns.
    pub(super) is_exploring: bool,
}

thread_local! {
    static STACK: Rc<Stack> = Rc::new(Stack::new());
    static REALMS: PerThread<*const Program, Realm> = PerThread::default();
}

impl Stack {
    /// Enough for some thousands of nested calls.
    pub(super) const REGISTERS: usize = 1 << 15;

    fn new() -> Stack {
        let cells = vec![Cell::new(Val::UNDEFINED); Stack::REGISTERS].into_boxed_slice();
        Stack { cells: cells.try_into().expect("it has that length"), base: Cell::new(0) }
    }

    #[inline]
    pub(super) fn at(&self, position: usize) -> &Cell<Val> {
        &self.cells[position % Stack::REGISTERS]
    }
}

impl Seen {
    #[inline]
    pub(super) fn with(self, left: Val, right: Val) -> Seen {
        if left.as_number().is_some() && right.as_number().is_some() { self } else { Seen::Anything }
    }

    pub(super) fn with_callee(self, function: Option<u32>) -> Seen {
        function.map(Seen::Callee).filter(|&seen| self == Seen::Numbers || self == seen).unwrap_or(Seen::Anything)
    }
}

impl Body {
    pub(super) fn new(number: Option<u32>, function: Function) -> Body {
        let mut body =
            Body { number, function, notes: Vec::new(), entries: Vec::new(), executables: Executables::default() };
        body.catch_up();
        body
    }

    /// Takes in the instructions and labels that have been added to its function.
    pub(super) fn catch_up(&mut self) {
        self.notes.resize(self.function.ops.len(), Cell::new(Seen::Nothing));
        self.entries.resize_with(self.function.labels.len(), Entry::default);
    }

    #[inline]
    pub(super) fn entry(&self, label: Label) -> &Entry {
        &self.entries[label.0 as usize]
    }
}

impl Realm {
    /// This thread's realm for `program`.
    pub(crate) fn of(program: &Arc<Program>) -> Rc<Realm> {
        let can_run_again = |realm: &Realm| Arc::strong_count(&realm.program) > 1;
        REALMS.with(|realms| realms.get(Arc::as_ptr(program), || Realm::new(program), can_run_again))
    }

    fn new(program: &Arc<Program>) -> Realm {
        let code = &program.native;
        let cache = |site: &ir::Site| Cache {
            name: site.key.name().as_ptr().addr(),
            added: Cell::new((Shape::NONE, Shape::NONE)),
            own: Cell::new((Shape::NONE, 0)),
            absent: Cell::new(Shape::NONE),
            standard: Cell::new((Val::UNSET, Val::UNSET)),
        };
        Realm {
            program: Arc::clone(program),
            stack: STACK.with(Rc::clone),
            bodies: code.functions.iter().map(|_| OnceCell::new()).collect(),
            shapes: RefCell::default(),
            layouts: code.layouts.iter().map(|_| OnceCell::new()).collect(),
            adopted: Default::default(),
            arrived: Default::default(),
            event_data: code.system.event_data,
            caches: code.sites.iter().map(cache).collect(),
            is_exploring: evtick_runtime::exploration::is_exploring(),
        }
    }

    #[inline]
    pub(super) fn code(&self) -> &ir::Program {
        &self.program.native
    }

    #[inline]
    pub(super) fn body(&self, function: u32) -> &Body {
        let new = || Box::new(Body::new(Some(function), self.code().functions[function as usize].clone()));
        self.bodies[function as usize].get_or_init(new)
    }

    pub(super) fn shape_of_layout(&self, layout: usize) -> Option<Shape> {
        let keys = &self.code().layouts[layout];
        self.layouts[layout].get_or_init(|| Some((self.shapes.borrow_mut().of(keys)?, keys.len()))).map(|it| it.0)
    }

    #[inline(always)]
    pub(super) fn known_layout(&self, layout: usize) -> Layout {
        *self.layouts.get(layout)?.get()?
    }

    #[inline(always)]
    fn arrival(&self, text: &Text) -> &Cell<(usize, Val)> {
        &self.arrived[(text.as_ptr().addr().wrapping_mul(0x9E37_79B9) >> 20) % self.arrived.len()]
    }

    /// The literal that a text is, if that very text has come lately.
    #[inline(always)]
    pub(super) fn recent_literal(&self, text: &Text) -> Option<Val> {
        Some(self.arrival(text).get()).filter(|known| known.0 == text.as_ptr().addr()).map(|known| known.1)
    }

    /// The literal that the text of a message is, if it can be one.
    #[inline]
    pub(super) fn literal_of(&self, text: &Text) -> Option<Val> {
        self.recent_literal(text).or_else(|| self.find_literal(text))
    }

    #[inline(never)]
    fn find_literal(&self, text: &Text) -> Option<Val> {
        if !text.is_lasting() || text.len() > LONGEST_LITERAL {
            return self.literal(text);
        }
        let adopt = || self.adopted.iter().position(|place| place.get_or_init(|| text.clone()) == text);
        let number = |position| Val::tagged(Tag::Literal, (self.code().literals.len() + position) as u32);
        let literal = self.literal(text).or_else(|| adopt().map(number))?;
        // It is never freed, so no other text can get its address.
        self.arrival(text).set((text.as_ptr().addr(), literal));
        Some(literal)
    }

    /// The text of a literal.
    #[inline]
    pub(super) fn text_of(&self, literal: Val) -> &Text {
        let (own, number) = (&self.code().literals, literal.payload());
        own.get(number).unwrap_or_else(|| self.adopted[number - own.len()].get().expect("it has been adopted"))
    }

    /// The literal with this text, if the program has one.
    #[inline]
    pub(super) fn literal(&self, text: &str) -> Option<Val> {
        let number = (text.len() <= LONGEST_LITERAL).then(|| self.code().literal_numbers.get(text))??;
        Some(Val::tagged(Tag::Literal, *number))
    }

    /// A value that needs no cell.
    #[inline(always)]
    pub(super) fn plain(&self, value: &Value) -> Option<Val> {
        match value {
            Value::Number(number) => Some((*number).into()),
            Value::Bool(truth) => Some((*truth).into()),
            Value::Null => Some(Val::NULL),
            Value::Text(text) => self.literal_of(text),
            _ => None,
        }
    }
}
