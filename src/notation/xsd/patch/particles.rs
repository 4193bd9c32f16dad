//! Turns the text of one content model into another's, keeping every particle that both have.

use std::collections::BTreeSet;

use similar::DiffTag;

use super::Patcher;
use super::actions::{Step, body_of};
use super::compose::group_tag;
use super::references::Site;
use crate::automata::{Compositor, Expr, Node};
use crate::notation::markup::Markup;
use crate::notation::patch::{Edit, past_comment, removal};
use crate::notation::xsd::read::tree;
use crate::schema::{Model, Term, TypeId};
use crate::text::Span;
use crate::text::diff::align;

/// Particles that take more lines than this keep their indentation inside a new group, or the change would drown.
const MOST_INDENTED_LINES: usize = 4;

/// A leaf that both models have bears the same number in both.
type Paired = Expr<(Term, Option<usize>)>;

fn leaves(model: &Model) -> Vec<&Model> {
    let mut found = Vec::new();
    model.visit(&mut |particle| found.extend(matches!(particle.node, Node::Symbol(_)).then_some(particle)));
    found
}

fn pair(old: &Model, new: &Model) -> (Paired, Paired) {
    // An edited model knows where its leaves were written. One that was learnt anew has only their names.
    let is_edited = leaves(new).iter().any(|leaf| leaf.span.is_some());
    let keys = |model: &Model| {
        let key = |leaf: &&Model| (leaf.symbols()[0].element(), leaf.span.filter(|_| is_edited));
        Vec::from_iter(leaves(model).iter().map(key))
    };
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

/// Aligns two models. Each method gives `None` if the new one cuts across the old one's groups.
struct Aligner<'p, 'a> {
    patcher: &'p mut Patcher<'a>,
    /// The old particles that stay where they are.
    staying: Vec<Span>,
    edits: Vec<Edit>,
}

impl<'a> Patcher<'a> {
    pub(super) fn set_own_model(&mut self, id: TypeId, model: &Model) -> Option<Step<'a>> {
        let old = self.draft.own_model(id);
        if old.map_or(model.is_empty(), |old| old == model) {
            return Some(Step::Amends(Vec::new()));
        } else if let Some(declaration) = self.repeated_anonymous(old, model) {
            return Some(Step::NeedsNamedType(declaration));
        }
        let body = body_of(self.outline.node(self.draft[id].span)?);
        let file = self.file(body);
        let mut new = match model.node {
            Node::Symbol(_) => Expr::group(Compositor::Sequence, vec![model.clone()]),
            Node::Group(..) => model.clone(),
        };
        let before = (self.added.clone(), self.support.clone());
        if let Some(edits) = old.filter(|_| !new.is_empty()).and_then(|old| self.aligned(old, &new)) {
            return Some(Step::Amends(edits));
        }
        (self.added, self.support) = before;
        // A reference to a group can be copied only if that group stays as it is.
        let mut unchanged = Vec::new();
        old.into_iter().for_each(|old| old.visit(&mut |particle| unchanged.push((particle.span, &particle.node))));
        new.visit_mut(&mut |particle| {
            if !particle.members().is_empty() && !unchanged.contains(&(particle.span, &particle.node)) {
                particle.span = None;
            }
        });
        let edit =
            match (body.child(&["group", "all", "choice", "sequence"]), self.model_group(Site::At(body), &new, &[])) {
                (Some(written), None) => self.remove(written.span),
                (Some(written), Some(group)) => {
                    Edit::replace(written.span, file.print(&group, &file.line_break(written, 0)))
                }
                (None, group) => match body.children.first() {
                    Some(first) => file.before(first, &group?, 0),
                    None => file.inside(body, &group?),
                },
            };
        Some(Step::Amends(vec![edit]))
    }

    /// A local declaration with a type inside it that `new` has once more than `old`. Two would have two types.
    fn repeated_anonymous(&self, old: Option<&Model>, new: &Model) -> Option<&'a tree::Node> {
        let count = |model: &Model, term: &Term| model.symbols().into_iter().filter(|other| *other == term).count();
        let repeated = new.symbols().into_iter().filter_map(|term| {
            let element = &self.draft[term.element()?];
            let is_anonymous = !element.global && self.draft[element.type_id].name.is_none();
            element.span.filter(|_| is_anonymous && count(new, term) > old.map_or(0, |old| count(old, term)))
        });
        self.outline.node(repeated.min())
    }

    fn aligned(&mut self, old: &Model, new: &Model) -> Option<Vec<Edit>> {
        let (old, new) = pair(old, new);
        let mut staying = Vec::new();
        old.visit(&mut |particle| staying.extend(particle.span.filter(|_| !kept_in(particle).is_empty())));
        let mut aligner = Aligner { patcher: self, staying, edits: Vec::new() };
        match kept_in(&old).is_empty() {
            true => aligner.revise(&old, &new, 0)?,
            false => aligner.align(std::slice::from_ref(&old), std::slice::from_ref(&new), 0)?,
        }
        Some(aligner.edits)
    }
}

