//! A body as what it is used for: a guard, a time, a value or an effect. ECMAScript stays as it is where it can.

use evtick_script::{Analysis, Reference};

use super::Expression as Translated;
use super::body::{Body, This, Want};
use super::js::{Js, block, quote};
use crate::action::{self, Dialect, Expression, ExpressionKind, Statement, StatementKind};
use crate::label::{self, excerpt, is_in_word};
use crate::output::Tag;
use crate::uml::{Code, Parameter, Type};

impl Body<'_, '_> {
    /// Whether ECMAScript can stay as it is written. If so, the names that it leaves open become parameters.
    pub(super) fn adopt(&mut self, analysis: Option<Analysis>, want: Want) -> bool {
        let is_script = self.dialect == Dialect::Plain && matches!(self.this, This::Own);
        let Some(analysis) = analysis.filter(|_| is_script && !self.mentions_this()) else { return false };
        let is_own = |used: &&Reference| analysis.declared().any(|name| name == used.name);
        let mut open = Vec::new();
        for used in analysis.references().iter().filter(|used| !is_own(used)) {
            let is_bare = used.text.trim() == used.name;
            match self.lookup(&used.name) {
                Some(known) if known.text == used.name && matches!(known.of.single(), Type::Of(_) | Type::Foreign) => {
                    return false;
                }
                // By a guard that is only the name `Error`, nobody means the standard object.
                Some(known) if known.of == Type::Native && want == Want::Truth && self.code.text == used.name => {
                    return false;
                }
                Some(known) if known.text == used.name && (is_bare || !self.is_translated_member(used)) => {}
                None if is_bare && !self.is_operation(&used.name) => open.push(used.name.clone()),
                _ => return false,
            }
        }
        let is_logic = self.code.text.chars().all(|it| is_in_word(it) || "_!&|()[]; ".contains(it));
        let want = if want == Want::Truth && !is_logic { Want::Value } else { want };
        open.iter().all(|name| self.open_name(name, want, &(0..0)).text == *name)
    }

    fn mentions_this(&self) -> bool {
        action::names(&self.code.text, self.dialect).iter().any(|(name, _)| name == "this" || name == "self")
    }

    /// Whether a method is called that only other languages have, or on a variable that is only assumed.
    fn is_translated_member(&self, used: &Reference) -> bool {
        let is_open = self.program.variables.iter().any(|variable| variable.is_open && variable.name == used.name);
        let method = used.members.last().and_then(|member| member.as_str()).filter(|_| used.arguments.is_some());
        !used.is_standard() && (is_open || method.is_some_and(super::sequences::is_foreign_method))
    }

    /// Lets the behaviour's parameters stand for the event's data, by name or else by position.
    fn bind_event_parameters(&mut self) {
        let events = if self.events.is_empty() { &self.program.events } else { &self.events };
        let fields = events.first().map(|event| self.classes.fields(&event.name)).unwrap_or_default();
        for (position, Parameter { name, of, .. }) in
            self.code.parameters.clone().into_iter().filter(|it| it.is_input).enumerate()
        {
            let value = match self.event_field(&name) {
                _ if self.signal_of(&of).is_some() => Js::new("_event.data", of),
                Some(field) => field,
                None => self.read_field(fields.get(position).map_or(&name, |field| &field.name), of),
            };
            self.bind(&name, value);
        }
    }

    pub(super) fn guard(mut self) -> Translated {
        self.bind_event_parameters();
        let text = self.condition();
        Translated { text, original: self.close() }
    }

    pub(super) fn condition(&mut self) -> String {
        let text = self.code.text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(&self.code.text);
        let is_single = text.trim_end_matches(';').find(';').is_none();
        let bare = text.strip_prefix("return ").or(text.strip_prefix("if ")).filter(|_| is_single);
        let code = Code { text: bare.unwrap_or(text).trim().trim_end_matches(';').to_owned(), ..self.code.clone() };
        let whole = std::mem::replace(&mut self.code, code);
        let translated = self.evaluated(Want::Truth);
        self.code = whole;
        translated
    }

    pub(super) fn time(mut self) -> Translated {
        let text = self.seconds();
        Translated { text, original: self.close() }
    }

    /// A time such as `5 ms`, `limit * 2` or `delay min`.
    pub(super) fn seconds(&mut self) -> String {
        if let Some(seconds) = label::seconds(&self.code.text) {
            return seconds;
        }
        let with_unit = self.code.text.rsplit_once(' ').filter(|(amount, unit)| {
            label::is_name(unit) && label::is_name(amount) && label::seconds(&format!("1{unit}")).is_some()
        });
        let Some((amount, unit)) = with_unit else { return self.evaluated(Want::Time) };
        let (amount, unit) = (Code::of(amount, &self.code.place), label::seconds(&format!("1{unit}")));
        format!("{} * {}", self.within(&amount, |body| body.evaluated(Want::Time)), unit.unwrap_or_default())
    }

    /// The whole text as an expression. Statements that return a value become a function.
    fn evaluated(&mut self, want: Want) -> String {
        let (text, whole) = (self.code.text.clone(), 0..self.code.text.len());
        // OCL's `a = b` parses as an assignment, and nobody means the comma operator, or `in` among words.
        let is_meant = label::split(&text, &[',']).len() == 1 && !(label::is_prose(&text) && text.contains(' '));
        let analysis = Analysis::of_expression(&text, &self.code.place).ok().filter(|_| is_meant);
        if self.adopt(analysis.filter(|it| it.references().iter().all(|used| !used.is_written)), want) {
            return text;
        }
        if let Some(expression) = action::expression(&text, self.dialect) {
            return self.translate(&expression, want).text;
        }
        let statements = action::statements(&text, self.dialect);
        let returns = action::names(&text, self.dialect).iter().any(|(name, _)| name == "return");
        if returns && !self.program.is_activity && !statements.iter().all(is_unread) {
            let outer = self.returned.replace(Js::new("", Type::Unknown));
            let lines = self.scoped(|body| body.lines(&statements));
            self.returned = outer;
            return format!("({})()", block("() =>", &lines));
        }
        let gap = self.unreadable();
        self.stand_in(&whole, want, &gap).text
    }

