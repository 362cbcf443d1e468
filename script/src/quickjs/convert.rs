//! Values into and out of QuickJS.

use evtick_runtime::{Source, Text, Value};
use evtick_xml::{Content, Document, Element};
use rquickjs::object::Property;
use rquickjs::{Array, Ctx, Exception, Function, IntoJs, Object, Value as Js};

use super::bytecode::Bytecode;
use crate::error::Allowance;
use crate::{Data, ScriptError};

/// A failure inside a context.
pub(super) enum Failure {
    /// Mostly an exception, which is still to be fetched from the context.
    Engine(rquickjs::Error),
    Script(ScriptError),
}

pub(super) type Attempt<T> = Result<T, Failure>;

impl From<rquickjs::Error> for Failure {
    fn from(error: rquickjs::Error) -> Failure {
        Failure::Engine(error)
    }
}

impl From<ScriptError> for Failure {
    fn from(error: ScriptError) -> Failure {
        Failure::Script(error)
    }
}

/// A number, as an integer where QuickJS would have one. Its own conversion loses the sign of zero.
pub(super) fn number<'js>(ctx: &Ctx<'js>, number: f64) -> Js<'js> {
    let is_integer = f64::from(number as i32).to_bits() == number.to_bits();
    if is_integer { Js::new_int(ctx.clone(), number as i32) } else { Js::new_float(ctx.clone(), number) }
}

/// Defines a property as an object literal does, whatever setters the key has.
pub(super) fn define<'js>(object: &Object<'js>, key: &str, value: Js<'js>) -> rquickjs::Result<()> {
    object.prop(key, Property::from(value).writable().enumerable().configurable())
}

pub(super) fn import<'js>(ctx: &Ctx<'js>, value: &Value) -> rquickjs::Result<Js<'js>> {
    match value {
        Value::Bool(truth) => truth.into_js(ctx),
        Value::Number(value) => Ok(number(ctx, *value)),
        Value::Text(text) => (&**text).into_js(ctx),
        Value::List(items) => {
            let array = Array::new(ctx.clone())?;
            items.iter().enumerate().try_for_each(|(index, item)| array.set(index, import(ctx, item)?))?;
            Ok(array.into_value())
        }
        Value::Object(fields) => {
            let object = Object::new(ctx.clone())?;
            fields.iter().try_for_each(|(key, field)| define(&object, key, import(ctx, field)?))?;
            Ok(object.into_value())
        }
        _ => Ok(Js::new_null(ctx.clone())),
    }
}

/// Converts with the help of the context's own functions, which `prelude.js` makes.
pub(super) struct Converter<'js> {
    pub(super) ctx: Ctx<'js>,
    pub(super) tools: Object<'js>,
}

impl<'js> Converter<'js> {
    pub(super) fn tool(&self, name: &str) -> rquickjs::Result<Function<'js>> {
        self.tools.get(name)
    }

    pub(super) fn import(&self, data: &Data) -> rquickjs::Result<Js<'js>> {
        match data {
            Data::Undefined => Ok(Js::new_undefined(self.ctx.clone())),
            Data::Value(value) => import(&self.ctx, value),
            Data::Xml(text) => self.document(text),
        }
    }

    fn document(&self, text: &Text) -> rquickjs::Result<Js<'js>> {
        let document = Document::parse(&Source::new("XML value", &**text))
            .map_err(|error| Exception::throw_syntax(&self.ctx, error.message()))?;
        if !self.tools.contains_key("document")? {
            self.tools.set("document", DOM.run::<Function>(&self.ctx)?)?;
        }
        let (nodes, elements) = flatten(document.root());
        let write = Function::new(self.ctx.clone(), move |index: usize| elements.get(index).map(Element::to_xml))?;
        self.tool("document")?.call((import(&self.ctx, &nodes)?, write, &**text))
    }

    pub(super) fn export_data(&self, value: Js<'js>) -> Attempt<Data> {
        let is_xml = value.is_object() && self.tool("isXml")?.call((value.clone(),))?;
        Ok(match (value.is_undefined(), self.export(value)?) {
            (true, _) => Data::Undefined,
            (_, Value::Text(text)) if is_xml => Data::Xml(text),
            (_, value) => Data::Value(value),
        })
    }

    pub(super) fn export(&self, value: Js<'js>) -> Attempt<Value> {
        self.export_within(value, 0, &mut Allowance::default())
    }

    fn export_within(&self, mut value: Js<'js>, depth: usize, allowance: &mut Allowance) -> Attempt<Value> {
        if value.is_big_int() || (value.is_object() && !value.is_array()) {
            value = self.tool("plain")?.call((value,))?;
        }
        if let Some(string) = value.as_string() {
            let text = string.to_string_lossy()?;
            allowance.text(&text)?;
            return Ok(text.into());
        }
        let Some(object) = value.as_object() else {
            return Ok(value.as_number().map(Value::from).or(value.as_bool().map(Value::from)).unwrap_or_default());
        };
        if value.is_array() {
            let length = object.get::<_, f64>("length")? as u32;
            allowance.container(depth, length as usize)?;
            let items = (0..length).map(|index| self.export_within(object.get(index)?, depth + 1, allowance));
            return Ok(Value::list(items.collect::<Attempt<Vec<_>>>()?));
        }
        let keys = object.keys::<rquickjs::String>().collect::<rquickjs::Result<Vec<_>>>()?;
        allowance.container(depth, keys.len())?;
        let mut fields = Vec::new();
        for key in keys {
            let field: Js = object.get(key.clone().into_value())?;
            if !field.is_function() {
                let key = key.to_string_lossy()?;
                allowance.text(&key)?;
                fields.push((key, self.export_within(field, depth + 1, allowance)?));
            }
        }
        Ok(Value::object(fields))
    }
}

static DOM: Bytecode = Bytecode::strict(include_str!("dom.js"));

/// The nodes in document order, as `dom.js` takes them, and the elements among them.
fn flatten(root: &Element) -> (Value, Vec<Element>) {
    let elements: Vec<Element> = std::iter::once(root.clone()).chain(root.descendants()).collect();
    #[expect(clippy::mutable_key_type, reason = "an element hashes by its position alone")]
    let positions: rustc_hash::FxHashMap<&Element, usize> = elements.iter().zip(0..).collect();
    let node = |element: &Element| {
        let attributes =
            element.attributes().iter().map(|attribute| Value::list([attribute.qualified_name(), attribute.value()]));
        let content = element.content().map(|content| match content {
            Content::Element(child) => Value::from(positions[&child]),
            Content::Text(text, _) => text.into(),
        });
        Value::list([
            element.qualified_name().into(),
            element.namespace().into(),
            Value::list(attributes),
            Value::list(content),
        ])
    };
    (Value::list(elements.iter().map(node)), elements.clone())
}