impl<'a> Aligner<'_, 'a> {
    fn compose(&mut self, beside: &'a tree::Node, particle: &Paired) -> Markup {
        let parent = self.patcher.outline.ancestry(beside.span).into_iter().nth_back(1).unwrap_or(beside);
        self.patcher.particle(Site::At(parent), &plain(particle), &self.staying)
    }

    fn revise(&mut self, old: &Paired, new: &Paired, deeper: usize) -> Option<()> {
        let node = self.patcher.outline.node(old.span)?;
        self.edits.extend(self.patcher.file(node).set_occurs(node, new.occurs));
        let (Node::Group(before, olds), Node::Group(after, news)) = (&old.node, &new.node) else { return Some(()) };
        if old.node == new.node {
            return Some(());
        }
        let (group, deeper): (&tree::Node, _) = match node.kind.as_str() {
            "group" => (self.patcher.outline.hops(node).first()?.to.children.first()?, 0),
            _ => (node, deeper),
        };
        if before != after {
            self.edits.extend(self.patcher.file(group).rename(group, after.xsd_name()));
        }
        if olds.is_empty() {
            let [only] = &news[..] else { return None };
            let markup = self.compose(group, only);
            self.edits.push(self.patcher.file(group).inside(group, &markup));
            return Some(());
        }
        self.align(olds, news, deeper)
    }

    /// `deeper` counts the new groups around these, by which they are being indented.
    fn align(&mut self, mut olds: &[Paired], mut news: &[Paired], deeper: usize) -> Option<()> {
        let first = self.patcher.outline.node(olds.first()?.span)?;
        let file = self.patcher.file(first);
        let mut previous = None;
        loop {
            let old_leaves = olds.first().map(kept_in);
            let new_leaves = news.first().map(kept_in);
            let (taken, given) =
                match (old_leaves, new_leaves) {
                    (None, None) => return Some(()),
                    (_, Some(leaves)) if leaves.is_empty() => {
                        let markup = self.compose(first, &news[0]);
                        self.edits.push(previous.map_or_else(
                            || file.before(first, &markup, deeper),
                            |node| file.after(node, &markup, deeper),
                        ));
                        (0, 1)
                    }
                    (Some(leaves), _) if leaves.is_empty() => {
                        self.edits.push(removal(file.text, olds[0].span?));
                        (1, 0)
                    }
                    (Some(old_leaves), Some(new_leaves)) => {
                        self.align_first(olds, news, (&old_leaves, &new_leaves), deeper)?
                    }
                    _ => return None,
                };
            previous = olds[..taken].last().and_then(|last| self.patcher.outline.node(last.span)).or(previous);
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
    ) -> Option<(usize, usize)> {
        let old = &olds[0];
        let new = &news[0];
        let node = self.patcher.outline.node(olds[0].span)?;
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
        let order =
            if old_leaves == new_leaves && old.span == new.span && old.members().is_empty() == new.members().is_empty()
            {
                std::cmp::Ordering::Equal
            } else if old_leaves == new_leaves {
                layers(old).cmp(&layers(new))
            } else {
                old_leaves.len().cmp(&new_leaves.len())
            };
        let file = self.patcher.file(node);
        match order {
            std::cmp::Ordering::Equal => self.revise(old, new, deeper).map(|()| (1, 1)),
            std::cmp::Ordering::Less => {
                let wrapped = &olds[..extent(olds, new_leaves)?];
                let span = Span { end: past_comment(file.text, wrapped.last()?.span?.end), ..node.span };
                let line_break = file.line_break(node, deeper);
                let empty = file.print(&group_tag(&plain(new)).with([Markup::verbatim("\0".to_owned())]), "");
                let (open, close) = empty.split_once('\0')?;
                // The new tag goes where a sibling before it would, so that later insertions there fall inside it.
                self.edits.push(Edit {
                    text: [&*line_break, open].concat(),
                    ..file.before(node, &group_tag(&plain(new)), deeper)
                });
                let own_line = Span { start: self.edits.last()?.range.start, ..span };
                let indents = file.indent(own_line, 1);
                let is_indented = !line_break.is_empty() && indents.len() <= MOST_INDENTED_LINES;
                self.edits.extend(indents.into_iter().filter(|_| is_indented));
                self.align(wrapped, new.members(), deeper + usize::from(is_indented))?;
                self.edits.push(Edit::insert(span.source, span.end, line_break + close));
                Some((wrapped.len(), 1))
            }
            std::cmp::Ordering::Greater => {
                let freed = &news
                    [..extent(news, old_leaves).filter(|_| node.kind != "group" && node.annotations.is_empty())?];
                self.edits.extend(file.unwrap(node));
                self.align(old.members(), freed, deeper).map(|()| (1, freed.len()))
            }
        }
    }
}
