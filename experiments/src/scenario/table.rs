//! TOML values with their places, read so that every mistake in a file is reported at once.

use std::cell::RefCell;
use std::sync::Arc;

use evtick_runtime::{Diagnostic, Place, Result, Source, Value};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::keys;
use crate::parse_time;

/// The text of a scenario expression.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Formula {
    /// The ECMAScript.
    pub text: String,
    /// Where it is written.
    pub place: Place,
}

/// A file that is being read, and what is wrong with it so far.
pub(super) struct Reader {
    pub(super) source: Arc<Source>,
    pub(super) errors: RefCell<Vec<Diagnostic>>,
}

impl Reader {
    pub(super) fn report(&self, error: Diagnostic) {
        self.errors.borrow_mut().push(error);
    }

    /// The value, or else `None` with the error reported.
    pub(super) fn keep<T>(&self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.report(error)).ok()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    pub(super) reader: &'a Reader,
    pub(super) entries: &'a DeTable<'a>,
}

/// A value, with the key that it stands under.
#[derive(Clone)]
pub(super) struct Item<'a> {
    pub(super) reader: &'a Reader,
    pub(super) key: &'a str,
    pub(super) key_place: Place,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Table<'a> {
    pub(super) fn items(self) -> impl Iterator<Item = Item<'a>> {
        let reader = self.reader;
        let place = |key: &Spanned<_>| reader.source.place(key.span());
        self.entries.iter().map(move |(key, value)| Item { reader, key: key.get_ref(), key_place: place(key), value })
    }

    pub(super) fn item(self, key: &str) -> Option<Item<'a>> {
        self.items().find(|item| item.key == key)
    }

    /// What `read` makes of `key`, if that is there and right.
    pub(super) fn get<T>(self, key: &str, read: impl FnOnce(&Item<'a>) -> Result<T>) -> Option<T> {
        let item = self.item(key)?;
        self.reader.keep(read(&item).map_err(|error| error.at(&item.place())))
    }

    /// What `read` makes of each entry of the table `key`.
    pub(super) fn entries<T>(self, key: &str, mut read: impl FnMut(&Item) -> Result<T>) -> Vec<T> {
        let items = self.get(key, Item::table).into_iter().flat_map(Table::items);
        items.filter_map(|item| self.reader.keep(read(&item).map_err(|error| error.at(&item.place())))).collect()
    }

    /// As [`get`](Table::get), for a key that the table at `place` must have.
    pub(super) fn require<T>(self, key: &str, place: &Place, read: impl FnOnce(&Item<'a>) -> Result<T>) -> Option<T> {
        // A misspelt key has been reported already.
        if self.item(key).is_none() && evtick_runtime::closest(key, self.items().map(|item| item.key)).is_none() {
            self.reader.report(Diagnostic::error(format!("the key `{key}` is missing")).at(place));
        }
        self.get(key, read)
    }

    /// Reports each key that is not `known`. `what` names the table.
    pub(super) fn allow(self, what: &str, known: &[&str]) -> Table<'a> {
        for item in self.items().filter(|item| !known.contains(&item.key)) {
            let error = Diagnostic::error(format!("`{}` is not a key of {what}", item.key)).at(&item.key_place);
            let error = error.with_help(format!("the keys are `{}`", known.join("`, `")));
            self.reader.report(match evtick_runtime::closest(item.key, known) {
                None if keys::KEYS.contains(&item.key) => {
                    error.with_help("a key of the scenario itself goes above the first [table]")
                }
                _ => error.suggest(item.key, known),
            });
        }
        self
    }
}

impl<'a> Item<'a> {
    pub(super) fn place(&self) -> Place {
        self.reader.source.place(self.value.span())
    }

    pub(super) fn must_be(&self, wanted: &str) -> Diagnostic {
        Diagnostic::error(format!("`{}` must be {wanted}", self.key)).at(&self.place())
    }

