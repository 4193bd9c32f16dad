//! A document as a tree that can be changed and written again, with its prefixes as they were.

use std::collections::BTreeMap;

const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

#[derive(Clone)]
pub struct Name {
    prefix: String,
    namespace: String,
    pub local: String,
}

#[derive(Clone)]
pub struct Element {
    pub name: Name,
    /// The namespace declarations in its own tag, by prefix.
    declarations: BTreeMap<String, String>,
    pub attributes: Vec<(Name, String)>,
    /// The text before the first child.
    pub text: String,
    pub children: Vec<Element>,
    /// The text after its end tag.
    tail: String,
}

/// The index of the child to take at each level.
pub type Path = Vec<usize>;

impl Name {
    fn new(written: &str, namespace: Option<&str>) -> Self {
        let (prefix, local) = written.split_once(':').unwrap_or(("", written));
        Self { prefix: prefix.to_owned(), namespace: namespace.unwrap_or_default().to_owned(), local: local.to_owned() }
    }

    /// The same for every prefix.
    pub fn expanded(&self) -> String {
        format!("{{{}}}{}", self.namespace, self.local)
    }

    fn written(&self) -> String {
        if self.prefix.is_empty() { self.local.clone() } else { format!("{}:{}", self.prefix, self.local) }
    }
}

impl Element {
    /// Leaves out comments, instructions and schema location hints, the last because they trip Trang.
    pub fn parse(text: &str) -> Self {
        Self::from_node(crate::edits::parse(text).unwrap().root_element(), text)
    }

    fn from_node(node: roxmltree::Node<'_, '_>, source: &str) -> Self {
        let written = source[node.range().start + 1..].split([' ', '\t', '\r', '\n', '/', '>']).next().unwrap();
        let is_own = |binding: &&roxmltree::Namespace<'_>| {
            node.parent_element().is_none_or(|parent| !parent.namespaces().any(|outer| outer == *binding))
        };
        let declarations = node.namespaces().filter(is_own);
        let attributes = node.attributes().filter(|a| a.namespace() != Some(XSI) || !a.name().ends_with("Location"));
        let mut element = Self {
            name: Name::new(written, node.tag_name().namespace()),
            declarations: declarations
                .map(|own| (own.name().unwrap_or_default().to_owned(), own.uri().to_owned()))
                .collect(),
            attributes: attributes
                .map(|a| (Name::new(&source[a.range_qname()], a.namespace()), a.value().to_owned()))
                .collect(),
            text: String::new(),
            children: Vec::new(),
            tail: String::new(),
        };
        for child in node.children() {
            if child.is_element() {
                element.children.push(Self::from_node(child, source));
            } else if child.is_text() {
                *element.children.last_mut().map_or(&mut element.text, |last| &mut last.tail) += child.text().unwrap();
            }
        }
        element
    }

    /// Visits this element and all below it.
    pub fn visit<'e>(&'e self, path: &mut Path, visitor: &mut impl FnMut(&Path, &'e Element)) {
        visitor(path, self);
        for (index, child) in self.children.iter().enumerate() {
            path.push(index);
            child.visit(path, visitor);
            path.pop();
        }
    }

    pub fn at(&mut self, path: &[usize]) -> &mut Element {
        path.iter().fold(self, |element, &index| &mut element.children[index])
    }

    pub fn set(&mut self, name: Name, value: String) {
        self.attributes.retain(|(own, _)| own.expanded() != name.expanded());
        self.attributes.push((name, value));
    }

    pub fn to_xml(&self) -> String {
        let mut out = String::new();
        self.write(&BTreeMap::from([(String::new(), String::new())]), &mut out);
        out
    }

    /// Declares whatever prefixes a moved element or attribute needs.
    fn write(&self, outer: &BTreeMap<String, String>, out: &mut String) {
        let prefixed =
            self.attributes.iter().map(|(name, _)| name).filter(|name| !["", "xml"].contains(&&*name.prefix));
        let mut declarations = self.declarations.clone();
        for name in prefixed.chain([&self.name]) {
            if declarations.get(&name.prefix).or(outer.get(&name.prefix)) != Some(&name.namespace) {
                declarations.insert(name.prefix.clone(), name.namespace.clone());
            }
        }
        *out += &format!("<{}", self.name.written());
        for (prefix, namespace) in &declarations {
            *out += &format!(" xmlns{}{prefix}=\"{}\"", if prefix.is_empty() { "" } else { ":" }, escaped(namespace));
        }
        for (name, value) in &self.attributes {
            *out += &format!(" {}=\"{}\"", name.written(), escaped(value).replace('\n', "&#10;").replace('\t', "&#9;"));
        }
        *out += &format!(">{}", escaped(&self.text));
        let scope = outer.clone().into_iter().chain(declarations).collect();
        for child in &self.children {
            child.write(&scope, out);
            *out += &escaped(&child.tail);
        }
        *out += &format!("</{}>", self.name.written());
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
