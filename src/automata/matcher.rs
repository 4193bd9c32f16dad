use super::{Compositor, Expr, Node, Occurs};

/// Runs any expression, deterministic or not, without unrolling its counts.
///
/// It is a position automaton with counters, walked on the expression's own tree: a thread is the
/// particle that has just finished a round, with the counts of the particles around it. Several
/// threads run side by side where the expression is ambiguous.
pub struct Matcher<S> {
    /// The root comes first.
    particles: Vec<Particle<S>>,
    /// For each counter, its particle.
    counted: Vec<usize>,
}

struct Particle<S> {
    shape: Shape<S>,
    /// The minimum is 0 where a round may be empty, since empty rounds can make up any number.
    occurs: Occurs,
    /// With this particle's place among the members.
    parent: Option<(usize, usize)>,
    /// Counted particles have one, and so have the members of an unordered group.
    counter: Option<usize>,
}

enum Shape<S> {
    Symbol(S),
    Group(Compositor, Vec<usize>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Thread {
    /// `None` before the first symbol.
    after: Option<usize>,
    counts: Vec<u32>,
}

/// How far a word has got. It is a state of the equivalent DFA, and is stuck if its width is 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Progress(Vec<Thread>);

impl Progress {
    pub fn width(&self) -> usize {
        self.0.len()
    }
}

/// Receives a symbol that may come next, its particle, and the counts once it has come.
type Offer<'v, 'm, S> = dyn FnMut(&'m S, usize, &[u32]) + 'v;

impl<S: Clone> Matcher<S> {
    pub fn new(expr: &Expr<S>) -> Self {
        let mut matcher = Self { particles: Vec::new(), counted: Vec::new() };
        matcher.add(expr, None, false);
        matcher
    }

    fn add(&mut self, expr: &Expr<S>, parent: Option<(usize, usize)>, unordered: bool) -> usize {
        let index = self.particles.len();
        let occurs = Occurs { min: if expr.is_nullable() { 0 } else { expr.occurs.min }, ..expr.occurs };
        let counter = (unordered || occurs.is_counted()).then_some(self.counted.len());
        self.counted.extend(counter.map(|_| index));
        self.particles.push(Particle { shape: Shape::Group(Compositor::Choice, Vec::new()), occurs, parent, counter });
        self.particles[index].shape = match &expr.node {
            Node::Symbol(symbol) => Shape::Symbol(symbol.clone()),
            Node::Group(compositor, members) => {
                let add = |(place, member)| self.add(member, Some((index, place)), *compositor == Compositor::All);
                Shape::Group(*compositor, members.iter().enumerate().map(add).collect())
            }
        };
        index
    }

    pub fn start(&self) -> Progress {
        Progress(vec![Thread { after: None, counts: vec![0; self.counted.len()] }])
    }

    /// Reads one symbol, given as a test. Also returns the first symbol of the expression that passed it.
    pub fn step(&self, from: &Progress, mut test: impl FnMut(&S) -> bool) -> (Progress, Option<&S>) {
        let mut threads = Vec::new();
        let mut matched = None;
        self.offer_next(from, &mut |symbol, particle, counts| {
            if test(symbol) {
                matched = matched.or(Some(symbol));
                threads.push(Thread { after: Some(self.outermost_finished(particle)), counts: counts.to_vec() });
            }
        });
        threads.sort_unstable();
        threads.dedup();
        // Lower counts sort first, so a thread can only be outdone by one that is already kept.
        let mut kept: Vec<Thread> = Vec::new();
        for thread in threads {
            if !kept.iter().any(|other| self.outdoes(other, &thread)) {
                kept.push(thread);
            }
        }
        (Progress(kept), matched)
    }

    pub fn accepts(&self, word: &[S]) -> bool
    where
        S: PartialEq,
    {
        let step =
            |progress, name: &S| Some(self.step(&progress, |symbol| symbol == name).0).filter(|next| next.width() > 0);
        word.iter().try_fold(self.start(), step).is_some_and(|end| self.expected(&end).1)
    }

    /// The symbols that may come next, once for each particle, and whether the word may end here.
    pub fn expected(&self, at: &Progress) -> (Vec<&S>, bool) {
        let mut next = std::collections::BTreeMap::new();
        let may_end = self.offer_next(at, &mut |symbol, particle, _| _ = next.insert(particle, symbol));
        (next.into_values().collect(), may_end)
    }

    /// Whether `better` can do all that `worse` can: its counts are met, and further from their limits.
    fn outdoes(&self, better: &Thread, worse: &Thread) -> bool {
        let counts = better.counts.iter().zip(&worse.counts).zip(&self.counted);
        better.after == worse.after
            && counts.into_iter().all(|((&low, &high), &particle)| {
                low == high || (low < high && low >= self.particles[particle].occurs.min)
            })
    }

    /// Climbs while finishing a particle can only finish its parent's round, so that equal states look equal.
    fn outermost_finished(&self, mut index: usize) -> usize {
        while let Particle { parent: Some((parent, place)), occurs, counter: None, .. } = self.particles[index] {
            match &self.particles[parent].shape {
                Shape::Group(compositor, members)
                    if !occurs.repeats() && (*compositor == Compositor::Choice || place + 1 == members.len()) =>
                {
                    index = parent
                }
                _ => break,
            }
        }
        index
    }

    /// Returns whether the word may end here.
    fn offer_next<'m>(&'m self, at: &Progress, offer: &mut Offer<'_, 'm, S>) -> bool {
        let mut may_end = false;
        for Thread { after, counts } in &at.0 {
            may_end |= match after {
                Some(particle) => self.go_on(*particle, &mut counts.clone(), offer),
                None => {
                    self.begin_round(0, &mut counts.clone(), offer);
                    self.particles[0].occurs.min == 0
                }
            };
        }
        may_end
    }

    fn begin_round<'m>(&'m self, index: usize, counts: &mut [u32], offer: &mut Offer<'_, 'm, S>) {
        let Particle { shape, occurs, counter, .. } = &self.particles[index];
        let before = counter.map_or(0, |counter| counts[counter]);
        if occurs.max.is_some_and(|max| before >= max) {
            return;
        }
        if let Some(counter) = *counter {
            // Without a maximum, all counts from the minimum up are alike.
            counts[counter] = (before + 1).min(occurs.max.unwrap_or(occurs.min.max(1)));
        }
        match shape {
            Shape::Symbol(symbol) => offer(symbol, index, counts),
            Shape::Group(Compositor::Sequence, members) => _ = self.begin_sequence(members, counts, offer),
            Shape::Group(_, members) => members.iter().for_each(|&member| self.begin_round(member, counts, offer)),
        }
        if let Some(counter) = *counter {
            counts[counter] = before;
        }
    }

    /// Returns whether all of `members` may be skipped.
    fn begin_sequence<'m>(&'m self, members: &[usize], counts: &mut [u32], offer: &mut Offer<'_, 'm, S>) -> bool {
        members.iter().all(|&member| {
            self.begin_round(member, counts, offer);
            self.particles[member].occurs.min == 0
        })
    }

