//! One short lesson for each method, on its paper's own example.

use schemant::frontend::protocol::{LessonSettings, Topic};

pub struct Lesson {
    pub title: &'static str,
    pub guide: &'static str,
    topic: Topic,
    /// To accept, to reject, the model to start from, and the sequence to run.
    texts: [&'static str; 4],
}

const PEOPLE: &str = "name email\nname email email relationships\nname relationships\nname email email email";
const PAIRS: &str = "A X\nA Y\nA Z\nA U\nB X\nB Y\nB Z\nB U\nC X\nC Y\nC Z\nC U\nD X\nD Y\nD Z\nD U";
const TOMITA: [&str; 4] = ["ε\n1 0\n1 0 1 0\n1 0 1 0 1 0", "1\n0\n1 1\n0 0\n0 1\n1 0 1\n1 0 0\n1 0 1 1 0", "", ""];

pub const LESSONS: &[Lesson] = &[
    Lesson {
        title: "Grow a prefix tree",
        guide: "Sequences that begin alike share their first states. The tree accepts what it has seen and nothing else: watch the last sequence fail, though it looks reasonable.",
        topic: Topic::PrefixTree,
        texts: [PEOPLE, "", "", "name email relationships"],
    },
    Lesson {
        title: "Ants generalise a tree",
        guide: "Merging two states shortens the model and lets more sequences in, which makes the data cost more. The ants look for the least sum, and good walks leave pheromone for later ones.",
        topic: Topic::Ants,
        texts: [PEOPLE, "", "", ""],
    },
    Lesson {
        title: "Ants repair an old model",
        guide: "The old model cannot read Q, so the rest of the sequence becomes a new branch. Only new states may merge, which keeps everything that the old model knew.",
        topic: Topic::Ants,
        texts: ["A C Q D D D", "", "A, (B | C), D+", ""],
    },
    Lesson {
        title: "Beat the colony",
        guide: "Click two states to merge them. Can you reach the colony's total, or less?",
        topic: Topic::ByHand,
        texts: [PEOPLE, "", "", ""],
    },
    Lesson {
        title: "ILLA adds an office phone",
        guide: "The parser meets a name that its table has no rule for. ILLA tries each small change that would fill that cell, and takes the least. Click any cell for its reason.",
        topic: Topic::Parsing,
        texts: ["name email homephone celphone officephone", "", "name, email*, homephone, celphone", ""],
    },
    Lesson {
        title: "SILLA learns (1 0)*",
        guide: "The second Tomita language. Each grammar starts out knowing one sample, and ILLA teaches it the others. The sequences to reject keep it from accepting everything.",
        topic: Topic::Silla,
        texts: TOMITA,
    },
    Lesson {
        title: "DIE factors sixteen pairs",
        guide: "Each pair becomes a section. Factoring on the left and then on the right leaves one choice followed by another, where a lazier tool would allow any order.",
        topic: Topic::Die,
        texts: [PAIRS, "", "", ""],
    },
    Lesson {
        title: "Four learners compared",
        guide: "Every model accepts the samples. Where two differ in what else they accept, the second table has a sequence that shows it.",
        topic: Topic::Comparison,
        texts: ["dt dd\ndt dd dt dd\ndt dd dd dt dd", "", "", ""],
    },
];

impl Lesson {
    pub fn settings(&self) -> LessonSettings {
        let [accepted, rejected, model, probe] = self.texts.map(str::to_owned);
        LessonSettings { topic: self.topic, accepted, rejected, model, probe, merges: Vec::new() }
    }

    pub fn is_shown(&self, shown: &LessonSettings) -> bool {
        shown.topic == self.topic && self.has_texts_of(shown)
    }

    pub fn has_texts_of(&self, shown: &LessonSettings) -> bool {
        [&*shown.accepted, &shown.rejected, &shown.model] == self.texts[..3]
    }
}
