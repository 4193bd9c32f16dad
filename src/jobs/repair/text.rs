//! Writes fixes into a document's text. Everything else stays byte for byte.

use std::ops::Range;

use super::Fix;
use super::edit::{Edit, Note};
use super::stitching::{Placed, Rendered, Stitcher};
use crate::instance::{Dom, DomNode, Smallest};
use crate::notation::markup::escape;
use crate::notation::patch::{indentation, line_break};
use crate::validate::Compiled;
use crate::xml::{Name, XML_NAMESPACE, XSI_NAMESPACE};

pub(super) struct Writer<'a> {
    smallest: &'a Smallest<'a>,
    dom: &'a Dom,
    replacements: Vec<(Range<usize>, String)>,
    edits: Vec<Placed>,
}

pub fn render(smallest: &Smallest<'_>, dom: &Dom, root: &[Fix]) -> Rendered {
    let mut writer = Writer::new(smallest, dom);
    writer.element(&dom.nodes[0], root, &[]);
    writer.finish()
}

pub fn deletion(dom: &Dom, node: &DomNode) -> Edit {
    let text = &dom.source.text;
    let start = node.start_tag.start;
    let beginning = &text[start..text.floor_char_boundary(node.end_tag.end.min(start + 300))];
    Edit::DeleteElement {
        name: dom.name(node.name).local.clone(),
        markup: crate::xml::chars::collapse(beginning).to_string(),
        values: node.values,
    }
}

fn invented_values(fix: &Fix) -> u64 {
    match fix {
        Fix::Insert(_, _, inner) => inner.iter().map(invented_values).sum(),
        Fix::AddAttribute(..) => 1,
        Fix::SetText(text) => u64::from(!text.is_empty()),
        _ => 0,
    }
}

/// The name as it must be written, with any declaration that it needs added to `declarations`.
pub fn spelt(
    compiled: &Compiled,
    name: &Name,
    is_attribute: bool,
    bindings: &mut Vec<(String, String)>,
    declarations: &mut String,
) -> String {
    if !compiled.capabilities().namespaces {
        return name.local.clone();
    }
    let bound =
        |prefix: &str| bindings.iter().rfind(|binding| binding.0 == prefix).map_or("", |binding| binding.1.as_str());
    let usable = bindings
        .iter()
        .map(|binding| binding.0.as_str())
        .find(|prefix| !prefix.is_empty() && bound(prefix) == name.namespace);
    let prefix = match usable {
        _ if name.namespace == if is_attribute { "" } else { bound("") } => return name.local.clone(),
        _ if name.namespace == XML_NAMESPACE => return format!("xml:{}", name.local),
        Some(prefix) => return format!("{prefix}:{}", name.local),
        None if name.namespace.is_empty() => String::new(),
        None if name.namespace == XSI_NAMESPACE && bound("xsi").is_empty() => "xsi".to_owned(),
        None => format!("ns{}", bindings.len() + 1),
    };
    let colon = if prefix.is_empty() { "" } else { ":" };
    *declarations += &format!(" xmlns{colon}{prefix}=\"{}\"", escape(&name.namespace));
    bindings.push((prefix.clone(), name.namespace.clone()));
    format!("{prefix}{colon}{}", name.local)
}

impl<'a> Writer<'a> {
    pub fn new(smallest: &'a Smallest<'a>, dom: &'a Dom) -> Self {
        Self { smallest, dom, replacements: Vec::new(), edits: Vec::new() }
    }

    pub fn finish(self) -> Rendered {
        let length = self.dom.source.text.len();
        let (mut stitcher, edits) = self.into_parts();
        stitcher.copy(0..length);
        stitcher.finish(edits)
    }

    /// For putting the mended elements together in another order.
    pub fn into_parts(self) -> (Stitcher<'a>, Vec<Placed>) {
        (Stitcher::new(&self.dom.source.text, self.replacements), self.edits)
    }

