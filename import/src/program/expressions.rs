//! Expressions, with the arithmetic of the language that they were written in.

use super::body::{Body, Gap, Outcome, This, Want};
use super::js::{ASSIGNMENT, CONDITIONAL, Js, PREFIX, quote, quoted_list, record};
use crate::action::{Dialect, Expression, ExpressionKind as Node};
use crate::classes::Sort;
use crate::uml::Type;

/// How many expressions may be tried for each byte of a body.
const MAX_EFFORT: usize = 20;

impl Body<'_, '_> {
    pub(super) fn value(&mut self, expression: &Expression) -> Js {
        self.translate(expression, Want::Value)
    }

    pub(super) fn truth(&mut self, expression: &Expression) -> Js {
        self.translate(expression, Want::Truth)
    }

    /// What cannot be translated is replaced here, so that all around it still runs.
    pub(super) fn translate(&mut self, expression: &Expression, want: Want) -> Js {
        match self.attempt(expression, want) {
            Ok(list) if want == Want::Truth && self.dialect == Dialect::Python && matches!(list.of, Type::Many(_)) => {
                list.member("length", Type::Integer)
            }
            Ok(translated) => translated,
            Err(gap) => self.replace(expression, want, &gap),
        }
    }

    pub(super) fn attempt(&mut self, expression: &Expression, want: Want) -> Outcome {
        let span = &expression.span;
        self.effort += 1;
        if self.effort > MAX_EFFORT * (self.code.text.len() + 100) {
            return Err(Gap::Cannot("is nested too deeply".to_owned()));
        }
        Ok(match &expression.kind {
            Node::Integer(digits) => Js::new(digits, Type::Integer),
            Node::Real(digits) => Js::new(digits, Type::Real),
            Node::Text(text) => Js::new(quote(text), Type::Text),
            Node::Name(path) => match (self.qualified(path, span), &path[..]) {
                (Some(known), _) if known.of != Type::Native || want == Want::Value => known,
                (_, [name]) => self.open_name(name, want, span),
                _ => return Err(Gap::Outside),
            },
            Node::Member { object, name, .. } => self.member(expression, object, name, want)?,
            Node::Index(sequence, index) => self.element(sequence, index)?,
            Node::Call(callee, arguments) => self.call(expression, callee, arguments, want)?,
            Node::New(of, arguments) => self.make(of, arguments, span)?,
            Node::NewArray(of, size) => {
                let of = self.type_of(of);
                let (size, blank) = (self.value(size).text, self.program.blank(&of, 0));
                Js::new(format!("Array.from({{length: {size}}}, () => ({blank}))"), of.many())
            }
            Node::Prefix("!", operand) => self.truth(operand).negated(),
            Node::Prefix("*" | "&", operand) => self.translate(operand, want),
            Node::Prefix(sign @ ("++" | "--"), target) => {
                let target = self.location(target)?;
                Js::loose(format!("{sign}{}", target.text), target.of, PREFIX)
            }
            Node::Prefix(sign, operand) => {
                let operand = self.value(operand);
                Js::loose(format!("{sign}{}", operand.at(PREFIX + 1)), operand.of, PREFIX)
            }
            Node::Postfix(sign, target) => {
                let target = self.location(target)?;
                Js::loose(format!("{}{sign}", target.text), target.of, PREFIX)
            }
            Node::Binary(sign, left, right) => self.binary(expression, sign, left, right, want)?,
            Node::Assign(sign, target, value) => self.assign(sign, target, value)?,
            Node::Conditional(parts) => {
                let (condition, [chosen, other]) =
                    (self.truth(&parts[0]), [1, 2].map(|it| self.translate(&parts[it], want)));
                let text = format!("{} ? {} : {}", condition.at(CONDITIONAL + 1), chosen.text, other.text);
                Js::loose(text, if chosen.of == other.of { chosen.of } else { Type::Unknown }, CONDITIONAL)
            }
            Node::Cast(of, operand) => self.cast(self.type_of(of), operand),
            Node::IsA(operand, of) => {
                let Type::Of(class) = self.type_of(of) else { return Err(Gap::Outside) };
                let family = quoted_list(self.classes.family(class).map(|it| &self.classes.classifiers[it].id));
                Js::new(format!("{family}.includes({}?.$class)", self.value(operand).object()), Type::Boolean)
            }
            Node::List(items) => {
                let items: Vec<Js> = items.iter().map(|item| self.value(item)).collect();
                let of = items.first().map_or(Type::Unknown, |first| first.of.clone());
                Js::new(
                    format!("[{}]", items.iter().map(|it| &*it.text).collect::<Vec<_>>().join(", ")),
                    Type::Many(of.into()),
                )
            }
            Node::Range(first, last) => {
                let end = self.value(last).binary("+", &Js::new("1", Type::Integer), Type::Integer);
                Js::call("$range", [&self.value(first).text, &end.text, "1"], Type::Integer.many())
            }
            Node::Record(fields) => Js::new(
                record(fields.iter().map(|(name, value)| (name, self.value(value).text)).collect::<Vec<_>>()),
                Type::Unknown,
            ),
            Node::Iterate { sequence, operation, variable, body } => {
                self.iterate(sequence, operation, variable, body)?
            }
        })
    }

