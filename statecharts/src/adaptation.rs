//! How to take a chart that was written for another program, without editing it.

use evtick_runtime::{Diagnostic, Name, Result, Value};
use evtick_xml::{Element, Files};

use crate::descriptor_matches;

/// A reading of a chart that its author may have meant, and that is not evtick's usual one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Assumption {
    /// The code is ECMAScript, whatever `datamodel` says.
    Ecmascript,
    /// Text inside `<data>`, `<assign>` or `<content>` that looks like code is evaluated.
    CodeBodies,
    /// An input without a value leaves `_event.data` undefined, not null.
    UndefinedData,
    /// A state that defers an event keeps it from the transitions of the states around it.
    UmlDefer,
    /// A `<data src>` that names a table is a list of its rows.
    Tables,
}

impl Assumption {
    /// Each with the word by which it is asked for.
    #[doc(hidden)]
    pub const ALL: &[(&str, Assumption)] = &[
        ("ecmascript", Assumption::Ecmascript),
        ("code-bodies", Assumption::CodeBodies),
        ("undefined-data", Assumption::UndefinedData),
        ("uml-defer", Assumption::UmlDefer),
        ("tables", Assumption::Tables),
    ];

    /// The one that `word` asks for.
    #[doc(hidden)]
    pub fn named(word: &str) -> Result<Assumption> {
        let found = Assumption::ALL.iter().find(|known| known.0 == word).map(|known| known.1);
        let words = Assumption::ALL.iter().map(|known| known.0);
        found.ok_or_else(|| Diagnostic::error(format!("`{word}` is nothing that can be assumed")).suggest(word, words))
    }

    fn word(self) -> &'static str {
        Assumption::ALL.iter().find(|known| known.1 == self).map_or("", |known| known.0)
    }
}

/// What is said about charts from outside them. It also holds for those that they invoke, and for parts that they add.
///
/// A loader takes it from the arguments of a model, where it goes by the names [`OUTPUTS`](Adaptation::OUTPUTS),
/// [`HOST`](Adaptation::HOST) and [`ASSUME`](Adaptation::ASSUME). So it is in every log and fingerprint.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Adaptation {
    /// The descriptors of the events that are meant for the host program, and so are outputs.
    pub outputs: Vec<String>,
    /// The names of the files of ECMAScript that stand in for the host program.
    pub hosts: Vec<String>,
    /// The readings that are asked for.
    pub assumptions: Vec<Assumption>,
    /// Whether only the states and transitions are wanted. Other errors are then warnings, and the chart does nothing.
    #[doc(hidden)]
    pub is_outline: bool,
}

impl Adaptation {
    /// The argument for [`outputs`](Adaptation::outputs): a text or a list of texts.
    pub const OUTPUTS: &str = "ev:outputs";
    /// The argument for [`hosts`](Adaptation::hosts): a text or a list of texts.
    pub const HOST: &str = "ev:host";
    /// The argument for [`assumptions`](Adaptation::assumptions): a text or a list of texts.
    pub const ASSUME: &str = "ev:assume";
    /// The argument for [`is_outline`](Adaptation::is_outline): a boolean.
    #[doc(hidden)]
    #[doc(hidden)]
    pub const OUTLINE: &str = "ev:outline";

    /// Takes up an argument if it is one of the four, and says whether it was.
    #[doc(hidden)]
    #[doc(hidden)]
    pub fn accept(&mut self, name: &str, value: &Value) -> Result<bool> {
        let texts = || {
            let items = value.as_list().unwrap_or(std::slice::from_ref(value));
            let texts: Option<Vec<&str>> = items.iter().map(Value::as_str).collect();
            let key = name.trim_start_matches("ev:");
            texts.ok_or_else(|| {
                Diagnostic::error(format!("`{key}` is a text or a list of texts, not {}", value.brief()))
            })
        };
        match name {
            Self::OUTPUTS => add_new(&mut self.outputs, texts()?.into_iter().flat_map(words).map(str::to_owned)),
            Self::HOST => add_new(&mut self.hosts, texts()?.into_iter().map(str::to_owned)),
            Self::ASSUME => texts()?.into_iter().try_for_each(|text| self.assume(text))?,
            Self::OUTLINE => self.is_outline |= *value == Value::Bool(true),
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// This one with what the attributes `outputs`, `host` and `assume` of a `<part>` add to it.
    #[doc(hidden)]
    #[doc(hidden)]
    pub fn within(&self, part: &Element, files: &Files) -> Result<Adaptation> {
        let mut inner = self.clone();
        if let Some(outputs) = part.attribute("outputs") {
            add_new(&mut inner.outputs, words(outputs.value()).map(str::to_owned));
        }
        if let Some(host) = part.attribute("host") {
            let name = files.resolve(part.file(), host.value()).and_then(|name| files.text(&name).map(|_| name));
            add_new(&mut inner.hosts, [name.map_err(|error| error.at(host.place()))?]);
        }
        if let Some(assume) = part.attribute("assume") {
            inner.assume(assume.value()).map_err(|error| error.at(assume.place()))?;
        }
        Ok(inner)
    }

    /// Whether the event `name` is meant for the host.
    #[doc(hidden)]
    #[doc(hidden)]
    pub fn is_output(&self, name: &str) -> bool {
        !name.is_empty() && self.outputs.iter().any(|descriptor| descriptor_matches(descriptor, name))
    }

    pub(crate) fn assume(&mut self, text: &str) -> Result<()> {
        add_new(&mut self.assumptions, words(text).map(Assumption::named).collect::<Result<Vec<_>>>()?);
        Ok(())
    }

    /// The arguments that ask for it.
    pub(crate) fn arguments(&self) -> impl Iterator<Item = (Name, Value)> {
        let lists: [(_, Vec<&str>); 3] = [
            (Self::OUTPUTS, self.outputs.iter().map(String::as_str).collect()),
            (Self::HOST, self.hosts.iter().map(String::as_str).collect()),
            (Self::ASSUME, self.assumptions.iter().map(|assumption| assumption.word()).collect()),
        ];
        lists.into_iter().filter(|(_, list)| !list.is_empty()).map(|(name, list)| (Name::new(name), Value::list(list)))
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c == ',' || c.is_whitespace()).filter(|word| !word.is_empty())
}

fn add_new<T: PartialEq>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>) {
    for item in items {
        if !list.contains(&item) {
            list.push(item);
        }
    }
}
