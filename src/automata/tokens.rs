//! An expression as the tokens of its DTD notation, and how far apart two expressions are in them.

use similar::DiffTag;

use super::{Compositor, Expr, Node, Occurs};
use crate::text::diff::align;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Token<S> {
    Symbol(S),
    Open,
    Close,
    Separator(Compositor),
    Occurs(Occurs),
}

impl<S> Expr<S> {
    pub fn tokens(&self) -> Vec<Token<&S>> {
        let mut tokens = Vec::new();
        self.push_tokens(&mut tokens);
        tokens
    }

    fn push_tokens<'a>(&'a self, tokens: &mut Vec<Token<&'a S>>) {
        match &self.node {
            Node::Symbol(symbol) => tokens.push(Token::Symbol(symbol)),
            Node::Group(compositor, members) => {
                tokens.push(Token::Open);
                for (index, member) in members.iter().enumerate() {
                    tokens.extend((index > 0).then_some(Token::Separator(*compositor)));
                    member.push_tokens(tokens);
                }
                tokens.push(Token::Close);
            }
        }
        tokens.extend((self.occurs != Occurs::ONCE).then_some(Token::Occurs(self.occurs)));
    }
}

impl Expr<usize> {
    /// The tokens to insert, delete or replace.
    pub fn distance(&self, other: &Self) -> usize {
        let changes = align(&self.tokens(), &other.tokens());
        changes
            .iter()
            .filter(|change| change.tag() != DiffTag::Equal)
            .map(|change| change.old_range().len().max(change.new_range().len()))
            .sum()
    }
}
