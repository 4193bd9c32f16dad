//! A skeleton with values, as text.

use std::collections::BTreeMap;

use super::Generator;
use super::automata::{Automata, is_namespace_declaration, prefixes};
use super::skeleton::{Skeleton, Stray};
use crate::instance::Rng;
use crate::learners::unit;
use crate::notation::markup::{XML_DECLARATION, escape};
use crate::xml::{Name, XML_NAMESPACE, XSI_NAMESPACE, presumed_namespace};

/// Indentation stops growing here, so that a deep document does not grow with the square of its depth.
const DEEPEST_INDENT: usize = 40;

#[derive(Default)]
struct Tag {
    name: String,
    /// Its `xsi:type`, if it needs one.
    typed: String,
    /// The namespace declarations that a DTD gives it, as markup, and whether each is required.
    bindings: Vec<(String, bool)>,
}

/// How names are written, worked out once.
pub struct Spelling {
    /// By kind.
    tags: Vec<Tag>,
    /// By column: ` name="`, or nothing for text.
    attributes: Vec<String>,
    /// Each prefix that the root may have to declare, as it shows in a name, with its declaration.
    prefixes: Vec<(String, String)>,
    /// The declaration of the default namespace.
    default: String,
}

impl Spelling {
    pub fn new(automata: &Automata<'_>, roots: &[(usize, f64)]) -> Self {
        let schema = &automata.smallest.compiled.schema;
        let kinds = automata.reachable(roots.iter().map(|root| root.0));
        let has_plain = kinds.iter().any(|&kind| {
            let listed = automata.kinds[kind].columns.clone().flat_map(|column| &automata.columns[column].names);
            [automata.name(kind)]
                .into_iter()
                .chain(automata.named_type(kind))
                .chain(listed)
                .any(|name| name.namespace.is_empty())
        });
        let default = if has_plain { "" } else { &automata.name(roots[0].0).namespace };
        let mut prefixes = prefixes(automata.smallest.compiled);
        let mut used = BTreeMap::new();
        let mut spell = |name: &Name, unprefixed: &str| match &name.namespace {
            namespace if namespace == unprefixed => name.local.clone(),
            namespace => {
                format!("{}:{}", used.entry(namespace.clone()).or_insert_with(|| prefixes.of(namespace)), name.local)
            }
        };
        let mut tags = Vec::from_iter(automata.kinds.iter().map(|_| Tag::default()));
        let mut attributes = vec![String::new(); automata.columns.len()];
        for &kind in &kinds {
            let binding = |attribute: &crate::schema::Attribute| {
                let presumed = attribute
                    .name
                    .local
                    .split_once(':')
                    .map_or_else(String::new, |(_, prefix)| presumed_namespace(prefix));
                let listed = attribute
                    .value
                    .as_ref()
                    .map(|value| &value.literal)
                    .or(schema.enumeration_of(attribute.type_id).first().copied());
                (
                    format!(" {}=\"{}\"", attribute.name.local, escape(listed.map_or(&presumed, |value| &value.text))),
                    attribute.required,
                )
            };
            let typed = automata
                .named_type(kind)
                .map(|name| format!(" {}=\"{}\"", spell(&Name::new(XSI_NAMESPACE, "type"), ""), spell(name, default)));
            let bindings = schema
                .attributes_of(automata.kinds[kind].type_id)
                .iter()
                .filter(|attribute| is_namespace_declaration(&attribute.name));
            tags[kind] = Tag {
                name: spell(automata.name(kind), default),
                typed: typed.unwrap_or_default(),
                bindings: bindings.map(binding).collect(),
            };
            for column in automata.kinds[kind].columns.clone() {
                automata.columns[column].names.iter().for_each(|name| _ = spell(name, ""));
                attributes[column] = automata.columns[column]
                    .attribute
                    .as_ref()
                    .map_or_else(String::new, |name| format!(" {}=\"", spell(name, "")));
            }
        }
        if schema.capabilities().instance_attributes {
            spell(&Name::new(XSI_NAMESPACE, "nil"), "");
        }
        used.remove(XML_NAMESPACE);
        let declared = |(namespace, prefix): (String, String)| {
            (format!("{prefix}:"), format!(" xmlns:{prefix}=\"{}\"", escape(&namespace)))
        };
        Self {
            tags,
            attributes,
            prefixes: used.into_iter().map(declared).collect(),
            default: if default.is_empty() { String::new() } else { format!(" xmlns=\"{}\"", escape(default)) },
        }
    }

