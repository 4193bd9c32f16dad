//! RELAX NG's DTD compatibility knows an ID by the names of its element and attribute alone.

use crate::schema::grammar::{Grammar, Pattern, PatternId};
use crate::schema::{Builtin, NameClass, Schema};
use crate::text::Diagnostic;

fn role(grammar: &Grammar, schema: &Schema, id: PatternId) -> Option<Builtin> {
    let type_id = match grammar.patterns[id] {
        Pattern::Data(type_id, _) => type_id,
        Pattern::Value(index) => grammar.values[index].type_id,
        _ => return None,
    };
    schema
        .unrestricted(type_id)
        .0
        .builtin()
        .filter(|builtin| matches!(builtin, Builtin::Id | Builtin::IdRef | Builtin::IdRefs))
}

/// A warning about the first thing that keeps the grammar's IDs from being known in that way.
pub fn fault(grammar: &Grammar, schema: &Schema) -> Option<Diagnostic> {
    let patterns = &grammar.patterns;
    let warning = |span, reason: &str| {
        Some(
            schema
                .sources
                .error(span, format!("{reason}, so IDs and references are checked only as names"))
                .into_warning(),
        )
    };
    let has_link =
        |id: PatternId| patterns.leaves(id, false).into_iter().any(|leaf| role(grammar, schema, leaf).is_some());
    let mut attributes = Vec::new();
    for element in grammar.elements.iter().map(|&index| &grammar.declarations[index]) {
        if has_link(element.content) {
            return warning(element.span, "the text of this element is an ID or a reference");
        }
        let mut own = Vec::new();
        for leaf in patterns.leaves(element.content, false) {
            let Pattern::Attribute(index, value) = patterns[leaf] else { continue };
            let role = role(grammar, schema, value);
            if role.is_none() && has_link(value) {
                return warning(
                    grammar.declarations[index].span,
                    "only some values of this attribute are IDs or references",
                );
            }
            own.push((&grammar.declarations[index], role));
        }
        attributes.push((element, own));
    }
    for (element, own) in &attributes {
        for (attribute, role) in own.iter().filter(|(_, role)| role.is_some()) {
            let (NameClass::Name(_), NameClass::Name(name)) = (&element.names, &attribute.names) else {
                return warning(attribute.span, "this ID or reference, or its element, has more than one name");
            };
            let rivals = attributes
                .iter()
                .filter(|(other, _)| other.names.overlaps(&element.names))
                .flat_map(|(_, theirs)| theirs);
            if let Some((rival, _)) =
                rivals.into_iter().find(|(other, other_role)| other_role != role && other.names.contains(name))
            {
                return warning(
                    rival.span,
                    &format!("'{name}' is an ID or a reference on another element of this name, but not here"),
                );
            }
        }
    }
    None
}
