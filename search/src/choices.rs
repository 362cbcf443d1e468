//! Going through every way that a piece of code can choose, by running it again for each.

/// The answers for one run of code that makes choices.
#[derive(Clone, Debug, Default)]
pub struct Choices {
    /// Each answer, and how many there were to pick from.
    answers: Vec<(u32, u32)>,
    asked: usize,
    /// The state of a generator, if new answers are random and not the first.
    random: Option<u64>,
}

impl Choices {
    /// Answers at random, from a seed.
    pub fn random(seed: u64) -> Choices {
        Choices { random: Some(seed), ..Choices::default() }
    }

    /// One of the numbers below `count`, which is not 0.
    #[inline]
    pub fn pick(&mut self, count: usize) -> usize {
        if count <= 1 {
            return 0;
        }
        if self.asked == self.answers.len() {
            let answer = self.random.as_mut().map_or(0, |state| split_mix(state) % count as u64);
            self.answers.push((answer as u32, count as u32));
        }
        self.asked += 1;
        (self.answers[self.asked - 1].0 as usize).min(count - 1)
    }

    /// False, and in a later run true.
    #[inline]
    pub fn flip(&mut self) -> bool {
        self.pick(2) == 1
    }

    /// The answers that this run has had so far, each with how many there were, if that is more than one.
    #[inline]
    pub fn given(&self) -> impl ExactSizeIterator<Item = (u32, u32)> {
        self.answers[..self.asked].iter().copied()
    }

    /// Whether the run that is about to begin is the first.
    #[inline]
    pub fn is_first(&self) -> bool {
        self.answers.is_empty()
    }

    /// Makes ready for the next way to choose. After the last it gives false, and is ready for the first.
    #[inline]
    pub fn advance(&mut self) -> bool {
        self.answers.truncate(std::mem::take(&mut self.asked));
        while let Some((answer, count)) = self.answers.pop() {
            if answer + 1 < count {
                self.answers.push((answer + 1, count));
                return true;
            }
        }
        false
    }

    /// Makes ready for a run with the same answers.
    #[inline]
    pub fn rewind(&mut self) {
        self.asked = 0;
    }

    /// Forgets the answers.
    pub fn clear(&mut self) {
        self.answers.clear();
        self.asked = 0;
    }
}

fn split_mix(state: &mut u64) -> u64 {
    *state = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let mixed = (*state ^ (*state >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    mixed ^ (mixed >> 31)
}
