//! A made-up document, and its text.

use std::collections::BTreeSet;

use crate::notation::markup::{XML_DECLARATION, escape};
use crate::notation::naming::Prefixes;
use crate::schema::{Naming, Schema};
use crate::xml::{Name, XML_NAMESPACE, XSI_NAMESPACE, presumed_namespace};

#[derive(Clone, Debug, Default)]
pub struct Tree {
    pub name: Name,
    pub attributes: Vec<(Name, String)>,
    pub named_type: Option<Name>,
    pub text: String,
    pub children: Vec<Tree>,
    /// The attributes that it may have which are IDs (`true`) or references.
    pub links: Vec<(Name, bool)>,
}

impl Tree {
    /// Trees are walked by recursion, and the page has a stack of 1 MiB.
    pub const DEEPEST: usize = 200;

    pub fn new(name: Name) -> Self {
        Self { name, ..Self::default() }
    }

    pub fn set(&mut self, name: &Name, value: &str) {
        self.attributes.retain(|(other, _)| other != name);
        self.attributes.push((name.clone(), value.to_owned()));
    }

    fn visit_mut(&mut self, visitor: &mut impl FnMut(&mut Tree)) {
        visitor(self);
        self.children.iter_mut().for_each(|child| child.visit_mut(visitor));
    }

    /// Makes the IDs differ and the references point at one, which is added if there is none.
    pub fn link_up(&mut self) {
        let has = |tree: &Tree, is_id: bool| {
            tree.links.iter().any(|link| link.1 == is_id && tree.attributes.iter().any(|(name, _)| *name == link.0))
        };
        let mut has_reference = false;
        let mut has_id = false;
        let mut ids = 0;
        self.visit_mut(&mut |tree| {
            (has_reference, has_id) = (has_reference || has(tree, false), has_id || has(tree, true))
        });
        self.visit_mut(&mut |tree| {
            for (name, is_id) in tree.links.clone() {
                if tree.attributes.iter().any(|(other, value)| *other == name && value == "x")
                    || (is_id && has_reference && !std::mem::replace(&mut has_id, true))
                {
                    ids += usize::from(is_id);
                    tree.set(&name, &format!("id{}", if is_id { ids } else { 1 }));
                }
            }
        });
    }

    pub fn to_document(&self, schema: &Schema) -> String {
        let mut tree = self.clone();
        let mut prefixes = Prefixes::new(schema, &[]);
        let mut used = BTreeSet::new();
        let mut spell = |name: &Name| match name.namespace.as_str() {
            "" => name.local.clone(),
            namespace => {
                used.insert((prefixes.of(namespace), namespace.to_owned()));
                format!("{}:{}", prefixes.of(namespace), name.local)
            }
        };
        let mut has_plain = false;
        tree.visit_mut(&mut |tree| {
            has_plain |=
                tree.name.namespace.is_empty() || tree.named_type.as_ref().is_some_and(|name| name.namespace.is_empty())
        });
        let default = if has_plain { "" } else { &self.name.namespace };
        tree.visit_mut(&mut |tree| {
            tree.named_type
                .take()
                .into_iter()
                .for_each(|name| tree.set(&Name::new(XSI_NAMESPACE, "type"), &spell(&name)));
            tree.name = Name::new(
                "",
                &if tree.name.namespace == default { tree.name.local.clone() } else { spell(&tree.name) },
            );
            tree.attributes.iter_mut().for_each(|(name, _)| *name = Name::new("", &spell(name)));
            if schema.naming == Naming::Literal {
                tree.bind_literal_prefixes(schema);
            }
        });
        let declarations = used
            .iter()
            .filter(|(_, namespace)| namespace != XML_NAMESPACE)
            .map(|(prefix, namespace)| (format!("xmlns:{prefix}"), namespace.as_str()));
        for (name, namespace) in
            (!default.is_empty()).then_some(("xmlns".to_owned(), default)).into_iter().chain(declarations)
        {
            tree.set(&Name::new("", &name), namespace);
        }
        let mut out = format!("{XML_DECLARATION}\n");
        tree.write(Some(0), &mut out);
        out + "\n"
    }

    /// A DTD knows prefixes only as parts of names, and lets an element bind those that it declares.
    fn bind_literal_prefixes(&mut self, schema: &Schema) {
        let Some(element) = schema.elements.iter().find(|element| element.name == self.name) else { return };
        for attribute in
            schema.attributes_of(element.type_id).iter().filter(|attribute| attribute.name.local.starts_with("xmlns:"))
        {
            let presumed = presumed_namespace(&attribute.name.local["xmlns:".len()..]);
            self.set(&attribute.name, attribute.value.as_ref().map_or(&presumed, |value| &value.literal.text));
        }
    }

    /// `depth` is `None` where white space would count as text.
    fn write(&self, depth: Option<usize>, out: &mut String) {
        out.extend(["<", &self.name.local]);
        self.attributes.iter().for_each(|(name, value)| out.extend([" ", &name.local, "=\"", &escape(value), "\""]));
        if self.text.is_empty() && self.children.is_empty() {
            return out.push_str("/>");
        }
        out.extend([">", &escape(&self.text)]);
        let depth = depth.filter(|_| self.text.is_empty());
        let line = |depth: Option<usize>, out: &mut String| {
            out.extend(depth.into_iter().flat_map(|depth| ["\n"].into_iter().chain(std::iter::repeat_n("  ", depth))))
        };
        for child in &self.children {
            line(depth.map(|depth| depth + 1), out);
            child.write(depth.map(|depth| depth + 1), out);
        }
        line(depth, out);
        out.extend(["</", &self.name.local, ">"]);
    }
}
