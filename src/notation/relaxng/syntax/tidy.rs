//! The compact syntax translates into a tree that says everything everywhere. This leaves out what the XML syntax implies.

use super::{Child, Tag, XSD_DATATYPES};

/// `default` is the file's default namespace, where the root can state it for all.
pub fn tidied((mut root, default): (Tag, Option<String>)) -> Tag {
    let mut uses_xsd = false;
    root.visit(&mut |tag| uses_xsd |= tag.is_structure() && tag.get("datatypeLibrary") == Some(XSD_DATATYPES));
    if let Some(default) = default.filter(|_| root.get("ns").is_none()) {
        root.set("ns", &default);
    }
    if uses_xsd && root.get("datatypeLibrary").is_none() {
        root.set("datatypeLibrary", XSD_DATATYPES);
    }
    tidy(&mut root, None, "");
    root
}

/// The namespace and the library are those that the tag inherits.
pub fn tidy(tag: &mut Tag, namespace: Option<&str>, library: &str) {
    for (name, inherited) in [("ns", namespace), ("datatypeLibrary", Some(library))] {
        if tag.get(name) == inherited {
            tag.remove(name);
        }
    }
    let namespace = tag.get("ns").or(namespace).map(str::to_owned);
    let library = tag.get("datatypeLibrary").unwrap_or(library).to_owned();
    if matches!(tag.kind(), "element" | "attribute") {
        name_as_attribute(tag, namespace.as_deref());
    }
    let implied = match tag.kind() {
        "element" | "define" | "optional" | "zeroOrMore" | "oneOrMore" | "list" | "mixed" => "group",
        "except" => "choice",
        _ => "nothing",
    };
    for child in std::mem::take(&mut tag.children) {
        match child {
            Child::Tag(mut own) if own.is_structure() => {
                tidy(&mut own, namespace.as_deref(), &library);
                if own.kind() == implied && !own.has_annotations() {
                    tag.children.extend(own.children);
                } else if !(own.kind() == "text" && tag.kind() == "attribute" && !own.has_annotations()) {
                    tag.children.push(Child::Tag(own));
                }
            }
            other => tag.children.push(other),
        }
    }
}

fn name_as_attribute(tag: &mut Tag, inherited: Option<&str>) {
    let Some(index) = tag.children.iter().position(Child::is_structure) else { return };
    let is_followed = tag.children.get(index + 1).and_then(Child::tag).is_some_and(|next| !next.is_structure());
    let Some(name) =
        tag.children[index].tag().filter(|own| own.kind() == "name" && !own.has_annotations() && !is_followed)
    else {
        return;
    };
    let implied = if tag.kind() == "attribute" { Some("") } else { inherited };
    let namespace = name.get("ns").or(inherited);
    let prefix = name
        .bindings
        .iter()
        .find(|(_, own)| !own.is_empty() && Some(own.as_str()) == namespace)
        .map(|(prefix, _)| prefix);
    let written = match prefix {
        _ if namespace == implied => name.text(),
        Some(prefix) => format!("{prefix}:{}", name.text()),
        None => return,
    };
    tag.attributes.insert(0, (crate::xml::Name::new("", "name"), written));
    tag.children.remove(index);
}