    /// The node's own markup, with a step that says that it moves.
    fn carried(&mut self, node: usize) -> String {
        let node = &self.dom.nodes[node];
        let edit = Edit::MoveElement { name: self.dom.tag(node).to_owned(), destination: String::new() };
        self.edits.push(Placed { offset: node.start_tag.start, edit, note: Note::default() });
        self.dom.source.text[node.start_tag.start..node.end_tag.end].to_owned()
    }

    fn invented(&mut self, name: &Name, fixes: &[Fix], mut bindings: Vec<(String, String)>) -> String {
        let mut attributes = String::new();
        let mut content = String::new();
        let tag = spelt(self.smallest.compiled, name, false, &mut bindings, &mut attributes);
        for fix in fixes {
            match fix {
                Fix::AddAttribute(name, value) => {
                    let name = spelt(self.smallest.compiled, name, true, &mut bindings, &mut attributes);
                    attributes += &format!(" {name}=\"{}\"", escape(value));
                }
                Fix::SetText(text) => content += &escape(text),
                Fix::Insert(_, child, inner) => {
                    content += &self.invented(self.smallest.name(child), inner, bindings.clone())
                }
                Fix::Carry(_, node) => content += &self.carried(*node),
                _ => {}
            }
        }
        if content.is_empty() {
            format!("<{tag}{attributes}/>")
        } else {
            format!("<{tag}{attributes}>{content}</{tag}>")
        }
    }

