//! The ways to fill the empty cell at which a parse got stuck.
//!
//! The paper adds rules to the grammar. Each of its rule sets is the grammar of a small edit of the model, so the edit
//! is made instead, and the result never has to be turned back into a model.
//!
//! Source: Silva, Pozo, Vergilio and Musicante, *Search-Based Evolution of XML Schemas*, section 3.3.
//!
//! - Create_TS_Set, and one element of its result TS: [`candidates`] and [`Candidate`].
//! - The stack P and the terminal a: the particles that `Walk` visits, and `Walk::name`.
//! - Create_Optional_Terminal: `Walk::offer_skipping`. The other offers stand for Create_Options_From.

use std::ops::Range;

use crate::automata::{Compositor, Expr, Node, Occurs, Path};
use crate::learners::ll1::Stuck;

/// The kind of change that a candidate makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Optional,
    ZeroOrMore,
    OneOrMore,
    Concatenation,
    Alternative,
}

pub struct Candidate {
    pub operation: Operation,
    pub model: Expr<usize>,
    /// One for the operation, and one for each particle made optional on the way to it.
    pub changes: usize,
}

/// Walks the parser's stack from the top, as the particles still to come after the last match.
struct Walk<'a> {
    model: &'a Expr<usize>,
    /// The name that does not fit; `None` at the end of the word.
    name: Option<usize>,
    is_repeated: bool,
    /// The required particles passed so far, which would have to become optional.
    skipped: Vec<Path>,
    found: Vec<Candidate>,
}

/// The edits of `model` that may let the parse of `word` get past `stuck`. The caller checks each.
pub fn candidates(model: &Expr<usize>, word: &[usize], stuck: Stuck) -> Vec<Candidate> {
    let name = word.get(stuck.read).copied();
    let mut walk = Walk {
        model,
        name,
        is_repeated: word.get(stuck.read + 1).copied() == name,
        skipped: Vec::new(),
        found: Vec::new(),
    };
    match stuck.after.map(|particle| model.paths().swap_remove(particle)) {
        Some(path) => walk.leave(path),
        None if walk.is_plain_sequence(&[]) => walk.pass_members(&[], 0),
        None => {
            walk.insert_beside(&[], 0);
            walk.pass(&[]);
        }
    }
    if name.is_none() {
        walk.offer_skipping();
    }
    walk.found
}

fn child(path: &[usize], index: usize) -> Path {
    [path, &[index]].concat()
}

/// Replaces `particle` by the group that `build` makes around it.
fn regroup(particle: &mut Expr<usize>, build: impl FnOnce(Expr<usize>) -> Expr<usize>) {
    *particle = build(std::mem::replace(particle, Expr::empty()));
}

