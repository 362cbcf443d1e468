//! Compiles a document's expressions, and checks that each uses only the names that it can see.

use evtick_runtime::{Diagnostic, Place, Result};
use evtick_script::{Analysis, ProgramBuilder, Reference};
use evtick_xml::{Attribute, Element};

use super::Code;

pub(crate) struct Scope<'a> {
    /// Evaluated when the model is loaded.
    pub(super) structure: ProgramBuilder,
    /// Evaluated by an activity's nodes.
    pub(crate) tokens: ProgramBuilder,
    /// The parameters so far, and the variables of the loops around.
    pub(super) visible: Vec<String>,
    /// How many of those are parameters.
    pub(super) parameters: usize,
    /// Whether any expression that shapes the model draws random numbers.
    pub(super) has_chance: bool,
    pub(super) has_side_effects: bool,
    pub(super) force_quickjs: bool,
    pub(crate) diagnostics: &'a mut Vec<Diagnostic>,
}

impl<'a> Scope<'a> {
    pub(super) fn new(force_quickjs: bool, diagnostics: &'a mut Vec<Diagnostic>) -> Scope<'a> {
        let [mut structure, mut tokens] = [ProgramBuilder::new(), ProgramBuilder::new()];
        structure.force_quickjs(force_quickjs);
        tokens.force_quickjs(force_quickjs);
        Scope {
            structure,
            tokens,
            visible: Vec::new(),
            parameters: 0,
            has_chance: false,
            has_side_effects: false,
            force_quickjs,
            diagnostics,
        }
    }

    /// The value, or `None` once the error is reported.
    pub(crate) fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.diagnostics.push(error)).ok()
    }

    /// Reports the attributes of `element` that are not `known`, and any text in it.
    pub(crate) fn allow(&mut self, element: &Element, known: &[&str]) {
        self.diagnostics.extend(element.unknown_attributes(known));
        if let Some(text) = element.text_place() {
            let error = Diagnostic::error(format!("<{}> cannot hold text", element.name())).at(element.place());
            self.diagnostics
                .push(error.with_related(text, "the text starts here").with_help("a comment goes in <!-- -->"));
        }
    }

    /// Makes a parameter or loop variable visible, unless its name is taken or is no name.
    pub(super) fn declare(&mut self, name: &Attribute) -> bool {
        let text = name.value();
        let problem = if !evtick_script::is_variable_name(text) {
            "is not a name that an expression can use"
        } else if self.visible.iter().any(|visible| visible == text) {
            "is already the name of a parameter or of a loop's variable"
        } else {
            self.visible.push(text.to_owned());
            return true;
        };
        self.diagnostics.push(Diagnostic::error(format!("`{text}` {problem}")).at(name.place()));
        false
    }

    /// An expression that shapes the model. It sees `extra` beside the visible names.
    pub(super) fn structural(&mut self, text: &str, place: &Place, extra: &[&str]) -> Option<Code> {
        let analysis = self.analyse(text, place, extra)?;
        let is_of_the_run = |used: &Reference| matches!(&*used.name, "sim" | "In") && !self.sees(used, extra);
        if analysis.references().iter().any(is_of_the_run) {
            let error = Diagnostic::error("the structure is fixed before the run starts, so it has no clock or state");
            return self.keep(Err(error.at(place).with_help("work this out inside the part")));
        }
        let draws = self.draws(&analysis);
        self.has_chance |= draws;
        self.has_side_effects |= analysis.has_side_effects();
        let parameter =
            self.visible[..self.parameters].iter().position(|name| name == text.trim() && !extra.contains(&&**name));
        Some(Code { draws, parameter, ..code(self.structure.expression(text, place), &analysis, text, place) })
    }

    pub(super) fn structural_attribute(&mut self, attribute: &Attribute) -> Option<Code> {
        self.structural(attribute.value(), attribute.place(), &[])
    }

    /// An expression that a node evaluates.
    pub(crate) fn about_tokens(&mut self, attribute: &Attribute) -> Option<Code> {
        let (text, place) = (attribute.value(), attribute.place());
        let analysis = self.analyse(text, place, &["token", "tokens", "index"])?;
        Some(code(self.tokens.expression(text, place), &analysis, text, place))
    }

    /// Whether it draws random numbers. A parameter may be called `rand`.
    pub(super) fn draws(&self, analysis: &Analysis) -> bool {
        let is_random = |used: &Reference| match &*used.name {
            "rand" => true,
            "Math" => used.members.first().is_none_or(|member| member.as_str() == Some("random")),
            _ => false,
        };
        analysis.references().iter().any(|used| is_random(used) && !self.sees(used, &[]))
    }

    pub(super) fn sees(&self, used: &Reference, extra: &[&str]) -> bool {
        self.visible.contains(&used.name) || extra.contains(&&*used.name)
    }

    pub(super) fn analyse(&mut self, text: &str, place: &Place, extra: &[&str]) -> Option<Analysis> {
        if text.trim().is_empty() {
            return self.keep(Err(Diagnostic::error("the expression is empty").at(place)));
        }
        let analysis = self.keep(Analysis::of_expression(text, place))?;
        let is_unknown = |used: &&Reference| !(used.is_standard() || used.is_probe || self.sees(used, extra));
        let Some(unknown) = analysis.references().iter().find(is_unknown) else { return Some(analysis) };
        let error =
            Diagnostic::error(format!("`{}` is not a parameter or variable here", unknown.name)).at(&unknown.place);
        let known = self.visible.iter().map(String::as_str).chain(extra.iter().copied());
        let error = match evtick_runtime::closest(&unknown.name, known.clone()) {
            None if unknown.name == text.trim() => {
                error.with_help(format!("if text is meant, put it in quotes: '{}'", unknown.name))
            }
            _ => error.suggest(&unknown.name, known),
        };
        self.keep(Err(error))
    }
}

fn code(expression: evtick_script::Expression, analysis: &Analysis, text: &str, place: &Place) -> Code {
    let reads = |names: &[&str]| analysis.references().iter().any(|used| names.contains(&&*used.name));
    Code {
        expression,
        text: text.to_owned(),
        place: place.clone(),
        is_fixed: !analysis.is_random() && !reads(&["token", "tokens", "sim", "Date"]),
        reads_index: reads(&["index"]),
        draws: false,
        parameter: None,
    }
}
