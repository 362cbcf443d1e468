//! ScxmlEditor keeps its picture in a comment after the chart: a Delphi form in binary, in Base64.
//!
//! A form is a tree of objects, each with a class, a name and properties. A state's has its `Id`, the name of its
//! `Parent`, and its corners `X0`, `Y0`, `X1` and `Y1` on the page.

use std::collections::HashMap;

/// The start of the comment. The letters stand for `TPF0`.
pub(super) const MARK: &str = "<!--VFBGM";
const DEEPEST: usize = 32;

#[derive(Default)]
struct Object<'a> {
    name: &'a [u8],
    id: Option<String>,
    parent: &'a [u8],
    /// Delphi leaves out a number that is 0.
    corners: [f64; 4],
}

enum Value<'a> {
    Number(f64),
    Word(&'a [u8]),
    Text(String),
    Other,
}

struct Reader<'a>(&'a [u8]);

/// For each state, its corner from that of its parent, and its size. `None` if there is no form, or it is damaged.
pub(super) fn read(document: &str) -> Option<HashMap<String, [f64; 4]>> {
    let comment = &document[document.rfind(MARK)? + "<!--".len()..];
    let form = from_base64(comment.split_once("-->")?.0)?;
    let objects = Reader(form.strip_prefix(b"TPF0")?).objects()?;
    let corners: HashMap<&[u8], [f64; 4]> = objects.iter().map(|object| (object.name, object.corners)).collect();
    let position = |object: &Object| {
        // A reference starts with the name of the form.
        let [left, top, ..] = *corners.get(object.parent.rsplit(|&byte| byte == b'.').next()?)?;
        let [x0, y0, x1, y1] = object.corners;
        Some((object.id.clone().filter(|_| x1 > x0)?, [x0 - left, y0 - top, x1 - x0, y1 - y0]))
    };
    Some(objects.iter().filter_map(position).collect())
}

fn from_base64(text: &str) -> Option<Vec<u8>> {
    let (mut bytes, mut bits, mut count) = (Vec::new(), 0u32, 0);
    for letter in text.bytes().filter(|letter| !letter.is_ascii_whitespace() && *letter != b'=') {
        let value = match letter {
            b'A'..=b'Z' => letter - b'A',
            b'a'..=b'z' => letter - b'a' + 26,
            b'0'..=b'9' => letter - b'0' + 52,
            b'+' => 62,
            b'/' => 63,
            _ => return None,
        };
        (bits, count) = (bits << 6 | u32::from(value), count + 6);
        if count >= 8 {
            count -= 8;
            bytes.push((bits >> count) as u8);
        }
    }
    Some(bytes)
}

impl<'a> Reader<'a> {
    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.0.split_off(..count)
    }

    fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.take(N)?.try_into().ok()
    }

    /// Whether a list goes on. A zero ends it.
    fn has_more(&mut self) -> Option<bool> {
        let has_more = *self.0.first()? != 0;
        self.take(usize::from(!has_more))?;
        Some(has_more)
    }

    fn word(&mut self) -> Option<&'a [u8]> {
        let [length] = self.array()?;
        self.take(length.into())
    }

    fn block(&mut self, unit: usize) -> Option<&'a [u8]> {
        let count = u32::from_le_bytes(self.array()?);
        self.take(unit.checked_mul(count as usize)?)
    }

    fn objects(&mut self) -> Option<Vec<Object<'a>>> {
        let (mut objects, mut depth) = (vec![self.object()?], 1);
        while depth > 0 {
            if self.has_more()? {
                objects.push(self.object()?);
                depth += 1;
            } else {
                depth -= 1;
            }
        }
        Some(objects)
    }

    fn object(&mut self) -> Option<Object<'a>> {
        // Flags may come first, one of which announces the object's place among its siblings.
        if self.0.first()? & 0xF0 == 0xF0 && self.array::<1>()?[0] & 2 != 0 {
            self.value(0)?;
        }
        let _class = self.word()?;
        let mut object = Object { name: self.word()?, ..Object::default() };
        while self.has_more()? {
            match (self.word()?, self.value(0)?) {
                (b"Id", Value::Text(id)) => object.id = Some(id),
                (b"Parent", Value::Word(parent)) => object.parent = parent,
                (&[axis @ (b'X' | b'Y'), end @ (b'0' | b'1')], Value::Number(number)) => {
                    object.corners[usize::from(axis - b'X' + 2 * (end - b'0'))] = number;
                }
                _ => {}
            }
        }
        Some(object)
    }

    /// The first byte tells the type, by its number in Delphi's `TValueType`.
    fn value(&mut self, depth: usize) -> Option<Value<'a>> {
        let [kind] = self.array().filter(|_| depth < DEEPEST)?;
        let text = |bytes: &[u8]| Value::Text(String::from_utf8_lossy(bytes).into_owned());
        Some(match kind {
            2 => Value::Number(i8::from_le_bytes(self.array()?).into()),
            3 => Value::Number(i16::from_le_bytes(self.array()?).into()),
            4 => Value::Number(i32::from_le_bytes(self.array()?).into()),
            6 => text(self.word()?),
            7 => Value::Word(self.word()?),
            12 | 20 => text(self.block(1)?),
            18 => {
                let units = self.block(2)?.chunks(2).map(|pair| u16::from_le_bytes([pair[0], pair[1]]));
                Value::Text(String::from_utf16_lossy(&units.collect::<Vec<_>>()))
            }
            _ => {
                self.skip(kind, depth)?;
                Value::Other
            }
        })
    }

    fn skip(&mut self, kind: u8, depth: usize) -> Option<()> {
        match kind {
            0 | 8 | 9 | 13 => {}
            5 => _ = self.take(10)?,
            10 => _ = self.block(1)?,
            15 => _ = self.take(4)?,
            16 | 17 | 19 | 21 => _ = self.take(8)?,
            // A list, a set, and a collection.
            1 | 11 | 14 => {
                while self.has_more()? {
                    match kind {
                        1 => _ = self.value(depth + 1)?,
                        11 => _ = self.word()?,
                        _ => self.skip_item(depth)?,
                    }
                }
            }
            _ => return None,
        }
        Some(())
    }

    /// An item of a collection: perhaps its number, and then a list of properties.
    fn skip_item(&mut self, depth: usize) -> Option<()> {
        if *self.0.first()? != 1 {
            self.value(depth + 1)?;
        }
        self.take(1)?;
        while self.has_more()? {
            self.word()?;
            self.value(depth + 1)?;
        }
        Some(())
    }
}
