//! Simple types as RELAX NG data patterns.

use super::grammar::{Builder, Defined};
use super::{Leaf, Pattern};
use crate::automata::{Expr, Occurs};
use crate::schema::{Builtin, Facet, FacetKind, SimpleType, TypeId, ValueConstraint};

impl Builder<'_> {
    pub(super) fn constrained(&mut self, id: TypeId, value: Option<&ValueConstraint>) -> Pattern {
        match (value, self.comparison_type(id)) {
            (Some(ValueConstraint { literal, fixed: true }), Some(builtin)) => {
                Expr::symbol(Leaf::Value(builtin, literal.text.clone(), None))
            }
            _ if self.schema[id].name.is_some() && !id.is_builtin() => self.reference(Defined::Type(id)),
            _ => self.simple_definition(id),
        }
    }

    /// The type under which to compare listed values; `None` if RELAX NG has none that fits.
    fn comparison_type(&self, id: TypeId) -> Option<Builtin> {
        let (root, steps) = self.schema.unrestricted(id);
        match with_white_space(root.builtin()?, &steps) {
            Builtin::QName | Builtin::Notation => None,
            Builtin::AnySimpleType => Some(Builtin::String),
            builtin if builtin.derives_from(Builtin::Token) || builtin.item().is_some() => Some(Builtin::Token),
            builtin => Some(builtin),
        }
    }

    pub(super) fn simple_definition(&mut self, id: TypeId) -> Pattern {
        let values = self.schema.enumerating_facets(id);
        if let Some(builtin) = self.comparison_type(id).filter(|_| !values.is_empty()) {
            let leaf = |facet: &Facet| Leaf::Value(builtin, facet.value.text.clone(), facet.documentation.clone());
            return Expr::choice(values.into_iter().map(leaf).map(Expr::symbol));
        }
        let (root, steps) = self.schema.unrestricted(id);
        let facets = steps.iter().flat_map(|facets| facets.iter()).filter(|facet| facet.kind != FacetKind::WhiteSpace);
        let takes_facets =
            root.builtin().is_some_and(|builtin| !matches!(builtin, Builtin::Notation | Builtin::AnySimpleType));
        if let Some(lost) = facets.clone().find(|facet| !takes_facets || facet.kind == FacetKind::Enumeration) {
            let message =
                format!("RELAX NG cannot put the facet {} on this kind of type, so it is left out", lost.kind.name());
            self.lose(message, lost.span.or(self.schema[id].span));
        }
        match self.schema[root].simple() {
            Some(SimpleType::Union(members)) => {
                Expr::choice(members.iter().map(|&member| self.constrained(member, None)).collect::<Vec<_>>())
            }
            Some(SimpleType::List(item)) => {
                Expr::symbol(Leaf::List(Box::new(self.list_item(*item).repeated(Occurs::STAR))))
            }
            Some(SimpleType::Builtin(Builtin::Notation)) => Expr::symbol(Leaf::Data(Builtin::QName, Vec::new())),
            Some(SimpleType::Builtin(builtin))
                if takes_facets && (*builtin != Builtin::String || facets.count() > 0) =>
            {
                Expr::symbol(Leaf::Data(with_white_space(*builtin, &steps), parameters(*builtin, &steps)))
            }
            _ => Expr::symbol(Leaf::Text),
        }
    }

    /// A list may not hold `text`, even by reference.
    fn list_item(&mut self, id: TypeId) -> Pattern {
        if let Some(SimpleType::Union(members)) = self.schema[self.schema.unrestricted(id).0].simple() {
            return Expr::choice(members.iter().map(|&member| self.list_item(member)).collect::<Vec<_>>());
        }
        self.simple_definition(id).substitute(&mut |leaf| match leaf {
            Leaf::Text | Leaf::List(_) => Expr::symbol(Leaf::Data(Builtin::Token, Vec::new())),
            other => Expr::symbol(other.clone()),
        })
    }
}

/// RELAX NG has no `whiteSpace` parameter, but the string types cover its three values.
fn with_white_space(builtin: Builtin, steps: &[&[Facet]]) -> Builtin {
    let facet = steps.iter().flat_map(|facets| facets.iter()).find(|facet| facet.kind == FacetKind::WhiteSpace);
    match (builtin, facet.map(|facet| facet.value.text.as_str())) {
        (Builtin::String | Builtin::NormalizedString, Some("collapse")) => Builtin::Token,
        (Builtin::String, Some("replace")) => Builtin::NormalizedString,
        _ => builtin,
    }
}

/// The narrowest of each facet. Patterns of one step are alternatives; those of several all apply.
fn parameters(builtin: Builtin, steps: &[&[Facet]]) -> Vec<(&'static str, String)> {
    let mut parameters: Vec<(&str, String)> = Vec::new();
    for facets in steps {
        let patterns: Vec<&str> =
            facets.iter().filter(|f| f.kind == FacetKind::Pattern).map(|f| f.value.text.as_str()).collect();
        if !patterns.is_empty() {
            parameters.push(("pattern", with_escaped_dashes(&patterns.join("|"))));
        }
        for facet in facets
            .iter()
            .filter(|f| !matches!(f.kind, FacetKind::Pattern | FacetKind::Enumeration | FacetKind::WhiteSpace))
        {
            let is_settled =
                |(name, _): &(&str, String)| FacetKind::from_name(name).is_some_and(|kind| kind.replaces(facet.kind));
            // A length says nothing about a qualified name.
            if builtin != Builtin::QName && !parameters.iter().any(is_settled) {
                parameters.push((facet.kind.name(), facet.value.text.clone()));
            }
        }
    }
    // Validators check each parameter against those before it, so the widest go first.
    parameters.reverse();
    parameters
}

/// XSD lets a dash stand for itself in a character class where it makes no range, but Jing does not.
pub fn with_escaped_dashes(pattern: &str) -> String {
    let mut out = String::new();
    let mut depth = 0;
    let mut may_start_range = false;
    let mut ends_range = false;
    let mut characters = pattern.chars().peekable();
    while let Some(c) = characters.next() {
        let is_range = c == '-' && may_start_range && !matches!(characters.peek(), Some(']' | '['));
        if c == '-' && depth > 0 && !is_range && characters.peek() != Some(&'[') {
            out.push('\\');
        }
        let escaped = characters.next_if(|_| c == '\\');
        let is_negation = c == '^' && out.ends_with('[') && !out.ends_with("\\[");
        out.extend([c].into_iter().chain(escaped));
        if matches!(escaped, Some('p' | 'P')) {
            out.extend(characters.by_ref().take_while(|&c| c != '}').chain(['}']));
        }
        depth += i32::from(c == '[') - i32::from(c == ']');
        let is_single = !"[]".contains(c)
            && !is_negation
            && escaped.is_none_or(|own| !own.is_ascii_alphabetic() || "nrt".contains(own));
        may_start_range = is_single && !is_range && !ends_range;
        ends_range = is_range;
    }
    out
}
