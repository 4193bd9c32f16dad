//! `xs:key`, `xs:keyref` and `xs:unique`, with the small XPath that they use.

use super::Reader;
use super::documents::Place;
use crate::schema::{ConstraintKind, IdentityConstraint, NameTest, Path};
use crate::text::excerpt;
use crate::xml::chars;

impl Reader {
    pub(super) fn identity_constraint(&mut self, place: &Place) -> Option<IdentityConstraint> {
        let kind = match place.node.kind.as_str() {
            "unique" => ConstraintKind::Unique,
            "key" => ConstraintKind::Key,
            _ => ConstraintKind::KeyRef(self.name_in(place, place.node.get("refer").unwrap_or_default())?),
        };
        let parts = place.children();
        if parts.len() < 2 || parts[0].node.kind != "selector" {
            self.report(place, format!("<{}> needs a selector and then at least one field", place.node.kind));
            return None;
        }
        let mut fields = parts.iter().map(|part| self.paths(part)).collect::<Option<Vec<_>>>()?;
        let name = self.declared_name(place, true, "");
        Some(IdentityConstraint { name, kind, selector: fields.remove(0), fields, span: Some(place.node.span) })
    }

    fn paths(&mut self, place: &Place) -> Option<Vec<Path>> {
        let xpath = place.node.get("xpath").unwrap_or_default();
        let paths: Option<Vec<Path>> =
            xpath.replace(chars::is_space_char, "").split('|').map(|path| parse_path(place, path)).collect();
        if paths.is_none() {
            self.report(place, format!("'{}' is not a path that a {} may use", excerpt(xpath), place.node.kind));
        }
        paths
    }

    pub(super) fn check_key_references(&mut self) {
        let constraints = Vec::from_iter(self.schema.elements.iter().flat_map(|element| &element.constraints));
        let mut names = std::collections::BTreeSet::new();
        for constraint in constraints.iter().filter(|constraint| !names.insert(&constraint.name)) {
            let message = format!("another key is named '{}' too; rename one", constraint.name);
            self.problems.push(super::violation(self.schema.sources.error_near(constraint.span, message)));
        }
        for constraint in &constraints {
            let (ConstraintKind::KeyRef(name), Some(span)) = (&constraint.kind, constraint.span) else { continue };
            let message = match constraints
                .iter()
                .find(|key| key.name == *name && !matches!(key.kind, ConstraintKind::KeyRef(_)))
            {
                None => format!("there is no key named '{name}'"),
                Some(key) if key.fields.len() != constraint.fields.len() => {
                    format!("the key '{name}' has another number of fields")
                }
                Some(_) => continue,
            };
            self.problems.push(self.schema.sources.error(span, message));
        }
    }
}

fn parse_path(place: &Place, text: &str) -> Option<Path> {
    let mut path = Path { descendant: text.starts_with(".//"), ..Path::default() };
    for step in text.strip_prefix(".//").unwrap_or(text).split('/') {
        match step.strip_prefix('@').or(step.strip_prefix("attribute::")) {
            _ if path.attribute.is_some() => return None,
            Some(test) if place.node.kind == "field" => path.attribute = Some(name_test(place, test)?),
            _ if step == "." => {}
            _ => path.steps.push(name_test(place, step.strip_prefix("child::").unwrap_or(step))?),
        }
    }
    Some(path)
}

/// A name without a prefix has no namespace, whatever the default one is.
fn name_test(place: &Place, test: &str) -> Option<NameTest> {
    let (namespace, local) = match test.split_once(':') {
        Some((prefix, local)) => (Some(place.node.bindings.get(prefix)?.clone()), local),
        None => ((test != "*").then(String::new), test),
    };
    (local == "*" || chars::is_ncname(local))
        .then(|| NameTest { namespace, local: (local != "*").then(|| local.to_owned()) })
}
