//! Checks one value, of an attribute or of an element.

use super::elements::Pass;
use super::value_error::ValueError;
use super::values::Typed;
use crate::schema::{Literal, TypeId, ValueConstraint};
use crate::text::{Code, excerpt};
use crate::xml::Name;

/// An attribute's name and its offset in the tag, or `None` for the innermost element's text.
pub type Holder<'a> = Option<(&'a Name, usize)>;

impl Pass<'_, '_> {
    #[inline]
    pub(super) fn check_value(
        &mut self,
        holder: Holder<'_>,
        id: TypeId,
        text: &str,
        constraint: Option<&ValueConstraint>,
    ) {
        let Some(checker) = self.compiled.checker(id) else { return };
        let fixed = constraint
            .filter(|constraint| constraint.fixed && constraint.literal.text != text)
            .map(|constraint| &constraint.literal);
        if checker.accepts_anything() && fixed.is_none() && !self.state.keys.wants_values() {
            return;
        }
        let checked = checker.check(text, &|qname| self.at.resolve(qname)).and_then(|typed| match fixed {
            Some(fixed) if !checker.check_literal(fixed, false).is_ok_and(|expected| expected.value == typed.value) => {
                Err(ValueError::NotFixedValue(fixed.text.clone()))
            }
            _ => Ok(typed),
        });
        self.conclude(holder, text, checked);
    }

    pub(super) fn use_default(&mut self, holder: Holder<'_>, id: TypeId, default: &Literal) {
        if let Some(checker) = self.compiled.checker(id) {
            self.conclude(holder, &default.text, checker.check_literal(default, true));
        }
    }

    #[inline]
    fn conclude(&mut self, holder: Holder<'_>, text: &str, checked: Result<Typed<'_>, ValueError>) {
        let (attribute, offset) = holder.unzip();
        match checked {
            Ok(typed) => {
                self.note_links(&typed, offset);
                if self.state.keys.wants_values() {
                    self.offer_field(attribute, Some(&typed.value), text);
                }
            }
            Err(reason) => {
                let owner = attribute.map_or_else(
                    || format!("<{}>", self.at.name(self.innermost_name())),
                    |name| format!("the attribute '{name}'"),
                );
                self.report(Code::InvalidValue, offset, format!("the value '{}' of {owner} {reason}", excerpt(text)));
                // The field is there, though it is wrong.
                if self.state.keys.wants_values() {
                    self.offer_field(attribute, Some(&crate::schema::datatypes::Value::Text(text.into())), text);
                }
            }
        }
    }
}
