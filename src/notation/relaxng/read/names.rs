//! Names and name classes, with the constraints of section 4.16.

use super::forms::{Context, Read, Reader};
use crate::notation::relaxng::syntax::Tag;
use crate::schema::NameClass;
use crate::xml::{Name, chars};

/// As the specification spells it, without the final slash.
const XMLNS: &str = "http://www.w3.org/2000/xmlns";

impl Reader<'_> {
    /// `namespace` is that of a name without a prefix.
    pub fn single_name(&self, tag: &Tag, written: &str, namespace: &str, is_of_attribute: bool) -> Read<NameClass> {
        let (namespace, local) = match written.split_once(':') {
            None => (namespace, written),
            Some((prefix, local)) => {
                self.check_name(tag, prefix)?;
                let Some(bound) = tag.bindings.get(prefix) else {
                    return self.fail(tag, format!("the prefix '{prefix}' is not declared"));
                };
                (bound.as_str(), local)
            }
        };
        self.check_name(tag, local)?;
        self.check_not_binding(
            tag,
            is_of_attribute && (namespace == XMLNS || namespace.is_empty() && local == "xmlns"),
        )?;
        Ok(NameClass::Name(Name::new(namespace, local)))
    }

    fn check_not_binding(&self, tag: &Tag, is_binding: bool) -> Read<()> {
        if is_binding {
            self.fail(tag, "a namespace declaration is not an attribute in RELAX NG; leave it out")
        } else {
            Ok(())
        }
    }

    pub fn name_class(&self, tag: &Tag, outer: &Context, is_of_attribute: bool) -> Read<NameClass> {
        let context = outer.within(tag);
        self.check_tag(tag, &[])?;
        let namespace = match tag.kind() {
            "name" => return self.single_name(tag, chars::trim(&tag.text()), &context.namespace, is_of_attribute),
            "choice" => return self.name_choice(tag, &context, is_of_attribute),
            "anyName" => None,
            "nsName" => Some(context.namespace.clone()),
            kind => return self.fail(tag, format!("found <{kind}>, expected a name")),
        };
        self.check_not_binding(tag, is_of_attribute && namespace.as_deref() == Some(XMLNS))?;
        let except = match tag.members()[..] {
            [] => NameClass::Choice(Vec::new()),
            [only] if only.kind() == "except" => {
                self.check_tag(only, &[])?;
                self.name_choice(only, &context.within(only), is_of_attribute)?
            }
            [.., last] => return self.fail(last, format!("<{}> can hold only one <except>", tag.kind())),
        };
        let is_as_wide =
            |own: &&NameClass| matches!(own, NameClass::Wildcard(inner, _) if inner.is_none() || namespace.is_some());
        if except.alternatives().iter().any(is_as_wide) {
            return self.fail(tag, "an exception must be narrower than the wildcard that it is taken from");
        }
        Ok(NameClass::Wildcard(namespace, except.into()))
    }

    fn name_choice(&self, tag: &Tag, context: &Context, is_of_attribute: bool) -> Read<NameClass> {
        let members: Vec<NameClass> =
            tag.members().into_iter().map(|own| self.name_class(own, context, is_of_attribute)).collect::<Read<_>>()?;
        if members.is_empty() {
            self.fail(tag, format!("<{}> needs a name in it", tag.kind()))
        } else {
            Ok(NameClass::Choice(members))
        }
    }
}
