//! The document as a tree that can be changed. Its text stays in the source, and is only referred to.

use std::ops::{Index, IndexMut, Range};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::instance::{Dom, DomNode};
use crate::jobs::repair::Fix;
use crate::jobs::repair::edit::{Edit, Note};
use crate::jobs::repair::stitching::Placed;
use crate::schema::TypeId;
use crate::validate::Compiled;
use crate::xml::{Name, chars};

/// Text, white space and comments between two tags.
pub type Gap = Vec<Range<usize>>;

#[derive(Default)]
pub struct Node {
    /// Among the draft's names.
    pub name: usize,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    /// Where it is written, or for a new element, where its content was.
    pub offset: usize,
    pub type_id: Option<TypeId>,
    /// To its tags and text.
    pub fixes: Vec<Fix>,
    /// What stands between it and the tag before.
    pub lead: Gap,
    /// A comment after it on the same line.
    pub remark: Range<usize>,
    /// What stands before its end tag. For an element without children that is all its content.
    pub tail: Gap,
    /// The text of a new element.
    pub value: String,
    /// It has text among its children, which must stay in its order.
    pub has_words: bool,
    /// It is new, or has another parent than it had.
    pub is_newcomer: bool,
    /// Its children, or those of a descendant, are not those that it had.
    pub is_rebuilt: bool,
}

/// The first nodes are those of `dom`, with the same numbers.
pub struct Draft<'a> {
    pub dom: &'a Dom,
    pub nodes: Vec<Node>,
    /// As the schema writes them.
    names: IndexSet<Name, FxBuildHasher>,
    /// For each of the document's names, its index among those.
    keys: Vec<usize>,
    /// The edits to the tree. Those of `fixes` are listed when they are written.
    pub edits: Vec<Placed>,
}

impl Index<usize> for Draft<'_> {
    type Output = Node;

    fn index(&self, node: usize) -> &Node {
        &self.nodes[node]
    }
}

impl IndexMut<usize> for Draft<'_> {
    fn index_mut(&mut self, node: usize) -> &mut Node {
        &mut self.nodes[node]
    }
}

fn gap(range: Range<usize>) -> Gap {
    Vec::from_iter((!range.is_empty()).then_some(range))
}

impl<'a> Draft<'a> {
    pub fn new(dom: &'a Dom, compiled: &Compiled) -> Self {
        let text = &*dom.source.text;
        let mut names = IndexSet::default();
        let keys = Vec::from_iter(dom.names.iter().map(|name| names.insert_full(compiled.key(name)).0));
        let node = |written: &DomNode| Node {
            name: keys[written.name.index()],
            children: written.children.clone(),
            offset: written.start_tag.start,
            has_words: !written.words.is_empty(),
            ..Node::default()
        };
        let mut nodes = Vec::from_iter(dom.nodes.iter().map(node));
        for (parent, written) in dom.nodes.iter().enumerate() {
            let mut start = written.start_tag.end;
            for &child in &written.children {
                let DomNode { start_tag, end_tag, .. } = &dom.nodes[child];
                let after = text[end_tag.end..].trim_start_matches([' ', '\t']);
                let comment = after
                    .strip_prefix("<!--")
                    .and_then(|rest| rest.split_once("-->"))
                    .filter(|_| written.words.is_empty());
                let ends_line = |(words, rest): &(&str, &str)| !words.contains('\n') && rest.starts_with(['\r', '\n']);
                let end = comment.filter(ends_line).map_or(end_tag.end, |(_, rest)| text.len() - rest.len());
                nodes[child].parent = Some(parent);
                nodes[child].lead = gap(start..start_tag.start);
                nodes[child].remark = end_tag.end..end;
                start = end;
            }
            nodes[parent].tail = gap(start..written.end_tag.start);
        }
        Self { dom, nodes, names, keys, edits: Vec::new() }
    }

