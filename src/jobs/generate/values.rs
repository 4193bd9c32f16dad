//! The distribution of each column's values: the corpus's, or an even one over made-up values.
//!
//! This is v-dist in section 6.1 of Abiteboul et al., *Finding Optimal Probabilistic Generators for XML Collections*,
//! which takes the distributions as given.

use std::cell::OnceCell;

use super::automata::Automata;
use super::plausible;
use super::reading::{Statistics, Tally};
use crate::instance::{Rng, Smallest, below, seeded};
use crate::learners::unit;
use crate::notation::markup::escape;
use crate::schema::{Builtin, TypeId};
use crate::xml::chars;

const MADE_UP: usize = 40;

#[derive(Default)]
struct Pool {
    /// Each as it is, and as markup.
    values: Vec<(String, String)>,
    /// The running sum of their weights.
    bounds: Vec<f64>,
}

pub struct Values {
    seen: Vec<Tally>,
    /// By column, filled when it is first needed.
    pools: Vec<OnceCell<Pool>>,
    /// By kind, how likely a gap among its children is to hold text.
    pub prose: Vec<f64>,
    seed: u64,
}

impl Values {
    pub fn new(automata: &Automata<'_>, statistics: &Statistics, is_synthetic: bool, seed: u64) -> Self {
        // Values that the schema lists reveal nothing private, so their frequencies are kept.
        let kept = |(tally, column): (&Tally, &super::automata::Column)| {
            if is_synthetic && column.domain.is_none() { Tally::default() } else { tally.clone() }
        };
        let prose = |(index, kind): (usize, &super::automata::Kind)| {
            let children: u64 =
                kind.children.iter().filter_map(|&child| statistics.children.get(&(index, child))).sum();
            let gaps = statistics.instances[index] + children;
            kind.prose.map_or(
                0.0,
                |column| if gaps == 0 { 0.8 } else { statistics.tallies[column].count as f64 / gaps as f64 },
            )
        };
        let seen = statistics.tallies.iter().zip(&automata.columns).map(kept).collect();
        let pools = automata.columns.iter().map(|_| OnceCell::new()).collect();
        Self { seen, pools, prose: automata.kinds.iter().enumerate().map(prose).collect(), seed }
    }

    pub fn fits(&self, automata: &Automata<'_>, column: usize, value: &str) -> bool {
        let compiled = automata.smallest.compiled;
        let own = &automata.columns[column];
        // A prefix in a value was bound in its own document, and is not in ours.
        let is_stranded = value.contains(':') && compiled.schema.builtins_in(own.type_id).contains(&Builtin::QName);
        own.domain.as_ref().map_or_else(
            || !is_stranded && compiled.accepts_value(own.type_id, value),
            |listed| listed.iter().any(|other| other == value),
        )
    }

    fn made_up(automata: &Automata<'_>, column: usize, rng: &mut Rng) -> Vec<String> {
        let own = &automata.columns[column];
        let Smallest { compiled, values: maker, .. } = &automata.smallest;
        let schema = &compiled.schema;
        let name = own.attribute.as_ref().unwrap_or(automata.name(own.kind));
        let types = schema.lineage(own.type_id).filter(|id| !id.is_builtin()).filter_map(|id| schema[id].name.as_ref());
        let names = Vec::from_iter([name].into_iter().chain(types.take(1)).map(|name| name.local.as_str()));
        let is_uri = schema.builtins_in(own.type_id).contains(&Builtin::AnyUri);
        let mut sample =
            |make: &dyn Fn(&mut Rng) -> Option<String>| Vec::from_iter((0..MADE_UP).map_while(|_| make(rng)));
        for make in plausible::makers(&names) {
            let mut values = sample(&|rng| Some(make(rng)));
            values.retain(|value| compiled.accepts_value(own.type_id, value) && (!is_uri || value.contains(':')));
            if !values.is_empty() {
                return values;
            }
        }
        let most_words = match own.attribute {
            None if automata.kinds[own.kind].prose == Some(column) => 6,
            None if own.type_id == TypeId::STRING => 3,
            _ => 1,
        };
        sample(&|rng| {
            let words: Option<Vec<String>> =
                (0..=below(rng, most_words)).map(|_| maker.random(own.type_id, rng)).collect();
            Some(words?.join(" "))
        })
    }

    fn pool(&self, automata: &Automata<'_>, column: usize) -> &Pool {
        self.pools[column].get_or_init(|| {
            let own = &automata.columns[column];
            let mut rng = seeded(self.seed ^ column as u64);
            let mut pool = Pool::default();
            let seen = self.seen[column].values.iter().filter(|(value, _)| self.fits(automata, column, value));
            let mut weighted = Vec::from_iter(seen.map(|(value, &count)| (value.clone(), count as f64)));
            if weighted.is_empty() {
                let made_up = || Self::made_up(automata, column, &mut rng);
                weighted = own.domain.clone().unwrap_or_else(made_up).into_iter().map(|value| (value, 1.0)).collect();
            }
            for (value, weight) in weighted {
                let markup = if own.attribute.is_some() {
                    escape(&value)
                } else {
                    quick_xml::escape::partial_escape(&value).replace('\r', "&#13;")
                };
                pool.values.push((value, markup));
                pool.bounds.push(pool.bounds.last().unwrap_or(&0.0) + weight);
            }
            pool
        })
    }

    /// Draws a value, and returns it both plain and escaped as markup.
    pub fn draw(&self, automata: &Automata<'_>, column: usize, rng: &mut Rng) -> (&str, &str) {
        let Pool { values, bounds } = self.pool(automata, column);
        let point = if values.len() > 1 { unit(rng) * bounds[values.len() - 1] } else { 0.0 };
        values.get(bounds.partition_point(|&bound| bound <= point)).map_or(("", ""), |(value, markup)| (value, markup))
    }

    /// For a leaf that needs a value not used before. Later attempts stray further from the distribution.
    pub fn candidate(&self, automata: &Automata<'_>, column: usize, attempt: u32, rng: &mut Rng) -> String {
        let drawn = chars::trim(self.draw(automata, column, rng).0);
        match attempt {
            ..12 => drawn.to_owned(),
            _ if attempt % 4 == 2 => {
                automata.smallest.values.random(automata.columns[column].type_id, rng).unwrap_or_default()
            }
            _ if attempt.is_multiple_of(4) && attempt > 40 => {
                automata.smallest.values.any(automata.columns[column].type_id, rng).unwrap_or_default()
            }
            _ => format!("{drawn}{}", below(rng, 1 << (attempt / 4))),
        }
    }
}
