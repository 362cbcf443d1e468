//! A saved run as bytes, which every later release has to read.

use std::sync::Arc;

use super::{SavedRun, values};
use crate::engine::{Levels, Moment, SavedAtomic, SavedAtomics, Tally};
use crate::simulation::inputs::Inputs;
use crate::simulation::story::{Alteration, Point, Story, Stretch};
use crate::simulation::warning_site::WarningSite;
use crate::time::Due;
use crate::{Diagnostic, Form, Lot, Name, Random, Resolution, Result, SavedState, StateReader, StateWriter, Time};

/// What the bytes start with. A change to what any model of evtick's own writes needs a new one.
const VERSION: u32 = 1;

impl SavedRun {
    /// The same as bytes, which do not depend on the engine or on the machine. They have no checksum.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut writer = StateWriter::new(Form::Portable);
        self.write(&mut writer);
        let (state, mut whole) = (writer.into_state(), StateWriter::new(Form::Portable));
        whole.integer(VERSION);
        whole.blob(&values::write(&state.values));
        whole.blob(&state.bytes);
        whole.into_state().bytes
    }

    /// Reads what [`to_bytes`](SavedRun::to_bytes) gave. Whether it fits a model is found out by restoring it.
    pub fn from_bytes(bytes: &[u8]) -> Result<SavedRun> {
        let whole = &mut StateReader::portable(bytes, &[]);
        let version: u32 = whole.integer()?;
        if version != VERSION {
            return Err(Diagnostic::error(format!("its run is of format {version}, and this evtick reads {VERSION}")));
        }
        let values = values::read(whole.blob()?)?;
        let reader = &mut StateReader::portable(whole.blob()?, &values);
        let saved = SavedRun::read(reader)?;
        whole.finish().and_then(|()| reader.finish()).map(|()| saved)
    }

    fn write(&self, writer: &mut StateWriter) {
        writer.number(self.resolution.step());
        writer.flag(self.is_started);
        writer.flag(self.is_stopped);
        write_moment(writer, self.moment);
        writer.integer(self.next_cycle);
        let Tally { expiries, deliveries, confluent, messages, dropped, last, digest } = self.tally;
        for count in [expiries, deliveries, confluent, messages, dropped, last.steps(), digest] {
            writer.integer(count);
        }
        writer.list(self.warned.iter(), |writer, WarningSite { code, text, bytes }| {
            writer.text(code);
            writer.text(text);
            writer.count(bytes.0);
            writer.count(bytes.1);
        });
        writer.list(self.levels.sorted().into_iter(), |writer, (atomic, name, key, value)| {
            writer.integer(atomic);
            writer.text(&name);
            writer.value(key);
            writer.number(value);
        });
        self.inputs.write(writer);
        write_story(writer, &self.story);
        writer.optional(self.obstacle.as_deref(), StateWriter::text);
        write_atomics(writer, &self.atomics, self.obstacle.is_none());
    }

    fn read(reader: &mut StateReader) -> Result<SavedRun> {
        let (resolution, is_started, is_stopped) = (Resolution::new(reader.number()?)?, reader.flag()?, reader.flag()?);
        let (moment, next_cycle, tally) = (read_moment(reader)?, reader.integer()?, read_tally(reader)?);
        reader.require(moment.now < Time::NEVER && next_cycle < u32::MAX, "its time is past the clock's range")?;
        let warned = reader.list(|reader| {
            let (code, text) = (reader.text()?.into(), reader.text()?.into());
            Ok(WarningSite { code, text, bytes: (reader.integer()?, reader.integer()?) })
        })?;
        let mut levels = Levels::default();
        for _ in 0..reader.count()? {
            levels.set(reader.integer()?, Name::new(reader.text()?), reader.value()?, reader.number()?);
        }
        let (inputs, story) = (Inputs::read(reader, moment.now)?, read_story(reader)?);
        let obstacle = reader.optional(|reader| reader.text().map(str::to_owned))?;
        let atomics = Arc::new(read_atomics(reader, moment.now)?);
        Ok(SavedRun {
            resolution,
            is_started,
            is_stopped,
            moment,
            next_cycle,
            tally,
            warned,
            levels,
            inputs,
            story,
            structure: None,
            atomics,
            obstacle,
        })
    }
}

fn write_moment(writer: &mut StateWriter, moment: Moment) {
    writer.integer(moment.now.steps());
    writer.integer(moment.cycle);
}

