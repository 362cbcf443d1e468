//! The `when`, the `value` and the address of a `<connect>`, which are worked out for each message.

use std::sync::Arc;

use evtick_runtime::{
    Context, Diagnostic, Message, Name, Passage, Place, Result, Time, Translation, Translator, Value, Verdict,
};
use evtick_script::{
    Analysis, Data, Expression, Failure, Label, Machine, Program, ProgramBuilder, Progress, Reference, Routine,
    Variable, World,
};

use super::Scope;

const MESSAGE: &str = "message";
const SENDER: &str = "sender";

/// An expression as it is written.
pub(super) type Written<'a> = (&'a str, &'a Place);

struct Formula {
    expression: Expression,
    text: String,
}

/// The compiled expressions of one `<connect>`.
pub(crate) struct TranslationCode {
    program: Arc<Program>,
    when: Option<Formula>,
    value: Option<Formula>,
    address: Option<Formula>,
    /// Each only if it is read, and no parameter shadows it.
    message: Option<Variable>,
    sender: Option<Variable>,
    parameters: Vec<(Name, Variable)>,
    /// The loop variables that it reads, each with its position among the blueprint's.
    counters: Vec<(Name, usize, Variable)>,
    place: Place,
}

impl Scope<'_> {
    /// Whether an index must be worked out for each message.
    pub(super) fn is_address(&self, index: &str, place: &Place) -> bool {
        let is_of_passage = |used: &Reference| [MESSAGE, SENDER].contains(&&*used.name) && !self.sees(used, &[]);
        Analysis::of_expression(index, place).is_ok_and(|analysis| analysis.references().iter().any(is_of_passage))
    }

    fn about_messages(&mut self, (text, place): Written) -> Option<Analysis> {
        let analysis = self.analyse(text, place, &[MESSAGE, SENDER])?;
        let uses = |test: &dyn Fn(&Reference) -> bool| {
            analysis.references().iter().any(|used| !self.sees(used, &[]) && test(used))
        };
        let is_clock = |used: &Reference| used.members.first().is_some_and(|member| member.as_str() == Some("now"));
        let (problem, help) = if self.draws(&analysis) {
            ("a coupling has no random stream", "draw the number in the part that sends, and put it in the message")
        } else if uses(&|used| used.name == "In" || (used.name == "sim" && !is_clock(used))) {
            ("a coupling sees nothing of the run but `sim.now`", "put what it needs in the message")
        } else if analysis.has_side_effects() {
            (
                "a coupling must change nothing, but this might",
                "make a new value, as in `{...message, hops: message.hops + 1}`",
            )
        } else {
            return Some(analysis);
        };
        self.keep(Err(Diagnostic::error(problem).at(place).with_help(help)))
    }
}

impl TranslationCode {
    /// Compiles `when`, `value` and the address. `counters` names the blueprint's loop variables.
    pub(super) fn read(
        written: [Option<Written>; 3],
        place: &Place,
        counters: &[String],
        scope: &mut Scope,
    ) -> Option<TranslationCode> {
        let analyses: Vec<Option<Analysis>> = written.iter().flatten().map(|&it| scope.about_messages(it)).collect();
        let analyses: Vec<Analysis> = analyses.into_iter().collect::<Option<_>>()?;
        let reads = |name: &str| analyses.iter().flat_map(Analysis::references).any(|used| used.name == name);
        let mut builder = ProgramBuilder::new();
        builder.force_quickjs(scope.force_quickjs);
        let (mut parameters, mut loop_variables) = (Vec::new(), Vec::new());
        for (depth, name) in scope.visible.iter().enumerate().filter(|(_, name)| reads(name)) {
            let variable = builder.variable(name);
            match counters.iter().position(|counter| counter == name).filter(|_| depth >= scope.parameters) {
                Some(position) => loop_variables.push((Name::new(name), position, variable)),
                None => parameters.push((Name::new(name), variable)),
            }
        }
        let is_free = |name: &str| reads(name) && !scope.visible.iter().any(|visible| visible == name);
        let [message, sender] = [MESSAGE, SENDER].map(|name| is_free(name).then(|| builder.variable(name)));
        let [when, value, address] = written.map(|written| {
            written.map(|(text, place)| Formula { expression: builder.expression(text, place), text: text.to_owned() })
        });
        let (program, counters, place) = (builder.build(), loop_variables, place.clone());
        Some(TranslationCode { program, when, value, address, message, sender, parameters, counters, place })
    }

