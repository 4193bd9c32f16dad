//! Turns the text of one content model into another's, keeping every particle that both have.

use std::collections::BTreeSet;

use similar::DiffTag;

use super::Patcher;
use super::compose::{Site, group_tag};
use crate::automata::{Expr, Node};
use crate::notation::patch::{Edit, past_comment, removal};
use crate::notation::xsd::read::tree;
use crate::schema::{Model, Term};
use crate::text::Span;
use crate::text::diff::align;

/// A leaf that both models have bears the same number in both.
type Paired = Expr<(Term, Option<usize>)>;

fn pair(old: &Model, new: &Model) -> (Paired, Paired) {
    let keys = |model: &Model| Vec::from_iter(model.symbols().into_iter().map(|term| term.element()));
    let mut old_numbers = vec![None; old.symbols().len()];
    let mut new_numbers = vec![None; new.symbols().len()];
    for common in align(&keys(old), &keys(new)).iter().filter(|change| change.tag() == DiffTag::Equal) {
        common
            .old_range()
            .zip(common.new_range())
            .for_each(|(old, new)| (old_numbers[old], new_numbers[new]) = (Some(old), Some(old)));
    }
    let numbered = |model: &Model, numbers: Vec<Option<usize>>| {
        let mut numbers = numbers.into_iter();
        model.map(&mut |term| (term.clone(), numbers.next().flatten()))
    };
    (numbered(old, old_numbers), numbered(new, new_numbers))
}

fn kept(particles: &[Paired]) -> BTreeSet<usize> {
    particles.iter().flat_map(|particle| particle.symbols()).filter_map(|leaf| leaf.1).collect()
}

fn kept_in(particle: &Paired) -> BTreeSet<usize> {
    kept(std::slice::from_ref(particle))
}

fn plain(particle: &Paired) -> Model {
    particle.map(&mut |leaf| leaf.0.clone())
}

impl<'a> Patcher<'a> {
    /// `None` if the new model cuts across the old one's groups.
    pub(super) fn remodel(&mut self, old: &Model, new: &Model) -> Option<Vec<Edit>> {
        let as_group = |model: &Model| {
            if model.members().is_empty() && !model.is_empty() {
                Expr::group(crate::automata::Compositor::Sequence, vec![model.clone()])
            } else {
                model.clone()
            }
        };
        let (old, new) = pair(old, &as_group(new));
        let mut edits = Vec::new();
        match old.span {
            // An extension: its base's model, and then its own.
            None if old.occurs == new.occurs && new.members().len() == old.members().len() => {
                let Node::Group(crate::automata::Compositor::Sequence, _) = new.node else { return None };
                old.members()
                    .iter()
                    .zip(new.members())
                    .try_for_each(|(old, new)| self.revise_or_wrap(old, new, &mut edits))?;
            }
            None => {
                let (base, own) = old.members().split_last().map(|(own, base)| (base, own))?;
                let rest = new.members().strip_prefix(base).filter(|_| old.occurs == new.occurs)?;
                self.revise_or_wrap(own, &Expr::sequence(rest.to_vec()), &mut edits)?;
            }
            Some(_) => self.revise_or_wrap(&old, &new, &mut edits)?,
        }
        Some(edits)
    }

    fn revise_or_wrap(&mut self, old: &Paired, new: &Paired, edits: &mut Vec<Edit>) -> Option<()> {
        match old.span {
            _ if old == new => Some(()),
            None => None,
            Some(_) if kept_in(old).is_empty() && !new.members().is_empty() => self.revise(old, new, 0, edits),
            Some(_) if kept_in(old).is_empty() || new.members().is_empty() => None,
            Some(_) => self.align(std::slice::from_ref(old), std::slice::from_ref(new), 0, edits),
        }
    }

    fn revise(&mut self, old: &Paired, new: &Paired, deeper: usize, edits: &mut Vec<Edit>) -> Option<()> {
        let node = self.outline.node(old.span)?;
        edits.extend(self.file(node).set_occurs(node, old.occurs, new.occurs));
        let (Node::Group(before, olds), Node::Group(after, news)) = (&old.node, &new.node) else { return Some(()) };
        if old.node == new.node {
            return Some(());
        }
        let (group, deeper): (&tree::Node, _) = match node.kind.as_str() {
            "group" => (self.outline.hops(node).first()?.to.children.first()?, 0),
            _ => (node, deeper),
        };
        if before != after {
            edits.extend(self.file(group).rename(group, after.xsd_name()));
        }
        if olds.is_empty() {
            let [only] = &news[..] else { return None };
            let markup = self.particle(Site::At(group), &plain(only));
            edits.push(self.file(group).inside(group, &markup));
            return Some(());
        }
        self.align(olds, news, deeper, edits)
    }

