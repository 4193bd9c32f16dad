//! Satisfiability over occurrence counts, as an integer program. A variable counts how often each edge is taken; every
//! state is left as often as it is entered; and further variables count each field's distinct values. Three things are
//! not linear, and are settled by branching: counts are whole, a field with leaves has a value, and a loop runs only if
//! something leads into it.
//!
//! Source: Abiteboul et al., *Finding Optimal Probabilistic Generators for XML Collections*, lemma 5.1. The proof of
//! proposition 5.6 describes the formula φ ∧ ψ.
//!
//! - φ, validity for the schema: the `balances` rows, and `stray_loop`.
//! - ψ, the constraints: `bound_values`, and `valueless` for y_i = 0 ↔ x_i = 0.
//! - x_i and y_i: the sum over `leaves_of`, and the variable `distinct`.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};

use super::continuation::{Partial, Tester};
use crate::instance::UNREACHABLE;

/// A larger program is taken to be satisfiable, and the restart that may follow covers the error.
const MOST_EDGES: usize = 4_000;
/// Branches are searched breadth first, so a solution that is not found by then is taken not to exist.
const MOST_BRANCHES: usize = 300;
const SLACK: f64 = 1e-6;

/// Variables by number with their factors, a comparison, and a constant.
type Row = (BTreeMap<usize, f64>, ComparisonOp, f64);

fn sum(variables: impl IntoIterator<Item = usize>, comparison: ComparisonOp, constant: f64) -> Row {
    (variables.into_iter().map(|variable| (variable, 1.0)).collect(), comparison, constant)
}

struct Program<'p, 'a> {
    tester: Tester<'p, 'a>,
    partial: &'p Partial,
    /// The first variables: each with its state, and its index among the automata's edges.
    edges: Vec<(usize, usize)>,
    rows: Vec<Row>,
}

/// Whether `partial` has a completion that meets the constraints. Only states flagged in `matters` are modelled.
pub fn is_satisfiable(tester: Tester<'_, '_>, partial: &Partial, matters: &[bool]) -> bool {
    let automata = tester.automata;
    let mut edges = Vec::new();
    let mut balances = indexmap::IndexMap::<usize, BTreeMap<usize, f64>>::from_iter(
        partial.pending.keys().map(|&state| (state, BTreeMap::new())),
    );
    for index in 0.. {
        let Some((&state, _)) = balances.get_index(index) else { break };
        for edge in automata.states[state].clone().filter(|&edge| automata.edges[edge].size < UNREACHABLE) {
            let entered = automata.onward(&automata.edges[edge]).filter(|&next| matters[next]).map(|next| (next, -1.0));
            entered.chain([(state, 1.0)]).for_each(|(state, factor)| {
                *balances.entry(state).or_default().entry(edges.len()).or_default() += factor
            });
            edges.push((state, edge));
        }
        if edges.len() > MOST_EDGES {
            return true;
        }
    }
    let rows = balances
        .into_iter()
        .map(|(state, row)| (row, ComparisonOp::Eq, partial.pending.get(&state).map_or(0.0, |&times| times as f64)))
        .collect();
    let mut program = Program { tester, partial, edges, rows };
    program.bound_values();
    let mut branches = VecDeque::from([Vec::new()]);
    for _ in 0..MOST_BRANCHES {
        let Some(extra) = branches.pop_front() else { break };
        let Some(solution) = program.solve(&extra) else { continue };
        let Some(cases) = program
            .fraction(&solution)
            .or_else(|| program.valueless(&solution))
            .or_else(|| program.stray_loop(&solution))
        else {
            return true;
        };
        branches.extend(cases.map(|case| [&extra[..], &[case]].concat()));
    }
    false
}

