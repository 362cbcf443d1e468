//! Reading a state, which may come from a damaged file.

use super::{Form, SMALL_NUMBERS, SavedState, TimeKind, tag};
use crate::{Diagnostic, Name, Result, Time, Value};

/// Far more than a value from a file or a script can nest, and little enough for the stack.
const MAX_DEPTH: usize = 4 * Value::MAX_DEPTH;
/// No run counts this far, so a counter below it cannot overflow.
const MAX_COUNTER: u64 = 1 << 62;

/// What [`Atomic::restore`](crate::Atomic::restore) reads a state from. Each method fails if the bytes are not what
/// the [`StateWriter`](super::StateWriter)'s method of that name writes.
#[derive(Debug)]
pub struct StateReader<'a> {
    form: Form,
    bytes: &'a [u8],
    /// What is aside, or while that is read, the rest.
    other_bytes: &'a [u8],
    is_aside: bool,
    times: &'a [(TimeKind, Time)],
    numbers: &'a [(Name, u64, f64)],
    values: &'a [Value],
}

impl<'a> StateReader<'a> {
    /// Fails with `problem` unless what was read makes sense.
    #[inline]
    pub fn require(&self, makes_sense: bool, problem: &str) -> Result<()> {
        if makes_sense { Ok(()) } else { Err(Diagnostic::error(problem)) }
    }

    /// Reads a whole number.
    #[inline]
    pub fn integer<T: TryFrom<u64>>(&mut self) -> Result<T> {
        let mut integer = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let byte = *self.bytes.split_off_first().or(self.is_aside.then_some(&0)).ok_or_else(cut_off)?;
            integer |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return integer.try_into().map_err(|_| out_of_range());
            }
        }
        Err(out_of_range())
    }

    /// Reads a whole number that is going to be counted on from, and so must be far from overflowing.
    pub fn counter(&mut self) -> Result<u64> {
        Some(self.integer()?).filter(|&counter| counter < MAX_COUNTER).ok_or_else(out_of_range)
    }

    /// Reads how many items follow. Each takes a byte at least, so room for that many can safely be reserved.
    #[inline]
    pub fn count(&mut self) -> Result<usize> {
        Some(self.integer()?).filter(|&count| count <= self.bytes.len()).ok_or_else(cut_off)
    }

    /// Reads a position among `count` things.
    #[inline]
    pub fn position(&mut self, count: usize) -> Result<usize> {
        Some(self.integer()?).filter(|&position| position < count).ok_or_else(out_of_range)
    }

    /// Reads true or false.
    #[inline]
    pub fn flag(&mut self) -> Result<bool> {
        Ok(self.position(2)? == 1)
    }

    /// Reads a double.
    #[inline]
    pub fn number(&mut self) -> Result<f64> {
        match self.is_portable() || self.is_aside {
            true => self.fixed_number(),
            false => self.numbers.split_off_first().map(|number| number.2).ok_or_else(cut_off),
        }
    }

    /// Reads a text.
    pub fn text(&mut self) -> Result<&'a str> {
        std::str::from_utf8(self.blob()?).map_err(|_| Diagnostic::error("a text is not UTF-8"))
    }

    /// Reads any bytes.
    pub fn blob(&mut self) -> Result<&'a [u8]> {
        let length = self.count()?;
        self.bytes.split_off(..length).ok_or_else(cut_off)
    }

    /// Reads a value.
    pub fn value(&mut self) -> Result<Value> {
        self.value_within(MAX_DEPTH)
    }

    /// Reads when a timer is due.
    pub fn deadline(&mut self) -> Result<Time> {
        self.time()
    }

    /// Reads an instant that is past.
    pub fn since(&mut self) -> Result<Time> {
        self.time()
    }

    /// Reads a list.
    pub fn list<T, C: FromIterator<T>>(&mut self, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<C> {
        (0..self.integer::<u32>()?).map(|_| read(self)).collect()
    }

    /// Reads an item that may be missing.
    pub fn optional<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        self.flag()?.then(|| read(self)).transpose()
    }

    /// Reads what only feeds statistics.
    #[doc(hidden)]
    pub fn aside<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.is_aside || self.is_portable() {
            return read(self);
        }
        self.turn();
        let item = read(self);
        self.turn();
        item
    }

    fn turn(&mut self) {
        std::mem::swap(&mut self.bytes, &mut self.other_bytes);
        self.is_aside = !self.is_aside;
    }

    fn value_within(&mut self, depth: usize) -> Result<Value> {
        let depth = depth.checked_sub(1).ok_or_else(|| Diagnostic::error("a value nests too deep"))?;
        Ok(match self.integer()? {
            tag::NULL => Value::Null,
            tag::FALSE => false.into(),
            tag::TRUE => true.into(),
            tag::NUMBER => self.number()?.into(),
            tag::TEXT => self.text()?.into(),
            tag::LIST => Value::list(self.list::<_, Vec<_>>(|reader| reader.value_within(depth))?),
            tag::OBJECT => {
                Value::object(self.list::<_, Vec<_>>(|reader| Ok((reader.text()?, reader.value_within(depth)?)))?)
            }
            tag::SHARED => self.values.split_off_first().ok_or_else(cut_off)?.clone(),
            _ => return Err(out_of_range()),
        })
    }
}

