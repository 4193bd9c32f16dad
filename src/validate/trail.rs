use crate::xml::{Cursor, NameId};

/// The open elements, each with its number among the siblings of its name.
#[derive(Default)]
pub struct Trail {
    /// Each with where its children's entries start in `displaced`.
    steps: Vec<(NameId, u64, usize)>,
    /// By name: at which depth it is being counted, and the count.
    counts: Vec<(usize, u64)>,
    /// Counts of outer levels, put aside while the same name is counted further in.
    displaced: Vec<(NameId, (usize, u64))>,
}

impl Trail {
    #[inline]
    pub fn enter(&mut self, name: NameId) {
        if self.counts.len() <= name.index() {
            self.counts.resize(name.index() + 1, (0, 0));
        }
        let depth = self.steps.len() + 1;
        let count = &mut self.counts[name.index()];
        if count.0 != depth {
            self.displaced.push((name, std::mem::replace(count, (depth, 0))));
        }
        count.1 += 1;
        self.steps.push((name, count.1, self.displaced.len()));
    }

    #[inline]
    pub fn leave(&mut self) {
        let Some((_, _, first)) = self.steps.pop() else { return };
        for (name, count) in self.displaced.drain(first..) {
            self.counts[name.index()] = count;
        }
    }

    pub fn depth(&self) -> usize {
        self.steps.len()
    }

    /// The name of the open element at a depth from 0.
    pub fn name_at(&self, depth: usize) -> NameId {
        self.steps[depth].0
    }

    /// Such as `/resolver/book[2]/title`. The middle of a very long path is left out.
    pub fn path(&self, at: &Cursor<'_>) -> String {
        const ENDS: usize = 15;
        let step = |&(name, number, _): &(NameId, u64, usize)| match number {
            1 => format!("/{}", at.name(name)),
            _ => format!("/{}[{number}]", at.name(name)),
        };
        let joined = |steps: &[_]| steps.iter().map(step).collect::<String>();
        match self.steps.len() {
            length if length <= 2 * ENDS => joined(&self.steps),
            length => format!("{}/…{}", joined(&self.steps[..ENDS]), joined(&self.steps[length - ENDS..])),
        }
    }
}
