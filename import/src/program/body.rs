//! One body of code while it is translated: its local variables, and what takes the place of what cannot be run.

use std::collections::HashMap;
use std::ops::Range;

use evtick_runtime::Place;

use super::Program;
use super::identifiers::identifier;
use super::js::Js;
use crate::action::{Argument, Dialect, Expression};
use crate::classes::Classes;
use crate::label::{self, excerpt};
use crate::output::Tag;
use crate::report::Standing;
use crate::uml::{Code, Event, Type};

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
        self.stand_in_for(span, want, gap, |_| None)
    }

    /// `function` gives, from the parameter's name, the function by which a host script can take its place.
    pub(super) fn stand_in_for(
        &mut self,
        span: &Range<usize>,
        want: Want,
        gap: &Gap,
        function: impl FnOnce(&str) -> Option<String>,
    ) -> Js {
        let (place, default) = (self.place(span), want.default());
        let (name, _) = self.program.parameter(&self.text(span), default, &place);
        let mut help = format!("give it a value with `--set {name}=…`, or by an input on the port `{name}`");
        help.extend(function(&name).map(|function| format!("; or a host script can define `function {function}`")));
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

    /// The parameter for a name that the file does not declare.
    pub(super) fn open_name(&mut self, name: &str, want: Want, span: &Range<usize>) -> Js {
        let (place, default) = (self.place(span), want.default());
        let (variable, is_new) = self.program.parameter(name, default, &place);
        if is_new {
            self.assume(span, format!("`{variable}` becomes a parameter, which is {default} at first"));
        }
        Js::new(variable, Type::Unknown)
    }
}

/// A call while it is translated.
#[derive(Clone, Copy)]
pub(super) struct Call<'e> {
    pub(super) whole: &'e Expression,
    pub(super) name: &'e str,
    pub(super) arguments: &'e [Argument],
    pub(super) want: Want,
}
