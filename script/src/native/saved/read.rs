//! Building an instance's variables from bytes that may say anything.
//!
//! The interpreter and machine code trust the heap, so all that they count on is made sure of here: a reference leads
//! to a cell of a kind that may stand in its place, a closure has just the variables that its function expects, and
//! no chain of prototypes or of bound functions is a loop.

use std::collections::VecDeque;

use evtick_runtime::{Context, Diagnostic, Message, Result, StateReader, Value};

use super::format::{Kind, first_value, function_name, inner_functions, slot_name, tag};
use crate::native::builtins::paths;
use crate::native::heap::{Cell, Collection, Fields, Heap, Key, Object, VALUE_BYTES, Yields};
use crate::native::value::Tag;
use crate::native::vm::Vm;
use crate::native::{Instance, Val};

/// Where a value stands, which decides what it may be beside an ordinary one.
#[derive(Clone, Copy, PartialEq)]
enum Standing {
    Anywhere,
    /// It may be unset.
    Item,
    /// It may be an accessor.
    Property,
    /// It may be unset, or a box.
    Capture,
}

struct Building<'v, 'a, 'c> {
    vm: &'v mut Vm<'a, 'c>,
    /// In the order met. A message has no kind, and no contents still to read.
    met: Vec<(Val, Option<Kind>)>,
    closures: Vec<Val>,
}

pub(super) fn instance(
    instance: &mut Instance,
    reader: &mut StateReader,
    active: &[usize],
    context: &mut Context,
) -> Result<()> {
    let Instance { realm, state } = instance;
    let code = realm.code();
    (state.heap, state.extras) = (Heap::default(), None);
    code.slots.iter().zip(&state.slots).for_each(|(&kind, slot)| slot.set(first_value(kind)));
    let marks = active.iter().filter_map(|state| code.marks.get(state));
    marks.for_each(|&slot| state.slots[slot as usize].set(Val::TRUE));

    let mut bag: &[Message] = &[];
    let vm = &mut Vm::new(state, realm, context, &mut bag);
    let mut building = Building { vm, met: Vec::new(), closures: Vec::new() };
    let built = building.variables(reader).and_then(|()| building.refuse_loops()).map(|()| building.fit_captures());
    if built.is_err() {
        code.slots.iter().zip(&state.slots).for_each(|(&kind, slot)| slot.set(first_value(kind)));
    }
    built
}

