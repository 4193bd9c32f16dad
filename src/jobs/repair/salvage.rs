//! Turns a deletion and an insertion of the same name into a move, so that a repair keeps the element's data.
//!
//! The search has no move operation, so to reorder, wrap or unwrap it drops an element and makes up another. This pass
//! carries the real element over instead. The result may be invalid, so the caller must validate it.

use std::rc::Rc;

use super::{Fix, Script};
use crate::instance::{Child, Dom, Smallest};
use crate::xml::Name;

struct Salvager<'a> {
    smallest: &'a Smallest<'a>,
    dom: &'a Dom,
    /// Whether a made-up element gives way to all the dropped ones of its name, rather than to the first.
    is_greedy: bool,
    carried: Vec<usize>,
}

/// The scripts that move something, the one that keeps the most first.
pub fn salvaged(smallest: &Smallest<'_>, dom: &Dom, root: &[Fix]) -> Vec<Script> {
    let attempt = |is_greedy| {
        let mut salvager = Salvager { smallest, dom, is_greedy, carried: Vec::new() };
        let script = salvager.script(0, root);
        (!salvager.carried.is_empty()).then_some((salvager.carried.len(), script))
    };
    let mut scripts = Vec::from_iter([true, false].into_iter().filter_map(attempt));
    scripts.dedup_by_key(|script| script.0);
    scripts.into_iter().map(|script| script.1).collect()
}

fn new_name(fixes: &[Fix]) -> Option<&Name> {
    if let Some(Fix::Rename(name)) = fixes.first() { Some(name) } else { None }
}

impl Salvager<'_> {
    fn name(&self, node: usize) -> Name {
        self.smallest.compiled.key(self.dom.name(self.dom.nodes[node].name))
    }

    fn holds_data(&self, node: usize) -> bool {
        let own = &self.dom.nodes[node];
        !own.is_in_entity
            && (!own.words.is_empty()
                || own.attributes.iter().any(|attribute| attribute.range.is_some())
                || own.children.iter().any(|&child| self.holds_data(child)))
    }

    fn can_replace(&self, node: usize, made_up: &Child) -> bool {
        self.name(node) == *self.smallest.name(made_up) && self.holds_data(node)
    }

    /// If a renaming really stands for a wrap, an unwrap or half of a swap, the element to insert in its place.
    fn disguised(&self, children: &[usize], index: usize, own: &[Fix], siblings: &[Fix]) -> Option<(Child, Script)> {
        let node = children[index];
        let new = new_name(own)?;
        let old = self.name(node);
        let wraps = own.iter().any(|fix| matches!(fix, Fix::Insert(_, child, _) if *self.smallest.name(child) == old));
        let unwraps = own
            .iter()
            .any(|fix| matches!(fix, Fix::Delete(inner) if self.name(self.dom.nodes[node].children[*inner]) == *new));
        let partner = siblings.iter().find_map(|fix| match fix {
            Fix::Within(other, theirs) if new_name(theirs) == Some(&old) && self.name(children[*other]) == *new => {
                Some(children[*other])
            }
            _ => None,
        });
        let made_up = own.iter().filter(|fix| matches!(fix, Fix::Insert(..) | Fix::AddAttribute(..))).cloned();
        ((wraps || unwraps || partner.is_some())
            && (self.holds_data(node) || partner.is_some_and(|other| self.holds_data(other))))
        .then(|| (Child::Foreign(new.clone()), Rc::new(made_up.collect())))
    }

    /// The untouched children that a namesake would pass on its way. They move with it, to keep their order.
    fn overtaken(&self, children: &[usize], fixes: &[Fix]) -> Vec<usize> {
        let is_touched = |index: usize| {
            fixes.iter().any(|fix| matches!(fix, Fix::Delete(other) | Fix::Within(other, _) if *other == index))
        };
        let mut passed = Vec::new();
        for fix in fixes {
            let Fix::Insert(to, child, _) = fix else { continue };
            let fits = |&index: &usize| self.can_replace(children[index], child);
            let dropped = fixes.iter().filter_map(|fix| if let Fix::Delete(from) = fix { Some(*from) } else { None });
            for from in dropped.filter(fits) {
                passed.extend((from.min(*to)..from.max(*to)).filter(fits).filter(|&index| !is_touched(index)));
            }
        }
        passed.sort_unstable();
        passed.dedup();
        passed
    }

    fn script(&mut self, node: usize, fixes: &[Fix]) -> Script {
        let children = &self.dom.nodes[node].children;
        let mut plain = Vec::new();
        for fix in fixes {
            match fix {
                Fix::Within(index, own) => match self.disguised(children, *index, own, fixes) {
                    Some((child, inner)) => plain.extend([Fix::Insert(*index, child, inner), Fix::Delete(*index)]),
                    None => plain.push(Fix::Within(*index, self.script(children[*index], own))),
                },
                other => plain.push(other.clone()),
            }
        }
        if self.is_greedy {
            plain.extend(self.overtaken(children, &plain).into_iter().map(Fix::Delete));
        }
        let dropped =
            plain.iter().filter_map(|fix| if let Fix::Delete(index) = fix { Some(children[*index]) } else { None });
        let mut spare = Vec::from_iter(dropped);
        spare.sort_unstable();
        let mut result = self.refilled(&plain, &mut spare);
        for fix in &mut result {
            if let Fix::Delete(index) = *fix
                && !spare.contains(&children[index])
            {
                *fix = Fix::Vacate(index);
            }
        }
        Rc::new(result)
    }

    /// `spare` holds the dropped elements. Their children are drawn on only where none of them fits.
    fn refilled(&mut self, fixes: &[Fix], spare: &mut Vec<usize>) -> Vec<Fix> {
        let mut result = Vec::new();
        for fix in fixes {
            let Fix::Insert(index, child, inner) = fix else {
                result.push(fix.clone());
                continue;
            };
            let fits = |&node: &usize| self.can_replace(node, child);
            let most = if self.is_greedy { usize::MAX } else { 1 };
            let mut found = Vec::from_iter(spare.iter().copied().filter(fits).take(most));
            if found.is_empty() {
                let inside = spare.iter().flat_map(|&node| &self.dom.nodes[node].children).copied();
                found.extend(inside.filter(|node| fits(node) && !self.carried.contains(node)).take(most));
            }
            spare.retain(|node| !found.contains(node));
            self.carried.extend(&found);
            if found.is_empty() {
                result.push(Fix::Insert(*index, child.clone(), Rc::new(self.refilled(inner, spare))));
            }
            result.extend(found.into_iter().map(|node| Fix::Carry(*index, node)));
        }
        result
    }
}