    /// `deeper` counts the new groups around these, by which they are being indented.
    fn align(&mut self, mut olds: &[Paired], mut news: &[Paired], deeper: usize, edits: &mut Vec<Edit>) -> Option<()> {
        let first = self.outline.node(olds.first()?.span)?;
        let file = self.file(first);
        let mut previous = None;
        loop {
            let old_leaves = olds.first().map(kept_in);
            let new_leaves = news.first().map(kept_in);
            let (taken, given) =
                match (old_leaves, new_leaves) {
                    (None, None) => return Some(()),
                    (_, Some(leaves)) if leaves.is_empty() => {
                        let markup = self.particle(Site::At(first), &plain(&news[0]));
                        edits.push(previous.map_or_else(
                            || file.before(first, &markup, deeper),
                            |node| file.after(node, &markup, deeper),
                        ));
                        (0, 1)
                    }
                    (Some(leaves), _) if leaves.is_empty() => {
                        edits.push(removal(file.text, olds[0].span?));
                        (1, 0)
                    }
                    (Some(old_leaves), Some(new_leaves)) => {
                        self.align_first(olds, news, (&old_leaves, &new_leaves), deeper, edits)?
                    }
                    _ => return None,
                };
            previous = olds[..taken].last().and_then(|last| self.outline.node(last.span)).or(previous);
            olds = &olds[taken..];
            news = &news[given..];
        }
    }

    /// Returns how many of each it has dealt with.
    fn align_first(
        &mut self,
        olds: &[Paired],
        news: &[Paired],
        (old_leaves, new_leaves): (&BTreeSet<usize>, &BTreeSet<usize>),
        deeper: usize,
        edits: &mut Vec<Edit>,
    ) -> Option<(usize, usize)> {
        let old = &olds[0];
        let new = &news[0];
        let node = self.outline.node(olds[0].span)?;
        // How many groups lie around the same leaves.
        let layers = |particle: &Paired| {
            std::iter::successors(Some(particle), |outer| {
                outer.members().iter().find(|inner| kept_in(inner) == *old_leaves)
            })
            .count()
        };
        let extent = |particles: &[Paired], leaves: &BTreeSet<usize>| {
            (1..=particles.len()).find(|&count| kept(&particles[..count]) == *leaves)
        };
        let order = if old_leaves == new_leaves {
            layers(old).cmp(&layers(new))
        } else {
            old_leaves.len().cmp(&new_leaves.len())
        };
        let file = self.file(node);
        match order {
            std::cmp::Ordering::Equal => self.revise(old, new, deeper, edits).map(|()| (1, 1)),
            std::cmp::Ordering::Less => {
                let wrapped = &olds[..extent(olds, new_leaves)?];
                let span = Span { end: past_comment(file.text, wrapped.last()?.span?.end), ..node.span };
                let line_break = file.line_break(node, deeper);
                let empty = file.print(
                    &group_tag(&plain(new)).with([crate::notation::markup::Markup::verbatim("\0".to_owned())]),
                    "",
                );
                let (open, close) = empty.split_once('\0')?;
                // The new tag goes where a sibling before it would, so that later insertions there fall inside it.
                edits.push(Edit {
                    text: [&*line_break, open].concat(),
                    ..file.before(node, &group_tag(&plain(new)), deeper)
                });
                let own_line = Span { start: edits.last()?.range.start, ..span };
                edits.extend(file.indent(own_line, 1).into_iter().filter(|_| !line_break.is_empty()));
                self.align(wrapped, new.members(), deeper + 1, edits)?;
                edits.push(Edit::insert(span.source, span.end, line_break + close));
                Some((wrapped.len(), 1))
            }
            std::cmp::Ordering::Greater => {
                let freed = &news[..extent(news, old_leaves).filter(|_| node.kind != "group")?];
                edits.extend(file.unwrap(node));
                self.align(old.members(), freed, deeper, edits).map(|()| (1, freed.len()))
            }
        }
    }
}