/// For evtick's own notations and searches.
#[doc(hidden)]
impl<'a> StateReader<'a> {
    pub fn new(state: &'a SavedState) -> StateReader<'a> {
        let SavedState { form, bytes, aside, times, numbers, values } = state;
        StateReader { form: *form, bytes, other_bytes: aside, is_aside: false, times, numbers, values }
    }

    /// A reader of a stretch of a portable state.
    pub fn portable(bytes: &'a [u8], values: &'a [Value]) -> StateReader<'a> {
        StateReader { form: Form::Portable, bytes, other_bytes: &[], is_aside: false, times: &[], numbers: &[], values }
    }

    #[inline]
    pub fn is_portable(&self) -> bool {
        self.form == Form::Portable
    }

    /// Fails if anything has not been read.
    pub fn finish(&self) -> Result<()> {
        self.require(self.bytes.is_empty() && self.values.is_empty(), "there is more than was expected")
    }

    pub fn fixed_number(&mut self) -> Result<f64> {
        match self.integer::<u64>()? {
            0 if self.bytes.is_empty() && self.is_aside => Ok(0.0),
            0 => {
                let (bits, rest) = self.bytes.split_first_chunk().ok_or_else(cut_off)?;
                self.bytes = rest;
                Ok(f64::from_le_bytes(*bits))
            }
            whole @ ..=SMALL_NUMBERS => Ok((whole - 1) as f64),
            _ => Err(out_of_range()),
        }
    }

    pub fn time(&mut self) -> Result<Time> {
        match self.flag()? {
            false => Ok(Time::NEVER),
            true if self.is_portable() || self.is_aside => self.integer().map(Time::from_steps),
            true => self.times.split_off_first().map(|time| time.1).ok_or_else(cut_off),
        }
    }

    /// Reads one of `count` things that a model has. `kind` is what an error calls them.
    #[inline]
    pub fn named<N: AsRef<str>>(&mut self, kind: &str, count: usize, name_of: impl Fn(usize) -> N) -> Result<usize> {
        if !self.is_portable() {
            return self.position(count);
        }
        let (position, name) = (self.integer()?, self.text()?);
        let mut candidates = Some(position).filter(|&position| position < count).into_iter().chain((0..count).rev());
        let found = candidates.find(|&candidate| name_of(candidate).as_ref() == name);
        found.ok_or_else(|| Diagnostic::error(format!("the model has no {kind} {}", Value::from(name).brief())))
    }
}

#[cold]
fn cut_off() -> Diagnostic {
    Diagnostic::error("it ends too soon")
}

#[cold]
fn out_of_range() -> Diagnostic {
    Diagnostic::error("a number is out of range")
}
