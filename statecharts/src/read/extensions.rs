//! evtick's executable content.

use evtick_runtime::Name;
use evtick_xml::Element;

use super::Reader;
use crate::{ActionKind, Code, Join};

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
            "ev:observe" => self.named_value(element).map(|(name, value)| ActionKind::Observe { name, value }),
            "ev:level" => self.named_value(element).map(|(name, value)| ActionKind::Level { name, value }),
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
