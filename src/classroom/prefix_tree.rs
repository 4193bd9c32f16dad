//! The prefix tree grows a sequence at a time, and then a typed sequence runs through it.

use super::{Frame, Input, Moment, Sheet, Trace};
use crate::automata::drawing::draw_prefix_tree;
use crate::automata::{Expr, PrefixTree};

pub struct Growth {
    sequences: usize,
    /// The states that the probe reaches, and whether it got to its end.
    run: Vec<usize>,
}

fn tree(input: &Input, sequences: usize) -> PrefixTree<&str> {
    let mut tree = PrefixTree::new();
    input.typed[..sequences]
        .iter()
        .for_each(|(word, count)| tree.insert(word.iter().map(|&name| input.names[name].as_str()), *count));
    tree
}

fn walk(tree: &PrefixTree<&str>, input: &Input, word: &[usize]) -> Vec<usize> {
    let mut names = word.iter();
    let follow = |&state: &usize| {
        names.next().and_then(|&name| {
            tree.state(state).edges.iter().find(|edge| edge.0 == input.names[name]).map(|edge| edge.1)
        })
    };
    std::iter::successors(Some(0), follow).collect()
}

impl Growth {
    pub fn new(input: &Input) -> Self {
        let sequences = input.typed.len();
        Self {
            sequences,
            run: input.probe.as_ref().map(|probe| walk(&tree(input, sequences), input, probe)).unwrap_or_default(),
        }
    }
}

impl Trace for Growth {
    fn len(&self) -> usize {
        1 + self.sequences + self.run.len()
    }

    fn frame(&self, input: &Input, Moment { frame: index, .. }: Moment) -> Frame {
        let tree = tree(input, index.min(self.sequences));
        let probe = input.probe.as_deref().unwrap_or_default();
        let (active, caption) = match index.checked_sub(self.sequences + 1) {
            None if index == 0 => (
                Vec::new(),
                "The prefix tree starts as one state. It is an automaton that accepts nothing yet.".to_owned(),
            ),
            None => {
                let word = &input.typed[index - 1].0;
                (
                    walk(&tree, input, word),
                    format!(
                        "Add {}: follow the edges that exist, make the rest, and make the last state an accepting one.",
                        input.quoted(word)
                    ),
                )
            }
            Some(read) => {
                let caption = match probe.get(read) {
                    Some(&next) if read + 1 < self.run.len() => {
                        format!("Read “{}”. Next comes {}.", input.words(&probe[..read]), input.names[next])
                    }
                    Some(&next) => format!("Rejected: no edge for {} leaves this state.", input.names[next]),
                    None if tree.state(self.run[read]).endings > 0 => {
                        format!("Accepted: “{}” ends in an accepting state.", input.words(probe))
                    }
                    None => format!("Rejected: “{}” ends in a state that does not accept.", input.words(probe)),
                };
                (self.run[..=read].to_vec(), caption)
            }
        };
        let mut drawing = draw_prefix_tree(&tree);
        drawing.light(&active);
        let rows = input.typed.iter().take(100).map(|(word, count)| [input.words(word), count.to_string()]);
        Frame {
            caption,
            drawing: Some(drawing),
            sheets: vec![Sheet::of("Sequences", ["Children", "Times"], rows, index.checked_sub(1))],
            line: Some(if index <= self.sequences { index.min(1) } else { 2 + usize::from(index + 1 == self.len()) }),
            ..Frame::default()
        }
    }

    fn result(&self) -> Option<Expr<usize>> {
        None
    }
}
