//! Runs a blueprint's loops and conditions for one set of arguments.

use std::ops::Range;
use std::sync::Arc;

use evtick_runtime::{Context, Diagnostic, Model, Name, Place, Random, Resolution, Result, Time, Value};
use evtick_script::{Host, Machine};

use super::blueprint::{Given, Parameter, PartDefinition, Statement};
use super::part::Argument;
use super::plan::{Group, Link};
use super::{Blueprint, Budget, Code, MemberKind, Plan, Request};
use crate::problems::Problems;

impl Plan {
    /// `None` if the parameters have errors or the budget is spent. `given_at` is where the arguments were given.
    pub(crate) fn expand(
        blueprint: &Arc<Blueprint>,
        arguments: &[Argument],
        given_at: Option<&Place>,
        random: Option<Random>,
        budget: &mut Budget,
        problems: &mut Problems,
    ) -> Option<Plan> {
        let plan = Plan::empty(blueprint);
        Context::detached(Resolution::default(), Time::ZERO, |context| {
            random.into_iter().for_each(|random| *context.random() = random);
            let (machine, counters) = (Machine::new(&blueprint.program), vec![Value::Null; blueprint.counters.len()]);
            let mut expansion =
                Expansion { blueprint, plan, machine, host: Host::new(context), counters, budget, problems };
            for parameter in blueprint.parameters.iter() {
                expansion.bind(parameter, arguments, given_at)?;
            }
            expansion.execute(&blueprint.statements);
            for choice in &blueprint.select {
                let index = expansion.optional_index(&choice.index);
                expansion.plan.select.push(expansion.problems.keep(index).flatten());
            }
            (!expansion.budget.is_spent()).then_some(expansion.plan)
        })
    }
}

struct Expansion<'a, 'c> {
    blueprint: &'a Blueprint,
    plan: Plan,
    machine: Machine,
    host: Host<'a, 'c>,
    counters: Vec<Value>,
    budget: &'a mut Budget,
    problems: &'a mut Problems,
}

impl Expansion<'_, '_> {
    fn bind(&mut self, parameter: &Parameter, arguments: &[Argument], given_at: Option<&Place>) -> Option<()> {
        let Parameter { name, default, value_type, place, .. } = parameter;
        let (value, value_place) = match (arguments.iter().rfind(|given| given.name == *name), default) {
            (Some(given), _) => (Ok(given.value.clone()), given.place.as_ref()),
            (None, Some(default)) => (self.given(default), Some(default.place())),
            (None, None) if parameter.is_faulty => return None,
            (None, None) => {
                let error = Diagnostic::error(format!("the parameter `{name}` has no default, so it needs a value"));
                (Err(error.at(given_at).at(place).with_help("give it one with <with> or --set")), None)
            }
        };
        let value = self.problems.keep(value)?;
        if let Some(value_type) = value_type.as_ref().filter(|value_type| !value_type.contains(&value)) {
            let message =
                format!("the value {} is not in `{value_type}`, the type of parameter `{name}`", value.brief());
            return self.problems.keep(Err(Diagnostic::error(message).at(value_place).at(place)));
        }
        self.machine.set(parameter.variable, value.clone());
        self.plan.parameters.push((*name, value));
        Some(())
    }

    fn execute(&mut self, statements: &[Statement]) {
        for statement in statements {
            if let Err(error) = self.execute_one(statement) {
                self.plan.is_incomplete = true;
                self.problems.add(error);
            }
        }
    }

    fn execute_one(&mut self, statement: &Statement) -> Result<()> {
        match statement {
            Statement::Member(member) => self.declare_member(*member)?,
            Statement::Connect(position) => {
                let connect = &self.blueprint.connects[*position];
                let (from, to) = (self.optional_index(&connect.from.index)?, self.optional_index(&connect.to.index)?);
                for (side, end) in [&connect.from, &connect.to].into_iter().enumerate() {
                    if let Some((index, port)) = self.optional_index(&end.port_index)?.zip(end.port) {
                        self.plan
                            .indexed_ports
                            .insert((self.plan.links.len(), side), Name::new(&format!("{port}[{index}]")));
                    }
                }
                if self.budget.spend(1, Some(&connect.place), self.problems) {
                    let counters = self.save_counters(connect.translation.is_some());
                    self.plan.links.push(Link { statement: *position as u32, from, to, counters });
                }
            }
            Statement::If { condition, body } => {
                self.plan.has_drawn |= condition.draws;
                if self.machine.truth(condition.expression, &mut self.host)? {
                    self.execute(body);
                }
            }
            Statement::For { counter, from, below, body } => {
                let first = from.as_ref().map_or(Ok(0.0), |from| self.whole_number(from, "`from`"))?;
                let turns = (self.whole_number(below, "`below`")? - first) as usize;
                self.repeat(turns, below, body, |this, turn| {
                    this.set_counter(*counter, Value::Number(first + turn as f64))
                });
            }
            Statement::ForIn { item, position, list, body } => {
                let value = self.value(list)?;
                let Some(items) = value.as_list() else {
                    let error =
                        Diagnostic::error(format!("`in` must be a list, but `{}` is {}", list.text, value.brief()));
                    let help = if value.as_object().is_some() {
                        "loop over `Object.entries(…)`"
                    } else {
                        "to count, use `below`"
                    };
                    return Err(error.at(&list.place).with_help(help));
                };
                self.repeat(items.len(), list, body, |this, turn| {
                    this.set_counter(*item, items[turn].clone());
                    position.iter().for_each(|&position| this.set_counter(position, turn.into()));
                });
            }
        }
        Ok(())
    }

