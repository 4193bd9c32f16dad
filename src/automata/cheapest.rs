use super::{Compositor, Expr, Node};

/// The most symbols in a word that is made up.
const LONGEST: usize = 100_000;

impl<S: Clone + PartialEq> Expr<S> {
    /// A word of the least total cost, which has `wanted` in it if that is given.
    pub fn cheapest(&self, wanted: Option<&S>, cost: &impl Fn(&S) -> u64) -> Option<(u64, Vec<S>)> {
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

    /// A short word with at least `wanted` of the symbols that count, or else with as many as there can be.
    pub fn word_with_many(
        &self,
        counts: &impl Fn(&S) -> bool,
        wanted: usize,
        cost: &impl Fn(&S) -> u64,
    ) -> Option<Vec<S>> {
        let tally = |word: &[S]| word.iter().filter(|symbol| counts(symbol)).count();
        let round = |wanted: usize| match &self.node {
            Node::Symbol(symbol) => Some(vec![symbol.clone()]),
            Node::Group(Compositor::Choice, members) => {
                let words = members.iter().filter_map(|member| member.word_with_many(counts, wanted, cost));
                words.min_by_key(|word| (wanted.saturating_sub(tally(word)), word.iter().map(cost).sum::<u64>()))
            }
            Node::Group(_, members) => members.iter().try_fold(Vec::new(), |mut word, member| {
                word.extend(member.word_with_many(counts, wanted.saturating_sub(tally(&word)), cost)?);
                Some(word)
            }),
        };
        let rich = (wanted > 0 && self.occurs.max != Some(0)).then(|| round(wanted)).flatten();
        let Some(rich) = rich.filter(|word| tally(word) > 0) else { return Some(self.cheapest(None, cost)?.1) };
        let rounds = wanted.div_ceil(tally(&rich)).min(self.occurs.max.map_or(usize::MAX, |max| max as usize));
        let length =
            rich.len().checked_mul(rounds.max(self.occurs.min as usize)).filter(|&length| length <= LONGEST)?;
        Some(rich.into_iter().cycle().take(length).collect())
    }
}
