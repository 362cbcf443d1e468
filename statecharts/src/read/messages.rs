//! `<send>`, and the data that goes with events.

use evtick_runtime::{Diagnostic, Keys, Name, Text};
use evtick_xml::Element;

use super::reader::Reader;
use crate::{Attribute, Code, Delay, Payload, SendAction};

pub(crate) const SCXML_PROCESSOR: &str = "http://www.w3.org/TR/scxml/#SCXMLEventProcessor";

/// The seconds in a delay such as `1.5s` or `250ms`. A bare number is seconds.
pub(crate) fn parse_delay(text: &str) -> Option<f64> {
    let text = text.trim().to_ascii_lowercase();
    let units = [
        ("ms", 1e3),
        ("us", 1e6),
        ("ns", 1e9),
        ("s", 1.0),
        ("min", -60.0),
        ("m", -60.0),
        ("h", -3600.0),
        ("d", -86400.0),
        ("", 1.0),
    ];
    let (number, scale) = units.into_iter().find_map(|(unit, scale)| Some((text.strip_suffix(unit)?, scale)))?;
    let number = number.trim().parse::<f64>().ok().filter(|number| !number.is_nan())?;
    // Dividing by a thousand is exact where multiplying by a thousandth is not.
    Some(if scale > 0.0 { number / scale } else { number * -scale })
}

/// Why an event processor cannot be used, unless it is SCXML's own.
pub(crate) fn refuse_processor(name: &str) -> Option<Diagnostic> {
    match name {
        "scxml" | SCXML_PROCESSOR => None,
        _ if is_http(name) => Some(
            Diagnostic::error(
                "the HTTP event processor is not supported: a model in simulated time never uses the network",
            )
            .with_help("send to #_parent, which is an output port"),
        ),
        _ => Some(Diagnostic::error(format!("there is no event processor `{name}`"))),
    }
}

/// The standard lets `<content>` stand in for a name, but its own event processor cannot do without one.
pub(crate) fn nameless_send() -> Diagnostic {
    Diagnostic::error("<send> has no `event`, which SCXML's event processor needs")
}

fn is_http(name: &str) -> bool {
    name.to_ascii_lowercase().contains("basichttp")
}

impl Reader<'_> {
    pub(super) fn send(&mut self, element: &Element) -> Option<SendAction> {
        let attributes = [
            "event",
            "eventexpr",
            "target",
            "targetexpr",
            "type",
            "typeexpr",
            "id",
            "idlocation",
            "delay",
            "delayexpr",
            "namelist",
        ];
        self.allow(element, &attributes);
        let (processor, target) = (self.either(element, "type"), self.either(element, "target"));
        let [literal_processor, literal_target] =
            [&processor, &target].map(|attribute| attribute.as_ref().and_then(Attribute::literal));
        let outputs = &self.environment.adaptation;
        let is_for_host = element.value("event").map_or(!outputs.outputs.is_empty(), |it| outputs.is_output(it.trim()));
        match (literal_processor.and_then(refuse_processor), literal_target) {
            _ if is_for_host => {}
            (Some(refusal), _) if literal_processor.is_some_and(is_http) => {
                return self.keep(Err(refusal.at(element.place())));
            }
            (Some(refusal), _) => self.warn_of_failure(&refusal.at(element.place())),
            (None, Some(target)) if !target.starts_with("#_") => {
                let failure = Diagnostic::error(format!("`{target}` is not a target")).at(element.place());
                self.warn_of_failure(
                    &failure.with_help("a target is #_parent, #_internal or #_ and the id of an <invoke>"),
                );
            }
            _ => {}
        }
        let (delay, payload) = (self.delay(element), self.payload(element));
        if payload.content.is_some() && !payload.fields.is_empty() {
            self.error(element.place(), "<send> takes <content> or named values, not both");
        }
        let id = self.written_id(element).map(|id| Text::lasting(&id));
        let id_location =
            self.given(element, "idlocation").map(|location| self.builder.location(location.value(), location.place()));
        // Another processor may need no event name, and fails in any case.
        let event = match processor {
            Some(_) => self.either(element, "event").unwrap_or(Attribute::Literal(Text::default())),
            None if payload.content.is_some() => self.either(element, "event").unwrap_or_else(|| {
                self.warn_of_failure(&nameless_send().at(element.place()));
                Attribute::Literal(Text::default())
            }),
            None => self.one_of(element, "event")?,
        };
        let name = event.literal().map(Name::new);
        Some(SendAction { event, target, delay, id, payload, processor, id_location, name })
    }

    /// The `id` of a `<send>` or `<invoke>`, which no generated one may equal.
    pub(super) fn written_id(&mut self, element: &Element) -> Option<String> {
        let id = self.given(element, "id")?.value().trim().to_owned();
        self.written_ids.insert(id.clone());
        Some(id)
    }

    fn delay(&mut self, element: &Element) -> Option<Delay> {
        let text = match self.either(element, "delay")? {
            Attribute::Computed(code) => {
                self.builder.take_as_delay(code.handle.expression);
                return Some(Delay::Computed(code));
            }
            Attribute::Literal(text) => text,
        };
        let place = element.attribute("delay").map_or(element.place(), |delay| delay.place());
        let seconds = parse_delay(&text);
        if seconds.is_none() {
            let error = Diagnostic::error(format!("`{text}` is not a delay")).at(place);
            self.diagnostics.push(
                error.with_help("write a number and a unit, such as 1.5s or 250ms; an expression goes in `delayexpr`"),
            );
        } else if seconds != Some(0.0) && text.parse::<f64>().is_ok() {
            self.tolerate(
                place,
                format!("the delay `{text}` has no unit"),
                format!("it is taken as seconds; write {text}s or {text}ms"),
            );
        }
        seconds.map(Delay::Fixed)
    }

    /// The `namelist`, `<param>` and `<content>` of an element.
    pub(super) fn payload(&mut self, element: &Element) -> Payload {
        let mut payload = Payload::default();
        if let Some(names) = self.given(element, "namelist") {
            payload
                .fields
                .extend(names.value().split_whitespace().map(|name| (name.into(), self.code(name, names.place()))));
        }
        for (name, child) in self.children(element) {
            match &*name {
                "param" => payload.fields.extend(self.param(&child)),
                "finalize" if element.name() == "invoke" => {}
                "content" if element.name() == "invoke" && child.children().next().is_some() => {}
                "content" => {
                    self.allow(&child, &["expr"]);
                    payload.content = self.value_of(&child);
                }
                _ => self.misplaced(&name, &child, &["param", "content"]),
            }
        }
        let distinct: rustc_hash::FxHashSet<&Text> = payload.fields.iter().map(|field| &field.0).collect();
        let are_distinct = !distinct.is_empty() && distinct.len() == payload.fields.len();
        payload.keys = are_distinct.then(|| Keys::new(payload.fields.iter().map(|field| Text::lasting(&field.0))));
        payload
    }

    fn param(&mut self, element: &Element) -> Option<(Text, Code)> {
        self.allow_leaf(element, &["name", "expr", "location"]);
        let value = match (self.optional_code(element, "expr"), self.optional_code(element, "location")) {
            (Some(_), Some(_)) => {
                self.error(element.place(), "<param> takes `expr` or `location`, not both");
                return None;
            }
            (expr, location) => expr.or(location).unwrap_or_else(|| self.code("undefined", element.place())),
        };
        Some((self.keep(element.require("name"))?.value().into(), value))
    }
}
