//! The variables of a chart: the attributes of its object, and parameters for what the file leaves open.

use evtick_runtime::Place;
use evtick_script::is_variable_name;

use super::body::Body;
use super::declarations::Variable;
use super::identifiers::identifier;
use super::js::{quote, record};
use super::{Program, support};
use crate::classes::{Attribute, Sort};
use crate::uml::Type;

/// How deep the default of a data type may nest, which one that holds itself would do for ever.
const MAX_NESTING: usize = 4;

impl Program<'_> {
    pub(super) fn declare_attributes(&mut self) {
        let (setting, classes) = (self.setting, self.setting.classes);
        let inherited = setting.class.map(|class| classes.attributes(class)).unwrap_or_default();
        let mut attributes: Vec<&Attribute> = setting.attributes.iter().chain(inherited).collect();
        attributes.retain(|attribute| {
            let is_new = !attribute.name.is_empty() && !self.globals.contains_key(&attribute.name);
            if is_new {
                // An attribute keeps its name even if that is `rand`.
                let is_plain = is_variable_name(&attribute.name) && !attribute.name.starts_with('$');
                let stem = if is_plain {
                    attribute.name.clone()
                } else {
                    identifier(&attribute.name, "the", &attribute.place)
                };
                self.globals.insert(attribute.name.clone(), (self.names.fresh(&stem), attribute.of.clone()));
            }
            is_new
        });
        setting.class.into_iter().for_each(|class| self.use_class(class));
        for attribute in attributes {
            self.add_attribute(self.globals[&attribute.name].0.clone(), attribute);
        }
    }

    fn add_attribute(&mut self, name: String, attribute: &Attribute) {
        let functions = self.routines.len() + self.stubs.len();
        let mut default = self.initial_value(attribute, 0);
        // The functions come after the `<data>`.
        if self.routines.len() + self.stubs.len() > functions || support::mentioned(&default).any(|it| it != "$class") {
            self.preamble.push(format!("{name} ??= {};", std::mem::replace(&mut default, "null".to_owned())));
        }
        if attribute.is_derived && attribute.default.is_none() {
            self.report.omit(&attribute.place, format!("`{}` is derived, but is not worked out", attribute.name));
        }
        self.variables.push(Variable { name, default, place: attribute.place.clone(), is_open: false });
    }

    /// The variable for a static attribute.
    pub(super) fn shared(&mut self, class: usize, attribute: &Attribute) -> String {
        let key = format!("{}::{}", self.setting.classes.classifiers[class].id, attribute.name);
        if !self.globals.contains_key(&key) {
            let name = self.names.fresh(&identifier(&key, "the", &attribute.place));
            self.globals.insert(key.clone(), (name.clone(), attribute.of.clone()));
            self.add_attribute(name, attribute);
        }
        self.globals[&key].0.clone()
    }

    pub(super) fn use_class(&mut self, class: usize) {
        let classifiers = &self.setting.classes.classifiers;
        classifiers[class].lineage.iter().for_each(|&it| self.report.uses(&classifiers[it].place));
    }

    pub(crate) fn initial_value(&mut self, attribute: &Attribute, depth: usize) -> String {
        match &attribute.default {
            Some(code) if depth < MAX_NESTING => Body::new(self, code, &[]).constant(&attribute.of, depth + 1),
            _ if attribute.size > 1 => {
                let value = self.blank(attribute.of.single(), depth);
                format!("Array.from({{length: {}}}, () => ({value}))", attribute.size)
            }
            _ => self.blank(&attribute.of, depth),
        }
    }

    /// What a variable of that type holds until it is given a value.
    pub(super) fn blank(&mut self, of: &Type, depth: usize) -> String {
        let classes = self.setting.classes;
        match of {
            Type::Boolean => "false".to_owned(),
            Type::Text => "''".to_owned(),
            Type::Many(_) => "[]".to_owned(),
            Type::Of(number) => match (&classes.classifiers[*number], classes.attributes(*number)) {
                (it, _) if it.sort == Sort::Enumeration => {
                    it.literals.first().map_or("null".to_owned(), |it| quote(it))
                }
                (it, fields) if it.sort == Sort::DataType && !fields.is_empty() && depth < MAX_NESTING => record(
                    fields.into_iter().map(|it| (&it.name, self.initial_value(it, depth + 1))).collect::<Vec<_>>(),
                ),
                _ => "null".to_owned(),
            },
            _ => "0".to_owned(),
        }
    }

    /// A variable of the translation's own, named after `text`.
    pub(crate) fn fresh(&mut self, text: &str, default: &str, place: &Place) -> String {
        let name = self.names.fresh(&identifier(text, "is", place));
        self.variables.push(Variable {
            name: name.clone(),
            default: default.to_owned(),
            place: place.clone(),
            is_open: false,
        });
        name
    }

    /// The parameter that stands for `text`, and whether it is new.
    pub(crate) fn parameter(&mut self, text: &str, default: &str, place: &Place) -> (String, bool) {
        if let Some((name, _)) = self.globals.get(text) {
            return (name.clone(), false);
        }
        let name = self.fresh(text, default, place);
        self.variables.last_mut().into_iter().for_each(|variable| variable.is_open = true);
        let of = if default == "[]" { Type::Unknown.many() } else { Type::Unknown };
        self.globals.insert(text.to_owned(), (name.clone(), of));
        (name, true)
    }

    pub(crate) fn list_parameters(&mut self) {
        self.traffic.parameters =
            self.variables.iter().filter(|it| it.is_open).map(|it| (it.name.clone(), it.default.clone())).collect();
    }

    /// Whether any code has come to need a function.
    pub(crate) fn has_functions(&self) -> bool {
        !self.routines.is_empty() || !self.stubs.is_empty() || !self.preamble.is_empty()
    }

    /// A name that the document gives a meaning by itself, as an activity does `token`.
    pub(crate) fn give(&mut self, name: &str) {
        self.names.fresh(name);
        self.globals.insert(name.to_owned(), (name.to_owned(), Type::Unknown));
    }

    /// The variable that holds an attribute of the chart's own object.
    pub(crate) fn attribute(&self, name: &str) -> Option<&str> {
        self.globals.get(name).map(|(name, _)| name.as_str())
    }

    /// The value of a slot.
    pub(crate) fn constant(&mut self, code: &crate::uml::Code, of: &Type) -> String {
        Body::new(self, code, &[]).constant(of, 0)
    }
}
