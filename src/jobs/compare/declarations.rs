//! Where the two schemas declare what a gap is about.

use super::attributes::{Grant, find_attribute};
use super::gap::Difference;
use super::pair::{text_of, value_constraint};
use super::report::Declaration;
use super::walk::{Side, Walk};
use crate::automata::Node;
use crate::schema::{Schema, Term, TypeId};
use crate::text::Span;
use crate::validate::Compiled;
use crate::values::{ValueSet, is_same};
use crate::xml::{Name, chars};

const LONGEST_SHOWN: usize = 200;

/// One schema's part in a gap.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Site {
    /// `None` where this schema has nothing of the kind.
    pub own: Option<Span>,
    /// The type or element in which it is, or would be.
    pub owner: Option<Span>,
}

fn particle(compiled: &Compiled, id: TypeId, name: Option<&Name>) -> Option<Span> {
    let schema = &compiled.schema;
    let mut found = None;
    schema.model_of(id)?.visit(&mut |particle| {
        found = found.or(match (&particle.node, name) {
            (Node::Symbol(Term::Any(_)), None) => particle.span,
            (Node::Symbol(Term::Element(head)), Some(name)) => {
                let member = compiled.substitutions.of(*head).find(|&member| schema[member].name == *name);
                member.and_then(|member| if member == *head { particle.span } else { schema[member].span })
            }
            _ => None,
        });
    });
    found
}

/// The values of an attribute, or else of the text.
pub fn values_of<'c>(compiled: &'c Compiled, side: Side, attribute: Option<&Name>) -> ValueSet<'c> {
    match attribute.map(|name| find_attribute(&compiled.schema, side.type_id, name)) {
        Some(Some((std::borrow::Cow::Borrowed(found), _))) => {
            ValueSet::of_attribute(compiled, found.type_id, found.value.as_ref())
        }
        Some(_) => ValueSet::of_attribute(compiled, TypeId::STRING, None),
        None => text_of(compiled, side),
    }
}

impl Walk<'_> {
    /// Ours, and then theirs.
    pub fn sites(&self, index: Option<usize>, difference: &Difference) -> [Site; 2] {
        let Some(pair) = index.map(|index| self.pair(index)) else {
            let own = match difference {
                Difference::Root(id) => self.left()[*id].span,
                Difference::Type(id) => self.left()[*id].span,
                _ => None,
            };
            return [Site { own, owner: None }, Site::default()];
        };
        let sides = [(self.from.compiled, pair.ours), (self.to, pair.theirs)];
        let types = sides.map(|(compiled, side)| values_of(compiled, side, difference.attribute()).type_id());
        // A named type that has changed under its own name is the cause for all that use it.
        let is_in_type = matches!(difference, Difference::Listed(..) | Difference::Value(..))
            && matches!(types, [Some(own), Some(rival)] if self.left()[own].name.is_some()
                && self.left()[own].name == self.right()[rival].name
                && !is_same((self.left(), own), (self.right(), rival)));
        [0, 1].map(|which| {
            let (compiled, side) = sides[which];
            let schema = &compiled.schema;
            let element = side.element.and_then(|id| schema[id].span);
            let owner = schema[side.type_id].span.or(element);
            let own = match (difference, difference.attribute()) {
                _ if is_in_type => types[which].and_then(|id| schema[id].span),
                (_, Some(name)) => find_attribute(schema, side.type_id, name)
                    .filter(|found| found.1 != Grant::Unchecked)
                    .and_then(|found| found.0.span),
                (Difference::Child { child, .. }, _) => particle(compiled, side.type_id, Some(self.from.name(child))),
                (Difference::Fewer { name, .. } | Difference::More { name, .. }, _) => {
                    particle(compiled, side.type_id, Some(name))
                }
                (Difference::Strangers { .. }, _) => particle(compiled, side.type_id, None),
                (Difference::Arrangement { .. } | Difference::OtherAttributes(_), _) => owner,
                (Difference::NamedType(id), _) if !pair.ours.type_id.is_builtin() => {
                    self.left()[*id].name.as_ref().and_then(|name| schema[compiled.named_type(name)?].span)
                }
                (Difference::Key(key), _) => {
                    let constraints = side.element.iter().flat_map(|&id| &schema[id].constraints);
                    constraints.filter(|own| own.name == *key).find_map(|own| own.span)
                }
                _ => element.or(owner),
            };
            Site { own, owner }
        })
    }
}

pub fn default_at<'s>(schema: &'s Schema, side: Side, attribute: Option<&Name>) -> Option<&'s str> {
    super::pair::default_of(match attribute {
        Some(name) => schema.attributes_of(side.type_id).iter().find(|own| own.name == *name)?.value.as_ref(),
        None => value_constraint(schema, side),
    })
}

impl Site {
    pub fn declaration(self, schema: &Schema) -> Option<Declaration> {
        let span = self.own.or(self.owner)?;
        let source = schema.sources.get(span.source);
        let text = self.own.map(|_| {
            let written = chars::collapse(shown_part(&source.text, source.text.floor_char_boundary(span.start)));
            let end = written.floor_char_boundary(LONGEST_SHOWN);
            format!("{}{}", written[..end].replace(char::is_control, " "), if end < written.len() { "…" } else { "" })
        });
        Some(Declaration { file: source.name.to_string(), line: source.position(span.start).line, text })
    }
}

/// The tag or declaration that starts at an offset, or else the line around it.
fn shown_part(text: &str, offset: usize) -> &str {
    let rest = &text[offset..];
    if !rest.starts_with('<') {
        let start = text[..offset].rfind(['\n', '\r']).map_or(0, |end| end + 1);
        return &text[start..offset + rest.find(['\n', '\r']).unwrap_or(rest.len())];
    }
    let mut quote = None;
    let is_end = |c: char| {
        quote = if quote == Some(c) { None } else { quote.or(matches!(c, '"' | '\'').then_some(c)) };
        c == '>' && quote.is_none()
    };
    &rest[..rest.find(is_end).map_or(rest.len(), |end| end + 1)]
}
