//! Inclusion with an unordered group on either side, without going through its orders.

use std::collections::BTreeMap;

use super::{Compositor, Expr, Node, Occurs};

impl<S: Clone + Ord> Expr<S> {
    /// If the whole expression is one unordered group that does not repeat: its members, and whether it may be empty.
    fn unordered_members(&self) -> Option<(&[Self], bool)> {
        match &self.node {
            _ if self.occurs.max != Some(1) => None,
            Node::Group(Compositor::All, members) => Some((members, self.is_nullable())),
            Node::Group(_, members) if members.len() == 1 => {
                members[0].unordered_members().map(|(inner, _)| (inner, self.is_nullable()))
            }
            _ => None,
        }
    }

    /// An unordered group asks only how often each member occurs. `None` unless `other` is such a group, whose members
    /// are each one symbol or a choice of some.
    pub(super) fn word_outside_unordered(&self, other: &Self) -> Option<Option<Vec<S>>> {
        let (members, may_be_empty) = other.unordered_members()?;
        let is_one_symbol = |part: &Self| matches!(part.node, Node::Symbol(_)) && part.occurs == Occurs::ONCE;
        let mut owners = BTreeMap::new();
        for (index, member) in members.iter().enumerate() {
            let is_simple = match &member.node {
                Node::Symbol(_) => true,
                Node::Group(compositor, parts) => *compositor == Compositor::Choice && parts.iter().all(is_one_symbol),
            };
            let is_distinct = member.symbols().into_iter().all(|symbol| owners.insert(symbol, index).is_none());
            if !is_simple || !is_distinct || member.occurs.max != Some(1) {
                return None;
            }
        }
        let free = |_: &S| 1;
        if let Some(stranger) = self.usable_symbols().into_iter().find(|symbol| !owners.contains_key(symbol)) {
            return Some(Some(self.cheapest(Some(stranger), &free)?.1));
        } else if self.is_nullable() && !may_be_empty {
            return Some(Some(Vec::new()));
        }
        for (index, member) in members.iter().enumerate() {
            let is_member = |symbol: &S| owners.get(symbol) == Some(&index);
            let crowded = self.word_with_many(&is_member, 2, &free);
            if let Some(word) = crowded.filter(|word| word.iter().filter(|symbol| is_member(symbol)).count() > 1) {
                return Some(Some(word));
            } else if member.occurs.min > 0 {
                let others = self.expand(&mut |symbol| Vec::from_iter((!is_member(symbol)).then(|| symbol.clone())));
                if let Some(&present) = others.usable_symbols().first() {
                    return Some(Some(others.cheapest(Some(present), &free)?.1));
                }
            }
        }
        Some(None)
    }

    /// Of an unordered group, some short words and then all its members, in their own order and backwards.
    pub(super) fn some_orders(&self) -> Vec<Vec<S>> {
        let Some((members, _)) = self.unordered_members() else { return Vec::new() };
        let once = |member: &Self| member.cheapest(Some(member.usable_symbols().first()?), &|_| 1);
        let optional = Vec::from_iter((0..members.len()).filter(|&index| members[index].is_nullable()));
        let picks = [0, 1, 2, optional.len()].map(|count| &optional[..count.min(optional.len())]);
        let mut words = Vec::new();
        for picked in picks {
            let present = (0..members.len()).filter(|index| picked.contains(index) || !optional.contains(index));
            let parts: Option<Vec<Vec<S>>> = present.map(|index| Some(once(&members[index])?.1)).collect();
            if let Some(mut parts) = parts {
                words.push(parts.concat());
                parts.reverse();
                words.push(parts.concat());
            }
        }
        words
    }
}
