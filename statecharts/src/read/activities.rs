//! `<ev:activity>`, and the `<ev:call>` that runs one.

use evtick_runtime::{Diagnostic, Name, Result};
use evtick_script::{Analysis, Expression, ProgramBuilder};
use evtick_xml::{Attribute, Element};

use super::reader::Reader;
use crate::behaviour::{self, Activities, Dialect, EffectKind};
use crate::content::Compiled;
use crate::{Action, ActionKind, Code};

impl Reader<'_> {
    /// Reads the activities once the chart's variables are known.
    pub(super) fn read_activities(&mut self) -> Activities<Code, Action> {
        let elements = std::mem::take(&mut self.activities);
        self.diagnostics.extend(elements.iter().filter_map(|element| element.require("name").err()));
        let activities = Activities::read(&elements, self.declared_inputs(), self);
        // A plain chart moves each value out of the bag, where an activity would then miss it.
        self.hides_event |= activities.reads_bag();
        activities
    }

    pub(super) fn call(&mut self, element: &Element) -> Option<ActionKind> {
        self.allow_leaf(element, &["activity"]);
        let attribute = self.keep(element.require("activity"))?;
        let name = attribute.value().trim();
        let names: Vec<&str> = self.activities.iter().map(|it| it.value("name").unwrap_or_default().trim()).collect();
        let found = names.iter().position(|known| *known == name).ok_or_else(|| {
            Diagnostic::error(format!("there is no activity `{name}`")).at(attribute.place()).suggest(name, &names)
        });
        Some(ActionKind::Call { activity: Name::new(name), position: Compiled(self.keep(found)?) })
    }

    fn declared_inputs(&self) -> Vec<Name> {
        let inputs = self.declarations.iter().filter(|element| element.name() == "in");
        inputs.filter_map(|input| input.value("name")).map(|name| Name::new(name.trim())).collect()
    }

    fn variables(&self) -> impl Iterator<Item = Name> {
        self.states.iter().flat_map(|state| &state.data).map(|item| item.id)
    }

    fn set_state(&mut self, element: &Element) -> Option<ActionKind> {
        let (value, variable) = (self.needed_code(element, "value"), self.keep(element.require("var"))?);
        let name = variable.value().trim();
        self.keep(self.require_variable(name).map_err(|error| error.at(variable.place())))?;
        let (value, location) = (value?, self.builder.location(name, variable.place()));
        let script = Compiled::of(self.builder.assignment(location, value.handle.expression));
        Some(ActionKind::Assign { location: name.into(), value, script })
    }

    fn set_sigma(&mut self, element: &Element) -> Option<ActionKind> {
        let duration = self.needed_code(element, "value")?;
        let constant = Analysis::of_expression(&duration.text, &duration.place).ok().and_then(|it| it.constant());
        if let Some(seconds) = constant.and_then(|it| it.as_number()).filter(|it| *it < -1e-10 && *it != -1.0) {
            self.error(&duration.place, format!("a time advance is not negative, but this is {seconds}"));
        }
        Some(ActionKind::Sleep { duration })
    }
}

impl behaviour::Code for Code {
    fn code(&self) -> Expression {
        self.handle.expression
    }
}

impl Dialect for Reader<'_> {
    type Formula = Code;
    type Effect = Action;

    fn builder(&mut self) -> &mut ProgramBuilder {
        &mut self.builder
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    fn formula(&mut self, attribute: &Attribute) -> Code {
        self.sound_code(attribute).unwrap_or_else(|| self.code("undefined", attribute.place()))
    }

    fn effect(&mut self, kind: EffectKind, element: &Element) -> Option<Action> {
        let kind = match kind {
            EffectKind::SetState => self.set_state(element)?,
            EffectKind::SetSigma => self.set_sigma(element)?,
            EffectKind::MakeContent => self.emit(element)?,
        };
        Some(Action { kind, place: element.place().clone() })
    }

    fn require_variable(&self, name: &str) -> Result<()> {
        if self.declares(name) {
            return Ok(());
        }
        Err(Diagnostic::error(format!("the chart has no <data> called `{name}`")).suggest(name, self.variables()))
    }

    fn require_input(&self, port: Name) -> Result<()> {
        let inputs = self.declared_inputs();
        if inputs.contains(&port) || self.declarations.iter().all(|element| element.name() == "type") {
            return Ok(());
        }
        Err(Diagnostic::error(format!("the chart has no input port `{port}`")).suggest(&port, inputs))
    }

    fn declares(&self, name: &str) -> bool {
        self.variables().any(|variable| variable == name)
    }
}