    /// A default or a slot. Tools write any value as a string, so its type decides whether it is one.
    pub(super) fn constant(mut self, of: &Type, depth: usize) -> String {
        self.depth = depth;
        let text = self.code.text.clone();
        let is_string = self.code.language.as_deref() == Some(crate::uml::STRING);
        let is_quoted = text.len() > 1 && text.starts_with('"') && text.ends_with('"');
        let parsed = action::expression(&text, self.dialect).filter(|it| match of.single() {
            _ if is_quoted || !is_string => true,
            Type::Text => false,
            Type::Unknown | Type::Foreign => label::is_literal(&text),
            _ => self.is_known(it),
        });
        match parsed {
            Some(Expression { kind: ExpressionKind::Name(path), .. }) if self.qualified(&path, &(0..0)).is_none() => {
                quote(&path[path.len() - 1])
            }
            Some(expression) => {
                let value = self.value(&expression);
                self.converted(value, of, &expression).text
            }
            None if is_string || *of == Type::Text => quote(&text),
            None => {
                let analysis = Analysis::of_expression(&text, &self.code.place).ok();
                if analysis.is_some_and(|it| it.constant().is_some()) {
                    return text;
                }
                let message = format!("the value `{}` cannot be read, and is left out", excerpt(&text));
                self.program.report.omit(&self.code.place, message);
                self.program.blank(of, depth)
            }
        }
    }

    /// Whether all the names in it have a meaning.
    fn is_known(&mut self, expression: &Expression) -> bool {
        action::names(&self.text(&expression.span), self.dialect).iter().all(|(name, _)| {
            self.lookup(name).is_some() || self.classes.find(std::slice::from_ref(name), &[], |_| true).is_some()
        })
    }

    pub(super) fn result(mut self) -> Option<String> {
        let analysis = Analysis::of_expression(&self.code.text, &self.code.place).ok()?;
        let mut is_known =
            |used: &Reference| !used.is_written && self.lookup(&used.name).is_some_and(|it| it.text == used.name);
        let is_pure = analysis.references().iter().all(&mut is_known) && !self.mentions_this();
        is_pure.then(|| self.close())?;
        Some(self.code.text)
    }

    pub(super) fn effect(mut self) -> Vec<Tag> {
        self.bind_event_parameters();
        let (text, place) = (self.code.text.clone(), self.code.place.clone());
        let script = |text: &str| Tag::new("script", &place).holding(text);
        if self.code.flowchart.is_some() {
            return vec![script(&self.start("$run(null, null)", false))];
        }
        let statements = action::statements(&text, self.dialect);
        let mut tags = Vec::new();
        if self.is_verbatim(&statements) {
            tags.push(script(&text));
        } else if let [Statement { kind: StatementKind::Unread, span }] = &statements[..]
            && label::is_prose(&text)
        {
            let (gap, help) =
                (self.unreadable(), "write it as a call, such as `name()`, which a host script can define");
            self.report_gap(span, &gap, "a logged action", help.to_owned());
            tags.push(Tag::new("log", &place).with("label", excerpt(&text)));
        } else {
            let plain: Vec<Option<Tag>> = statements.iter().map(|statement| self.plain_tag(statement)).collect();
            // Local variables cannot outlive a script.
            let has_locals = self.dialect == Dialect::Alf
                || statements.iter().any(|it| !matches!(it.kind, StatementKind::Expression(_)) && !is_plain(it));
            if has_locals && plain.iter().any(Option::is_none) {
                tags.push(script(&self.script(&statements)));
            } else {
                let mut rest = &statements[..];
                for group in plain.chunk_by(|one, other| one.is_none() && other.is_none()) {
                    let these = rest.split_off(..group.len()).unwrap_or_default();
                    tags.push(group[0].clone().unwrap_or_else(|| script(&self.script(these))));
                }
            }
        }
        self.close().into_iter().chain(tags).collect()
    }

    /// Whether the statements are ECMAScript that can stay as it is.
    pub(super) fn is_verbatim(&mut self, statements: &[Statement]) -> bool {
        let analysis = Analysis::of_script(&self.code.text, &self.code.place).ok();
        let analysis = analysis.filter(|it| it.has_side_effects() || it.declared().next().is_some());
        !statements.iter().any(is_plain) && self.adopt(analysis, Want::Effect)
    }

    fn script(&mut self, statements: &[Statement]) -> String {
        let known = self.scopes[0].len();
        let lines = self.lines(statements);
        match (self.leaves_early, self.scopes[0].len() > known) {
            (true, _) => block("body:", &lines),
            (false, true) => block("", &lines),
            (false, false) => lines.join("\n"),
        }
    }
}

fn is_unread(statement: &Statement) -> bool {
    matches!(statement.kind, StatementKind::Unread)
}

/// Whether it is one of the actions that diagrams are labelled with: a name, or a verb and a name.
fn is_plain(statement: &Statement) -> bool {
    match &statement.kind {
        StatementKind::Expression(expression) => expression.name().is_some(),
        kind => matches!(kind, StatementKind::Send { .. } | StatementKind::Raise(_) | StatementKind::Log(_)),
    }
}
