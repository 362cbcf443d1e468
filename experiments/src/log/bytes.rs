//! Numbers, texts and values as bytes. JSON would not do: it lacks NaN, the infinities and the sign of zero.

use evtick_runtime::Value;

/// Far more than a value from a file or a script can nest, and little enough for the stack.
const MAX_DEPTH: usize = 4 * Value::MAX_DEPTH;

const NULL: u64 = 0;
const FALSE: u64 = 1;
const TRUE: u64 = 2;
const NUMBER: u64 = 3;
const TEXT: u64 = 4;
const LIST: u64 = 5;
const OBJECT: u64 = 6;

#[derive(Default)]
pub(super) struct Encoder(pub(super) Vec<u8>);

impl Encoder {
    /// LEB128: seven bits to a byte, the lowest first.
    pub(super) fn integer(&mut self, integer: impl Into<u64>) -> &mut Self {
        let mut rest = integer.into();
        while rest >= 0x80 {
            self.0.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        self.0.push(rest as u8);
        self
    }

    pub(super) fn count(&mut self, count: usize) -> &mut Self {
        self.integer(count as u64)
    }

    pub(super) fn optional(&mut self, integer: Option<u64>) -> &mut Self {
        self.integer(integer.is_some()).integer(integer.unwrap_or(0))
    }

    pub(super) fn number(&mut self, number: f64) -> &mut Self {
        self.0.extend(number.to_le_bytes());
        self
    }

    pub(super) fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.count(bytes.len()).0.extend(bytes);
        self
    }

    pub(super) fn text(&mut self, text: &str) -> &mut Self {
        self.bytes(text.as_bytes())
    }

    pub(super) fn value(&mut self, value: &Value) -> &mut Self {
        match value {
            Value::Bool(truth) => self.integer(if *truth { TRUE } else { FALSE }),
            Value::Number(number) => self.integer(NUMBER).number(*number),
            Value::Text(text) => self.integer(TEXT).text(text),
            Value::List(items) => items.iter().fold(self.integer(LIST).count(items.len()), Encoder::value),
            Value::Object(object) => {
                let begun = self.integer(OBJECT).count(object.values().len());
                object.iter().fold(begun, |encoder, (key, item)| encoder.text(key).value(item))
            }
            _ => self.integer(NULL),
        }
    }
}

/// Each method gives `None` if the bytes are not what it expects.
pub(super) struct Decoder<'a>(pub(super) &'a [u8]);

impl<'a> Decoder<'a> {
    pub(super) fn integer<T: TryFrom<u64>>(&mut self) -> Option<T> {
        let mut integer = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let byte = *self.0.split_off_first()?;
            integer |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return integer.try_into().ok();
            }
        }
        None
    }

    pub(super) fn flag(&mut self) -> Option<bool> {
        Some(self.integer::<u64>()? != 0)
    }

    pub(super) fn optional(&mut self) -> Option<Option<u64>> {
        Some(self.flag()?.then_some(self.integer()?))
    }

    pub(super) fn number(&mut self) -> Option<f64> {
        Some(f64::from_le_bytes(self.0.split_off(..8)?.try_into().ok()?))
    }

    pub(super) fn bytes(&mut self) -> Option<&'a [u8]> {
        let length: usize = self.integer()?;
        self.0.split_off(..length)
    }

    pub(super) fn text(&mut self) -> Option<&'a str> {
        std::str::from_utf8(self.bytes()?).ok()
    }

    /// A count, and then that many items.
    pub(super) fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.integer::<u64>()?).map(|_| item(self)).collect()
    }

    pub(super) fn value(&mut self) -> Option<Value> {
        self.value_within(MAX_DEPTH)
    }

    fn value_within(&mut self, depth: usize) -> Option<Value> {
        let depth = depth.checked_sub(1)?;
        Some(match self.integer()? {
            NULL => Value::Null,
            FALSE => false.into(),
            TRUE => true.into(),
            NUMBER => self.number()?.into(),
            TEXT => self.text()?.into(),
            LIST => Value::list(self.list(|decoder| decoder.value_within(depth))?),
            OBJECT => Value::object(self.list(|decoder| Some((decoder.text()?, decoder.value_within(depth)?)))?),
            _ => return None,
        })
    }
}
