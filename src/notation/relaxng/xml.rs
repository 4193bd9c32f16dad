//! The XML syntax.

use std::collections::BTreeSet;

use super::syntax::{ANNOTATIONS, STRUCTURE, XSD_DATATYPES};
use super::{Grammar, Leaf, NameClass, Notes, Pattern};
use crate::automata::{Compositor, Node, Occurs};
use crate::notation::lines::Lines;
use crate::notation::markup::Markup;
use crate::notation::naming::Prefixes;
use crate::schema::{Builtin, Namespaces, Schema};
use crate::xml::{Name, XML_NAMESPACE};

struct Printer<'a> {
    default_namespace: &'a str,
    prefixes: Prefixes<'a>,
    prefixed: BTreeSet<String>,
}

pub fn print(schema: &Schema, grammar: &Grammar) -> Lines {
    let prefixes = Prefixes::new(schema, &[("a", ANNOTATIONS)]);
    let mut printer = Printer { default_namespace: &schema.namespace, prefixes, prefixed: BTreeSet::new() };
    let mut components = vec![Markup::new("start").with([printer.pattern(&grammar.start)])];
    for define in &grammar.defines {
        let documentation = define.documentation.as_ref().map(|text| {
            printer.prefixed.insert(ANNOTATIONS.to_owned());
            Markup::new("a:documentation").text(text)
        });
        let markup = Markup::new("define").set("name", &define.name).with(documentation);
        components.push(markup.with(printer.members(&define.pattern)).about(define.subject));
    }
    let mut root = Markup::new("grammar").set("xmlns", STRUCTURE);
    for namespace in printer.prefixed.iter().filter(|namespace| *namespace != XML_NAMESPACE) {
        root = root.set(&format!("xmlns:{}", printer.prefixes.of(namespace)), namespace);
    }
    let mut out = Lines::default();
    root.set_if("ns", Some(&schema.namespace).filter(|namespace| !namespace.is_empty()))
        .set("datatypeLibrary", XSD_DATATYPES)
        .with(components)
        .write_document(&mut out);
    out
}

impl Printer<'_> {
    /// The children of a container, which groups them without being told.
    fn members(&mut self, pattern: &Pattern) -> Vec<Markup> {
        match &pattern.node {
            Node::Group(Compositor::Sequence, members) if pattern.occurs == Occurs::ONCE && !members.is_empty() => {
                members.iter().flat_map(|member| self.documented(member)).collect()
            }
            _ => self.documented(pattern),
        }
    }

    /// A `value` cannot hold its documentation, so that follows it.
    fn documented(&mut self, pattern: &Pattern) -> Vec<Markup> {
        let mut markup = vec![self.pattern(pattern)];
        if let (Node::Symbol(Leaf::Value(.., Some(text))), Occurs::ONCE) = (&pattern.node, pattern.occurs) {
            self.prefixed.insert(ANNOTATIONS.to_owned());
            markup.push(Markup::new("a:documentation").text(text));
        }
        markup
    }

    fn pattern(&mut self, pattern: &Pattern) -> Markup {
        let repetition = match pattern.occurs {
            Occurs::ONCE => None,
            Occurs::OPTIONAL => Some("optional"),
            Occurs::PLUS => Some("oneOrMore"),
            _ => Some("zeroOrMore"),
        };
        if let Some(repetition) = repetition {
            return Markup::new(repetition).with(self.members(&Pattern { occurs: Occurs::ONCE, ..pattern.clone() }));
        }
        let (compositor, members) = match &pattern.node {
            Node::Symbol(leaf) => return self.leaf(leaf),
            Node::Group(compositor, members) => (compositor, members),
        };
        let name = match (compositor, members.is_empty()) {
            (Compositor::Choice, true) => "notAllowed",
            (_, true) => "empty",
            (Compositor::Choice, _) => "choice",
            (Compositor::Sequence, _) => "group",
            (Compositor::All, _) => "interleave",
        };
        Markup::new(name).with(members.iter().flat_map(|member| self.documented(member)))
    }

    fn leaf(&mut self, leaf: &Leaf) -> Markup {
        match leaf {
            Leaf::Text => Markup::new("text"),
            Leaf::Reference(name) => Markup::new("ref").set("name", name),
            Leaf::Element(class, content, subject) => {
                self.named("element", class, self.default_namespace).with(self.members(content)).about(*subject)
            }
            Leaf::Attribute(class, value, notes) => {
                let is_text = value.node == Node::Symbol(Leaf::Text);
                self.prefixed.extend((*notes != Notes::default()).then(|| ANNOTATIONS.to_owned()));
                let documentation = notes.documentation.as_ref().map(|text| Markup::new("a:documentation").text(text));
                let markup = self.named("attribute", class, "").set_if("a:defaultValue", notes.default.as_ref());
                markup.with(documentation).with(if is_text { Vec::new() } else { self.documented(value) })
            }
            Leaf::Mixed(content) => Markup::new("mixed").with(self.members(content)),
            Leaf::List(items) => Markup::new("list").with(self.members(items)),
            Leaf::Data(builtin, parameters) => Markup::new("data")
                .set("type", builtin.name())
                .with(parameters.iter().map(|(name, value)| Markup::new("param").set("name", name).text(value))),
            Leaf::Value(builtin, text, _) => {
                Markup::new("value").set_if("type", (*builtin != Builtin::Token).then(|| builtin.name())).text(text)
            }
        }
    }

    /// `implied` is the namespace that a name without a prefix has here.
    fn named(&mut self, kind: &str, class: &NameClass, implied: &str) -> Markup {
        let markup = Markup::new(kind);
        match class {
            NameClass::Name(name) if name.namespace == implied => markup.set("name", &name.local),
            // An `ns` on the element itself would pass down to the elements inside it.
            NameClass::Name(name) if name.namespace.is_empty() => markup.with([name_class(name)]),
            NameClass::Name(name) => {
                self.prefixed.insert(name.namespace.clone());
                markup.set("name", format!("{}:{}", self.prefixes.of(&name.namespace), name.local))
            }
            NameClass::Any(namespaces, excepted) => markup.with([wildcard(namespaces, excepted)]),
        }
    }
}

fn name_class(name: &Name) -> Markup {
    Markup::new("name").set("ns", &name.namespace).text(&name.local)
}

fn wildcard(namespaces: &Namespaces, excepted: &[Name]) -> Markup {
    let except = |classes: Vec<Markup>| (!classes.is_empty()).then(|| Markup::new("except").with(classes));
    let whole = |namespace: &String| Markup::new("nsName").set("ns", namespace);
    match namespaces {
        Namespaces::Except(excluded) => Markup::new("anyName")
            .with(except(excluded.iter().map(whole).chain(excepted.iter().map(name_class)).collect())),
        Namespaces::Only(listed) => {
            let mut classes: Vec<Markup> = listed
                .iter()
                .map(|ns| {
                    whole(ns)
                        .with(except(excepted.iter().filter(|name| name.namespace == *ns).map(name_class).collect()))
                })
                .collect();
            if classes.len() == 1 { classes.remove(0) } else { Markup::new("choice").with(classes) }
        }
    }
}
