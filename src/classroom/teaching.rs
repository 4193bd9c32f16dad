//! What goes with every frame: a few lines of pseudocode, and the meaning of each term.

use super::Topic;

/// A frame shows at most so many terms, the rarest first.
const MOST_TERMS: usize = 2;

/// The words by which a caption uses a term, its name, and its meaning. The commonest come last.
const TERMS: &[(&str, &str, &str)] = &[
    (
        "k,h-context",
        "k,h-context",
        "the last k names before both states are the same; h earlier pairs of states merge too",
    ),
    (
        "s,k-string",
        "s,k-string",
        "the likeliest s% of the ways to go on from one state, k names long, also work from the other",
    ),
    ("greedy", "greedy", "always takes the move that saves most right now, and never tries another"),
    ("evaporat", "evaporation", "old pheromone fades, so moves that stop paying off are forgotten"),
    (
        "fold",
        "folding",
        "a state may have only one arrow for each name, so two such arrows become one, and their ends merge",
    ),
    (
        "pheromone",
        "pheromone",
        "a mark that good walks leave on a move, such as “keep 4”; it makes that move likelier, wherever it comes up",
    ),
    ("prefix tree", "prefix tree", "an automaton with one path for each sample; samples that start alike share states"),
    (
        "automaton",
        "automaton",
        "circles are states and arrows read a name; a sequence is accepted if it ends on a double circle",
    ),
    ("accepting", "accepting state", "a double circle: a sequence that ends here is accepted"),
    ("odel bits", "model bits", "what it takes to write the automaton down; fewer states and arrows take fewer"),
    ("ata bits", "data bits", "what it takes to spell out the samples with it; more choices at a state take more"),
    ("iteration", "iteration", "one round, in which every ant walks once from the start"),
    ("bits", "bits", "the score, model bits plus data bits; the fewer, the better"),
    ("FIRST", "FIRST", "the names that a nonterminal can start with"),
    ("FOLLOW", "FOLLOW", "the names that can come right after a nonterminal; $ is the end of the input"),
    ("LL(1)", "LL(1)", "one look at the next name always tells which rule to use"),
    ("ILLA", "ILLA", "the inductive LL algorithm, which widens a model by as few changes as it can"),
    ("on top", "stack", "what the parser still expects; a nonterminal such as ⟨A⟩ stands for a part of the model"),
    ("grammar", "grammar", "numbered rules, each of which replaces a nonterminal such as ⟨A⟩; ε is nothing"),
    ("fitness", "fitness", "how many samples a grammar gets right, by accepting or rejecting them"),
    ("eneration", "generation", "one round of the search, and the grammars that are alive in it"),
    ("factored", "factoring", "(a, b) | (a, c) becomes a, (b | c)"),
    ("subsequence", "subsequence", "what is left of a sequence when some of its names are taken out"),
    ("section", "section", "one alternative of the model"),
    ("learner", "learner", "an algorithm that makes a content model from sequences"),
];

pub fn terms_in(caption: &str) -> Vec<(String, String)> {
    let used = TERMS.iter().filter(|(stem, ..)| caption.contains(stem));
    used.take(MOST_TERMS).map(|&(_, name, meaning)| (name.to_owned(), meaning.to_owned())).collect()
}

/// Leading spaces show the nesting.
pub fn pseudocode(topic: Topic) -> &'static [&'static str] {
    match topic {
        Topic::PrefixTree => &[
            "start with one state",
            "for each sample: add its path",
            "to run a sequence: follow its names",
            "accept if it ends on a double circle",
        ],
        Topic::Ants => &[
            "build the tree of the samples",
            "each iteration, each ant, each state:",
            "  list the moves, and their odds",
            "  draw one: merge and fold, or keep",
            "  at the end, score the automaton",
            "let the pheromone evaporate",
            "lay more on the good walks",
            "keep the best automaton",
        ],
        Topic::ByHand => {
            &["build the tree of the samples", "merge two states, fold, and score", "stop when no merge saves bits"]
        }
        Topic::Parsing | Topic::Illa => &[
            "make the grammar and its table",
            "nonterminal on top: expand by the table",
            "name on top: match it with the input",
            "accept at the end, or else get stuck",
            "if stuck: try 1 change, then 2, …",
            "keep the smallest repair",
        ],
        Topic::Silla => &[
            "make two grammars for each sample",
            "teach each one a sample; keep the fittest",
            "stop when one gets every sample right",
        ],
        Topic::Die => &[
            "make each sequence a section",
            "star a name that repeats",
            "merge subsequences",
            "factor out common parts",
            "too many sections: allow any order",
            "make it deterministic",
        ],
        Topic::Comparison => &["run each learner on the samples", "for each pair: find a telling sequence"],
    }
}
