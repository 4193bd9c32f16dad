//! The proof that evolve and merge ask for: that a schema accepts every document that another did.

use super::{Gap, Purpose, Walk};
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
    let mut found = Vec::new();
    let mut note = |subject: String, Gap { allowance, is_certain, cause, .. }| {
        let verb = if is_certain { "would no longer allow" } else { "might no longer allow" };
        found.push(Narrowing { description: format!("<{subject}> {verb} {allowance}"), subject, cause });
    };
    let smallest = Smallest::new(old);
    let mut walk = Walk::new(&smallest, new, Purpose::Checking);
    walk.run(&mut note);
    if old.capabilities().instance_attributes {
        walk.walk_named_types(&mut note);
    }
    found
}
