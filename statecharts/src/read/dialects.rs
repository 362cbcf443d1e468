//! What charts for other engines bring along: their data models, their hosts, and their ways of writing code.

use std::borrow::Cow;
use std::sync::Arc;

use evtick_runtime::{Diagnostic, Place};
use evtick_script::{Analysis, Data};
use evtick_xml::Element;

use super::reader::Reader;
use super::survey::{Survey, names_set_by};
use crate::content::Compiled;
use crate::{Action, ActionKind, Assumption, Block};

/// The name of the chart's data model, if evtick lacks it.
fn foreign_language(root: &Element) -> Option<&str> {
    let written = root.value("datamodel")?.trim();
    match written.to_lowercase().split(':').next().unwrap_or_default() {
        "" | "ecmascript" | "javascript" | "null" | "minimal" => None,
        "cplusplus" => Some("C++"),
        "lua" => Some("Lua"),
        "jexl" => Some("JEXL"),
        "xpath" => Some("XPath"),
        "groovy" => Some("Groovy"),
        "promela" => Some("Promela"),
        _ => Some(written),
    }
}

/// Whether an expression means the same in every data model: a number, a plain text, or one `In('state')`.
pub(super) fn is_universal(code: &str) -> bool {
    let code = code.trim();
    let code = code.strip_prefix("In(").and_then(|rest| rest.strip_suffix(')')).map_or(code, str::trim);
    let is_text = |quote: char| {
        let inside = code.strip_prefix(quote).and_then(|rest| rest.strip_suffix(quote));
        inside.is_some_and(|inside| !inside.contains([quote, '\\', '$', '\n']))
    };
    let is_number = code.parse::<f64>().is_ok_and(f64::is_finite);
    is_text('\'') || is_text('"') || is_number || matches!(code, "true" | "false" | "undefined")
}

/// The stretches of `code` that stand between `In(` and `)`, outside quotes, and that have no quotes themselves.
fn bare_arguments(code: &str) -> Vec<std::ops::Range<usize>> {
    let (mut found, mut quote, mut previous) = (Vec::new(), None, ' ');
    for (at, c) in code.char_indices() {
        match quote {
            Some(open) if c == open && previous != '\\' => quote = None,
            Some(_) => {}
            None if matches!(c, '\'' | '"' | '`') => quote = Some(c),
            None if c == 'I' && !(previous.is_alphanumeric() || "_$.".contains(previous)) => {
                let inside = code[at..].strip_prefix("In").and_then(|rest| rest.trim_start().strip_prefix('('));
                let end = inside.and_then(|inside| inside.find(['(', ')', '\'', '"', '`', '\\']));
                if let Some((inside, end)) = inside.zip(end).filter(|(inside, end)| inside[*end..].starts_with(')')) {
                    found.push(code.len() - inside.len()..code.len() - inside.len() + end);
                }
            }
            None => {}
        }
        previous = c;
    }
    found
}