impl Program<'_, '_> {
    fn leaves_of(&self, field: usize) -> impl Iterator<Item = usize> + '_ {
        (0..self.edges.len()).filter(move |&variable| {
            self.tester.field_of(&self.tester.automata.edges[self.edges[variable].1]) == Some(field)
        })
    }

    fn bound_values(&mut self) {
        for (index, field) in self.tester.fields.list.iter().enumerate() {
            let distinct = self.edges.len() + index;
            let count = self.partial.counts[index];
            let less_leaves = self.leaves_of(index).map(|variable| (variable, -1.0)).chain([(distinct, 1.0)]).collect();
            self.rows.push((
                less_leaves,
                if field.is_unique { ComparisonOp::Eq } else { ComparisonOp::Le },
                (count.all - count.old) as f64,
            ));
            self.rows.push(sum([distinct], ComparisonOp::Ge, count.new.max(count.all.min(1)) as f64));
            self.rows
                .extend(field.domain.as_ref().map(|values| sum([distinct], ComparisonOp::Le, values.len() as f64)));
            let within = |&other: &usize| {
                (BTreeMap::from([(distinct, 1.0), (self.edges.len() + other, -1.0)]), ComparisonOp::Le, 0.0)
            };
            self.rows.extend(field.supersets.iter().filter(|&&other| other != index).map(within));
        }
    }

    /// The linear relaxation, with as few steps as will do.
    fn solve(&self, extra: &[Row]) -> Option<Vec<f64>> {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let count = self.edges.len() + self.tester.fields.list.len();
        let variables: Vec<Variable> = (0..count)
            .map(|index| problem.add_var(f64::from(index < self.edges.len()), (0.0, f64::INFINITY)))
            .collect();
        for (row, comparison, constant) in self.rows.iter().chain(extra) {
            problem.add_constraint(
                row.iter().filter(|term| *term.1 != 0.0).map(|(&variable, &factor)| (variables[variable], factor)),
                *comparison,
                *constant,
            );
        }
        let solution = problem.solve().ok()?.into_solution().ok()?;
        Some(variables.into_iter().map(|variable| solution.var_value(variable)).collect())
    }

    fn fraction(&self, solution: &[f64]) -> Option<[Row; 2]> {
        let variable =
            (0..self.edges.len()).find(|&variable| (solution[variable] - solution[variable].round()).abs() > SLACK)?;
        Some([
            sum([variable], ComparisonOp::Le, solution[variable].floor()),
            sum([variable], ComparisonOp::Ge, solution[variable].ceil()),
        ])
    }

    fn valueless(&self, solution: &[f64]) -> Option<[Row; 2]> {
        let lacks_value = |&field: &usize| {
            solution[self.edges.len() + field] < 1.0 - SLACK
                && self.leaves_of(field).any(|variable| solution[variable] > SLACK)
        };
        let field = (0..self.tester.fields.list.len()).find(lacks_value)?;
        Some([
            sum(self.leaves_of(field), ComparisonOp::Le, 0.0),
            sum([self.edges.len() + field], ComparisonOp::Ge, 1.0),
        ])
    }

    /// Finds states that the solution uses but never reaches. The two cases: they go unused, or an edge enters them.
    fn stray_loop(&self, solution: &[f64]) -> Option<[Row; 2]> {
        let automata = self.tester.automata;
        let onward = |variable: usize| automata.onward(&automata.edges[self.edges[variable].1]);
        let used = Vec::from_iter((0..self.edges.len()).filter(|&variable| solution[variable] > SLACK));
        let mut reached = BTreeSet::from_iter(self.partial.pending.keys().copied());
        let mut before = 0;
        while std::mem::replace(&mut before, reached.len()) < reached.len() {
            reached.extend(Vec::from_iter(
                used.iter()
                    .filter(|&&variable| reached.contains(&self.edges[variable].0))
                    .flat_map(|&variable| onward(variable)),
            ));
        }
        let strays = BTreeSet::from_iter(
            used.iter().map(|&variable| self.edges[variable].0).filter(|state| !reached.contains(state)),
        );
        let (inside, outside): (Vec<usize>, Vec<usize>) =
            (0..self.edges.len()).partition(|&variable| strays.contains(&self.edges[variable].0));
        let entering = outside.into_iter().filter(|&variable| onward(variable).any(|state| strays.contains(&state)));
        (!strays.is_empty()).then(|| [sum(inside, ComparisonOp::Le, 0.0), sum(entering, ComparisonOp::Ge, 1.0)])
    }
}
