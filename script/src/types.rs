//! The `<type>` elements of a document.

use evtick_runtime::{Diagnostic, Result, Text, TypeKind, Value, ValueType};
use evtick_xml::{Attribute, Element};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most types, counted with repeats, that one type may be made of.
const MAX_PARTS: usize = 10_000;

/// The types that a document can name: the built-in ones and its own.
#[derive(Clone, Debug, Default)]
pub struct Types {
    declared: Vec<ValueType>,
    positions: FxHashMap<String, usize>,
}

impl Types {
    /// Reads `<type>` elements, which may refer to each other in any order. A faulty one is reported and holds anything.
    pub fn read(elements: impl IntoIterator<Item = Element>, diagnostics: &mut Vec<Diagnostic>) -> Types {
        let mut reader = Reader { entries: Vec::new(), positions: FxHashMap::default(), diagnostics };
        for element in elements {
            if let Err(error) = reader.declare(element) {
                reader.diagnostics.push(error);
            }
        }
        let declared = (0..reader.entries.len()).map(|position| reader.resolve(position, 0).value_type).collect();
        Types { declared, positions: reader.positions }
    }

    /// The type of this name.
    pub fn get(&self, name: &str) -> Option<ValueType> {
        self.positions.get(name).map(|&position| self.declared[position].clone()).or_else(|| ValueType::built_in(name))
    }

    /// The type that an attribute names, or an error with a suggestion.
    pub fn lookup(&self, attribute: &Attribute) -> Result<ValueType> {
        let names = || self.declared.iter().map(|declared| declared.name().as_str());
        self.get(attribute.value().trim()).ok_or_else(|| unknown(attribute, names()))
    }

    /// The document's own types, in the order written.
    pub fn declared(&self) -> &[ValueType] {
        &self.declared
    }
}

fn unknown<'a>(attribute: &Attribute, declared: impl Iterator<Item = &'a str>) -> Diagnostic {
    let name = attribute.value().trim();
    let known = declared.chain(ValueType::BUILT_IN.iter().copied());
    Diagnostic::error(format!("there is no type `{name}`")).at(attribute.place()).suggest(name, known)
}

#[derive(Clone)]
struct Measured {
    value_type: ValueType,
    depth: usize,
    parts: usize,
}

struct Entry {
    name: String,
    element: Element,
    is_started: bool,
    resolved: Option<Measured>,
}

