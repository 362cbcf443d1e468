//! Writing an instance's variables.

use evtick_runtime::{Label, StateWriter, Value};
use rustc_hash::FxHashMap;

use super::Leftovers;
use super::format::{Kind, first_value, function_name, inner_functions, slot_name, tag};
use crate::native::builtins::{paths, standard};
use crate::native::heap::{Cell, Fields, Key, Message};
use crate::native::ir::Slot;
use crate::native::value::Tag;
use crate::native::view::View;
use crate::native::{Instance, Val};

/// A cell, or a list or object inside a message that would be one if code looked at it.
#[derive(Clone, Copy)]
enum Node<'a> {
    Cell(Val),
    Part(&'a Value),
}

struct Walk<'a> {
    view: View<'a>,
    numbers: FxHashMap<Val, usize>,
    /// In the order met. A message that is written whole has its number too, and nothing still to write.
    met: Vec<Option<(Node<'a>, Label)>>,
    /// False once it has met a function of the host.
    is_whole: bool,
}

pub(super) fn instance(instance: &Instance, writer: &mut StateWriter, leftovers: Leftovers) -> bool {
    let (program, slots) = (&*instance.realm.program, &instance.state.slots);
    let view = View { heap: &instance.state.heap, realm: &instance.realm };
    let mut walk = Walk { view, numbers: FxHashMap::default(), met: Vec::new(), is_whole: true };
    let variables = program.source.variables.len() + program.globals.len();
    for (slot, (&kind, value)) in program.native.slots.iter().zip(slots).enumerate() {
        let is_event = matches!(kind, Slot::Event(_)) || program.native.system.event == Some(slot as u32);
        let is_temporary = leftovers.temporaries.iter().flatten().any(|it| it.0 as usize == slot);
        if value.get() == first_value(kind) || (is_event && !leftovers.keeps_event) || is_temporary {
            continue;
        }
        let Some(name) = slot_name(program, slot) else { continue };
        writer.flag(true);
        writer.named(slot, || name);
        let label = if slot < variables { (program.slot_name(slot), 0) } else { writer.label() };
        writer.labelled(label, |writer| walk.value(writer, value.get()));
    }
    writer.flag(false);
    walk.cells(writer);
    walk.is_whole
}

impl<'a> Walk<'a> {
    fn value(&mut self, writer: &mut StateWriter, value: Val) {
        let View { heap, realm } = self.view;
        match value {
            Val::UNSET => writer.integer(tag::UNSET),
            Val::NULL => plain(writer, &Value::Null),
            Val::FALSE | Val::TRUE => plain(writer, &Value::Bool(value == Val::TRUE)),
            _ if let Some(number) = value.as_number() => plain(writer, &Value::Number(number)),
            _ if value.is(Tag::Literal) => plain(writer, &realm.text_of(value).clone().into()),
            _ if value.is(Tag::Text) => match &heap[value] {
                Cell::Text(text) => plain(writer, &text.clone().into()),
                _ => plain(writer, &heap.text(value).into()),
            },
            _ if value.is(Tag::Builtin) => {
                let path = paths::all().get(value.payload());
                self.is_whole &= path.is_some();
                writer.integer(tag::BUILTIN);
                writer.named(value.payload(), || path.map_or("", String::as_str));
            }
            _ if value.is(Tag::Accessor)
                && let Cell::Accessor { getter, setter } = heap[value] =>
            {
                writer.integer(tag::ACCESSOR);
                self.value(writer, getter);
                self.value(writer, setter);
            }
            _ if let Some(&number) = self.numbers.get(&value) => {
                writer.integer(tag::KNOWN);
                writer.count(number);
            }
            _ if let Some(cell) = heap.object(value) => self.meet(writer, value, cell),
            _ => writer.integer(tag::UNDEFINED),
        }
    }

    fn meet(&mut self, writer: &mut StateWriter, value: Val, cell: &'a Cell) {
        let kind = match cell {
            Cell::Message(Message { value: whole, opened, .. }) => {
                self.numbers.insert(value, self.met.len());
                return self.meet_message(writer, whole, Node::Cell(value), opened.is_empty());
            }
            Cell::Array { .. } => Kind::Array,
            Cell::Object(_) => Kind::Object,
            Cell::Closure { .. } => Kind::Closure,
            Cell::Bound(_) => Kind::Bound,
            Cell::Collection(collection) if collection.is_map => Kind::Map,
            Cell::Collection(_) => Kind::Set,
            Cell::Iterator { .. } => Kind::Iterator,
            Cell::Box(_) => Kind::Box,
            _ => return writer.integer(tag::UNDEFINED),
        };
        self.numbers.insert(value, self.met.len());
        self.met.push(Some((Node::Cell(value), writer.label())));
        writer.integer(tag::NEW + kind as u8);
    }