    fn cast(&mut self, of: Type, operand: &Expression) -> Js {
        let operand = self.value(operand);
        match (&of, &operand.of) {
            (Type::Integer, Type::Real | Type::Unknown | Type::Boolean) => Js::call("Math.trunc", [operand], of),
            (Type::Unknown | Type::Foreign, _) | (_, Type::Many(_)) => operand,
            _ => operand.typed(of),
        }
    }

    fn member(&mut self, whole: &Expression, object: &Expression, name: &str, want: Want) -> Outcome {
        if object.is_this() && self.this().is_some() {
            return match (self.own(name), &self.this) {
                (Some(known), _) => Ok(known),
                (None, This::Own) => Ok(self.open_name(name, want, &whole.span)),
                (None, _) => Err(Gap::Cannot("is no attribute of its class".to_owned())),
            };
        }
        if self.is_outside(object) {
            return whole.dotted().and_then(|path| self.qualified(&path, &whole.span)).ok_or(Gap::Outside);
        }
        let object = self.attempt(object, Want::Value)?;
        if object.text == "_event.data" {
            let of = self.event_field(name).map_or(Type::Unknown, |field| field.of);
            return Ok(self.read_field(name, of));
        }
        self.feature(&object, name, whole)
    }

    pub(super) fn feature(&mut self, object: &Js, name: &str, whole: &Expression) -> Outcome {
        match &object.of {
            Type::Of(class) => self.property(object, *class, name, whole),
            Type::Many(_) | Type::Text if matches!(name, "length" | "size") => {
                Ok(object.member("length", Type::Integer))
            }
            Type::Many(element) => self.scoped(|body| {
                let item = body.temporary("item", (**element).clone());
                let each = body.feature(&item, name, whole)?;
                Ok(Js::new(
                    format!("{}.flatMap(({}) => {} ?? [])", object.object(), item.text, each.object()),
                    each.of.many(),
                ))
            }),
            Type::Foreign => Err(Gap::Outside),
            Type::Native => Ok(object.member(name, Type::Native)),
            _ => Ok(object.member(name, Type::Unknown)),
        }
    }

    fn element(&mut self, sequence: &Expression, index: &Expression) -> Outcome {
        if let Some(name) = sequence.name().filter(|name| self.lookup(name).is_none()) {
            let (variable, _) = self.program.parameter(name, "[]", &self.code.place_of(sequence.span.start));
            self.assume(&sequence.span, format!("`{variable}` becomes a parameter, which is [] at first"));
        }
        let (sequence, index) = (self.attempt(sequence, Want::Value)?, self.value(index));
        let of = match &sequence.of {
            Type::Many(element) => (**element).clone(),
            Type::Foreign => return Err(Gap::Outside),
            other => {
                if *other == Type::Text {
                    Type::Text
                } else {
                    Type::Unknown
                }
            }
        };
        Ok(match self.dialect {
            Dialect::Alf => {
                Js::new(format!("{}[{}]", sequence.list().object(), super::sequences::from_zero(&index)), of)
            }
            Dialect::Python if index.text.starts_with('-') => {
                Js::new(format!("{0}[{0}.length + {1}]", sequence.object(), index.at(PREFIX)), of)
            }
            _ => Js::new(format!("{}[{}]", sequence.object(), index.text), of),
        })
    }

