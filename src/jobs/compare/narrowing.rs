//! The proof that evolve and merge ask for: that a schema accepts every document that another did.

use super::gap::{Difference, Gap};
use super::walk::{Purpose, Side, Walk};
use crate::instance::Smallest;
use crate::schema::{ElementId, TypeId};
use crate::validate::Compiled;
use crate::xml::Name;

/// Something that the old schema allows, and that the new one does not or cannot be shown to.
#[derive(Clone, Debug)]
pub struct Narrowing {
    /// The name of an element, or of a type.
    pub subject: String,
    pub description: String,
    pub cause: Cause,
}

/// What a job must know in order to try another way.
#[derive(Clone, Debug, PartialEq)]
pub enum Cause {
    /// `xsi:type` can no longer name a type. The element is the new schema's, and its `declared` type the old one's.
    Typing {
        element: Option<ElementId>,
        named: Name,
        declared: TypeId,
    },
    /// A lax wildcard let the element in unchecked, and now it has a declaration.
    DeclaredUnderWildcard,
    /// The same, inside an element of the type `anyType`.
    DeclaredUnderAnyType,
    /// An identity constraint is new, or reads its values otherwise.
    Key(Name),
    /// An ID or a reference to one has changed its kind.
    Link,
    Other,
}

pub fn narrowings(old: &Compiled, new: &Compiled) -> Vec<Narrowing> {
    let smallest = Smallest::new(old);
    let mut walk = Walk::new(&smallest, new, Purpose::Checking);
    walk.walk_from(&old.schema.roots);
    if old.capabilities().instance_attributes {
        // `xsi:type` can name any type wherever anything may stand.
        walk.walk_types(old.schema.type_ids());
    }
    let narrowing = |(index, gap): &(Option<usize>, Gap)| {
        let subject = walk.subject(*index, &gap.difference);
        let verb = if gap.is_certain { "would no longer allow" } else { "might no longer allow" };
        let description = format!("<{subject}> {verb} {}", walk.allowance(&gap.difference));
        Narrowing { subject, description, cause: index.map_or(Cause::Other, |index| cause(&walk, index, gap)) }
    };
    walk.gaps.iter().map(narrowing).collect()
}

fn cause(walk: &Walk<'_>, index: usize, gap: &Gap) -> Cause {
    let pair = walk.pair(index);
    match (&gap.difference, walk.pairs[index].parent.filter(|_| pair.ours == Side::UNDECLARED)) {
        (_, Some(parent)) if walk.pair(parent).ours.type_id == TypeId::ANY => Cause::DeclaredUnderAnyType,
        (_, Some(_)) => Cause::DeclaredUnderWildcard,
        (Difference::NamedType(id), _) => {
            let named = walk.left()[*id].name.clone().unwrap_or_default();
            Cause::Typing { element: pair.theirs.element, named, declared: pair.ours.type_id }
        }
        (Difference::Key(key) | Difference::KeyValues(_, key), _) => Cause::Key(key.clone()),
        (Difference::Link(..), _) => Cause::Link,
        _ => Cause::Other,
    }
}