    /// For a file a message stays shared. For a comparison it has to read as the same array or object would.
    fn meet_message(&mut self, writer: &mut StateWriter, whole: &'a Value, node: Node<'a>, is_untouched: bool) {
        // An object of the instance's own would put keys that are indices first.
        let is_index = |key: &evtick_runtime::Text| matches!(Key::of(key.clone()), Key::Index(_));
        if is_untouched && (writer.is_portable() || whole.as_object().is_some_and(|it| it.keys().iter().any(is_index)))
        {
            self.met.push(None);
            writer.integer(tag::MESSAGE);
            return writer.value(whole);
        }
        self.met.push(Some((node, writer.label())));
        writer.integer(tag::NEW + if whole.as_list().is_some() { Kind::Array } else { Kind::Object } as u8);
    }

    /// Writes the contents of the cells that have been met, and of all that they lead to.
    fn cells(&mut self, writer: &mut StateWriter) {
        let mut written = 0;
        while let Some(&met) = self.met.get(written) {
            written += 1;
            let Some((node, label)) = met else { continue };
            writer.labelled(label, |writer| match node {
                Node::Cell(value) => self.cell(writer, &self.view.heap[value]),
                Node::Part(whole) => self.message(writer, whole, &[]),
            });
        }
    }

    fn cell(&mut self, writer: &mut StateWriter, cell: &'a Cell) {
        let View { heap, realm } = self.view;
        match cell {
            Cell::Message(message) => self.message(writer, &message.value, &message.opened),
            Cell::Array { is_frozen, items, named, .. } => {
                writer.flag(*is_frozen);
                self.value(writer, *named);
                writer.list(items.iter(), |writer, &item| self.value(writer, item));
            }
            Cell::Object(object) => {
                let is_dictionary = matches!(object.fields, Fields::Table(_));
                self.head_of_object(writer, object.prototype, (object.is_frozen, object.hidden), is_dictionary);
                let entries = object.fields.entries(&realm.shapes.borrow());
                writer.list(entries.into_iter(), |writer, (key, value)| {
                    writer.field(&key.into_text(), |writer| self.value(writer, value));
                });
            }
            Cell::Closure { function, captures, named } => {
                let position = *function as usize - realm.program.source.codes.len();
                let function = &inner_functions(&realm.program)[position];
                writer.named(position, || function_name(&realm.program, function));
                self.value(writer, *named);
                writer.list(captures.iter().enumerate(), |writer, (position, &value)| {
                    writer.named(position, || &function.captures[position].0);
                    self.value(writer, value);
                });
            }
            Cell::Bound(parts) => writer.list(parts.iter(), |writer, &part| self.value(writer, part)),
            Cell::Collection(collection) => {
                writer.count(collection.len());
                for entry in collection.entries() {
                    match entry.key.as_number() {
                        Some(number) => {
                            writer.integer(tag::KEY);
                            writer.fixed_number(number);
                        }
                        None => self.value(writer, entry.key),
                    }
                    if collection.is_map {
                        self.value(writer, entry.value);
                    }
                }
            }
            Cell::Iterator { yields, source, position } => {
                writer.integer(*yields as u8);
                self.value(writer, *source);
                writer.integer(match heap.object(*source) {
                    Some(Cell::Collection(it)) => it.entries().take_while(|it| it.serial < *position).count() as u64,
                    Some(_) => *position,
                    None => 0,
                });
            }
            Cell::Box(value) => self.value(writer, *value),
            _ => {}
        }
    }

    /// `is_dictionary` only helps to make the restored object as fast as it was.
    fn head_of_object(&mut self, writer: &mut StateWriter, prototype: Val, traits: (bool, u32), is_dictionary: bool) {
        self.value(writer, prototype);
        writer.flag(traits.0);
        writer.integer(traits.1);
        writer.flag(is_dictionary && writer.is_portable());
    }

    /// Writes a message as the array or object that changing it would make of it.
    fn message(&mut self, writer: &mut StateWriter, whole: &'a Value, opened: &[(u32, Val)]) {
        let (keys, members) = match whole {
            Value::Object(object) => {
                self.head_of_object(writer, standard::OBJECT_PROTOTYPE, (false, 0), false);
                (&object.keys()[..], object.values())
            }
            _ => {
                writer.flag(false);
                self.value(writer, Val::UNDEFINED);
                (&[][..], whole.as_list().unwrap_or_default())
            }
        };
        writer.list(members.iter().enumerate(), |writer, (position, member)| {
            let mut write = |writer: &mut _| match (opened.iter().find(|it| it.0 as usize == position), member) {
                (Some(&(_, value)), _) => self.value(writer, value),
                (None, Value::List(_) | Value::Object(_)) => {
                    self.meet_message(writer, member, Node::Part(member), true);
                }
                (None, _) => plain(writer, member),
            };
            match keys.get(position) {
                Some(key) => writer.field(key, write),
                None => write(writer),
            }
        });
    }
}

fn plain(writer: &mut StateWriter, value: &Value) {
    writer.integer(tag::PLAIN);
    writer.value(value);
}
