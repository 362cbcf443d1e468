//! One body of code while it is translated: its local variables, and what takes the place of what cannot be run.

use std::collections::HashMap;
use std::ops::Range;

use evtick_runtime::Place;
use evtick_script::{Analysis, Reference};

use super::js::{Js, block, quote};
use super::variables::identifier;
use super::{Expression as Translated, Program};
use crate::action::{self, Dialect, Expression, ExpressionKind, Statement, StatementKind};
use crate::classes::Classes;
use crate::label::{self, excerpt};
use crate::output::Tag;
use crate::report::Standing;
use crate::uml::{Code, Event, Parameter, Type};

/// Why something is not translated.
pub(super) enum Gap {
    /// It belongs to a library, or to other code that the file does not hold.
    Outside,
    Cannot(String),
}

pub(super) type Outcome<T = Js> = Result<T, Gap>;

/// What an expression is evaluated for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Want {
    Truth,
    Value,
    Time,
    Effect,
}

impl Want {
    /// What a parameter in its place is at first.
    pub(super) fn default(self) -> &'static str {
        match self {
            Want::Truth => "false",
            Want::Time => "1",
            Want::Value | Want::Effect => "0",
        }
    }
}

/// The object that the code runs in.
#[derive(Clone)]
pub(super) enum This {
    /// The chart's own, whose attributes are its variables.
    Own,
    /// A passive one in this variable.
    Passive(String),
    None,
}

pub(super) struct Body<'p, 'a> {
    pub(super) program: &'p mut Program<'a>,
    pub(super) classes: &'a Classes,
    pub(super) code: Code,
    pub(super) dialect: Dialect,
    pub(super) this: This,
    /// The class in which names are looked up.
    pub(super) class: Option<usize>,
    pub(super) events: Vec<Event>,
    pub(super) scopes: Vec<HashMap<String, Js>>,
    /// The variables that assignment declares.
    pub(super) implicit: Vec<String>,
    /// In a function, what a `return` without a value gives back.
    pub(super) returned: Option<Js>,
    pub(super) leaves_early: bool,
    pub(super) standing: Standing,
    /// How deep this lies in the defaults of attributes.
    pub(super) depth: usize,
    /// How many expressions have been tried. Some are tried more than once, which nesting multiplies.
    pub(super) effort: usize,
}

impl<'p, 'a> Body<'p, 'a> {
    pub(super) fn new(program: &'p mut Program<'a>, code: &Code, events: &[Event]) -> Body<'p, 'a> {
        Body {
            classes: program.setting.classes,
            class: program.setting.class,
            program,
            dialect: Dialect::of(code.language.as_deref()),
            code: code.clone(),
            this: This::Own,
            events: events.to_vec(),
            scopes: vec![HashMap::new()],
            implicit: Vec::new(),
            returned: None,
            leaves_early: false,
            standing: Standing::Whole,
            depth: 0,
            effort: 0,
        }
    }

    /// Translates other code among the same local variables.
    pub(super) fn within<T>(&mut self, code: &Code, translate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (std::mem::replace(&mut self.code, code.clone()), self.dialect, self.standing);
        (self.dialect, self.standing) = (Dialect::of(code.language.as_deref()), Standing::Whole);
        let translated = translate(self);
        (self.code, self.dialect, self.standing) = outer;
        translated
    }

    pub(super) fn text(&self, span: &Range<usize>) -> String {
        self.code.text[span.clone()].trim_end_matches(';').to_owned()
    }

    pub(super) fn place(&self, span: &Range<usize>) -> Place {
        self.code.place_of(span.start)
    }

    pub(super) fn assume(&mut self, span: &Range<usize>, message: impl Into<String>) {
        let place = self.place(span);
        self.program.report.assume(&place, message);
    }

