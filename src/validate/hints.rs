//! The schema is chosen at the root. A location that a later element gives is not followed, and the user must know.

use super::elements::Pass;
use crate::text::Code;
use crate::xml::{Attribute, Name, Tag, XSI_NAMESPACE};

impl Pass<'_, '_> {
    /// Warns once of each namespace that this attribute has a schema for, and the chosen schema has nothing in.
    pub(super) fn warn_of_late_hints(&mut self, tag: &Tag<'_>, attribute: &Attribute) {
        for (namespace, location) in locations(self.at.name(attribute.name), tag.value(attribute)) {
            if !self.state.hinted.insert(namespace.to_owned()) || self.compiled.declares_in(namespace) {
                continue;
            }
            let position = self.position(Some(attribute.offset));
            let message = format!(
                "'{location}' is not used, since only the root's schema locations are followed; \
                 name it there too, or import it in the schema"
            );
            self.state.errors.push(self.error_at(Code::UnusedHint, position, message).into_warning());
        }
    }
}

/// The namespaces that an attribute gives a schema for, each with the location.
pub fn locations<'v>(name: &Name, value: &'v str) -> Vec<(&'v str, &'v str)> {
    match name.local.as_str() {
        _ if name.namespace != XSI_NAMESPACE => Vec::new(),
        "schemaLocation" => {
            let words = Vec::from_iter(value.split_ascii_whitespace());
            words.chunks_exact(2).map(|pair| (pair[0], pair[1])).collect()
        }
        "noNamespaceSchemaLocation" => vec![("", value.trim())],
        _ => Vec::new(),
    }
}