    fn binary(&mut self, whole: &Expression, sign: &str, left: &Expression, right: &Expression, want: Want) -> Outcome {
        if let Some(printed) = self.stream(whole) {
            return Ok(printed);
        }
        if sign == ">>" && self.is_outside(left) && self.text(&left.span).ends_with("cin") {
            return Err(Gap::Outside);
        }
        let inner = if matches!(sign, "&&" | "||") && want != Want::Value { Want::Truth } else { Want::Value };
        let [left, right] = [left, right].map(|operand| self.translate(operand, inner));
        Ok(self.operate(sign, &left, &right, whole))
    }

    fn operate(&mut self, sign: &str, left: &Js, right: &Js, whole: &Expression) -> Js {
        let both = |of: Type| left.of == of && right.of == of;
        let either = |of: Type| left.of == of || right.of == of;
        let number = [Type::Integer, Type::Real]
            .into_iter()
            .find(|it| if *it == Type::Real { either(Type::Real) } else { both(Type::Integer) });
        let number = number.unwrap_or_default();
        let is_compound = |it: &Js| match it.of {
            Type::Of(number) => self.classes.classifiers[number].sort != Sort::Enumeration,
            ref other => matches!(other, Type::Many(_)),
        };
        match sign {
            "in" if right.of == Type::Text => {
                Js::new(format!("{}.includes({})", right.object(), left.text), Type::Boolean)
            }
            "in" => Js::call("$indexOf", [&right.list(), left], Type::Integer).binary(
                ">=",
                &Js::new("0", Type::Integer),
                Type::Boolean,
            ),
            "==" | "!=" if (is_compound(left) || is_compound(right)) && left.text != "null" && right.text != "null" => {
                let equal = Js::call("$equal", [left, right], Type::Boolean);
                if sign == "==" { equal } else { equal.negated() }
            }
            "==" | "!=" | "===" | "!==" | "<" | ">" | "<=" | ">=" | "&&" | "||" => {
                left.binary(sign, right, Type::Boolean)
            }
            "&" | "|" | "^" if either(Type::Boolean) => left.binary(
                if sign == "^" {
                    "!="
                } else if sign == "&" {
                    "&&"
                } else {
                    "||"
                },
                right,
                Type::Boolean,
            ),
            "&" | "|" | "^" | "<<" | ">>" | ">>>" => left.binary(sign, right, Type::Integer),
            "+" if either(Type::Text) => left.binary(sign, right, Type::Text),
            "+" if matches!(left.of, Type::Many(_)) => {
                Js::new(format!("{}.concat({})", left.object(), right.text), left.of.clone())
            }
            "%" if left.of == Type::Text => Js::call("$format", [left, &right.list()], Type::Text),
            // Python's remainder has the sign of the divisor.
            "%" if self.dialect == Dialect::Python => {
                left.binary("%", right, Type::Unknown).binary("+", right, Type::Unknown).binary("%", right, number)
            }
            "//" => Js::call("Math.floor", [left.binary("/", right, Type::Real)], number),
            "/" if self.dialect.divides_integers() && number == Type::Integer => {
                Js::call("Math.trunc", [left.binary("/", right, Type::Real)], Type::Integer)
            }
            "/" => {
                if self.dialect.divides_integers() && number == Type::Unknown {
                    let text = self.text(&whole.span);
                    self.assume(
                        &whole.span,
                        format!("the types in `{text}` are not known, so the division keeps its fraction"),
                    );
                }
                left.binary(sign, right, Type::Real)
            }
            _ => left.binary(sign, right, number),
        }
    }

