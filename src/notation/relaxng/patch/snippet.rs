//! New patterns, and the tags that they are printed from.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Site;
use crate::automata::{Compositor, Expr, Node, Occurs};
use crate::notation::naming::Namer;
use crate::notation::relaxng::data::with_escaped_dashes;
use crate::notation::relaxng::syntax::{Child, STRUCTURE, Tag, XSD_DATATYPES};
use crate::schema::{Builtin, Facet, FacetKind};
use crate::text::Span;
use crate::xml::Name;

pub type Snippet = Expr<Piece>;

#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    Text,
    Reference(String),
    /// The name has the prefix that documents use.
    Element(Name, Box<Snippet>),
    Attribute(Name, Box<Snippet>),
    List(Box<Snippet>),
    Data(Builtin),
    Value(String),
}

pub fn repetition_name(occurs: Occurs) -> &'static str {
    match occurs {
        Occurs::OPTIONAL => "optional",
        Occurs::PLUS => "oneOrMore",
        Occurs::STAR => "zeroOrMore",
        _ => "group",
    }
}

pub fn compositor_name(compositor: Compositor) -> &'static str {
    match compositor {
        Compositor::Sequence => "group",
        Compositor::Choice => "choice",
        Compositor::All => "interleave",
    }
}

/// Makes tags that say everything, as those of the compact syntax do before they are tidied.
pub struct Tagger {
    /// Of RELAX NG's own tags.
    prefix: String,
    bindings: Arc<BTreeMap<String, String>>,
    span: Span,
}

impl Tagger {
    /// Binds the file's prefixes, and one more for each further namespace of `snippet` that the site does not imply.
    pub fn new(root: &Tag, site: &Site, prefix: &str, snippet: Option<&Snippet>) -> Self {
        let mut bindings = (*root.bindings).clone();
        let mut namer = Namer::default();
        bindings.keys().for_each(|known| _ = namer.reserve(known));
        let mut pending = Vec::from_iter(snippet);
        while let Some(next) = pending.pop() {
            for piece in next.symbols() {
                let (Piece::Element(name, inner) | Piece::Attribute(name, inner)) = piece else { continue };
                let is_implied = matches!(piece, Piece::Element(..)) && name.namespace == site.inherited.namespace;
                if !is_implied && !name.namespace.is_empty() && bindings.values().all(|uri| *uri != name.namespace) {
                    let wish = if name.prefix.is_empty() { "ns" } else { &name.prefix };
                    bindings.insert(namer.pick(&[wish]), name.namespace.clone());
                }
                pending.push(inner);
            }
        }
        Self { prefix: prefix.to_owned(), bindings: Arc::new(bindings), span: site.span }
    }

    fn tag(&self, kind: &str, attributes: &[(&str, &str)], children: Vec<Child>) -> Tag {
        Tag {
            name: Name { prefix: self.prefix.clone(), ..Name::new(STRUCTURE, kind) },
            attributes: attributes.iter().map(|(name, value)| (Name::new("", name), (*value).to_owned())).collect(),
            children,
            bindings: self.bindings.clone(),
            span: self.span,
        }
    }

    fn child(&self, snippet: &Snippet) -> Child {
        Child::Tag(self.pattern(snippet))
    }

    pub fn pattern(&self, snippet: &Snippet) -> Tag {
        let once = match &snippet.node {
            Node::Symbol(piece) => self.piece(piece),
            Node::Group(_, members) if members.is_empty() => self.tag("empty", &[], Vec::new()),
            Node::Group(compositor, members) => {
                self.tag(compositor_name(*compositor), &[], members.iter().map(|member| self.child(member)).collect())
            }
        };
        match snippet.occurs {
            Occurs::ONCE => once,
            occurs => self.tag(repetition_name(occurs), &[], vec![Child::Tag(once)]),
        }
    }

    fn piece(&self, piece: &Piece) -> Tag {
        let declaration = |kind, name: &Name, content| {
            let name = self.tag("name", &[("ns", &name.namespace)], vec![Child::Text(name.local.clone())]);
            self.tag(kind, &[], vec![Child::Tag(name), self.child(content)])
        };
        match piece {
            Piece::Text => self.tag("text", &[], Vec::new()),
            Piece::Reference(name) => self.tag("ref", &[("name", name)], Vec::new()),
            Piece::Element(name, content) => declaration("element", name, content),
            Piece::Attribute(name, value) => declaration("attribute", name, value),
            Piece::List(items) => self.tag("list", &[], vec![self.child(items)]),
            Piece::Data(builtin) => {
                self.tag("data", &[("type", builtin.name()), ("datatypeLibrary", XSD_DATATYPES)], Vec::new())
            }
            Piece::Value(text) => {
                self.tag("value", &[], Vec::from_iter((!text.is_empty()).then(|| Child::Text(text.clone()))))
            }
        }
    }

    pub fn definition(&self, name: &str, snippet: &Snippet) -> Tag {
        self.tag("define", &[("name", name)], vec![self.child(snippet)])
    }

    pub fn parameter(&self, facet: &Facet) -> Tag {
        let text = &facet.value.text;
        let text = if facet.kind == FacetKind::Pattern { with_escaped_dashes(text) } else { text.clone() };
        self.tag("param", &[("name", facet.kind.name())], vec![Child::Text(text)])
    }
}
