//! What each element of XSD 1.0 may carry and contain.

use super::tree::Node;
use crate::schema::FacetKind;
use crate::text::{excerpt, nearest};
use crate::xml::{Name, chars};

const NEWER_ELEMENTS: &str = "alternative assert assertion defaultOpenContent explicitTimezone openContent override";
const NEWER_ATTRIBUTES: &str =
    "defaultAttributes defaultAttributesApply inheritable notNamespace notQName targetNamespace xpathDefaultNamespace";
pub const NEWER_TYPES: &str = "anyAtomicType dateTimeStamp dayTimeDuration error yearMonthDuration";
/// Of each of these sets, an element can have only one child, unless it is a group or the schema.
const EXCLUSIVE: [&str; 5] = [
    "all choice sequence group simpleContent complexContent",
    "simpleType complexType",
    "restriction extension list union",
    "anyAttribute",
    "selector",
];

pub fn lists(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

pub fn unsupported(what: &str) -> String {
    format!("{what} belongs to XSD 1.1, which is not supported")
}

/// The attributes besides `id`, and the children besides `annotation` and facets.
fn allowed(kind: &str) -> (&'static str, &'static str) {
    match kind {
        "schema" => (
            "attributeFormDefault blockDefault elementFormDefault finalDefault targetNamespace version",
            "include import redefine simpleType complexType group attributeGroup element attribute notation",
        ),
        "include" => ("schemaLocation", ""),
        "import" => ("namespace schemaLocation", ""),
        "redefine" => ("schemaLocation", "simpleType complexType group attributeGroup"),
        "element" => (
            "abstract block default final fixed form maxOccurs minOccurs name nillable ref substitutionGroup type",
            "simpleType complexType unique key keyref",
        ),
        "attribute" => ("default fixed form name ref type use", "simpleType"),
        "complexType" => (
            "abstract block final mixed name",
            "simpleContent complexContent group all choice sequence attribute attributeGroup anyAttribute",
        ),
        "simpleContent" => ("", "restriction extension"),
        "complexContent" => ("mixed", "restriction extension"),
        "extension" => ("base", "group all choice sequence attribute attributeGroup anyAttribute"),
        "restriction" => ("base", "simpleType group all choice sequence attribute attributeGroup anyAttribute"),
        "group" => ("maxOccurs minOccurs name ref", "all choice sequence"),
        "attributeGroup" => ("name ref", "attribute attributeGroup anyAttribute"),
        "all" => ("maxOccurs minOccurs", "element"),
        "choice" | "sequence" => ("maxOccurs minOccurs", "element group choice sequence any"),
        "any" => ("maxOccurs minOccurs namespace processContents", ""),
        "anyAttribute" => ("namespace processContents", ""),
        "simpleType" => ("final name", "restriction list union"),
        "list" => ("itemType", "simpleType"),
        "union" => ("memberTypes", "simpleType"),
        "unique" | "key" => ("name", "selector field"),
        "keyref" => ("name refer", "selector field"),
        "selector" | "field" => ("xpath", ""),
        "notation" => ("name public system", ""),
        _ => ("value fixed", ""),
    }
}

fn suggestion(word: &str, known: &str) -> String {
    nearest(word, known.split(' ')).map(|near| format!("; did you mean '{near}'?")).unwrap_or_default()
}

/// A way in which a schema document breaks XSD's own vocabulary. Tags are by their local names, but
/// for `child`, which is as it was written.
#[derive(Debug, thiserror::Error)]
pub enum Misuse {
    #[error("{}", unsupported(&format!("<{child}> in <{parent}>")))]
    NewerChild { parent: String, child: Box<Name> },
    #[error("<{child}> is not allowed in <{parent}>{}", suggestion(&child.local, allowed(parent).1))]
    UnknownChild { parent: String, child: Box<Name> },
    #[error("<{parent}> already has a <{rival}>, and cannot also have <{child}>")]
    ExcludedChild { parent: String, child: Box<Name>, rival: String },
    #[error("{}", unsupported(&format!("'{attribute}' on <{tag}>")))]
    NewerAttribute { tag: String, attribute: String },
    #[error("<{tag}> has no attribute '{attribute}'{}", suggestion(attribute, allowed(tag).0))]
    UnknownAttribute { tag: String, attribute: String },
    #[error("{}", unsupported("a substitutionGroup with several heads"))]
    SeveralHeads,
    #[error("{attribute} is '{}', but must be {expected}", excerpt(value))]
    InvalidValue { attribute: String, value: String, expected: String },
}

pub fn check_child(parent: &Node, name: &Name) -> Result<(), Misuse> {
    let kind = name.local.as_str();
    let within = parent.kind.as_str();
    if lists(NEWER_ELEMENTS, kind) || (within == "all" && lists("any group", kind)) {
        return Err(Misuse::NewerChild { parent: within.to_owned(), child: Box::new(name.clone()) });
    }
    let is_facet = within == "restriction" && FacetKind::from_name(kind).is_some();
    if !(kind == "annotation" || is_facet || lists(allowed(within).1, kind)) {
        return Err(Misuse::UnknownChild { parent: within.to_owned(), child: Box::new(name.clone()) });
    }
    let rivals = EXCLUSIVE
        .iter()
        .find(|set| lists(set, kind))
        .filter(|_| !lists("schema redefine choice sequence union", within));
    match rivals.and_then(|set| parent.children.iter().find(|sibling| lists(set, &sibling.kind))) {
        Some(rival) => Err(Misuse::ExcludedChild {
            parent: within.to_owned(),
            child: Box::new(name.clone()),
            rival: rival.kind.clone(),
        }),
        None => Ok(()),
    }
}

pub fn check_attribute(kind: &str, name: &str, value: &str) -> Result<(), Misuse> {
    let known = allowed(kind).0;
    if name != "id" && !lists(known, name) {
        return Err(match lists(NEWER_ATTRIBUTES, name) {
            true => Misuse::NewerAttribute { tag: kind.to_owned(), attribute: name.to_owned() },
            false => Misuse::UnknownAttribute { tag: kind.to_owned(), attribute: name.to_owned() },
        });
    }
    let one_of = |words: &'static str| (lists(words, value), words.replace(' ', " or "));
    let is_count = value.strip_prefix('+').unwrap_or(value).bytes().all(|byte| byte.is_ascii_digit())
        && !matches!(value, "" | "+");
    let (is_valid, expected) = match name {
        "abstract" | "mixed" | "nillable" => one_of("true false 1 0"),
        "form" | "elementFormDefault" | "attributeFormDefault" => one_of("qualified unqualified"),
        "use" => one_of("optional required prohibited"),
        "processContents" => one_of("strict lax skip"),
        "minOccurs" => (is_count, "a count".to_owned()),
        "maxOccurs" => (is_count || value == "unbounded", "a count or unbounded".to_owned()),
        "name" => (chars::is_ncname(value), "a name without a prefix".to_owned()),
        "substitutionGroup" if value.contains(' ') => {
            return Err(Misuse::SeveralHeads);
        }
        _ => return Ok(()),
    };
    if is_valid {
        Ok(())
    } else {
        Err(Misuse::InvalidValue { attribute: name.to_owned(), value: value.to_owned(), expected })
    }
}