    /// The namespace in which names are looked up.
    pub(super) fn context(&self) -> &'a [String] {
        self.class.map_or(&[], |class| &self.classes.classifiers[class].path)
    }

    /// A name for something local, which hides nothing that the body can see.
    pub(super) fn local_name(&mut self, name: &str) -> String {
        let stem = identifier(name, "the", &self.code.place);
        let is_free = |name: &String| {
            !self.program.names.is_taken(name)
                && !self.scopes.iter().flat_map(HashMap::values).any(|it| it.text == *name)
        };
        let name = std::iter::once(stem.clone()).chain((2..).map(|number| format!("{stem}_{number}"))).find(is_free);
        let name = name.unwrap_or(stem);
        self.program.local_names.insert(name.clone());
        name
    }

    pub(super) fn bind(&mut self, name: &str, value: Js) {
        self.scopes.last_mut().into_iter().for_each(|scope| drop(scope.insert(name.to_owned(), value.clone())));
    }

    pub(super) fn declare(&mut self, name: &str, of: Type) -> String {
        let local = self.local_name(name);
        self.bind(name, Js::new(&local, of));
        local
    }

    /// A local variable that the body's own code cannot name.
    pub(super) fn temporary(&mut self, name: &str, of: Type) -> Js {
        let local = Js::new(self.local_name(name), of);
        self.bind(&format!(" {}", local.text), local.clone());
        local
    }

    pub(super) fn scoped<T>(&mut self, translate: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.push(HashMap::new());
        let translated = translate(self);
        self.scopes.pop();
        translated
    }

    /// Reports code that cannot be run, and what is in its place.
    pub(super) fn report_gap(&mut self, span: &Range<usize>, gap: &Gap, stand_in: &str, help: String) {
        let (standing, why) = match gap {
            Gap::Outside => (Standing::CallsOutside, "uses what the file does not hold"),
            Gap::Cannot(why) => (Standing::Partial, why.as_str()),
        };
        self.standing = self.standing.max(standing);
        let message = format!("`{}` {why}; in its place is {stand_in}", excerpt(&self.text(span)));
        let place = self.place(span);
        self.program.report.foreign(&place, message, help);
    }

    pub(super) fn unreadable(&self) -> Gap {
        Gap::Cannot(match &self.code.language {
            Some(language) => format!("is {language} that cannot be translated"),
            None => "cannot be read as code".to_owned(),
        })
    }

    /// The parameter in the place of an expression.
    pub(super) fn stand_in(&mut self, span: &Range<usize>, want: Want, gap: &Gap) -> Js {
        let (place, default) = (self.place(span), want.default());
        let (name, _) = self.program.parameter(&self.text(span), default, &place);
        let help = format!("give it a value with `--set {name}=…`, or by an input on the port `{name}`");
        self.report_gap(span, gap, &format!("the parameter `{name}`, which is {default} at first"), help);
        Js::new(name, Type::Foreign)
    }

    /// Counts the body, and gives the comment that keeps it if some of it is not run.
    pub(super) fn close(&mut self) -> Option<Tag> {
        self.program.report.body(&self.code.place, self.standing);
        let heading = self.code.language.as_ref().map(|language| format!("{language}: ")).unwrap_or_default();
        let is_plain_call = label::called(self.code.text.trim_end_matches(';')).is_some();
        let is_kept = self.standing == Standing::Partial || self.standing != Standing::Whole && !is_plain_call;
        is_kept.then(|| Tag::comment(&format!("{heading}{}", self.code.text), &self.code.place))
    }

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
        let is_logic = self.code.text.chars().all(|it| it.is_alphanumeric() || "_!&|()[]; ".contains(it));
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

    /// The parameter for a name that the file does not declare.
    pub(super) fn open_name(&mut self, name: &str, want: Want, span: &Range<usize>) -> Js {
        let (place, default) = (self.place(span), want.default());
        let (variable, is_new) = self.program.parameter(name, default, &place);
        if is_new {
            self.assume(span, format!("`{variable}` becomes a parameter, which is {default} at first"));
        }
        Js::new(variable, Type::Unknown)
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