impl Building<'_, '_, '_> {
    fn variables(&mut self, reader: &mut StateReader) -> Result<()> {
        let program = &*self.vm.realm.program;
        while reader.flag()? {
            let name_of = |slot| slot_name(program, slot).unwrap_or_default();
            let slot = reader.named("variable", program.native.slots.len(), name_of)?;
            reader.require(!name_of(slot).is_empty(), "a variable has no name")?;
            let value = self.value(reader, Standing::Anywhere)?;
            self.vm.state.slots[slot].set(value);
        }
        let mut filled = 0;
        while let Some(&(cell, kind)) = self.met.get(filled) {
            filled += 1;
            kind.map_or(Ok(()), |kind| self.fill(reader, cell, kind))?;
        }
        Ok(())
    }

    fn value(&mut self, reader: &mut StateReader, standing: Standing) -> Result<Val> {
        self.value_and_kind(reader, standing).map(|read| read.0)
    }

    fn value_and_kind(&mut self, reader: &mut StateReader, standing: Standing) -> Result<(Val, Option<Kind>)> {
        let (value, kind) = match reader.integer()? {
            tag::UNDEFINED => (Val::UNDEFINED, None),
            tag::UNSET if matches!(standing, Standing::Item | Standing::Capture) => (Val::UNSET, None),
            tag::PLAIN => (self.vm.import(reader.value()?), None),
            tag::KEY => (reader.fixed_number()?.into(), None),
            tag::BUILTIN => {
                let number = reader.named("built-in", paths::all().len(), |number| &paths::all()[number])?;
                (Val::tagged(Tag::Builtin, number as u32), None)
            }
            tag::ACCESSOR if standing == Standing::Property => {
                let getter = self.value(reader, Standing::Anywhere)?;
                let setter = self.value(reader, Standing::Anywhere)?;
                (self.vm.heap().add(Tag::Accessor, Cell::Accessor { getter, setter }), None)
            }
            tag::MESSAGE => {
                let whole = reader.value()?;
                reader.require(matches!(whole, Value::List(_) | Value::Object(_)), "a message has no members")?;
                *self.met.push_mut((self.vm.import(whole), None))
            }
            tag::KNOWN => self.met[reader.position(self.met.len())?],
            other => {
                let kind = other.checked_sub(tag::NEW).and_then(|kind| Kind::ALL.get(usize::from(kind)));
                let kind = *kind.ok_or_else(misplaced)?;
                let cell = match kind {
                    Kind::Map | Kind::Set => Cell::Collection(Box::new(Collection::new(kind == Kind::Map))),
                    _ => Cell::Box(Val::UNDEFINED),
                };
                *self.met.push_mut((self.vm.heap().add(Tag::Object, cell), Some(kind)))
            }
        };
        if kind == Some(Kind::Box) && standing != Standing::Capture { Err(misplaced()) } else { Ok((value, kind)) }
    }

    /// The object with the named properties of an array or a function, if it has any.
    fn properties(&mut self, reader: &mut StateReader) -> Result<Val> {
        match self.value_and_kind(reader, Standing::Anywhere)? {
            (named @ Val::UNDEFINED, _) | (named, Some(Kind::Object)) => Ok(named),
            _ => Err(misplaced()),
        }
    }

    fn fill(&mut self, reader: &mut StateReader, cell: Val, kind: Kind) -> Result<()> {
        self.vm.state.heap[cell] = match kind {
            Kind::Array => {
                let (is_frozen, named) = (reader.flag()?, self.properties(reader)?);
                let items: VecDeque<Val> = reader.list(|reader| self.value(reader, Standing::Item))?;
                self.vm.heap().spend(items.len() * VALUE_BYTES);
                Cell::Array { is_frozen, is_claimed: false, items, named }
            }
            Kind::Object => Cell::Object(self.object(reader)?),
            Kind::Closure => {
                self.closures.push(cell);
                self.closure(reader)?
            }
            Kind::Bound => {
                let parts: Vec<Val> = reader.list(|reader| self.value(reader, Standing::Anywhere))?;
                reader.require(parts.len() >= 2, "a bound function lacks its function or its `this`")?;
                Cell::Bound(parts)
            }
            Kind::Map | Kind::Set => return self.entries(reader, cell, kind),
            Kind::Iterator => {
                let yields = [Yields::Keys, Yields::Values, Yields::Entries][reader.position(3)?];
                let source = self.value(reader, Standing::Anywhere)?;
                Cell::Iterator { yields, source, position: reader.integer::<u32>()?.into() }
            }
            Kind::Box => Cell::Box(self.value(reader, Standing::Item)?),
        };
        Ok(())
    }

    fn object(&mut self, reader: &mut StateReader) -> Result<Object> {
        let prototype = self.value(reader, Standing::Anywhere)?;
        reader.require(prototype == Val::NULL || prototype.is_object(), "a prototype is no object")?;
        let (is_frozen, hidden, is_dictionary) = (reader.flag()?, reader.integer()?, reader.flag()?);
        let mut fields = Fields::default();
        for _ in 0..reader.count()? {
            let (key, value) = (Key::from(reader.text()?), self.value(reader, Standing::Property)?);
            fields.insert(&key, value, !is_dictionary, &mut self.vm.realm.shapes.borrow_mut());
            self.vm.heap().spend(4 * VALUE_BYTES);
        }
        Ok(Object { is_frozen, hidden, ..Object::new(prototype, fields) })
    }

    fn closure(&mut self, reader: &mut StateReader) -> Result<Cell> {
        let program = &*self.vm.realm.program;
        let functions = inner_functions(program);
        let position = reader.named("function", functions.len(), |it| function_name(program, &functions[it]))?;
        let (named, expected) = (self.properties(reader)?, &functions[position].captures);
        let mut captures = vec![None; expected.len()];
        for _ in 0..reader.count()? {
            let capture = reader.named("captured variable", expected.len(), |it| &expected[it].0)?;
            captures[capture] = Some(self.value(reader, Standing::Capture)?);
        }
        let captures = captures.into_iter().collect::<Option<_>>();
        let captures = captures.ok_or_else(|| Diagnostic::error("a closure lacks one of its variables"))?;
        Ok(Cell::Closure { function: (program.source.codes.len() + position) as u32, captures, named })
    }

    fn entries(&mut self, reader: &mut StateReader, collection: Val, kind: Kind) -> Result<()> {
        for _ in 0..reader.count()? {
            let key = self.value(reader, Standing::Anywhere)?;
            if kind == Kind::Map {
                let value = self.value(reader, Standing::Anywhere)?;
                self.vm.set_entry(collection, key, value);
            } else {
                self.vm.add_entry(collection, key);
            }
        }
        Ok(())
    }

    /// Boxes just the variables that each function expects in boxes. Which those are is the compiler's business.
    fn fit_captures(&mut self) {
        let (heap, functions) = (&mut self.vm.state.heap, &self.vm.realm.code().functions);
        for &closure in &self.closures {
            let Cell::Closure { function, mut captures, named } = heap[closure].clone() else { continue };
            for (capture, &(_, is_boxed)) in captures.iter_mut().zip(&functions[function as usize].captures) {
                *capture = match (heap.object(*capture), is_boxed) {
                    (Some(Cell::Box(_)), true) => *capture,
                    (Some(&Cell::Box(value)), false) => value.filled(),
                    (_, true) => heap.add(Tag::Object, Cell::Box(*capture)),
                    (_, false) => capture.filled(),
                };
            }
            heap[closure] = Cell::Closure { function, captures, named };
        }
    }

    /// Follows each chain that code follows without counting its steps. Every cell is passed once.
    fn refuse_loops(&self) -> Result<()> {
        let heap = &self.vm.state.heap;
        let next = |&value: &Val| {
            Some(match heap.object(value)? {
                Cell::Object(object) => object.prototype,
                Cell::Closure { named, .. } => *named,
                Cell::Bound(parts) => parts[0],
                _ => return None,
            })
            .filter(|next| next.is(Tag::Object))
        };
        let mut walks = rustc_hash::FxHashMap::default();
        for (walk, start) in self.met.iter().filter_map(|met| next(&met.0)).enumerate() {
            for link in std::iter::successors(Some(start), next) {
                match walks.insert(link, walk) {
                    Some(earlier) if earlier == walk => {
                        return Err(Diagnostic::error("an object inherits from itself"));
                    }
                    Some(_) => break,
                    None => {}
                }
            }
        }
        Ok(())
    }
}

fn misplaced() -> Diagnostic {
    Diagnostic::error("a variable holds what no code could have put there")
}