    /// Runs `body` up to the first turn that has an error. `head` is the code that decided the `turns`.
    fn repeat(&mut self, turns: usize, head: &Code, body: &[Statement], begin_turn: impl Fn(&mut Self, usize)) {
        self.budget.spend(turns, Some(&head.place), self.problems);
        if matches!(body, [Statement::Connect(_)]) && !self.budget.is_spent() {
            self.plan.links.reserve(turns);
        }
        let errors_before = self.problems.errors();
        for turn in 0..turns {
            if self.budget.is_spent() || self.problems.errors() > errors_before {
                break;
            }
            begin_turn(self, turn);
            self.execute(body);
        }
    }

    fn set_counter(&mut self, counter: usize, value: Value) {
        self.machine.set(self.blueprint.counters[counter], value.clone());
        self.counters[counter] = value;
    }

    fn declare_member(&mut self, statement: usize) -> Result<()> {
        let member = &self.blueprint.members[statement];
        let indices = match (self.optional_index(&member.index)?, &member.count) {
            (Some(index), _) => Some(index..index + 1),
            (None, Some(count)) => Some(0..self.natural_number(count, "`count`")?),
            (None, None) => None,
        };
        if !self.budget.spend(indices.as_ref().map_or(1, Range::len), Some(&member.place), self.problems) {
            return Ok(());
        }
        let first_request = self.plan.requests.len();
        if let MemberKind::Part(part) = &member.kind {
            self.request(statement, part, indices.clone())?;
        }
        let (mut later_requests, counters) = (first_request..self.plan.requests.len(), self.save_counters(false));
        let first_request = later_requests.next();
        self.plan.groups.push(Group { statement, indices, first_request, later_requests, counters });
        Ok(())
    }

    fn request(&mut self, statement: usize, part: &PartDefinition, indices: Option<Range<u32>>) -> Result<()> {
        let is_empty = indices.as_ref().is_some_and(Range::is_empty);
        let index = indices.as_ref().map(|indices| indices.start);
        let sharers = indices.as_ref().filter(|indices| indices.len() > 1).map(|_| self.plan.groups.len());
        let varying = indices.filter(|_| !is_empty && part.arguments.iter().any(|with| with.value.varies()));
        let Some(indices) = varying else {
            let arguments = if is_empty { None } else { Some(self.arguments(part)?) };
            self.plan.requests.push(Request { statement, arguments, index, sharers });
            return Ok(());
        };
        // A parameter or loop variable may be called `index` too.
        let hidden = self.machine.get(self.blueprint.index)?;
        for index in indices {
            self.machine.set(self.blueprint.index, Value::from(index));
            let arguments = Some(self.arguments(part)?);
            self.plan.requests.push(Request { statement, arguments, index: Some(index), sharers: None });
        }
        self.machine.set(self.blueprint.index, hidden);
        Ok(())
    }

    fn arguments(&mut self, part: &PartDefinition) -> Result<Vec<Argument>> {
        let mut arguments = Vec::with_capacity(part.arguments.len());
        for with in &part.arguments {
            arguments.push(Argument {
                name: with.name,
                value: self.given(&with.value)?,
                place: Some(with.place.clone()),
            });
        }
        Ok(arguments)
    }

    fn save_counters(&mut self, is_translated: bool) -> u32 {
        let first = self.plan.loop_values.len();
        if is_translated || self.blueprint.tokens.is_some() {
            self.plan.loop_values.extend_from_slice(&self.counters);
        }
        first as u32
    }

    fn given(&mut self, given: &Given) -> Result<Value> {
        match given {
            Given::Code(code) => self.value(code),
            Given::Data(value, _) => Ok(value.clone()),
        }
    }

    fn value(&mut self, code: &Code) -> Result<Value> {
        // A table that code has looked into would be copied for each part that is given it.
        if let Some(position) = code.parameter.filter(|_| !self.blueprint.has_side_effects) {
            return Ok(self.plan.parameters[position].1.clone());
        }
        self.plan.has_drawn |= code.draws;
        Ok(self.machine.value(code.expression, &mut self.host)?)
    }

    fn optional_index(&mut self, index: &Option<Code>) -> Result<Option<u32>> {
        index.as_ref().map(|index| self.natural_number(index, "an index")).transpose()
    }

    fn natural_number(&mut self, code: &Code, what: &str) -> Result<u32> {
        let number = self.whole_number(code, what)?;
        if !(0.0..Model::MAX_SIZE as f64).contains(&number) {
            let (number, limit) = (Value::Number(number), Model::MAX_SIZE);
            let message = format!("{what} must be 0 or more and below {limit}, but `{}` is {number}", code.text);
            return Err(Diagnostic::error(message).at(&code.place));
        }
        Ok(number as u32)
    }

    fn whole_number(&mut self, code: &Code, what: &str) -> Result<f64> {
        match self.value(code)? {
            Value::Number(number) if number as i64 as f64 == number => Ok(number),
            other => {
                let message = format!("{what} must be a whole number, but `{}` is {}", code.text, other.brief());
                Err(Diagnostic::error(message).at(&code.place))
            }
        }
    }
}