struct Reader<'a> {
    entries: Vec<Entry>,
    positions: FxHashMap<String, usize>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl Reader<'_> {
    fn declare(&mut self, element: Element) -> Result<()> {
        self.diagnostics.extend(element.unknown_attributes(&["name", "values", "of", "min", "max", "list-of"]));
        let attribute = element.require("name")?;
        let name = attribute.value().trim().to_owned();
        if name.is_empty() || ValueType::BUILT_IN.contains(&&*name) {
            let error = Diagnostic::error(format!("`{name}` cannot be the name of a new type"));
            return Err(error.at(attribute.place()).with_help("choose a name that no built-in type has"));
        }
        if let Some(&first) = self.positions.get(&name) {
            let error = Diagnostic::error(format!("the type `{name}` is declared twice")).at(attribute.place());
            return Err(error.with_related(self.entries[first].element.place(), "first declared here"));
        }
        self.positions.insert(name.clone(), self.entries.len());
        self.entries.push(Entry { name, element, is_started: false, resolved: None });
        Ok(())
    }

    /// `level` is the number of types that are waiting for this one.
    fn resolve(&mut self, position: usize, level: usize) -> Measured {
        let entry = &mut self.entries[position];
        if let Some(resolved) = &entry.resolved {
            return resolved.clone();
        }
        entry.is_started = true;
        let (name, element) = (entry.name.clone(), entry.element.clone());
        let mut size = (1, 1);
        let kind = self.kind(&element, level, &mut size).unwrap_or_else(|error| {
            self.diagnostics.push(error.at(element.place()));
            size = (1, 1);
            TypeKind::Any
        });
        let resolved = Measured { value_type: ValueType::new(&*name, kind), depth: size.0, parts: size.1 };
        self.entries[position].resolved.insert(resolved).clone()
    }

    /// The type that `attribute` names, whose depth and parts are added to `size`.
    fn part(&mut self, attribute: &Attribute, level: usize, size: &mut (usize, usize)) -> Result<ValueType> {
        let name = attribute.value().trim();
        let Some(&position) = self.positions.get(name) else {
            let names = self.entries.iter().map(|entry| entry.name.as_str());
            return ValueType::built_in(name).ok_or_else(|| unknown(attribute, names));
        };
        if self.entries[position].is_started && self.entries[position].resolved.is_none() {
            return Err(Diagnostic::error(format!("the type `{name}` is defined by itself")).at(attribute.place()));
        }
        let too_large = || {
            let limits = format!("a type may nest {} deep and have {MAX_PARTS} parts", Value::MAX_DEPTH);
            Diagnostic::error(limits).at(attribute.place())
        };
        if level >= Value::MAX_DEPTH {
            return Err(too_large());
        }
        let part = self.resolve(position, level + 1);
        *size = (size.0.max(part.depth + 1), size.1 + part.parts);
        if size.0 > Value::MAX_DEPTH || size.1 > MAX_PARTS { Err(too_large()) } else { Ok(part.value_type) }
    }

    fn kind(&mut self, element: &Element, level: usize, size: &mut (usize, usize)) -> Result<TypeKind> {
        let fields: Vec<Element> =
            element.children().filter(|child| child.namespace() == element.namespace()).collect();
        let [values, of, list_of] = ["values", "of", "list-of"].map(|name| element.attribute(name));
        if let (None, Some(bound)) = (of, element.attribute("min").or(element.attribute("max"))) {
            let error = Diagnostic::error(format!("`{}` needs a type of numbers to narrow", bound.name()));
            return Err(error.at(bound.name_place()).with_help("add of=\"integer\" or of=\"real\""));
        }
        match (values, of, list_of, fields.is_empty()) {
            (Some(values), None, None, true) => enumeration(values),
            (None, Some(of), None, true) => narrowed(&self.part(of, level, size)?, element),
            (None, None, Some(items), true) => Ok(TypeKind::List(self.part(items, level, size)?)),
            (None, None, None, false) => self.record(&fields, level, size),
            _ => Err(Diagnostic::error("a <type> needs exactly one of `values`, `of`, `list-of` and <field> elements")),
        }
    }

    fn record(&mut self, elements: &[Element], level: usize, size: &mut (usize, usize)) -> Result<TypeKind> {
        let mut fields: Vec<(Text, ValueType)> = Vec::new();
        let mut seen = FxHashSet::default();
        for element in elements {
            if element.name() != "field" {
                let error = Diagnostic::error(format!("a <type> cannot hold <{}>", element.qualified_name()));
                return Err(error.at(element.place()).suggest(element.name(), ["field"]));
            }
            self.diagnostics.extend(element.unknown_attributes(&["name", "type"]));
            let name = element.require("name")?;
            if !seen.insert(name.value()) {
                return Err(
                    Diagnostic::error(format!("the field `{}` is declared twice", name.value())).at(name.place())
                );
            }
            let field_type = element.attribute("type").map(|named| self.part(named, level, size)).transpose()?;
            fields.push((name.value().into(), field_type.unwrap_or_else(|| ValueType::new("any", TypeKind::Any))));
        }
        Ok(TypeKind::Record(fields))
    }
}

fn enumeration(values: &Attribute) -> Result<TypeKind> {
    match crate::evaluate(values.value(), values.place())?.as_list() {
        Some(members) if !members.is_empty() => Ok(TypeKind::Enumeration(members.to_vec())),
        _ => Err(Diagnostic::error("`values` must be a list of at least one value")
            .at(values.place())
            .with_help("write it like values=\"['idle', 'busy']\"")),
    }
}

fn narrowed(base: &ValueType, element: &Element) -> Result<TypeKind> {
    let bound = |name| {
        let Some(attribute) = element.attribute(name) else { return Ok(None) };
        let value = crate::evaluate(attribute.value(), attribute.place())?;
        let error =
            || Diagnostic::error(format!("`{name}` must be a number, not {}", value.brief())).at(attribute.place());
        value.as_number().filter(|number| !number.is_nan()).map(Some).ok_or_else(error)
    };
    match (base.kind(), bound("min")?, bound("max")?) {
        (kind, None, None) => Ok(kind.clone()),
        (&TypeKind::Range { min, max, whole }, least, greatest) => {
            let (min, max) = (least.map_or(min, |least| least.max(min)), greatest.map_or(max, |most| most.min(max)));
            if min > max || (whole && min.ceil() > max) {
                return Err(Diagnostic::error(format!("no value of `{base}` lies between `min` and `max`")));
            }
            Ok(TypeKind::Range { min, max, whole })
        }
        _ => Err(Diagnostic::error(format!("`min` and `max` need a type of numbers, which `{base}` is not"))),
    }
}