    pub(super) fn text(&self) -> Result<&'a str> {
        self.value.get_ref().as_str().ok_or_else(|| self.must_be("text in quotes"))
    }

    /// Text, or a boolean or a date as it is written.
    pub(super) fn word(&self) -> Result<String> {
        match self.value.get_ref() {
            DeValue::Boolean(truth) => Ok(truth.to_string()),
            DeValue::Datetime(date) => Ok(date.to_string()),
            _ => self.text().map(str::to_owned),
        }
    }

    pub(super) fn flag(&self) -> Result<bool> {
        self.value.get_ref().as_bool().ok_or_else(|| self.must_be("true or false, without quotes"))
    }

    fn integer(&self) -> Option<i128> {
        let integer = self.value.get_ref().as_integer()?;
        i128::from_str_radix(integer.as_str(), integer.radix()).ok()
    }

    pub(super) fn number(&self) -> Result<f64> {
        let float = self.value.get_ref().as_float().and_then(|float| float.as_str().parse().ok());
        float.or(self.integer().map(|integer| integer as f64)).ok_or_else(|| self.must_be("a number, without quotes"))
    }

    pub(super) fn width(&self) -> Result<f64> {
        self.number().ok().filter(|&width| width > 0.0).ok_or_else(|| self.must_be("above 0"))
    }

    pub(super) fn whole(&self, least: u64, most: u64) -> Result<u64> {
        let from_float = || self.number().ok().filter(|number| number.fract() == 0.0).map(|number| number as i128);
        let whole = self.integer().or_else(from_float).and_then(|integer| u64::try_from(integer).ok());
        let wanted = || self.must_be(&format!("a whole number from {least} to {most}"));
        whole.filter(|whole| (least..=most).contains(whole)).ok_or_else(wanted)
    }

    pub(super) fn time(&self) -> Result<f64> {
        match self.value.get_ref() {
            DeValue::String(text) => parse_time(text),
            DeValue::Datetime(clock) => parse_time(&clock.to_string()),
            _ => self.number().ok().filter(|seconds| *seconds >= 0.0 && seconds.is_finite()).ok_or_else(|| {
                self.must_be("a time: a finite number of seconds from 0, or text with a unit such as \"250ms\"")
            }),
        }
    }

    pub(super) fn formula(&self) -> Result<Formula> {
        let text = self.text().map_err(|_| self.must_be("an expression in quotes"))?;
        let (place, source) = (self.place(), &self.reader.source);
        // Without escapes, the place can be that of the expression itself.
        let inside = source.text()[place.bytes()].find(text).map(|at| place.bytes().start + at);
        Ok(Formula {
            text: text.to_owned(),
            place: inside.map_or(place, |start| source.place(start..start + text.len())),
        })
    }

    pub(super) fn table(&self) -> Result<Table<'a>> {
        let entries = self.value.get_ref().as_table().ok_or_else(|| self.must_be("a table"))?;
        Ok(Table { reader: self.reader, entries })
    }

    pub(super) fn list(&self) -> Result<Vec<Item<'a>>> {
        let items = self.value.get_ref().as_array().ok_or_else(|| self.must_be("a list, such as [1, 2]"))?;
        Ok(items.iter().map(|value| Item { value, ..self.clone() }).collect())
    }

    pub(super) fn one_or_more(&self) -> Vec<Item<'a>> {
        self.list().unwrap_or_else(|_| vec![self.clone()])
    }

    pub(super) fn value(&self) -> Result<Value> {
        self.value_within(Value::MAX_DEPTH)
    }

    fn value_within(&self, depth: usize) -> Result<Value> {
        let inner = |item: &Item| match depth.checked_sub(1) {
            Some(depth) => item.value_within(depth),
            None => Err(self.must_be(&format!("nested at most {} deep", Value::MAX_DEPTH))),
        };
        Ok(match self.value.get_ref() {
            DeValue::String(text) => Value::from(&**text),
            DeValue::Boolean(truth) => Value::from(*truth),
            DeValue::Integer(_) | DeValue::Float(_) => self.number()?.into(),
            DeValue::Datetime(_) => return Err(self.must_be("in quotes, as a model has no dates")),
            DeValue::Array(_) => Value::list(self.list()?.iter().map(inner).collect::<Result<Vec<_>>>()?),
            DeValue::Table(_) => {
                let fields = self.table()?.items().map(|item| Ok((item.key, inner(&item)?)));
                Value::object(fields.collect::<Result<Vec<_>>>()?)
            }
        })
    }
}