    /// Offers what may follow a finished round of a particle, and returns whether the word may end.
    fn go_on<'m>(&'m self, mut index: usize, counts: &mut [u32], offer: &mut Offer<'_, 'm, S>) -> bool {
        loop {
            let Particle { occurs, counter, parent, .. } = self.particles[index];
            if occurs.repeats() {
                self.begin_round(index, counts, offer);
            }
            if counter.is_some_and(|counter| counts[counter] < occurs.min) {
                return false;
            }
            let Some((parent, place)) = parent else { return true };
            let Shape::Group(compositor, members) = &self.particles[parent].shape else { return true };
            let left = if *compositor == Compositor::All { members.as_slice() } else { &[index] };
            let mut is_complete = true;
            if *compositor == Compositor::All {
                for &member in members {
                    if self.particles[member].counter.is_some_and(|counter| counts[counter] == 0) {
                        self.begin_round(member, counts, offer);
                        is_complete &= self.particles[member].occurs.min == 0;
                    }
                }
            }
            left.iter().filter_map(|&member| self.particles[member].counter).for_each(|counter| counts[counter] = 0);
            if !is_complete
                || (*compositor == Compositor::Sequence && !self.begin_sequence(&members[place + 1..], counts, offer))
            {
                return false;
            }
            index = parent;
        }
    }
}
