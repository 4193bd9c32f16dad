//! Constructors that keep expressions tidy. Every rule here keeps the language.

use super::{Compositor, Expr, Node, Occurs};

impl<S> Expr<S> {
    pub fn sequence(members: impl IntoIterator<Item = Self>) -> Self {
        Self::flattened(Compositor::Sequence, members.into_iter().filter(|member| !member.is_empty()))
    }

    pub fn all(members: impl IntoIterator<Item = Self>) -> Self {
        Self::flattened(Compositor::All, members.into_iter().filter(|member| !member.is_empty()))
    }

    /// `(a? | b)` becomes `(a | b)?`.
    pub fn choice(members: impl IntoIterator<Item = Self>) -> Self {
        let mut optional = false;
        let required = members.into_iter().filter_map(|mut member| {
            optional |= member.is_nullable();
            if member.is_empty() {
                return None;
            }
            member.occurs.min = member.occurs.min.max(1);
            Some(member)
        });
        let choice = Self::flattened(Compositor::Choice, required);
        choice.repeated(Occurs::new(optional, false))
    }

    pub fn optional(self) -> Self {
        self.repeated(Occurs::OPTIONAL)
    }

    /// This expression, as often as `occurs` says.
    pub fn repeated(mut self, mut occurs: Occurs) -> Self {
        if self.is_empty() || occurs.max == Some(0) {
            return Self::empty();
        }
        if self.is_nullable() {
            occurs.min = occurs.min.min(1).max(u32::from(!occurs.repeats()));
        }
        if occurs == Occurs::ONCE {
            return self;
        }
        if self.occurs.is_counted() || (occurs.is_counted() && self.occurs != Occurs::ONCE) {
            return Expr { occurs, ..Self::group(Compositor::Sequence, vec![self]) };
        }
        if occurs.max.is_none() && !occurs.is_counted() {
            let optional = occurs.min == 0 || self.is_nullable();
            let body = self.loop_body();
            return Expr { occurs: Occurs::new(optional, true), ..body };
        }
        self.occurs = if self.occurs == Occurs::ONCE { occurs } else { Occurs { min: 0, ..self.occurs } };
        if self.is_empty() { Self::empty() } else { self }
    }

    /// Drops what an enclosing loop already allows: `(a+ | b)*` and `(a?, b?)*` are `(a | b)*`.
    /// This is Brüggemann-Klein's star normal form.
    fn loop_body(self) -> Self {
        if self.occurs.is_counted() {
            return Self::group(Compositor::Sequence, vec![self]);
        }
        let nullable = self.is_body_nullable();
        match self.node {
            Node::Group(compositor, members) if compositor == Compositor::Choice || nullable => {
                let bodies = members.into_iter().map(|m| if m.occurs.is_counted() { m } else { m.loop_body() });
                let mut body = Self::flattened(Compositor::Choice, bodies.filter(|body| !body.is_empty()));
                if body.occurs != Occurs::ONCE {
                    body = Self::group(Compositor::Sequence, vec![body]);
                }
                body
            }
            node => Expr { node, occurs: Occurs::ONCE, span: self.span },
        }
    }

    fn flattened(compositor: Compositor, members: impl Iterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for member in members {
            match member.node {
                Node::Group(inner, nested) if inner == compositor && member.occurs == Occurs::ONCE => {
                    flat.extend(nested)
                }
                _ => flat.push(member),
            }
        }
        if flat.len() == 1 { flat.remove(0) } else { Self::group(compositor, flat) }
    }

    /// Rebuilds the expression tidily, with an expression in place of each symbol.
    pub fn substitute<T>(&self, replace: &mut impl FnMut(&S) -> Expr<T>) -> Expr<T> {
        let body = match &self.node {
            Node::Symbol(symbol) => replace(symbol),
            Node::Group(compositor, members) => {
                let members: Vec<_> = members.iter().map(|member| member.substitute(replace)).collect();
                Expr::tidy_group(*compositor, members)
            }
        };
        body.repeated(self.occurs)
    }

    /// The same language without needless groups.
    pub fn tidied(&self) -> Self
    where
        S: Clone,
    {
        self.substitute(&mut |symbol| Expr::symbol(symbol.clone()))
    }

    pub fn tidy_group(compositor: Compositor, members: Vec<Self>) -> Self {
        match compositor {
            Compositor::Sequence => Self::sequence(members),
            Compositor::Choice => Self::choice(members),
            Compositor::All => Self::all(members),
        }
    }
}
