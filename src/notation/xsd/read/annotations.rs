//! Cuts the annotations out of a schema's files.

use super::tree::{Node, Trees};
use crate::notation::markup::escape;
use crate::notation::patch::indentation;
use crate::schema::{Annotation, Annotations};
use crate::text::{Sources, Span};
use crate::xml::PREDEFINED_ENTITIES;

pub fn annotations(trees: &Trees, sources: &Sources) -> Annotations {
    let mut found = Annotations::new();
    for root in trees.roots() {
        let text = &sources.get(root.span.source).text;
        let mut pending = vec![(root, None)];
        while let Some((node, named)) = pending.pop() {
            let owner =
                node.get("name").or(node.get("ref")).map(|name| format!("the {} '{name}'", node.kind)).or(named);
            for annotation in &node.annotations {
                let Some(content) = content(text, annotation.span, node) else { continue };
                let is_used = |prefix: &str| match prefix {
                    "" => content
                        .split('<')
                        .skip(1)
                        .any(|tag| tag.starts_with(char::is_alphabetic) && !first_word(tag).contains(':')),
                    _ => prefix != "xml" && content.contains(&format!("{prefix}:")),
                };
                let mut bindings = (*annotation.bindings).clone();
                bindings.entry(String::new()).or_default();
                bindings.retain(|prefix, _| is_used(prefix));
                let namespace = root.get("targetNamespace").unwrap_or_default().to_owned();
                found.entry(node.span).or_default().push(Annotation {
                    content,
                    bindings,
                    namespace,
                    owner: owner.clone(),
                });
            }
            pending.extend(node.children.iter().map(|child| (&**child, owner.clone())));
        }
    }
    found
}

fn first_word(tag: &str) -> &str {
    tag.split(|c: char| c.is_whitespace() || "/>".contains(c)).next().unwrap_or_default()
}

fn content(text: &str, span: Span, owner: &Node) -> Option<String> {
    let markup = text.get(span.start..span.end)?;
    let inner = markup.get(markup.find('>')? + 1..markup.rfind("</")?)?;
    let is_known = |rest: &str| {
        rest.starts_with('#') || rest.split_once(';').is_some_and(|(name, _)| PREDEFINED_ENTITIES.contains(&name))
    };
    // An entity of the file's own DOCTYPE would mean nothing elsewhere.
    if !inner.contains("<![CDATA[") && !inner.split('&').skip(1).all(is_known) {
        let tag = first_word(&markup[1..]).replace("annotation", "documentation");
        return Some(format!("<{tag}>{}</{tag}>", escape(owner.documentation.as_deref()?)));
    }
    let start = span.start + markup.find('>')? + 1 + inner.len() - inner.trim_start().len();
    let indent = format!("\n{}", indentation(text, start).unwrap_or_default());
    Some(inner.trim().replace("\r\n", "\n").replace(&indent, "\n")).filter(|content| !content.is_empty())
}