    /// `None` for a new element.
    pub fn written(&self, node: usize) -> Option<&'a DomNode> {
        self.dom.nodes.get(node)
    }

    pub fn name(&self, node: usize) -> &Name {
        &self.names[self[node].name]
    }

    /// One of the document's names as the schema writes it.
    pub fn key(&self, name: crate::xml::NameId) -> &Name {
        &self.names[self.keys[name.index()]]
    }

    /// Its name for a message.
    pub fn label(&self, node: usize) -> String {
        match self.written(node).filter(|written| self.keys[written.name.index()] == self[node].name) {
            Some(written) => self.dom.tag(written).to_owned(),
            None => self.name(node).local.clone(),
        }
    }

    /// `None` if it has or had children.
    pub fn text(&self, node: usize) -> Option<&str> {
        match self.written(node) {
            _ if !self[node].children.is_empty() => None,
            Some(written) => written.children.is_empty().then_some(&written.text),
            None => self[node].tail.is_empty().then_some(&self[node].value),
        }
    }

    pub fn ancestors(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self[node].parent, |&ancestor| self[ancestor].parent)
    }

    /// What an entity brings in is not written here, and so cannot be moved.
    pub fn can_change_children(&self, node: usize) -> bool {
        self[node].children.iter().all(|&child| self.written(child).is_none_or(|written| !written.is_in_entity))
    }

    pub fn is_changed(&self) -> bool {
        self.nodes.iter().any(|node| node.is_rebuilt || !node.fixes.is_empty())
    }

    pub fn is_blank(&self, gap: &Gap) -> bool {
        gap.iter().all(|range| chars::is_blank(&self.dom.source.text[range.clone()]))
    }

    pub fn log(&mut self, node: usize, edit: Edit, note: Note) {
        self.edits.push(Placed { offset: self[node].offset, edit, note });
    }

    pub fn rename(&mut self, node: usize, name: &Name, note: Note) {
        self[node].name = self.names.insert_full(name.clone()).0;
        let fixes = &mut self.nodes[node].fixes;
        let earlier = fixes.extract_if(.., |fix| matches!(fix.with_note().0, Fix::Rename(_))).next();
        let note = earlier.as_ref().and_then(|fix| fix.with_note().1).cloned().unwrap_or(note);
        fixes.insert(0, Fix::Rename(name.clone()).noted(note));
    }

    /// It has no parent yet.
    pub fn add(&mut self, name: &Name, offset: usize) -> usize {
        let name = self.names.insert_full(name.clone()).0;
        self.nodes.push(Node { name, offset, is_newcomer: true, is_rebuilt: true, ..Node::default() });
        self.nodes.len() - 1
    }

    fn mark_rebuilt(&mut self, node: usize) {
        for node in Vec::from_iter(self.ancestors(node).chain([node])) {
            self[node].is_rebuilt = true;
        }
    }

    /// Puts `gap` in front of whatever comes at this index among the children.
    fn prepend(&mut self, parent: usize, index: usize, gap: Gap) {
        self.gap_before(parent, index).splice(..0, gap);
    }

    /// Takes a node out of its parent, and returns the index that it had. Comments go with it, and text stays.
    pub fn detach(&mut self, node: usize) -> usize {
        let Some(parent) = self[node].parent.take() else { return 0 };
        let index = self[parent].children.iter().position(|&child| child == node).unwrap_or_default();
        self[parent].children.remove(index);
        if self[parent].has_words {
            let lead = std::mem::take(&mut self[node].lead);
            self.prepend(parent, index, lead);
        } else if self[parent].children.is_empty() && self.is_blank(&self[parent].tail) {
            self[parent].tail.clear();
        }
        self.mark_rebuilt(parent);
        index
    }

    /// Takes a node out for good, and leaves the comments that stood before it.
    pub fn remove(&mut self, node: usize) -> usize {
        let parent = self[node].parent;
        let index = self.detach(node);
        let lead = std::mem::take(&mut self[node].lead);
        if let Some(parent) = parent {
            let text = &self.dom.source.text;
            let trimmed = |range: Range<usize>| range.start..range.start + text[range].trim_end().len();
            let comments = lead.into_iter().map(trimmed).chain([self[node].remark.clone()]);
            let comments = comments.filter(|range| !range.is_empty()).collect();
            self.prepend(parent, index, comments);
        }
        index
    }

    /// The children that `parent` would have with `node` among them, in the order of the document.
    pub fn children_with(&self, parent: usize, node: usize) -> Vec<usize> {
        let mut children = Vec::from_iter(self[parent].children.iter().copied().filter(|&child| child != node));
        let index =
            children.iter().rposition(|&child| self[child].offset <= self[node].offset).map_or(0, |before| before + 1);
        children.insert(index, node);
        children
    }

    pub fn attach(&mut self, node: usize, parent: usize) {
        self.detach(node);
        if self[parent].children.is_empty() && self.is_blank(&self[parent].tail) {
            self[parent].tail.clear();
        }
        self[parent].children = self.children_with(parent, node);
        self[node].parent = Some(parent);
        self[node].is_newcomer = true;
        self.mark_rebuilt(parent);
    }

    /// Puts a new element in the place of `node`, and `node` into it.
    pub fn wrap(&mut self, node: usize, name: &Name) -> usize {
        let wrapper = self.add(name, self[node].offset);
        if let Some(parent) = self[node].parent {
            self[parent].children.iter_mut().filter(|child| **child == node).for_each(|child| *child = wrapper);
            if self[parent].has_words {
                self[wrapper].lead = std::mem::take(&mut self[node].lead);
            }
        }
        self[wrapper].parent = self[node].parent.take();
        self.attach(node, wrapper);
        wrapper
    }

    fn gap_before(&mut self, parent: usize, index: usize) -> &mut Gap {
        match self[parent].children.get(index).copied() {
            Some(child) => &mut self[child].lead,
            None => &mut self[parent].tail,
        }
    }

    /// Puts some neighbouring children and the text around them into a new element, if there is any text. The white
    /// space at both ends stays outside.
    pub fn wrap_words(&mut self, parent: usize, run: Range<usize>, name: &Name) -> bool {
        let dom = self.dom;
        let text = &*dom.source.text;
        let runs = &dom.nodes[parent].words;
        let gaps = Vec::from_iter((run.start..=run.end).flat_map(|index| self.gap_before(parent, index).clone()));
        if !gaps.iter().any(|gap| runs.iter().any(|words| gap.contains(&words.start))) {
            return false;
        }
        let wrapper = self.add(name, gaps[0].start);
        if let Some(first) = self.gap_before(parent, run.start).first_mut() {
            let layout = first.start..first.end - text[first.clone()].trim_ascii_start().len();
            first.start = layout.end;
            self[wrapper].lead = gap(layout);
        }
        let mut tail = std::mem::take(self.gap_before(parent, run.end));
        if let Some(last) = tail.last_mut() {
            let layout = last.start + text[last.clone()].trim_ascii_end().len()..last.end;
            last.end = layout.start;
            *self.gap_before(parent, run.end) = gap(layout);
        }
        let children = Vec::from_iter(self[parent].children.splice(run, [wrapper]));
        children.iter().for_each(|&child| self[child].parent = Some(wrapper));
        let new = &mut self[wrapper];
        (new.parent, new.children, new.tail, new.has_words) = (Some(parent), children, tail, true);
        self.mark_rebuilt(parent);
        true
    }

    /// Puts an element's content in its place.
    pub fn unwrap(&mut self, node: usize) {
        let Some(parent) = self[node].parent else { return };
        let keeps_gaps = self[node].has_words || self[parent].has_words;
        let lead = if self[parent].has_words { std::mem::take(&mut self[node].lead) } else { Gap::new() };
        let outer_tail = self[parent].tail.clone();
        let index = self.remove(node);
        let children = std::mem::take(&mut self[node].children);
        let tail = std::mem::take(&mut self[node].tail);
        if self[parent].tail.is_empty() && !children.is_empty() {
            self[parent].tail = outer_tail;
        }
        if keeps_gaps || !self.is_blank(&tail) {
            self.prepend(parent, index, tail);
        }
        for &child in &children {
            (self[child].parent, self[child].is_newcomer) = (Some(parent), true);
        }
        self[parent].children.splice(index..index, children);
        self.prepend(parent, index, lead);
        self[parent].has_words = keeps_gaps;
    }

    pub fn reorder(&mut self, parent: usize, children: Vec<usize>) {
        let old = std::mem::replace(&mut self[parent].children, children.clone());
        // Text stays where it is. So does mere layout, which may differ from one place to the next.
        let stays = self[parent].has_words
            || old.iter().all(|&child| self.is_blank(&self[child].lead) && !self[child].is_newcomer);
        if stays {
            let leads = Vec::from_iter(old.into_iter().map(|child| std::mem::take(&mut self[child].lead)));
            children.into_iter().zip(leads).for_each(|(child, lead)| self[child].lead = lead);
        }
        self.mark_rebuilt(parent);
    }
}
