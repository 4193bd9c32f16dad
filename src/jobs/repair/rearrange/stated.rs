//! Carries out the renames and moves that the user has stated. They go by the names that the document has, and come
//! before all else, so they need no declarations.

use std::collections::BTreeSet;

use super::Rearranger;
use crate::instance::is_data;
use crate::jobs::repair::Fix;
use crate::jobs::repair::edit::{Edit, Effect, Note};
use crate::jobs::repair::rules::{Rule, Rules, local};
use crate::jobs::repair::text::deletion;
use crate::text::Diagnostic;
use crate::xml::Name;

impl Rearranger<'_> {
    /// Returns a warning for each rule that applies to nothing.
    pub(super) fn follow(&mut self, rules: &Rules) -> Vec<Diagnostic> {
        let dom = self.draft.dom;
        let mut matches = Vec::new();
        for (node, written) in
            dom.nodes.iter().enumerate().filter(|(_, written)| !rules.list.is_empty() && !written.is_in_entity)
        {
            let attributes = written
                .attributes
                .iter()
                .enumerate()
                .filter(|(_, own)| own.range.is_some() && is_data(dom.name(own.name)));
            for attribute in attributes.map(|(index, _)| Some(index)).chain([None]) {
                let applies = |(rule, _): &(Rule, _)| {
                    let own = attribute.map(|index| format!("@{}", dom.name(written.attributes[index].name).local));
                    let elements = std::iter::once(node).chain(self.draft.ancestors(node));
                    let path = own.into_iter().chain(elements.map(|node| dom.name(dom.nodes[node].name).local.clone()));
                    path.take(rule.from.len()).eq(rule.from.iter().rev().cloned())
                };
                matches.extend(rules.list.iter().rposition(applies).map(|rule| (node, attribute, rule)));
            }
        }
        let mut used = BTreeSet::new();
        for (node, attribute, index) in matches {
            let to = &rules.list[index].0.to;
            let is_gone = self.draft.ancestors(node).last().unwrap_or(node) != 0;
            let done = match attribute {
                _ if is_gone => None,
                Some(attribute) => self.follow_for_attribute(node, attribute, to),
                None => self.follow_for_element(node, to),
            };
            used.extend(done.map(|()| &rules.list[index].0.from));
        }
        rules.list.iter().filter(|(rule, _)| !used.contains(&rule.from)).map(|(_, unused)| unused.clone()).collect()
    }

    /// In the namespace of `near`. Its declaration corrects that later, if need be.
    fn name_near(&self, near: usize, local: &str) -> Name {
        Name::new(&self.draft.name(near).namespace, local)
    }

    fn attribute_name(&self, wanted: &str) -> Name {
        let declared = Vec::from_iter(
            self.schema.all_attributes().map(|attribute| &attribute.name).filter(|name| local(&name.local) == wanted),
        );
        declared
            .into_iter()
            .min_by_key(|name| (name.namespace.len(), name.local.len()))
            .cloned()
            .unwrap_or_else(|| Name::new("", wanted))
    }

    /// Follows the steps of a path from `start`, and makes the elements that are not there. `mover` is never one of them.
    fn destination(&mut self, start: usize, steps: &[String], mover: usize) -> Option<usize> {
        let offset = self.draft[mover].offset;
        steps
            .iter()
            .try_fold(start, |node, step| {
                if step == ".." {
                    return self.draft[node].parent;
                }
                let namesakes = self.draft[node]
                    .children
                    .iter()
                    .copied()
                    .filter(|&child| child != mover && local(&self.draft.name(child).local) == step);
                let nearest = namesakes.min_by_key(|&child| {
                    (self.draft[child].offset > offset, self.draft[child].offset.abs_diff(offset))
                });
                nearest.or_else(|| {
                    let new = self
                        .draft
                        .can_change_children(node)
                        .then(|| self.draft.add(&self.name_near(node, step), offset))?;
                    self.draft.attach(new, node);
                    Some(new)
                })
            })
            .filter(|&home| self.draft.can_change_children(home))
    }

    fn follow_for_element(&mut self, node: usize, to: &[String]) -> Option<()> {
        if let [name] = to
            && !name.starts_with('@')
        {
            self.draft.rename(node, &self.name_near(node, name), Note::default());
            return Some(());
        }
        let parent = self.draft[node].parent.filter(|&parent| self.draft.can_change_children(parent))?;
        let written = self.draft.written(node)?;
        let Some((last, steps)) = to.split_last() else {
            self.draft.log(node, deletion(self.draft.dom, written), Note { effect: Some(Effect::Dropped), rule: None });
            self.draft.remove(node);
            return Some(());
        };
        let name = self.draft.label(node);
        if let Some(attribute) = last.strip_prefix('@') {
            let text = self.draft.text(node).filter(|_| written.size == 1)?.to_owned();
            self.carry_value(parent, steps, node, attribute, text)?;
            self.draft.remove(node);
            self.draft.log(
                node,
                Edit::MoveElement { name, destination: format!("into the attribute '{attribute}'") },
                Note::default(),
            );
            return Some(());
        }
        let home = self.destination(parent, steps, node)?;
        self.draft.log(
            node,
            Edit::MoveElement { name, destination: format!("into <{}>", self.draft.label(home)) },
            Note::default(),
        );
        self.draft.attach(node, home);
        if local(&self.draft.name(node).local) != last {
            self.draft.rename(node, &self.name_near(node, last), Note::default());
        }
        Some(())
    }

    /// Never in the place of an attribute that is there already.
    fn carry_value(
        &mut self,
        start: usize,
        steps: &[String],
        mover: usize,
        attribute: &str,
        value: String,
    ) -> Option<()> {
        let name = self.attribute_name(attribute);
        let home = self.destination(start, steps, mover).filter(|&home| !self.has_attribute(home, &name))?;
        self.draft[home].fixes.push(Fix::CarryAttribute(name, value));
        Some(())
    }

    fn follow_for_attribute(&mut self, node: usize, index: usize, to: &[String]) -> Option<()> {
        let attribute = &self.draft.written(node)?.attributes[index];
        let Some((last, steps)) = to.split_last() else {
            self.draft[node].fixes.push(Fix::DropAttribute(index));
            return Some(());
        };
        let destination = match last.strip_prefix('@') {
            Some(new) if steps.is_empty() => {
                let name = Some(self.attribute_name(new)).filter(|name| !self.has_attribute(node, name))?;
                self.draft[node].fixes.push(Fix::RenameAttribute(index, name).noted(Note::default()));
                return Some(());
            }
            Some(new) => self
                .carry_value(node, steps, node, new, attribute.value.clone())
                .map(|()| format!("to {}", to.join("/")))?,
            None => {
                let home = self.destination(node, steps, node)?;
                let child = self.draft.add(&self.name_near(home, last), self.draft[node].offset);
                self.draft[child].value.clone_from(&attribute.value);
                self.draft.attach(child, home);
                format!("into a new <{last}>")
            }
        };
        self.draft[node].fixes.push(Fix::VacateAttribute(index));
        self.draft.log(
            node,
            Edit::MoveAttribute { name: self.draft.dom.attribute_name(attribute), destination },
            Note::default(),
        );
        Some(())
    }
}