    pub(crate) fn reads_sender(&self) -> bool {
        self.sender.is_some()
    }

    /// What it does in a model that has these parameters.
    pub(crate) fn bind(self: &Arc<Self>, parameters: &[(Name, Value)]) -> Translation {
        let value = |&(name, variable): &(Name, Variable)| {
            Some((variable, parameters.iter().find(|it| it.0 == name)?.1.clone()))
        };
        let (code, values): (_, Vec<_>) = (Arc::clone(self), self.parameters.iter().filter_map(value).collect());
        let mut translation = Translation::new(move || {
            let mut machine = Machine::new(&code.program);
            values.iter().for_each(|(variable, value)| machine.set(*variable, value.clone()));
            Evaluator::new(&code, machine)
        });
        [translation.when, translation.value, translation.address] =
            [&self.when, &self.value, &self.address].map(|formula| formula.as_ref().map(|it| it.text.clone()));
        translation.constants = self.counters.iter().map(|counter| counter.0).collect();
        translation.place = Some(self.place.clone());
        translation
    }

    /// The values of the loop variables that it reads, out of those of all the blueprint's.
    pub(crate) fn constants(&self, loop_values: &[Value]) -> impl Iterator<Item = Value> {
        self.counters.iter().map(|counter| loop_values[counter.1].clone())
    }
}

/// The numbers that the routine stops with.
const BLOCK: u32 = 0;
const PASS: u32 = 1;
/// Those of its chores.
const ADDRESS: u32 = 0;
const VALUE: u32 = 1;

struct Evaluator {
    code: Arc<TranslationCode>,
    machine: Machine,
    routine: Routine,
    start: Label,
}

impl Evaluator {
    fn new(code: &Arc<TranslationCode>, machine: Machine) -> Evaluator {
        let mut routine = Routine::new(&code.program);
        let [start, blocked] = [(); 2].map(|()| routine.label());
        routine.place(start);
        code.when.iter().for_each(|when| routine.ask(when.expression, blocked));
        for (chore, formula) in [(ADDRESS, &code.address), (VALUE, &code.value)] {
            if let Some(formula) = formula {
                routine.evaluate(Some(formula.expression));
                routine.chore_with(chore, false);
            }
        }
        routine.stop(PASS);
        routine.place(blocked);
        routine.stop(BLOCK);
        Evaluator { code: Arc::clone(code), machine, routine, start }
    }
}

/// The address and the value, as far as the routine has given them.
#[derive(Default)]
struct Answers([Option<Value>; 2]);

impl World for Answers {
    fn messages(&self) -> &[Message] {
        &[]
    }

    fn chore_with(&mut self, number: u32, _: Time, data: Data) {
        self.0[number as usize] = Some(data.into_value());
    }
}

impl Translator for Evaluator {
    fn translate(&mut self, passage: Passage, context: &mut Context) -> Result<Verdict> {
        let (code, machine, mut answers) = (&*self.code, &mut self.machine, Answers::default());
        if let Some(message) = code.message {
            machine.set(message, passage.message.clone());
        }
        if let Some(sender) = code.sender {
            machine.set(sender, passage.sender.map_or(Value::Null, Value::from));
        }
        for (counter, value) in code.counters.iter().zip(passage.constants) {
            machine.set(counter.2, value.clone());
        }
        match machine.follow(&self.routine, self.start, &mut answers, &mut Progress::default(), context) {
            Ok(BLOCK) => Ok(Verdict::Block),
            Ok(_) => {
                let Answers([address, value]) = answers;
                value.into_iter().for_each(|value| *passage.message = value);
                Ok(address.map_or(Verdict::Pass, Verdict::PassTo))
            }
            Err(Failure(error, _)) => Err(about(passage.message, error.into())),
        }
    }
}

#[cold]
fn about(message: &Value, error: Diagnostic) -> Diagnostic {
    let text = format!("{}, when a coupling looked at the message {}", error.message(), message.brief());
    error.with_message(text)
}
