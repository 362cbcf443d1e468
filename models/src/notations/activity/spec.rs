//! One node with its flows, and the evaluation of its expressions.

use std::sync::Arc;

use evtick_runtime::{Context, Diagnostic, Name, NameMap, Resolution, Result, StateReader, StateWriter, Time, Value};
use evtick_script::{Host, Leftovers, Machine};

use crate::notations::composite::{Choice, Code, FlowDefinition, NodeDefinition, TokenCode};

/// The port on which a nested activity's final node tells the other nodes to discard their tokens.
pub(super) const DISCARD: &str = "ev:discard";

/// The loop variables and the `index` that an expression sees.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Bindings {
    pub(super) counters: Box<[Value]>,
    pub(super) index: u32,
}

/// A flow as one of its nodes sees it.
#[derive(Clone)]
pub(super) struct Edge {
    pub(super) port: Name,
    pub(super) flow: Arc<FlowDefinition>,
    pub(super) bindings: Bindings,
}

#[derive(Clone, Copy)]
pub(super) enum Inlet {
    /// The position among the incoming flows that carry work.
    Token(usize),
    /// A position in [`NodeSpec::freeing`].
    Frees(usize),
    Discard,
}

pub(super) struct NodeSpec {
    pub(super) definition: Arc<NodeDefinition>,
    pub(super) code: Arc<TokenCode>,
    pub(super) arguments: Arc<[Value]>,
    pub(super) bindings: Bindings,
    pub(super) inlets: NameMap<Inlet>,
    /// How many tokens it serves at once.
    pub(super) set_size: usize,
    pub(super) freeing: Vec<Edge>,
    pub(super) outgoing: Vec<Edge>,
}

impl NodeSpec {
    pub(super) fn draws_by_chance(&self) -> bool {
        self.outgoing.iter().any(|edge| edge.flow.chance.is_written())
    }

    /// The port of its only outgoing flow, if every token leaves by that as it came.
    pub(super) fn plain_outlet(&self) -> Option<Name> {
        let [edge] = &self.outgoing[..] else { return None };
        let is_changed = self.set_size > 1 || self.definition.result.is_some() || edge.flow.value.is_some();
        (!is_changed && !self.definition.kind.selects()).then_some(edge.port)
    }

    /// The number of waiting places.
    pub(super) fn capacity(&self) -> Result<usize> {
        let Some(queue) = &self.definition.queue else { return Ok(usize::MAX) };
        match self.before_the_run(|evaluator, context| evaluator.value(queue, context))? {
            Value::Number(places) if places >= 0.0 && (places.fract() == 0.0 || places.is_infinite()) => {
                Ok(places as usize)
            }
            other => {
                let message =
                    format!("`queue` must be a whole number of 0 or more, or Infinity, but it is {}", other.brief());
                Err(Diagnostic::error(message).at(&queue.place))
            }
        }
    }

    /// Evaluates expressions that are the same for every token.
    pub(super) fn before_the_run<R>(&self, evaluate: impl FnOnce(&mut Evaluator, &mut Context) -> R) -> R {
        Context::detached(Resolution::default(), Time::ZERO, |context| evaluate(&mut Evaluator::new(self), context))
    }
}

pub(super) struct Evaluator(Machine);

impl Evaluator {
    pub(super) fn new(spec: &NodeSpec) -> Evaluator {
        let mut machine = Machine::new(&spec.code.program);
        for (&parameter, argument) in spec.code.parameters.iter().zip(spec.arguments.iter()) {
            machine.set(parameter, argument.clone());
        }
        let mut evaluator = Evaluator(machine);
        evaluator.bind(&spec.code, &spec.bindings);
        evaluator
    }

    /// An expression may have changed a parameter, or made a variable.
    pub(super) fn save(&self, code: &TokenCode, writer: &mut StateWriter) -> bool {
        self.0.save(writer, Leftovers { temporaries: &[code.token, code.tokens], keeps_event: false })
    }

    pub(super) fn restore(&mut self, reader: &mut StateReader, context: &mut Context) -> Result<()> {
        self.0.restore(reader, &[], context)
    }

    /// Sets `token` to the first of `tokens`, and `tokens` to all.
    #[inline(never)]
    pub(super) fn show(&mut self, code: &TokenCode, tokens: &[Value]) {
        self.show_token(code, &tokens[0]);
        if let Some(variable) = code.tokens {
            self.0.set(variable, Value::list(tokens.iter().cloned()));
        }
    }

    #[inline(always)]
    pub(super) fn show_token(&mut self, code: &TokenCode, token: &Value) {
        if let Some(variable) = code.token {
            self.0.set(variable, token.clone());
        }
    }

    fn bind(&mut self, code: &TokenCode, bindings: &Bindings) {
        for (&counter, value) in code.counters.iter().zip(&bindings.counters) {
            self.0.set(counter, value.clone());
        }
        if let Some(index) = code.index {
            self.0.set(index, Value::from(bindings.index));
        }
    }

    /// Evaluates with the loop variables and index of a flow in place of the node's.
    pub(super) fn on<R>(&mut self, spec: &NodeSpec, edge: &Edge, evaluate: impl FnOnce(&mut Evaluator) -> R) -> R {
        self.bind(&spec.code, &edge.bindings);
        let result = evaluate(self);
        self.bind(&spec.code, &spec.bindings);
        result
    }

    pub(super) fn value(&mut self, code: &Code, context: &mut Context) -> Result<Value> {
        Ok(self.0.value(code.expression, &mut Host::new(context))?)
    }

    #[inline(always)]
    pub(super) fn number(&mut self, code: &Code, context: &mut Context) -> Result<f64> {
        Ok(self.0.number(code.expression, &mut Host::new(context))?)
    }

    /// Whether the guard of `edge` lets the token through.
    pub(super) fn allows(&mut self, spec: &NodeSpec, edge: &Edge, context: &mut Context) -> Result<bool> {
        let Choice::Given(guard) = &edge.flow.when else { return Ok(true) };
        Ok(self.on(spec, edge, |evaluator| evaluator.0.truth(guard.expression, &mut Host::new(context)))?)
    }

    /// Fills `chances` with that of each outgoing flow. Flows without a number share what the others leave.
    ///
    /// Returns a warning if they do not add up to 1.
    pub(super) fn chances(
        &mut self,
        spec: &NodeSpec,
        chances: &mut Vec<f64>,
        context: &mut Context,
    ) -> Result<Option<Diagnostic>> {
        chances.clear();
        let (mut given, mut sharers) = (0.0, 0.0);
        for edge in &spec.outgoing {
            let Choice::Given(code) = &edge.flow.chance else {
                sharers += 1.0;
                chances.push(f64::NAN);
                continue;
            };
            let chance = self.on(spec, edge, |evaluator| evaluator.number(code, context))?;
            if !(chance >= 0.0 && chance.is_finite()) {
                return Err(Diagnostic::error(format!("{} is not a chance", Value::Number(chance))).at(&code.place));
            }
            given += chance;
            chances.push(chance);
        }
        chances
            .iter_mut()
            .filter(|chance| chance.is_nan())
            .for_each(|chance| *chance = (1.0 - given).max(0.0) / sharers);
        let total: f64 = chances.iter().sum();
        Ok(((total - 1.0).abs() > 1e-6).then(|| {
            let message = format!("the chances add up to {}, not 1", Value::Number((total * 1e9).round() / 1e9));
            Diagnostic::warning("chances-not-one", message)
                .at(&spec.definition.place)
                .with_help("they are used as weights; chance=\"else\" gives a flow whatever the others leave")
        }))
    }
}
