//! Reads the actions of an activity that is the body of a function.

use evtick_runtime::{Diagnostic, Direction, Name, Result};
use evtick_script::ProgramBuilder;
use evtick_statecharts::behaviour::{Dialect, EffectKind};
use evtick_xml::{Attribute, Element};

use super::activity::{Action, Sigma};
use super::read::Reader;
use super::{Formula, SIGMA};

impl Dialect for Reader<'_> {
    type Formula = Formula;
    type Effect = Action;

    fn builder(&mut self) -> &mut ProgramBuilder {
        &mut self.builder
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    fn formula(&mut self, attribute: &Attribute) -> Formula {
        Reader::formula(self, attribute)
    }

    fn effect(&mut self, kind: EffectKind, element: &Element) -> Option<Action> {
        Some(match kind {
            EffectKind::SetState => Action::SetState(self.assignment(element)?),
            EffectKind::MakeContent => Action::MakeContent(self.emit(element)?),
            EffectKind::SetSigma => {
                let value = self.keep(element.require("value")).map(|value| Reader::formula(self, value))?;
                Action::SetSigma(match self.variable(SIGMA) {
                    Ok(position) => Sigma::Variable(self.next(position, value)),
                    Err(_) => Sigma::Result(value),
                })
            }
        })
    }

    fn require_variable(&self, name: &str) -> Result<()> {
        self.variable(name).map(drop)
    }

    fn require_input(&self, port: Name) -> Result<()> {
        self.definition.interface.require_port(Direction::Input, port)
    }

    fn declares(&self, name: &str) -> bool {
        self.declared.contains_key(&Name::new(name))
    }
}
