//! All the learners on the same sequences.

use super::{Clock, Frame, Input, Moment, Sheet, Trace};
use crate::automata::Expr;
use crate::jobs::infer::{Learner, Learning};

const LEARNERS: [(Learner, &str); 4] =
    [(Learner::Auto, "auto"), (Learner::Ants, "ants"), (Learner::Die, "die"), (Learner::Silla, "silla")];

/// For each learner, its model and the milliseconds it took.
pub struct Comparison(Vec<(Option<Expr<usize>>, f64)>);

impl Comparison {
    pub fn new(input: &Input, learning: &Learning, clock: Clock) -> Self {
        let timed = |&(learner, _): &(Learner, &str)| {
            let started = clock();
            (Learning { learner, ..*learning }.learn(&input.samples), clock() - started)
        };
        Self(LEARNERS.iter().map(timed).collect())
    }
}

impl Trace for Comparison {
    fn len(&self) -> usize {
        1
    }

    fn frame(&self, input: &Input, _: Moment) -> Frame {
        let results = || LEARNERS.iter().map(|learner| learner.1).zip(&self.0);
        let rows = results().map(|(name, (model, time))| {
            let [text, size, bits] =
                model.as_ref().map_or(["no model within its budget", "", ""].map(str::to_owned), |model| {
                    let length = input.samples.description_length(model);
                    let remark = if input.samples.fit(model) { "" } else { "  (accepts a sequence to reject)" };
                    [
                        input.spell(model) + remark,
                        model.symbols().len().to_string(),
                        format!("{:.0} + {:.0}", length.model, length.data),
                    ]
                });
            [name.to_owned(), text, size, bits, format!("{time:.0} ms")]
        });
        let models = Vec::from_iter(results().filter_map(|(name, (model, _))| Some((name, model.as_ref()?))));
        let pairs = (0..models.len()).flat_map(|left| (left + 1..models.len()).map(move |right| (left, right))).map(
            |(left, right)| {
                let (one, ours) = models[left];
                let (other, theirs) = models[right];
                let [word, verdict] = match (ours.word_outside(theirs), theirs.word_outside(ours)) {
                    (Ok(Some(word)), _) => [input.words(&word), format!("only {one} accepts it")],
                    (_, Ok(Some(word))) => [input.words(&word), format!("only {other} accepts it")],
                    (Ok(None), Ok(None)) => [String::new(), "the same language".to_owned()],
                    _ => [String::new(), "too large to compare".to_owned()],
                };
                [format!("{one}, {other}"), word, verdict]
            },
        );
        let sheets = vec![
            Sheet::of("The four learners", ["Learner", "Model", "Names", "Model + data bits", "Time"], rows, None),
            Sheet::of("What tells them apart", ["Learners", "Sequence", ""], pairs, None),
        ];
        Frame {
            caption: "Each learner has had the same sequences.".to_owned(),
            sheets,
            line: Some(1),
            ..Frame::default()
        }
    }

    fn result(&self) -> Option<Expr<usize>> {
        None
    }
}