fn read_moment(reader: &mut StateReader) -> Result<Moment> {
    Ok(Moment { now: Time::from_steps(reader.integer()?), cycle: reader.integer()? })
}

fn read_tally(reader: &mut StateReader) -> Result<Tally> {
    let (expiries, deliveries, confluent) = (reader.counter()?, reader.counter()?, reader.counter()?);
    reader.require(confluent <= deliveries, "its transitions do not add up")?;
    let (messages, dropped, last) = (reader.counter()?, reader.counter()?, Time::from_steps(reader.integer()?));
    Ok(Tally { expiries, deliveries, confluent, messages, dropped, last, digest: reader.integer()? })
}

fn write_stretch(writer: &mut StateWriter, stretch: Stretch) {
    writer.integer(stretch.lot.seed);
    writer.integer(stretch.lot.replication);
    writer.optional(stretch.shuffle, |writer, seed| writer.integer(seed));
    writer.flag(stretch.is_reseeded);
}

fn read_stretch(reader: &mut StateReader) -> Result<Stretch> {
    let lot = Lot { seed: reader.integer()?, replication: reader.integer()? };
    Ok(Stretch { lot, shuffle: reader.optional(StateReader::integer)?, is_reseeded: reader.flag()? })
}

fn write_story(writer: &mut StateWriter, story: &Story) {
    write_stretch(writer, story.first);
    writer.list(story.later.iter(), |writer, &(point, stretch)| {
        writer.optional(point, |writer, (now, cycle)| write_moment(writer, Moment { now, cycle }));
        write_stretch(writer, stretch);
    });
    writer.list(story.alterations.iter(), |writer, alteration| match alteration {
        Alteration::Left(id) => {
            writer.flag(false);
            writer.integer(*id);
        }
        Alteration::Joined { asker, name, recipe } => {
            writer.flag(true);
            writer.integer(*asker);
            writer.text(name);
            writer.optional(recipe.as_ref(), StateWriter::value);
        }
    });
}

fn read_story(reader: &mut StateReader) -> Result<Story> {
    let first = read_stretch(reader)?;
    let later = reader.list(|reader| {
        let point: Point = reader.optional(read_moment)?.map(|moment| (moment.now, moment.cycle));
        Ok((point, read_stretch(reader)?))
    })?;
    let alterations = reader.list(|reader| {
        Ok(match (reader.flag()?, reader.integer()?) {
            (false, id) => Alteration::Left(id),
            (true, asker) => {
                let name = Name::new(reader.text()?);
                Alteration::Joined { asker, name, recipe: reader.optional(StateReader::value)? }
            }
        })
    })?;
    Ok(Story { first, later, alterations })
}

fn write_atomics(writer: &mut StateWriter, atomics: &SavedAtomics, has_states: bool) {
    let (mut starts, states) = ([0; 2], &atomics.states);
    writer.list(atomics.all.iter(), |writer, atomic| {
        writer.integer(atomic.id);
        writer.deadline(atomic.due.time());
        writer.flag(atomic.due != Due::at(atomic.due.time()));
        write_moment(writer, atomic.last);
        atomic.random.words().into_iter().for_each(|word| writer.integer(word));
        let ends = if has_states { atomic.ends } else { starts };
        writer.blob(&states.bytes[starts[0]..ends[0]]);
        writer.list(states.values[starts[1]..ends[1]].iter(), StateWriter::value);
        starts = ends;
    });
}

fn read_atomics(reader: &mut StateReader, now: Time) -> Result<SavedAtomics> {
    let mut states = SavedState { form: Form::Portable, ..SavedState::default() };
    let all = reader.list(|reader| {
        let (id, due, is_last, last) = (reader.integer()?, reader.deadline()?, reader.flag()?, read_moment(reader)?);
        reader.require(last.now <= now && now <= due, "an atomic's times are out of order")?;
        let random = Random::from_words([reader.integer()?, reader.integer()?, reader.integer()?, reader.integer()?]);
        states.bytes.extend(reader.blob()?);
        states.values.extend(reader.list::<_, Vec<_>>(StateReader::value)?);
        let (due, ends) =
            (if is_last { Due::last_at(due) } else { Due::at(due) }, [states.bytes.len(), states.values.len()]);
        Ok(SavedAtomic { id, due, last, random, ends })
    })?;
    Ok(SavedAtomics { all, states })
}
