//! One short lesson for each method, on its paper's own example.

use schemant::frontend::protocol::{LessonSettings, Topic};

pub struct Lesson {
    /// In its address, after `#learn/`.
    pub slug: &'static str,
    pub title: &'static str,
    pub guide: &'static str,
    topic: Topic,
    /// To accept, to reject, the model to start from, and the sequence to run.
    texts: [&'static str; 4],
}

const PEOPLE: &str = "name email\nname email email relationships\nname relationships\nname email email email";
const PAIRS: &str = "A X\nA Y\nA Z\nA U\nB X\nB Y\nB Z\nB U\nC X\nC Y\nC Z\nC U\nD X\nD Y\nD Z\nD U";
const TOMITA: [&str; 4] = ["ε\n1 0\n1 0 1 0\n1 0 1 0 1 0", "1\n0\n1 1\n0 0\n0 1\n1 0 1\n1 0 0\n1 0 1 1 0", "", ""];

/// The merge that saves most at first makes the author optional, which no later merge can undo.
const BOOKS: &str =
    "title author ×2\ntitle author author year ×10\ntitle author author author ×5\ntitle author author author year ×2";

pub const LESSONS: &[Lesson] = &[
    Lesson {
        slug: "ants",
        title: "A colony beats a greedy ant",
        guide: "Which pattern lies behind these sequences? Ants try out ways to merge the states of an automaton, and the shortest description wins. Press Play for the story in a minute.",
        topic: Topic::Ants,
        texts: [BOOKS, "", "", ""],
    },
    Lesson {
        slug: "prefix-tree",
        title: "Grow a prefix tree",
        guide: "Sequences that begin alike share their first states. The tree accepts what it has seen and nothing else: watch the last sequence fail, though it looks reasonable.",
        topic: Topic::PrefixTree,
        texts: [PEOPLE, "", "", "name email relationships"],
    },
    Lesson {
        slug: "tree",
        title: "Ants generalise a tree",
        guide: "Merging two states shortens the model and lets more sequences in, which makes the data cost more. The ants look for the least sum, and good walks leave pheromone for later ones.",
        topic: Topic::Ants,
        texts: [PEOPLE, "", "", ""],
    },
    Lesson {
        slug: "old-model",
        title: "Ants repair an old model",
        guide: "The old model cannot read Q, so the rest of the sequence becomes a new branch. Only new states may merge, which keeps everything that the old model knew.",
        topic: Topic::Ants,
        texts: ["A C Q D D D", "", "A, (B | C), D+", ""],
    },
    Lesson {
        slug: "by-hand",
        title: "Beat the colony",
        guide: "Click two states to merge them. Can you reach the colony's total, or less?",
        topic: Topic::ByHand,
        texts: [PEOPLE, "", "", ""],
    },
    Lesson {
        slug: "ll1",
        title: "An LL(1) parser reads a contact",
        guide: "A content model is a grammar, and its table says which rule to use for each next name. Click any cell for its reason, or tick Practise to fill in the tables yourself.",
        topic: Topic::Parsing,
        texts: ["name email email phone", "", "name, email*, (phone | fax)?", ""],
    },
    Lesson {
        slug: "illa",
        title: "ILLA adds an office phone",
        guide: "This contact has no home phone but has an office phone, so the parser gets stuck. No single change is enough. ILLA tries each, and then searches a tree of two changes.",
        topic: Topic::Illa,
        texts: ["name email office mobile\nname mobile", "", "name, email*, home, mobile", ""],
    },
    Lesson {
        slug: "silla",
        title: "SILLA learns (1 0)*",
        guide: "The second Tomita language. Each grammar starts out knowing one sample, and ILLA teaches it the others. The sequences to reject keep it from accepting everything.",
        topic: Topic::Silla,
        texts: TOMITA,
    },
    Lesson {
        slug: "die",
        title: "DIE factors sixteen pairs",
        guide: "Each pair becomes a section. Factoring on the left and then on the right leaves one choice followed by another, where a lazier tool would allow any order.",
        topic: Topic::Die,
        texts: [PAIRS, "", "", ""],
    },
    Lesson {
        slug: "learners",
        title: "Four learners compared",
        guide: "Every model accepts the samples. Where two differ in what else they accept, the second table has a sequence that shows it.",
        topic: Topic::Comparison,
        texts: ["dt dd\ndt dd dt dd\ndt dd dd dt dd", "", "", ""],
    },
];

pub fn shown(settings: &LessonSettings) -> Option<&'static Lesson> {
    LESSONS.iter().find(|lesson| settings.topic == lesson.topic && lesson.has_texts_of(settings))
}

impl Lesson {
    pub fn settings(&self) -> LessonSettings {
        let [accepted, rejected, model, probe] = self.texts.map(str::to_owned);
        LessonSettings { topic: self.topic, accepted, rejected, model, probe, ..LessonSettings::default() }
    }

    pub fn has_texts_of(&self, shown: &LessonSettings) -> bool {
        [&*shown.accepted, &shown.rejected, &shown.model] == self.texts[..3]
    }
}
