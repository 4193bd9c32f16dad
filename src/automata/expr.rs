//! Content-model expressions.

use std::fmt::{self, Display, Write};

use crate::text::Span;

/// How often a particle may occur. `max` is `None` when there is no bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Occurs {
    pub min: u32,
    pub max: Option<u32>,
}

impl Occurs {
    pub const ONCE: Occurs = Occurs { min: 1, max: Some(1) };
    pub const OPTIONAL: Occurs = Occurs { min: 0, max: Some(1) };
    pub const STAR: Occurs = Occurs { min: 0, max: None };
    pub const PLUS: Occurs = Occurs { min: 1, max: None };

    pub fn new(optional: bool, repeats: bool) -> Self {
        Occurs { min: u32::from(!optional), max: (!repeats).then_some(1) }
    }

    pub fn repeats(self) -> bool {
        self.max.is_none_or(|max| max > 1)
    }

    /// Whether `?`, `*` and `+` are not enough to say this.
    pub fn is_counted(self) -> bool {
        self.min > 1 || self.max.is_some_and(|max| max != 1)
    }
}

impl Display for Occurs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.min, self.max) {
            (1, Some(1)) => Ok(()),
            (0, Some(1)) => f.write_char('?'),
            (0, None) => f.write_char('*'),
            (1, None) => f.write_char('+'),
            (min, None) => write!(f, "{{{min},}}"),
            (min, Some(max)) if min == max => write!(f, "{{{min}}}"),
            (min, Some(max)) => write!(f, "{{{min},{max}}}"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Compositor {
    Sequence,
    Choice,
    /// The members in any order.
    All,
}

impl Compositor {
    pub fn xsd_name(self) -> &'static str {
        match self {
            Compositor::Sequence => "sequence",
            Compositor::Choice => "choice",
            Compositor::All => "all",
        }
    }

    pub fn separator(self) -> &'static str {
        match self {
            Compositor::Sequence => ", ",
            Compositor::Choice => " | ",
            Compositor::All => " & ",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Node<S> {
    Symbol(S),
    /// An empty sequence matches only the empty word; an empty choice matches nothing.
    Group(Compositor, Vec<Expr<S>>),
}

/// A regular expression over symbols `S`, shaped like the particles of DTD and XSD so that each
/// part can keep the place where it was written. Equality ignores that place.
#[derive(Clone, Debug, Eq)]
pub struct Expr<S> {
    pub node: Node<S>,
    pub occurs: Occurs,
    pub span: Option<Span>,
}

impl<S: PartialEq> PartialEq for Expr<S> {
    fn eq(&self, other: &Self) -> bool {
        self.occurs == other.occurs && self.node == other.node
    }
}

impl<S> Expr<S> {
    pub fn symbol(symbol: S) -> Self {
        Expr { node: Node::Symbol(symbol), occurs: Occurs::ONCE, span: None }
    }

    /// A group exactly as given; [`Expr::sequence`] and its siblings tidy theirs.
    pub fn group(compositor: Compositor, members: Vec<Self>) -> Self {
        Expr { node: Node::Group(compositor, members), occurs: Occurs::ONCE, span: None }
    }

    pub fn empty() -> Self {
        Self::group(Compositor::Sequence, Vec::new())
    }

    pub fn is_empty(&self) -> bool {
        self.occurs.max == Some(0)
            || matches!(&self.node, Node::Group(compositor, members)
                if members.is_empty() && (*compositor != Compositor::Choice || self.occurs.min == 0))
    }

    pub fn members(&self) -> &[Self] {
        match &self.node {
            Node::Symbol(_) => &[],
            Node::Group(_, members) => members,
        }
    }

    pub fn is_nullable(&self) -> bool {
        self.occurs.min == 0 || self.is_body_nullable()
    }

    /// Whether one round of this particle can match nothing.
    pub fn is_body_nullable(&self) -> bool {
        match &self.node {
            Node::Symbol(_) => false,
            Node::Group(Compositor::Choice, members) => members.iter().any(Self::is_nullable),
            Node::Group(_, members) => members.iter().all(Self::is_nullable),
        }
    }

    /// Visits every particle, parents first.
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Self)) {
        visitor(self);
        self.members().iter().for_each(|member| member.visit(visitor));
    }

    /// Every occurrence of a symbol, from left to right.
    pub fn symbols(&self) -> Vec<&S> {
        let mut symbols = Vec::new();
        self.visit(&mut |particle| {
            if let Node::Symbol(symbol) = &particle.node {
                symbols.push(symbol);
            }
        });
        symbols
    }

    /// The occurrences of symbols that some word has. An empty choice rules out whatever must come with it.
    pub fn usable_symbols(&self) -> Vec<&S> {
        fn has_round<'e, S>(expr: &'e Expr<S>, found: &mut Vec<&'e S>) -> bool {
            let before = found.len();
            let mut is_possible = |member: &'e Expr<S>| has_round(member, found) || member.occurs.min == 0;
            let has_round = match &expr.node {
                _ if expr.occurs.max == Some(0) => false,
                Node::Symbol(symbol) => {
                    found.push(symbol);
                    true
                }
                Node::Group(Compositor::Choice, members) => {
                    members.iter().filter(|member| is_possible(member)).count() > 0
                }
                Node::Group(_, members) => members.iter().all(is_possible),
            };
            if !has_round {
                found.truncate(before);
            }
            has_round
        }
        let mut found = Vec::new();
        has_round(self, &mut found);
        found
    }

    pub fn map<T>(&self, rename: &mut impl FnMut(&S) -> T) -> Expr<T> {
        let node = match &self.node {
            Node::Symbol(symbol) => Node::Symbol(rename(symbol)),
            Node::Group(compositor, members) => {
                Node::Group(*compositor, members.iter().map(|member| member.map(rename)).collect())
            }
        };
        Expr { node, occurs: self.occurs, span: self.span }
    }

    /// Puts a choice in place of each symbol, and changes nothing else.
    pub fn expand<T>(&self, alternatives: &mut impl FnMut(&S) -> Vec<T>) -> Expr<T> {
        let node = match &self.node {
            Node::Symbol(symbol) => match <[T; 1]>::try_from(alternatives(symbol)) {
                Ok([only]) => Node::Symbol(only),
                Err(several) => Node::Group(Compositor::Choice, several.into_iter().map(Expr::symbol).collect()),
            },
            Node::Group(compositor, members) => {
                Node::Group(*compositor, members.iter().map(|member| member.expand(alternatives)).collect())
            }
        };
        Expr { node, occurs: self.occurs, span: self.span }
    }
}

impl<S: Display> Expr<S> {
    /// A DTD wants a group around even a single name.
    pub fn parenthesized(&self) -> String {
        match self.node {
            Node::Symbol(_) => format!("({self})"),
            Node::Group(..) => self.to_string(),
        }
    }
}

/// DTD notation, with `&` for any order and `{min,max}` for counts.
impl<S: Display> Display for Expr<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.node {
            Node::Symbol(symbol) => symbol.fmt(f)?,
            Node::Group(compositor, members) => {
                f.write_char('(')?;
                for (index, member) in members.iter().enumerate() {
                    write!(f, "{}{member}", if index > 0 { compositor.separator() } else { "" })?;
                }
                f.write_char(')')?;
            }
        }
        self.occurs.fmt(f)
    }
}
