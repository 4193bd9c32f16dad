/// A prefix tree automaton: it accepts exactly the words put into it, and counts them.
///
/// States are indices into one vector, so a long word needs no recursion to build or drop.
pub struct PrefixTree<S> {
    states: Vec<PrefixState<S>>,
}

pub struct PrefixState<S> {
    /// In the order in which they were first taken.
    pub edges: Vec<(S, usize)>,
    /// How many words pass through or end here.
    pub visits: u64,
    /// How many words end here.
    pub endings: u64,
}

impl<S> PrefixState<S> {
    fn new() -> Self {
        Self { edges: Vec::new(), visits: 0, endings: 0 }
    }
}

impl<S: PartialEq> PrefixTree<S> {
    pub const ROOT: usize = 0;

    pub fn new() -> Self {
        Self { states: vec![PrefixState::new()] }
    }

    pub fn insert(&mut self, word: impl IntoIterator<Item = S>, count: u64) {
        let mut state = Self::ROOT;
        self.states[state].visits += count;
        for symbol in word {
            let known = self.states[state].edges.iter().find(|(label, _)| *label == symbol).map(|edge| edge.1);
            state = known.unwrap_or_else(|| {
                let fresh = self.states.len();
                self.states[state].edges.push((symbol, fresh));
                self.states.push(PrefixState::new());
                fresh
            });
            self.states[state].visits += count;
        }
        self.states[state].endings += count;
    }

    pub fn state(&self, state: usize) -> &PrefixState<S> {
        &self.states[state]
    }
}
