//! The schema for schemas: what each tag may carry in its place, and in which order.
//!
//! `vocabulary` refuses what the reader could not understand at all. A file that breaks only these
//! rules can still be read, though other validators refuse it.

use std::collections::BTreeSet;

use super::tree::Node;
use super::vocabulary::lists;
use crate::schema::datatypes::Value;
use crate::schema::{Builtin, FacetKind};
use crate::text::{Span, excerpt, listing, nearest};
use crate::xml::{XSI_NAMESPACE, chars};

/// Stands for every facet in a list of children.
const FACETS: &str = "facets";
const MODEL: &str = "group all choice sequence";
const ATTRIBUTES: &str = "attribute attributeGroup";

#[derive(Default)]
struct Checker<'a> {
    ids: BTreeSet<&'a str>,
    violations: Vec<(Span, String)>,
}

/// Each breach of the rules in one file, with its place.
pub fn check(root: &Node) -> Vec<(Span, String)> {
    let mut checker = Checker::default();
    checker.node(root, None, root);
    checker.violations
}

/// The kinds of children that a tag may have, in their order.
fn child_order(kind: &str, parent: &str) -> Option<&'static [&'static str]> {
    Some(match (kind, parent) {
        ("schema", _) => {
            &["include import redefine", "simpleType complexType group attributeGroup element attribute notation"]
        }
        ("element", _) => &["simpleType complexType", "unique key keyref"],
        ("complexType", _) => &["simpleContent complexContent", MODEL, ATTRIBUTES, "anyAttribute"],
        ("restriction", "simpleType") => &["simpleType", FACETS],
        ("restriction", "simpleContent") => &["simpleType", FACETS, ATTRIBUTES, "anyAttribute"],
        ("extension", "simpleContent") | ("attributeGroup", _) => &[ATTRIBUTES, "anyAttribute"],
        ("restriction" | "extension", "complexContent") => &[MODEL, ATTRIBUTES, "anyAttribute"],
        _ => return None,
    })
}

/// The attributes that a tag may have elsewhere but not here, and the words for "here".
fn misplaced_attributes(node: &Node, parent: &str) -> (&'static str, &'static str) {
    const AT_TOP: &str = "at the top level";
    const WITH_REF: &str = "beside 'ref', which takes everything from the declaration";
    let is_top = matches!(parent, "schema" | "redefine");
    match (node.kind.as_str(), is_top, node.get("ref").is_some()) {
        ("element", true, _) => ("ref form minOccurs maxOccurs", AT_TOP),
        ("element", false, true) => {
            ("name type nillable default fixed form block abstract final substitutionGroup", WITH_REF)
        }
        ("element", false, false) => ("abstract final substitutionGroup", "unless it is global"),
        ("attribute", true, _) => ("ref form use", AT_TOP),
        ("attribute", false, true) => ("name type form", WITH_REF),
        ("group" | "attributeGroup", true, _) => ("ref minOccurs maxOccurs", AT_TOP),
        ("group" | "attributeGroup", false, _) => ("name", "where it is used"),
        ("complexType" | "simpleType", false, _) => ("name abstract final block", "unless it is at the top level"),
        ("all" | "choice" | "sequence", ..) if parent == "group" => {
            ("minOccurs maxOccurs", "in a named group, whose references have the counts")
        }
        ("enumeration" | "pattern", ..) => ("fixed", "at all"),
        _ => ("", ""),
    }
}

/// The words that `block`, `final` and their defaults may list.
fn derivation_words(kind: &str, attribute: &str) -> Option<&'static str> {
    Some(match (kind, attribute) {
        ("element", "block") | ("schema", "blockDefault") => "extension restriction substitution",
        ("element" | "complexType", "final") | ("complexType", "block") => "extension restriction",
        ("simpleType", "final") => "restriction list union",
        ("schema", "finalDefault") => "extension restriction list union",
        _ => return None,
    })
}

fn is_uri(text: &str) -> bool {
    Value::is_valid(Builtin::AnyUri, text, &|_| None)
}

impl<'a> Checker<'a> {
    fn report(&mut self, span: Span, message: impl Into<String>) {
        self.violations.push((span, message.into()));
    }

    fn node(&mut self, node: &'a Node, parent: Option<&Node>, root: &Node) {
        let parent = parent.map_or("", |parent| parent.kind.as_str());
        self.children(node, parent);
        self.annotations(node);
        self.values(node);
        let (misplaced, place) = misplaced_attributes(node, parent);
        for (attribute, _) in node.attributes.iter().filter(|(attribute, _)| lists(misplaced, attribute)) {
            self.report(node.span, format!("<{}> cannot have '{attribute}' {place}; remove it", node.kind));
        }
        if let Some(message) = own_rule(node, parent, root) {
            self.report(node.span, message);
        }
        node.children.iter().for_each(|child| self.node(child, Some(node), root));
    }