impl Walk<'_> {
    fn is_plain_sequence(&self, path: &[usize]) -> bool {
        let particle = self.model.at(path);
        particle.occurs == Occurs::ONCE && matches!(particle.node, Node::Group(Compositor::Sequence, _))
    }

    fn offer(&mut self, operation: Operation, edit: impl FnOnce(&mut Expr<usize>)) {
        let mut model = self.model.clone();
        self.skipped.iter().for_each(|path| model.at_mut(path).occurs.min = 0);
        edit(&mut model);
        self.found.push(Candidate {
            operation,
            model,
            changes: self.skipped.len() + usize::from(operation != Operation::Optional),
        });
    }

    /// Offers to make the skipped particles optional one by one and, if they are siblings, also as one group.
    fn offer_skipping(&mut self) {
        let Some((first, last)) = self.skipped.first().cloned().zip(self.skipped.last().cloned()) else { return };
        self.offer(Operation::Optional, |_| ());
        if let (Some((&start, parent)), Some((&end, other))) = (first.split_last(), last.split_last())
            && parent == other
            && start < end
        {
            let mut model = self.model.clone();
            make_run_optional(model.at_mut(parent), start..end + 1);
            self.found.push(Candidate { operation: Operation::Optional, model, changes: 1 });
        }
    }

    fn newcomer(&self) -> Option<Expr<usize>> {
        self.name.map(|name| Expr { occurs: Occurs::new(true, self.is_repeated), ..Expr::symbol(name) })
    }

    /// Before the particle for side 0, and after it for side 1.
    fn insert_beside(&mut self, path: &[usize], side: usize) {
        let Some(newcomer) = self.newcomer() else { return };
        self.offer(Operation::Concatenation, |model| {
            regroup(model.at_mut(path), |old| {
                Expr::group(Compositor::Sequence, if side == 0 { vec![newcomer, old] } else { vec![old, newcomer] })
            });
        });
    }

    /// The particle at `path` has just finished a round.
    fn leave(&mut self, mut path: Path) {
        self.offer_follower(&path);
        loop {
            self.offer_another_round(&path);
            let Some(index) = path.pop() else {
                return if self.is_plain_sequence(&[]) {
                } else {
                    self.insert_beside(&[], 1)
                };
            };
            match self.model.at(&path).node {
                Node::Group(Compositor::Sequence, _) => self.pass_members(&path, index + 1),
                _ => self.insert_beside(&child(&path, index), 1),
            }
        }
    }

    /// Lets the name follow the particle that was just matched, and only that. Where the particle can be absent and
    /// the model has the name elsewhere, putting it beside the particle would often not be deterministic.
    fn offer_follower(&mut self, path: &[usize]) {
        let is_known = self.name.is_some_and(|name| self.model.symbols().contains(&&name));
        let Some(newcomer) = self.newcomer().filter(|_| is_known && self.model.at(path).occurs.min == 0) else {
            return;
        };
        self.offer(Operation::Concatenation, |model| {
            regroup(model.at_mut(path), |old| Expr {
                occurs: old.occurs,
                ..Expr::group(Compositor::Sequence, vec![Expr { occurs: Occurs::ONCE, ..old }, newcomer])
            });
        });
    }

    fn offer_another_round(&mut self, path: &[usize]) {
        let particle = self.model.at(path);
        let depth = self.skipped.len();
        if particle.occurs.repeats() {
            self.offer_alternative(path);
            self.enter(path, &mut Self::offer_skipping);
        } else {
            let operation = if particle.occurs.min == 0 { Operation::ZeroOrMore } else { Operation::OneOrMore };
            self.enter(path, &mut |walk| walk.offer(operation, |model| model.at_mut(path).occurs.max = None));
        }
        self.skipped.truncate(depth);
    }

    fn pass_members(&mut self, sequence: &[usize], from: usize) {
        let count = self.model.at(sequence).members().len();
        for index in from..=count {
            if let Some(newcomer) = self.newcomer() {
                self.offer(Operation::Concatenation, |model| {
                    if let Node::Group(_, members) = &mut model.at_mut(sequence).node {
                        members.insert(index, newcomer);
                    }
                });
            }
            if index < count {
                self.pass(&child(sequence, index));
            }
        }
    }

    /// The particle at `path` is next on the stack.
    fn pass(&mut self, path: &[usize]) {
        self.enter(path, &mut Self::offer_skipping);
        self.offer_alternative(path);
        if !self.model.at(path).is_nullable() {
            self.skipped.push(path.to_vec());
        }
    }

    fn offer_alternative(&mut self, path: &[usize]) {
        let Some(name) = self.name else { return };
        self.offer(Operation::Alternative, |model| {
            // In a group of one, the member is what gets the alternative.
            let mut particle = model.at_mut(path);
            while particle.members().len() == 1
                && matches!(particle.members()[0].node, Node::Group(Compositor::Choice, _))
            {
                particle = &mut particle.members_mut()[0];
            }
            match &mut particle.node {
                Node::Group(compositor, members) if *compositor == Compositor::Choice || members.len() == 1 => {
                    *compositor = Compositor::Choice;
                    members.push(Expr::symbol(name));
                }
                _ => regroup(particle, |old| Expr {
                    occurs: old.occurs,
                    ..Expr::group(Compositor::Choice, vec![Expr { occurs: Occurs::ONCE, ..old }, Expr::symbol(name)])
                }),
            }
        });
        if let Node::Group(Compositor::Sequence, members) = &self.model.at(path).node
            && members.len() > 1
        {
            self.offer_alternative(&child(path, 0));
        }
    }

    /// Calls `arrive` at each place inside the particle that has the name, with what comes before it there skipped.
    fn enter(&mut self, path: &[usize], arrive: &mut dyn FnMut(&mut Self)) {
        let depth = self.skipped.len();
        match &self.model.at(path).node {
            Node::Symbol(symbol) if Some(*symbol) == self.name => arrive(self),
            Node::Symbol(_) => {}
            Node::Group(compositor, members) => {
                for (index, member) in members.iter().enumerate() {
                    self.enter(&child(path, index), arrive);
                    if *compositor == Compositor::Sequence && !member.is_nullable() {
                        self.skipped.push(child(path, index));
                    }
                }
            }
        }
        self.skipped.truncate(depth);
    }
}

fn make_run_optional(sequence: &mut Expr<usize>, run: Range<usize>) {
    match &mut sequence.node {
        Node::Group(_, members) if run.len() < members.len() => {
            let group = Expr::group(Compositor::Sequence, members.drain(run.clone()).collect());
            members.insert(run.start, Expr { occurs: Occurs::OPTIONAL, ..group });
        }
        _ => sequence.occurs.min = 0,
    }
}
