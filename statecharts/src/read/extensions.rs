//! evtick's executable content.

use evtick_runtime::{Diagnostic, Name};
use evtick_xml::Element;

use super::reader::Reader;
use super::reference::{Reference, Referrer};
use crate::{ActionKind, Attribute, Code, Join, Measure};

impl Reader<'_> {
    pub(super) fn extension(&mut self, name: &str, element: &Element) -> Option<ActionKind> {
        match name {
            "ev:sleep" => {
                self.allow_leaf(element, &["for"]);
                Some(ActionKind::Sleep { duration: self.needed_code(element, "for")? })
            }
            "ev:emit" => {
                self.allow_leaf(element, &["port", "value"]);
                self.emit(element)
            }
            "ev:assert" => {
                self.allow_leaf(element, &["cond", "message"]);
                let message = element.value("message").map(str::to_owned);
                Some(ActionKind::Assert { cond: self.needed_code(element, "cond")?, message })
            }
            "ev:observe" | "ev:level" => self.measure(element, name == "ev:level"),
            "ev:reset" => {
                self.allow_leaf(element, &["state"]);
                let state = self.keep(element.require("state"))?;
                self.references.push(Reference::new(Referrer::Reset, state));
                Some(ActionKind::Reset { state: Name::new(state.value().trim()) })
            }
            "ev:join" => self.join(element).map(ActionKind::Join),
            "ev:leave" => self.leave(element),
            "ev:call" => self.call(element),
            _ => {
                self.allow_leaf(element, &[]);
                Some(ActionKind::Stop)
            }
        }
    }

    pub(super) fn emit(&mut self, element: &Element) -> Option<ActionKind> {
        let value = self.given(element, "value").and_then(|value| self.sound_code(value));
        Some(ActionKind::Emit { port: self.word(element, "port")?, value })
    }

    pub(super) fn needed_code(&mut self, element: &Element, name: &str) -> Option<Code> {
        self.keep(element.require(name)).and_then(|attribute| self.sound_code(attribute))
    }

    fn measure(&mut self, element: &Element, is_level: bool) -> Option<ActionKind> {
        self.allow_leaf(element, &["name", "nameexpr", "key", "value"]);
        let name = self.name_of_measure(element);
        let key = element.attribute("key").and_then(|key| self.sound_code(key));
        let (name, value) = name.zip(self.needed_code(element, "value"))?;
        Some(match (name.literal().map(Name::new), key) {
            (Some(name), None) if is_level => ActionKind::Level { name, value },
            (Some(name), None) => ActionKind::Observe { name, value },
            (fixed_name, key) => ActionKind::Measure(Box::new(Measure { is_level, name, key, value, fixed_name })),
        })
    }

    fn name_of_measure(&mut self, element: &Element) -> Option<Attribute> {
        if let Some(computed) = element.attribute("nameexpr") {
            if element.attribute("name").is_some() {
                self.error(
                    element.place(),
                    format!("<{}> takes `name` or `nameexpr`, not both", element.qualified_name()),
                );
            }
            return self.sound_code(computed).map(Attribute::Computed);
        }
        let written = self.keep(element.require("name"))?;
        let name = written.value().trim();
        let is_quoted = name.starts_with(['\'', '"', '`']) || name.ends_with(['\'', '"', '`']);
        if is_quoted || name.contains(['+', '?']) || name.contains("${") || name.contains("_event.") {
            let warning = Diagnostic::warning("name-like-code", format!("the name `{name}` is taken as it is written"));
            let help = "compute a name with `nameexpr`, or keep one name and group its values with `key`";
            self.diagnostics.push(warning.at(written.place()).with_help(help));
        }
        Some(Attribute::Literal(name.into()))
    }

    fn named_value(&mut self, element: &Element) -> Option<(Name, Code)> {
        self.allow_leaf(element, &["name", "value"]);
        let name = self.keep(element.require("name")).map(|name| Name::new(name.value().trim()));
        name.zip(self.needed_code(element, "value"))
    }

    /// The model in it is left to the [`PartSource`](crate::PartSource).
    fn join(&mut self, element: &Element) -> Option<Join> {
        self.allow(element, &["name", "src"]);
        let withs = element.children().filter(|child| child.name() == "with");
        let arguments = withs.filter_map(|with| self.named_value(&with)).collect();
        let name = self.word(element, "name")?;
        if name.contains(['.', '[', ']']) {
            self.error(
                element.place(),
                format!("`{name}` cannot be the name of a part, which has no dots or square brackets"),
            );
        }
        Some(Join { name, arguments, element: element.clone() })
    }

    fn leave(&mut self, element: &Element) -> Option<ActionKind> {
        self.allow_leaf(element, &["levels"]);
        let levels = element.value("levels").map_or(Ok(0), |levels| levels.trim().parse());
        if levels.is_err() {
            self.error(element.place(), "`levels` is the number of coupled models around the chart that leave with it");
        }
        levels.ok().map(|levels| ActionKind::Leave { levels })
    }
}
