//! Repairs a missing or outdated `xmlns` on the root as one edit, rather than by renaming every element.

use super::{Fix, Script};
use crate::instance::{Dom, Smallest};
use crate::xml::{Name, XMLNS_NAMESPACE};

/// Declares the namespace in which the schema knows the root, if the document has it in another.
pub fn redeclared(smallest: &Smallest<'_>, dom: &Dom) -> Option<Script> {
    let compiled = smallest.compiled;
    let root = &dom.nodes[0];
    let name = Some(dom.name(root.name))
        .filter(|name| compiled.capabilities().namespaces && compiled.global(name).is_none())?;
    let meant =
        compiled.schema.roots.iter().map(|&id| &compiled.schema[id].name).find(|own| own.local == name.local)?;
    let declaration = root.attributes.iter().position(|attribute| {
        dom.name(attribute.name).namespace == XMLNS_NAMESPACE
            && attribute.value == name.namespace
            && attribute.range.is_some()
    });
    let namespace = meant.namespace.clone();
    Some(Script::new(vec![match declaration {
        Some(index) => Fix::SetValue(index, namespace),
        None => Fix::AddAttribute(Name::new("", "xmlns"), namespace),
    }]))
}