    /// `inherited` holds the prefixes that the repair has declared on its ancestors. Returns the name in its tags.
    pub fn element(&mut self, node: &DomNode, fixes: &[Fix], inherited: &[(String, String)]) -> String {
        let dom = self.dom;
        let text = &*self.dom.source.text;
        let old = dom.tag(node).to_owned();
        let mut tag = old.clone();
        let mut bindings = [&node.bindings[..], inherited].concat();
        let mut added = String::new();
        let mut content = String::new();
        let inner = node.start_tag.end..node.end_tag.start;
        let is_bare = node.start_tag == node.end_tag;
        let attribute = |index: usize| {
            (
                dom.attribute_name(&node.attributes[index]),
                node.attributes[index].value.to_string(),
                node.attributes[index].range.clone().unwrap_or_default(),
            )
        };
        let child = |index: usize| &dom.nodes[node.children[index]];
        for fix in fixes {
            let (fix, note) = fix.with_note();
            let (at, edit) = match fix {
                Fix::Noted(..) => continue,
                Fix::Rename(name) => {
                    tag = spelt(self.smallest.compiled, name, false, &mut bindings, &mut added);
                    let starts =
                        [node.start_tag.start + 1].into_iter().chain((!is_bare).then_some(node.end_tag.start + 2));
                    self.replacements.extend(starts.map(|start| (start..start + old.len(), tag.clone())));
                    (node.start_tag.start, Edit::RenameElement { old: old.clone(), new: tag.clone() })
                }
                Fix::Within(index, fixes) => {
                    let declared = bindings[node.bindings.len()..].iter().filter(|binding| !binding.0.is_empty());
                    self.element(child(*index), fixes, &Vec::from_iter(declared.cloned()));
                    continue;
                }
                Fix::Delete(index) | Fix::Vacate(index) => {
                    let start = child(*index).start_tag.start;
                    let end = child(*index).end_tag.end;
                    let has_own_line = node.words.is_empty()
                        && indentation(text, start).is_some()
                        && text[end..].trim_start_matches([' ', '\t']).starts_with(['\r', '\n']);
                    self.replacements.push((
                        if has_own_line { start.saturating_sub(line_break(text, start).len()) } else { start }..end,
                        String::new(),
                    ));
                    if matches!(fix, Fix::Vacate(_)) {
                        continue;
                    }
                    (start, deletion(dom, child(*index)))
                }
                Fix::Insert(index, ..) | Fix::Carry(index, _) => {
                    let markup = match fix {
                        Fix::Insert(_, new, fixes) => self.invented(self.smallest.name(new), fixes, bindings.clone()),
                        Fix::Carry(_, node) => self.carried(*node),
                        _ => continue,
                    };
                    let sibling = (!node.children.is_empty()).then(|| child(index.saturating_sub(1)));
                    let gap = sibling
                        .filter(|_| node.words.is_empty())
                        .map(|sibling| line_break(text, sibling.start_tag.start))
                        .unwrap_or_default();
                    let at = if *index > 0 { child(index - 1).end_tag.end } else { node.start_tag.end };
                    if is_bare {
                        content += &markup
                    } else {
                        self.replacements.push((at..at, gap + &markup))
                    }
                    if matches!(fix, Fix::Carry(..)) {
                        continue;
                    }
                    (at, Edit::InsertElement { markup, values: invented_values(fix) })
                }
                Fix::DropAttribute(index) | Fix::VacateAttribute(index) => {
                    let (name, value, range) = attribute(*index);
                    self.replacements.push((text[..range.start].trim_end().len()..range.end, String::new()));
                    if matches!(fix, Fix::VacateAttribute(_)) {
                        continue;
                    }
                    (range.start, Edit::DeleteAttribute { name, value })
                }
                Fix::RenameAttribute(index, new) => {
                    let (name, _, range) = attribute(*index);
                    let new = spelt(self.smallest.compiled, new, true, &mut bindings, &mut added);
                    self.replacements.push((range.start..range.start + name.len(), new.clone()));
                    (range.start, Edit::RenameAttribute { old: name, new })
                }
                Fix::SetValue(index, new) => {
                    let (name, value, range) = attribute(*index);
                    let quote = range.start + text[range.clone()].find(['"', '\'']).unwrap_or(0);
                    self.replacements.push((quote + 1..range.end - 1, escape(new).replace('\'', "&apos;")));
                    (range.start, Edit::ChangeAttribute { name, old: value, new: new.clone() })
                }
                Fix::AddAttribute(name, value) | Fix::CarryAttribute(name, value) => {
                    let name = spelt(self.smallest.compiled, name, true, &mut bindings, &mut added);
                    added += &format!(" {name}=\"{}\"", escape(value));
                    if matches!(fix, Fix::CarryAttribute(..)) {
                        continue;
                    }
                    (node.start_tag.start, Edit::InsertAttribute { name, value: value.clone() })
                }
                Fix::SetType(type_name) => {
                    let compiled = self.smallest.compiled;
                    let value = spelt(compiled, type_name, false, &mut bindings, &mut added);
                    let name = spelt(compiled, &Name::new(XSI_NAMESPACE, "type"), true, &mut bindings, &mut added);
                    added += &format!(" {name}=\"{value}\"");
                    (node.start_tag.start, Edit::InsertAttribute { name, value })
                }
                Fix::SetText(new) => {
                    if is_bare {
                        content += &escape(new)
                    } else {
                        self.replacements.push((inner.clone(), escape(new)))
                    }
                    (
                        node.start_tag.start,
                        Edit::ChangeText { element: old.clone(), old: node.text.clone(), new: new.clone() },
                    )
                }
                Fix::DropWords => {
                    let trimmed = |run: &Range<usize>| {
                        run.end - text[run.clone()].trim_start().len()..run.start + text[run.clone()].trim_end().len()
                    };
                    self.replacements.extend(node.words.iter().map(|run| (trimmed(run), String::new())));
                    let words = Vec::from_iter(node.words.iter().map(|run| text[run.clone()].trim())).join(" … ");
                    (node.words.first().map_or(0, |run| trimmed(run).start), Edit::DeleteText { text: words })
                }
            };
            let note = note.cloned().unwrap_or_else(|| Note { effect: edit.usual_effect(), rule: None });
            self.edits.push(Placed { offset: at, edit, note });
        }
        let closing = node.start_tag.end - if is_bare { 2 } else { 1 };
        let end = text[..closing].trim_end().len();
        self.replacements.extend((!added.is_empty()).then_some((end..end, added)));
        self.replacements
            .extend((!content.is_empty()).then(|| (end..node.start_tag.end, format!(">{content}</{tag}>"))));
        tag
    }
}