impl Reader<'_> {
    pub(super) fn assumes(&self, assumption: Assumption) -> bool {
        self.assumptions.contains(&assumption)
    }

    fn survey(&mut self) -> &Survey {
        self.survey.get_or_insert_with(|| {
            let mut survey = Survey::of(&self.root, &self.environment.files);
            survey.variables.extend(self.host_names.iter().cloned());
            survey
        })
    }

    /// A chart in a data model that evtick lacks runs if it has no code, or if that is to be taken as ECMAScript.
    pub(super) fn judge_data_model(&mut self) -> bool {
        let (Some(language), Some(model)) = (foreign_language(&self.root), self.root.attribute("datamodel")) else {
            return true;
        };
        let lack = format!("evtick lacks the {language} data model");
        let diagnostic = match &self.first_code {
            _ if self.assumes(Assumption::Ecmascript) => return true,
            None => Diagnostic::warning("foreign-data-model", lack).with_help("the chart holds no code, so it runs"),
            Some(code) => Diagnostic::error(lack)
                .with_related(code, "the first code in it")
                .with_help("try the code as ECMAScript with `--assume ecmascript`"),
        };
        self.diagnostics.push(diagnostic.at(model.place()));
        self.first_code.is_none()
    }

    /// Puts quotes into each `In(id)` whose `id` is a state and no variable.
    pub(super) fn quote_states<'t>(&mut self, code: &'t str, place: &Place) -> Cow<'t, str> {
        let mut quoted = Cow::Borrowed(code);
        let model = self.root.value("datamodel").unwrap_or_default().trim().to_lowercase();
        let ranges = bare_arguments(code);
        let analysis = ranges.first().and_then(|_| Analysis::of_expression(code, place).ok());
        for range in ranges.into_iter().rev() {
            let (id, survey) = (code[range.clone()].trim(), self.survey());
            let variable = id.split(['.', '[']).next().unwrap_or(id);
            let first_word = variable.split(['-', ' ']).next().unwrap_or(id);
            let is_local =
                analysis.as_ref().is_some_and(|it| it.references().iter().all(|used| used.name != first_word));
            // The null data model has no variables, so there even a misspelt state is one.
            let is_state = survey.states.contains(id) || (model == "null" && evtick_script::is_variable_name(id));
            if !is_state || is_local || survey.variables.contains(variable) {
                continue;
            }
            quoted.to_mut().replace_range(range, &format!("'{id}'"));
            if model == "ecmascript" {
                self.tolerate(place, format!("`In({id})` is taken as `In('{id}')`"), "ECMAScript needs the quotes");
            }
        }
        quoted
    }

    /// Whether the text inside an element is to be evaluated. The standard makes it a string, but many engines do not.
    pub(super) fn is_code_body(&mut self, element: &Element, text: &str, place: &Place) -> bool {
        let text = text.trim();
        let is_string = matches!(Data::from_content(text), Data::Value(value) if value.as_str().is_some());
        let is_json_string = text.starts_with('"') && text.ends_with('"');
        let analysis = (is_string && !is_json_string).then(|| Analysis::of_expression(text, place).ok()).flatten();
        let Some(analysis) = analysis else { return false };
        let has_shape_of_code =
            ["function", "new ", "class ", "{", "[", "'"].iter().any(|start| text.starts_with(start))
                || text.contains("=>");
        let survey = self.survey();
        let is_known = |used: &evtick_script::Reference| {
            used.is_standard() || used.name == "_event" || survey.variables.contains(&used.name)
        };
        let is_lone_word = text.chars().all(char::is_alphanumeric);
        let (reads_names, knows_names) =
            (!analysis.references().is_empty(), analysis.references().iter().all(is_known));
        if !((has_shape_of_code && !is_lone_word) || knows_names) {
            return false;
        }
        if !self.assumes(Assumption::CodeBodies) && (has_shape_of_code || reads_names) {
            let message = format!("what <{}> holds is a string, though it looks like code", element.qualified_name());
            let help = "put code in `expr`, or have it evaluated with `--assume code-bodies`";
            self.diagnostics.push(Diagnostic::warning("code-as-text", message).at(place).with_help(help));
        }
        self.assumes(Assumption::CodeBodies)
    }

    /// Compiles the scripts that stand in for the host.
    pub(super) fn read_hosts(&mut self) -> Block {
        let (environment, mut scripts) = (self.environment, Block::new());
        for name in &environment.adaptation.hosts {
            let Some(source) = self.keep(environment.files.text(name)) else { continue };
            let (text, place) = (source.text().to_owned(), source.place(0..source.text().len()));
            if self.keep(Analysis::of_script(&text, &place)).is_some() {
                self.host_names.extend(names_set_by(&text, &place));
                self.note_event(&text);
                let script = Compiled::of(self.builder.script(&text, &place));
                scripts.push(Arc::new(Action { kind: ActionKind::Script { text, script }, place }));
            }
        }
        scripts
    }

    /// Whether the chart's `<data>` or top-level scripts would overwrite something of the host's.
    pub(super) fn overwrites_host(&self) -> bool {
        let data = self.states.iter().flat_map(|state| &state.data).filter(|item| item.value.is_some());
        let declared = self.scripts.iter().flatten().flat_map(|action| match &action.kind {
            ActionKind::Script { text, .. } => {
                let analysis = Analysis::of_script(text, &action.place);
                analysis.iter().flat_map(Analysis::declared).map(str::to_owned).collect()
            }
            _ => Vec::new(),
        });
        !self.host_names.is_empty()
            && data.map(|item| item.id.to_string()).chain(declared).any(|name| self.host_names.contains(&name))
    }
}
