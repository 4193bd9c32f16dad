use super::{Compositor, Expr, Node};

impl<S: Clone + PartialEq> Expr<S> {
    /// A word of the least total cost, which has `wanted` in it if that is given.
    pub fn cheapest(&self, wanted: Option<&S>, cost: &impl Fn(&S) -> u64) -> Option<(u64, Vec<S>)> {
        const LONGEST: usize = 100_000;
        if wanted.is_none() && self.occurs.min == 0 {
            return Some((0, Vec::new()));
        }
        let join =
            |left: (u64, Vec<S>), right: (u64, Vec<S>)| (left.0.saturating_add(right.0), [left.1, right.1].concat());
        let round = |wanted: Option<&S>| match &self.node {
            Node::Symbol(symbol) => {
                wanted.is_none_or(|wanted| wanted == symbol).then(|| (cost(symbol), vec![symbol.clone()]))
            }
            Node::Group(Compositor::Choice, members) => {
                members.iter().filter_map(|member| member.cheapest(wanted, cost)).min_by_key(|found| found.0)
            }
            Node::Group(_, members) => {
                let with = |holder: Option<usize>| {
                    let mut parts = members
                        .iter()
                        .enumerate()
                        .map(|(index, member)| member.cheapest(wanted.filter(|_| holder == Some(index)), cost));
                    parts.try_fold((0, Vec::new()), |sum, part| Some(join(sum, part?)))
                };
                let holders = (0..members.len())
                    .filter(|&index| wanted.is_some_and(|wanted| members[index].symbols().contains(&wanted)));
                if wanted.is_none() {
                    with(None)
                } else {
                    holders.filter_map(|holder| with(Some(holder))).min_by_key(|found| found.0)
                }
            }
        };
        let first = round(wanted)?;
        let further = self.occurs.min.saturating_sub(1) as usize;
        let (each, word) = if further == 0 { (0, Vec::new()) } else { round(None)? };
        (word.len().saturating_mul(further) <= LONGEST).then(|| {
            join(
                first,
                (
                    each.saturating_mul(further as u64),
                    word.iter().cycle().take(word.len() * further).cloned().collect(),
                ),
            )
        })
    }
}