    /// Of a document whose root starts the text, and has a name of this length.
    fn with_declarations(&self, text: &str, name_length: usize) -> String {
        let (start, rest) = text.split_at(1 + name_length);
        let needed = self
            .prefixes
            .iter()
            .filter(|(prefix, _)| text.contains(prefix))
            .map(|(_, declaration)| declaration.as_str());
        [XML_DECLARATION, "\n", start, &self.default].into_iter().chain(needed).chain([rest, "\n"]).collect()
    }
}

struct Open {
    node: usize,
    next_child: usize,
    /// White space inside it would be text.
    is_inline: bool,
    /// How many bindings were in scope outside it.
    outer_bindings: usize,
}

impl Generator<'_> {
    pub(super) fn write(&self, skeleton: &Skeleton, rng: &mut Rng) -> String {
        let automata = &self.automata;
        let Spelling { tags, attributes, .. } = &self.spelling;
        let line = format!("\n{}", "  ".repeat(DEEPEST_INDENT));
        let mut out = String::new();
        let mut open = Vec::<Open>::new();
        let mut bound = Vec::<&str>::new();
        let mut next = Some(0);
        loop {
            if let Some((index, node)) = next.map(|index| (index, &skeleton.nodes[index])) {
                let tag = &tags[node.kind];
                let outer_bindings = bound.len();
                let mut has_text = false;
                out.extend(["<", &tag.name, &tag.typed, if node.is_nil { " xsi:nil=\"true\"" } else { "" }]);
                if node.stray == Some(Stray::Attribute) {
                    out += " unknown=\"x\"";
                }
                for (binding, _) in Vec::from_iter(
                    tag.bindings
                        .iter()
                        .filter(|(binding, is_required)| *is_required || !bound.contains(&binding.as_str())),
                ) {
                    out += binding;
                    bound.push(binding);
                }
                for leaf in &node.leaves {
                    let column = leaf.column;
                    let own = leaf.value.as_deref().map(escape);
                    let value = own.as_deref().unwrap_or_else(|| self.values.draw(automata, column, rng).1);
                    has_text = attributes[column].is_empty();
                    out.extend(if has_text { [">", value, ""] } else { [&attributes[column], value, "\""] });
                }
                let is_inline = has_text || (self.values.prose[node.kind] > 0.0 && !node.is_nil);
                let stray = match node.stray {
                    Some(Stray::Element) => "<unknown/>",
                    Some(Stray::Text) => "stray text",
                    Some(Stray::Attribute) | None => "",
                };
                if is_inline || !node.children.is_empty() || !stray.is_empty() {
                    out.extend([if has_text { "" } else { ">" }, stray]);
                    open.push(Open { node: index, next_child: 0, is_inline, outer_bindings });
                } else {
                    out += "/>";
                    bound.truncate(outer_bindings);
                }
            }
            let depth = open.len();
            let Some(parent) = open.last_mut() else {
                return self.spelling.with_declarations(&out, tags[skeleton.nodes[0].kind].name.len());
            };
            let node = &skeleton.nodes[parent.node];
            next = node.children.get(parent.next_child).copied();
            parent.next_child += 1;
            if !parent.is_inline {
                out += &line[..1 + 2 * (depth - usize::from(next.is_none())).min(DEEPEST_INDENT)];
            } else if let Some(column) =
                automata.kinds[node.kind].prose.filter(|_| unit(rng) < self.values.prose[node.kind])
            {
                out += self.values.draw(automata, column, rng).1;
            }
            if next.is_none() {
                out.extend(["</", &tags[node.kind].name, ">"]);
                bound.truncate(parent.outer_bindings);
                open.pop();
            }
        }
    }
}
