//! The classroom. A lesson runs one algorithm on typed sequences, keeps its real trace, and turns
//! each step of that into a frame of pictures and tables on demand.

mod ants;
mod comparison;
mod frames;
mod illa;
mod input;
mod parsing;
mod prefix_tree;
mod reductions;
mod tables;
mod teaching;

pub use frames::{
    AntResult, Cell, Chart, ColonyOutline, Frame, Landscape, LessonSettings, Moment, Odds, Outline, Sheet, Spot, Tone,
    Topic, Trail, TreeNode,
};
use input::Input;
pub use input::as_lines;

use crate::automata::Expr;
use crate::jobs::infer::Learning;
use crate::text::Diagnostic;

/// Milliseconds since any fixed moment.
pub type Clock = fn() -> f64;

trait Trace {
    fn len(&self) -> usize;
    fn frame(&self, input: &Input, moment: Moment) -> Frame;
    fn beats(&self, _frame: usize) -> usize {
        1
    }
    fn colony(&self) -> Option<ColonyOutline> {
        None
    }
    fn result(&self) -> Option<Expr<usize>>;
    fn chart(&self) -> Option<Chart> {
        None
    }
}

pub struct Lesson {
    topic: Topic,
    input: Input,
    trace: Box<dyn Trace>,
    /// What was left out.
    pub note: Option<String>,
}

/// The numbered grammar of a model and its LL(1) table, if they are small enough to read.
pub fn table_of(model: &str) -> Option<[Sheet; 2]> {
    const MOST_NAMES: usize = 16;
    let input = Input::parse(&LessonSettings {
        accepted: "ε".to_owned(),
        model: model.to_owned(),
        ..LessonSettings::default()
    })
    .ok()?;
    let tables = tables::Tables::new(input.model.clone().filter(|model| model.symbols().len() <= MOST_NAMES)?);
    Some([tables.grammar(&input, None), tables.cells(&input, None)])
}

impl Lesson {
    pub fn new(settings: &LessonSettings, learning: &Learning, clock: Clock) -> Result<Self, Diagnostic> {
        let mut input = Input::parse(settings)?;
        let has_colony =
            matches!(settings.topic, Topic::Ants | Topic::ByHand | Topic::Comparison) && input.model.is_none();
        let note = has_colony.then(|| input.thin_out(crate::jobs::infer::MOST_ANT_STATES)).flatten();
        let trace: Box<dyn Trace> = match settings.topic {
            Topic::PrefixTree => Box::new(prefix_tree::Growth::new(&input)),
            Topic::Ants => Box::new(ants::Walks::new(&input, learning)?),
            Topic::ByHand => Box::new(ants::ByHand::new(&input, learning, &settings.merges)?),
            Topic::Parsing | Topic::Illa => Box::new(parsing::Parsing::new(&input)),
            Topic::Silla => Box::new(reductions::Generations::new(&input, learning)),
            Topic::Die => Box::new(reductions::Reductions::new(&input, learning)),
            Topic::Comparison => Box::new(comparison::Comparison::new(&input, learning, clock)),
        };
        Ok(Self { topic: settings.topic, input, trace, note })
    }

    pub fn outline(&self) -> Outline {
        Outline {
            beats: (0..self.trace.len()).map(|frame| self.trace.beats(frame)).collect(),
            pseudocode: teaching::pseudocode(self.topic).iter().map(|&line| line.to_owned()).collect(),
            chart: self.trace.chart(),
            colony: self.trace.colony(),
        }
    }

    pub fn frame(&self, moment: Moment) -> Frame {
        let frame = moment.frame.min(self.trace.len() - 1);
        let beat = moment.beat.min(self.trace.beats(frame) - 1);
        let shown = self.trace.frame(&self.input, Moment { frame, beat });
        Frame { terms: teaching::terms_in(&shown.caption), ..shown }
    }

    /// The last frame's model, as the DTD of the lesson's element, or else of one called `e`. A name that XML forbids gets a `_` in front.
    pub fn dtd(&self) -> Option<String> {
        let legal = |name: &String| if crate::xml::chars::is_name(name) { name.clone() } else { format!("_{name}") };
        let names = Vec::from_iter(self.input.names.iter().map(legal));
        let made_up = || {
            std::iter::successors(Some("e".to_owned()), |root| Some(format!("{root}_")))
                .find(|root| !names.contains(root))
        };
        let root = self.input.element.clone().or_else(made_up)?;
        let model = self.trace.result()?.lowered().expr;
        let spec = if model.symbols().is_empty() {
            "EMPTY".to_owned()
        } else {
            model.map(&mut |&name| &names[name]).parenthesized()
        };
        let caveat = self.note.as_ref().map(|note| format!("<!-- {note} -->\n")).unwrap_or_default();
        Some(
            format!("{caveat}<!ELEMENT {root} {spec}>\n")
                + &names
                    .iter()
                    .filter(|name| **name != root)
                    .map(|name| format!("<!ELEMENT {name} (#PCDATA)>\n"))
                    .collect::<String>(),
        )
    }
}
