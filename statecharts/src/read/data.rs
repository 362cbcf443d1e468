//! `<data>`, and the files that it reads.

use evtick_runtime::{Diagnostic, Result, Value};
use evtick_script::Data;
use evtick_xml::{Attribute, EVTICK_NAMESPACE, Element};

use super::reader::Reader;
use crate::{Assumption, Code, DataItem};

impl Reader<'_> {
    pub(super) fn read_data(&mut self, state: usize, element: &Element) {
        self.allow(element, &["id", "src", "expr", "ev:as"]);
        let Some(id) = self.word(element, "id") else { return };
        if ["_event", "_sessionid", "_name", "_ioprocessors"].contains(&&*id) {
            return self.error(element.place(), format!("`{id}` is a system variable, so no <data> may have that id"));
        }
        let (mut value, mut failure) = (self.value_of(element), None);
        match (self.given(element, "src"), element.attribute_in(EVTICK_NAMESPACE, "as")) {
            (Some(_), _) if value.is_some() => self.error(element.place(), "<data> takes a `src` or a value, not both"),
            (Some(src), Some(form)) => value = self.file_as(element, src, form),
            (Some(src), None) if self.assumes(Assumption::Tables) && evtick_xml::is_table(src.value()) => {
                value = self.table(element, src);
            }
            (Some(src), None) => match self.standard_file(element, src) {
                Ok(content) => value = Some(content),
                Err(error) => {
                    self.warn_of_failure(&error);
                    failure = Some(error);
                }
            },
            (None, Some(form)) => self.error(form.name_place(), "`ev:as` says how a `src` is read, but there is none"),
            (None, None) => {}
        }
        let variable = self.builder.variable(&id);
        self.states[state].data.push(DataItem { id, value, place: element.place().clone(), variable, failure });
    }

    /// A file as SCXML reads it: as JSON, as XML, or as text on one line.
    fn standard_file(&mut self, element: &Element, src: &Attribute) -> Result<Code> {
        if evtick_xml::is_table(src.value()) {
            let message = format!("`{}` is read as one line of text, not as a table", src.value());
            let help = "add ev:as=\"table\" for a list of its rows, or ev:as=\"text\" to keep its line ends";
            self.diagnostics.push(Diagnostic::warning("table-as-text", message).at(src.place()).with_help(help));
        }
        let text = self.file(src)?.source().text().to_owned();
        Ok(self.constant(Data::from_content(&text), &text, element.place()))
    }

    fn file_as(&mut self, element: &Element, src: &Attribute, form: &Attribute) -> Option<Code> {
        if self.choice(Some(form), &["table", "text"]) == 0 {
            return self.table(element, src);
        }
        let file = self.file(src);
        let text = self.keep(file)?.source().text().to_owned();
        Some(self.constant(Value::from(text.as_str()).into(), &text, element.place()))
    }

    fn table(&mut self, element: &Element, src: &Attribute) -> Option<Code> {
        let files = &self.environment.files;
        let name = files.resolve(element.file(), src.value()).map_err(|error| vec![error]);
        match name.and_then(|name| files.data(&name, element)) {
            Ok(table) => {
                self.diagnostics.extend(table.warnings);
                Some(self.constant(table.value.into(), src.value(), element.place()))
            }
            Err(errors) => {
                self.diagnostics.extend(errors.into_iter().map(|error| error.at(src.place())));
                None
            }
        }
    }
}