    /// The value as a variable of the type `of` holds it.
    pub(super) fn converted(&mut self, value: Js, of: &Type, source: &Expression) -> Js {
        let is_held = matches!(source.kind, Node::Name(_) | Node::Member { .. } | Node::Index(..));
        let is_data = matches!(value.of, Type::Of(it) if self.classes.classifiers[it].sort == Sort::DataType);
        let copies_lists = self.dialect == Dialect::Alf && matches!(value.of, Type::Many(_));
        match (of, &value.of) {
            (Type::Integer, Type::Real) if self.dialect == Dialect::C => Js::call("Math.trunc", [value], Type::Integer),
            (Type::Many(_), Type::Many(_)) if !(is_held && copies_lists) => value,
            (Type::Many(_), other) if !matches!(other, Type::Many(_)) && self.dialect == Dialect::Alf => value.list(),
            (Type::Of(_) | Type::Integer | Type::Real | Type::Boolean | Type::Text, Type::Many(element))
                if self.dialect == Dialect::Alf =>
            {
                Js::new(format!("{}[0]", value.object()), (**element).clone())
            }
            _ if is_held && (is_data || copies_lists) => Js::call("$copy", [&value], value.of.clone()),
            _ => value,
        }
    }

    /// What can be assigned to.
    fn location(&mut self, target: &Expression) -> Outcome {
        let is_place =
            matches!(target.kind, Node::Name(_) | Node::Member { .. } | Node::Index(..) | Node::Prefix("*", _));
        let own = target
            .name()
            .and_then(|name| self.scopes.iter().all(|it| !it.contains_key(name)).then(|| self.own(name))?);
        let found = match own.map_or_else(|| self.attempt(target, Want::Value), Ok) {
            Err(Gap::Outside) if target.dotted().is_some() => self.stand_in(&target.span, Want::Value, &Gap::Outside),
            found => found?,
        };
        let is_value = found.text.ends_with([')', '\''])
            || found.text.starts_with("$linked(")
            || crate::label::is_literal(&found.text);
        if !is_place || is_value || matches!(&*found.text, "null" | "$self") {
            return Err(Gap::Cannot("assigns to something that is no variable".to_owned()));
        }
        if let Some(path) = target.dotted().filter(|_| self.program.setting.existence != super::Existence::Alone) {
            let class = self.class_named(&path[..path.len() - 1]).or(self.class);
            if class.and_then(|it| self.classes.attribute(it, &path[path.len() - 1])).is_some_and(|it| it.is_static) {
                let text = self.text(&target.span);
                self.assume(&target.span, format!("`{text}` is static, but atomics share nothing: each has its own"));
            }
        }
        Ok(found)
    }

    pub(super) fn assign(&mut self, sign: &str, target: &Expression, source: &Expression) -> Outcome {
        if sign.is_empty()
            && let Some(done) = self.assign_property(target, source)
        {
            return done;
        }
        let value = self.value(source);
        if let Some(name) = target.name().filter(|name| sign.is_empty() && self.is_declared_by_assignment(name)) {
            let local = Js::new(self.local_name(name), value.of.clone());
            self.implicit.push(local.text.clone());
            self.scopes[0].insert(name.to_owned(), local);
        }
        let location = self.location(target)?;
        let value = if sign.is_empty() { value } else { self.operate(sign, &location, &value, source) };
        let value = self.converted(value, &location.of, source);
        // `a = a + b` is written `a += b`, if that is all that the operation came to.
        let short = value
            .text
            .strip_prefix(&format!("{} {sign} ", location.text))
            .filter(|_| !sign.is_empty() && self.dialect != Dialect::Python);
        let text = match short {
            Some(operand) => format!("{} {sign}= {operand}", location.text),
            None => format!("{} = {}", location.text, value.text),
        };
        Ok(Js::loose(text, location.of, ASSIGNMENT))
    }

    /// In Alf, and in Python's functions, assigning to a new name declares it. Attributes then need `this`.
    pub(super) fn is_declared_by_assignment(&mut self, name: &str) -> bool {
        let declares = self.dialect == Dialect::Alf || self.dialect == Dialect::Python && self.returned.is_some();
        let is_careful = self.code.text.contains("this.") || self.code.text.contains("self.");
        declares
            && self.scopes.iter().all(|scope| !scope.contains_key(name))
            && (is_careful || self.own(name).is_none())
    }
}
