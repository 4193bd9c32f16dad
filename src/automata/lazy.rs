//! A DFA that is built only as far as it is walked, since counts can make the whole of it huge.
//!
//! A state is a [`Matcher`]'s progress, numbered when it is first reached. Each user keeps its own
//! table of transitions between the numbers, because each has another idea of a symbol.

use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Matcher, Progress};

/// Holds the states of several models at once, which a `Model` key tells apart.
pub struct LazyDfa<Model> {
    states: IndexSet<(Model, Progress), FxBuildHasher>,
    accepting: Vec<bool>,
    starts: FxHashMap<Model, usize>,
}

impl<Model> Default for LazyDfa<Model> {
    fn default() -> Self {
        Self { states: IndexSet::default(), accepting: Vec::new(), starts: FxHashMap::default() }
    }
}

impl<Model: Copy + Eq + Hash> LazyDfa<Model> {
    #[inline]
    pub fn start<S: Clone>(&mut self, model: Model, matcher: &Matcher<S>) -> usize {
        if let Some(&state) = self.starts.get(&model) {
            return state;
        }
        let state = self.add(model, matcher, matcher.start());
        self.starts.insert(model, state);
        state
    }

    /// The state after a symbol, which is given as a test.
    pub fn step<S: Clone>(&mut self, from: usize, matcher: &Matcher<S>, test: impl FnMut(&S) -> bool) -> usize {
        let (next, _) = matcher.step(self.progress(from), test);
        self.add(self.model(from), matcher, next)
    }

    /// The number of a state, which is added if it is new.
    pub fn add<S: Clone>(&mut self, model: Model, matcher: &Matcher<S>, progress: Progress) -> usize {
        let (state, is_new) = self.states.insert_full((model, progress));
        if is_new {
            let (_, may_end) = matcher.expected(self.progress(state));
            self.accepting.push(may_end);
        }
        state
    }

    pub fn find(&self, model: Model, progress: &Progress) -> Option<usize> {
        self.states.get_index_of(&(model, progress.clone()))
    }

    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    pub fn model(&self, state: usize) -> Model {
        self.states[state].0
    }

    pub fn progress(&self, state: usize) -> &Progress {
        &self.states[state].1
    }

    #[inline]
    pub fn is_accepting(&self, state: usize) -> bool {
        self.accepting[state]
    }
}