    fn children(&mut self, node: &Node, parent: &str) {
        let is_reference = node.get("ref").is_some() && !matches!(parent, "schema" | "redefine");
        if let Some(child) = node.children.first().filter(|_| is_reference) {
            let message =
                format!("<{}> with 'ref' cannot hold <{}>; put that in the declaration", node.kind, child.kind);
            return self.report(child.span, message);
        }
        let Some(order) = child_order(&node.kind, parent) else { return };
        let mut latest: Option<(usize, &str)> = None;
        for child in &node.children {
            let word = if FacetKind::from_name(&child.kind).is_some() { FACETS } else { &child.kind };
            match (order.iter().position(|kinds| lists(kinds, word)), latest) {
                (None, _) => {
                    let message =
                        format!("<{}> cannot stand in the <{}> of a <{parent}>; remove it", child.kind, node.kind);
                    self.report(child.span, message);
                }
                (Some(rank), Some((highest, earlier))) if rank < highest => {
                    self.report(child.span, format!("<{}> must come before <{earlier}>; move it up", child.kind));
                }
                (Some(rank), _) => latest = Some((rank, &child.kind)),
            }
        }
    }

    fn annotations(&mut self, node: &'a Node) {
        for (index, annotation) in node.annotations.iter().enumerate() {
            if let Some(id) = &annotation.id {
                self.id(chars::trim(id), annotation.span);
            }
            let is_late = node.children.first().is_some_and(|first| first.span.start < annotation.span.start);
            if matches!(node.kind.as_str(), "schema" | "redefine") {
                continue;
            } else if index > 0 {
                self.report(annotation.span, format!("<{}> can have only one <annotation>; join them", node.kind));
            } else if is_late {
                self.report(annotation.span, format!("<annotation> must come first in <{}>; move it up", node.kind));
            }
        }
    }

    fn id(&mut self, id: &'a str, span: Span) {
        if !chars::is_ncname(id) {
            self.report(span, format!("the id '{}' must be a name without a prefix", excerpt(id)));
        } else if !self.ids.insert(id) {
            self.report(span, format!("the id '{id}' is used twice in this file; change one"));
        }
    }

    fn values(&mut self, node: &'a Node) {
        for (attribute, value) in &node.attributes {
            let value = chars::trim(value);
            let expected = match (attribute.as_str(), derivation_words(&node.kind, attribute)) {
                ("id", _) => {
                    self.id(value, node.span);
                    continue;
                }
                (_, Some(words)) if value != "#all" => {
                    let Some(stray) = value.split_ascii_whitespace().find(|word| !lists(words, word)) else { continue };
                    let hint = nearest(stray, words.split(' ')).map(|near| format!("; did you mean '{near}'?"));
                    format!("#all or a list of {}{}", listing(words.split(' '), "and"), hint.unwrap_or_default())
                }
                ("namespace", _) if node.kind.starts_with("any") && !matches!(value, "##any" | "##other") => {
                    let is_listable = |word: &&str| matches!(*word, "##local" | "##targetNamespace") || is_uri(word);
                    let Some(stray) = value.split_ascii_whitespace().find(|word| !is_listable(word)) else { continue };
                    let near = nearest(stray, ["##any", "##other", "##local", "##targetNamespace"]);
                    let hint = near.map(|near| format!("; did you mean '{near}'?")).unwrap_or_default();
                    format!("##any, ##other, or a list of namespaces, ##local and ##targetNamespace{hint}")
                }
                ("namespace", _) if node.kind != "import" => continue,
                ("targetNamespace" | "namespace", _) if value.is_empty() => "left out, for no namespace".to_owned(),
                ("targetNamespace" | "namespace" | "schemaLocation" | "system", _) if !is_uri(value) => {
                    "a URI".to_owned()
                }
                ("fixed", _) if FacetKind::from_name(&node.kind).is_some() && !lists("true false 1 0", value) => {
                    "true or false".to_owned()
                }
                ("type" | "ref" | "base" | "itemType" | "refer", _) if !chars::is_qname(value) => "a name".to_owned(),
                _ => continue,
            };
            self.report(node.span, format!("{attribute} is '{}', but must be {expected}", excerpt(value)));
        }
    }
}

/// The rules that only one kind of tag has.
fn own_rule(node: &Node, parent: &str, root: &Node) -> Option<&'static str> {
    let count = |attribute| node.get(attribute).map_or(Some(1), |count| count.parse::<u64>().ok());
    let target = root.get("targetNamespace");
    Some(match node.kind.as_str() {
        _ if count("maxOccurs") == Some(0) && count("minOccurs") != Some(0) => {
            "maxOccurs is 0, so minOccurs must be too; add minOccurs=\"0\""
        }
        "all" if count("maxOccurs") == Some(0) => "the maxOccurs of <all> must be 1; remove that, or the group",
        "attribute" if node.get("default").is_some() && node.get("use").is_some_and(|usage| usage != "optional") => {
            "an attribute with a default must be optional; remove 'use' or 'default'"
        }
        "attribute" if node.get("name") == Some("xmlns") => {
            "'xmlns' declares a namespace, and is no attribute; remove it"
        }
        "attribute" if node.get("name").is_some() && target == Some(XSI_NAMESPACE) => {
            let form = node.get("form").or(root.get("attributeFormDefault"));
            (parent == "schema" || form == Some("qualified"))
                .then_some("the attributes of the xsi namespace are built in, and cannot be declared")?
        }
        "group" if matches!(parent, "schema" | "redefine") && node.children.is_empty() => {
            "a named group needs a <sequence>, a <choice> or an <all>"
        }
        "import" if node.get("namespace") == target && target.is_some() => {
            "a schema cannot import its own namespace; use <include>"
        }
        "import" if node.get("namespace") == target => {
            "a schema without a namespace cannot import a file without one; use <include>"
        }
        "notation" if node.get("public").or(node.get("system")).is_none() => "<notation> needs 'public' or 'system'",
        _ => return None,
    })
}
