//! SCXML's executable content.

use std::sync::Arc;

use evtick_runtime::Diagnostic;
use evtick_xml::Element;

use super::reader::Reader;
use crate::content::Compiled;
use crate::{Action, ActionKind, Block, Branch, Code};

/// How deep `<if>` and `<foreach>` may nest.
const MAX_NESTING: usize = 100;

const ACTIONS: [&str; 18] = [
    "raise",
    "send",
    "cancel",
    "assign",
    "script",
    "log",
    "if",
    "foreach",
    "ev:sleep",
    "ev:emit",
    "ev:assert",
    "ev:stop",
    "ev:observe",
    "ev:level",
    "ev:join",
    "ev:leave",
    "ev:call",
    "ev:reset",
];

impl Reader<'_> {
    pub(super) fn block(&mut self, parent: &Element, nesting: usize) -> Block {
        if let Some(text) = parent.text_place() {
            self.tolerate(
                text,
                format!("<{}> holds text", parent.qualified_name()),
                "it is ignored; code goes in a <script>",
            );
        }
        self.children(parent).iter().filter_map(|(name, child)| self.action(name, child, nesting)).collect()
    }

    pub(super) fn action(&mut self, name: &str, element: &Element, nesting: usize) -> Option<Arc<Action>> {
        if nesting > MAX_NESTING {
            self.error(element.place(), format!("<if> and <foreach> may nest at most {MAX_NESTING} deep"));
            return None;
        }
        let kind = match name {
            "raise" => {
                self.allow_leaf(element, &["event"]);
                ActionKind::Raise { event: self.word(element, "event")? }
            }
            "send" => ActionKind::Send(Box::new(self.send(element)?)),
            "cancel" => {
                self.allow_leaf(element, &["sendid", "sendidexpr"]);
                ActionKind::Cancel { id: self.one_of(element, "sendid")? }
            }
            "assign" => self.assign(element)?,
            "script" => self.script(element)?,
            "log" => {
                self.allow_leaf(element, &["label", "expr"]);
                let label = element.value("label").unwrap_or_default().to_owned();
                ActionKind::Log { label, value: self.optional_code(element, "expr") }
            }
            "if" => ActionKind::If(self.branches(element, nesting)),
            "foreach" => self.foreach(element, nesting)?,
            _ if ACTIONS.contains(&name) => self.extension(name, element)?,
            _ => {
                self.misplaced(name, element, &ACTIONS);
                return None;
            }
        };
        Some(Arc::new(Action { kind, place: element.place().clone() }))
    }

    /// Checks an element that holds no other.
    pub(super) fn allow_leaf(&mut self, element: &Element, attributes: &[&str]) {
        self.allow(element, attributes);
        for (name, child) in self.children(element) {
            self.misplaced(&name, &child, &[]);
        }
    }

    /// `name` or `nameexpr`, one of which is needed.
    pub(super) fn one_of(&mut self, element: &Element, name: &str) -> Option<crate::Attribute> {
        let attribute = self.either(element, name);
        if attribute.is_none() {
            self.error(element.place(), format!("<{}> needs `{name}` or `{name}expr`", element.qualified_name()));
        }
        attribute
    }

    /// Warns of what W3C says must load, and raise an error event when it runs.
    pub(super) fn warn_of_failure(&mut self, failure: &Diagnostic) {
        let warning = Diagnostic::warning("will-fail", failure.message()).at(failure.place());
        self.diagnostics.push(warning.with_help(failure.help().unwrap_or("running it raises error.execution")));
    }

    fn required_code(&mut self, element: &Element, name: &str) -> Option<Code> {
        self.keep(element.require(name)).map(|attribute| self.code(attribute.value(), attribute.place()))
    }

    fn assign(&mut self, element: &Element) -> Option<ActionKind> {
        self.allow(element, &["location", "expr"]);
        let value = self.value_of(element).unwrap_or_else(|| self.code("undefined", element.place()));
        let written = self.keep(element.require("location"))?;
        self.note_code(written.place());
        let location = self.builder.location(written.value(), written.place());
        self.note_event(written.value());
        let script = Compiled::of(self.builder.assignment(location, value.handle.expression));
        Some(ActionKind::Assign { location: written.value().trim().to_owned(), value, script })
    }

    fn script(&mut self, element: &Element) -> Option<ActionKind> {
        self.allow_leaf(element, &["src"]);
        let (text, place) = match (self.given(element, "src"), element.text_place()) {
            (Some(_), Some(_)) => {
                self.error(element.place(), "<script> takes a `src` or code inside it, not both");
                return None;
            }
            (Some(src), None) => {
                let file = self.file(src);
                self.keep(file).map(|file| (file.source().text().to_owned(), file))?
            }
            (None, place) => (element.text(), place.unwrap_or(element.place()).clone()),
        };
        if !text.trim().is_empty() {
            self.note_code(&place);
        }
        self.note_event(&text);
        let script = Compiled::of(self.builder.script(&text, &place));
        Some(ActionKind::Script { text, script })
    }

    fn branches(&mut self, element: &Element, nesting: usize) -> Vec<Branch> {
        self.allow(element, &["cond"]);
        let mut branches = vec![Branch { cond: self.required_code(element, "cond"), content: Vec::new() }];
        let mut has_else = false;
        for (name, child) in self.children(element) {
            if name == "elseif" || name == "else" {
                self.allow(&child, &["cond"][..usize::from(name == "elseif")]);
                if std::mem::replace(&mut has_else, name == "else") {
                    self.error(child.place(), format!("<{name}> cannot follow <else>"));
                }
                let cond = if has_else { None } else { self.required_code(&child, "cond") };
                let content = self.block(&child, nesting + 1);
                if !content.is_empty() {
                    self.tolerate(
                        child.place(),
                        format!("<{name}> should be empty"),
                        "its actions follow it, inside the <if>",
                    );
                }
                branches.push(Branch { cond, content });
            } else if let (Some(action), Some(branch)) = (self.action(&name, &child, nesting + 1), branches.last_mut())
            {
                branch.content.push(action);
            }
        }
        branches
    }

    fn foreach(&mut self, element: &Element, nesting: usize) -> Option<ActionKind> {
        self.allow(element, &["array", "item", "index"]);
        let (array, content) = (self.required_code(element, "array"), self.block(element, nesting + 1));
        let (item, array) = (self.keep(element.require("item"))?, array?);
        let index = self.given(element, "index").map(|index| index.value().trim());
        let head = Compiled(self.builder.foreach(array.handle.expression, item.value().trim(), index, item.place()));
        Some(ActionKind::Foreach { array, item: item.value().trim().to_owned(), content, head })
    }
}
