use std::fmt::Write;

use crate::xml::{Cursor, Name, NameId};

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
        for &(name, count) in &self.displaced[first..] {
            self.counts[name.index()] = count;
        }
        self.displaced.truncate(first);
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
        let mut path = String::new();
        self.write_path(at, &mut path);
        path
    }

    pub fn write_path(&self, at: &Cursor<'_>, out: &mut String) {
        const ENDS: usize = 15;
        let write = |steps: &[(NameId, u64, usize)], out: &mut String| {
            for &(name, number, _) in steps {
                let Name { prefix, local, .. } = at.name(name);
                out.extend(["/", prefix, if prefix.is_empty() { "" } else { ":" }, local]);
                if number > 1 {
                    _ = write!(out, "[{number}]");
                }
            }
        };
        if self.steps.len() <= 2 * ENDS {
            return write(&self.steps, out);
        }
        write(&self.steps[..ENDS], out);
        out.push_str("/…");
        write(&self.steps[self.steps.len() - ENDS..], out);
    }
}
