//! The mapping file: the schemas at both ends, and the edit script between them. The schemas are stored as text, so the
//! file is all that translation needs.
//!
//! Source: Amavi, Chabin, Halfeld Ferrari and Réty, *A ToolBox for Conservative XML Schema Evolution and Document
//! Adaptation*, sections 2 and 3.
//!
//! - The mapping (S, T, m) of definition 2: `sources`, `targets` and `script` of [`Mapping`].
//! - Composition and inversion (definition 4): [`Mapping::then`] and [`Mapping::inverse`].
//! - What translation (XTraM, section 3) takes from the script: [`Guide`].

use serde::{Deserialize, Serialize};

use super::{Costs, Guide, Operation, Rules, script_between, script_for_merge};
use crate::files::paths;
use crate::files::schema::LoadedSchema;
use crate::files::stored::{self, MAPPING_MARK};
use crate::notation::{Output, OutputFile};
use crate::text::{Diagnostic, Source};

const VERSION: u32 = 1;

/// A schema as the texts of its files, the main one first.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SchemaText {
    pub files: Vec<OutputFile>,
}

/// The source grammar is the union of the sources', and likewise the target's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mapping {
    format: String,
    version: u32,
    pub sources: Vec<SchemaText>,
    pub targets: Vec<SchemaText>,
    pub costs: Costs,
    pub script: Vec<Operation>,
}

impl SchemaText {
    fn of(schema: &LoadedSchema) -> Self {
        let sources = schema.whole_sources();
        Self {
            files: sources
                .iter()
                .map(|source| {
                    OutputFile::new(&paths::relative(&sources[0].name, &source.name), source.text.to_string())
                })
                .collect(),
        }
    }

    pub fn name(&self) -> &str {
        self.files.first().map_or("", |main| &main.name)
    }

    pub fn load(&self) -> Result<LoadedSchema, Vec<Diagnostic>> {
        LoadedSchema::from_texts(&self.files)
    }
}

fn rules_of(schemas: &[SchemaText]) -> Result<Rules, Vec<Diagnostic>> {
    let loaded: Vec<LoadedSchema> = schemas.iter().map(SchemaText::load).collect::<Result<_, _>>()?;
    Ok(Rules::of(&Vec::from_iter(loaded.iter().map(|loaded| &loaded.compiled.schema))))
}

impl Mapping {
    fn new(sources: Vec<SchemaText>, target: SchemaText, costs: Costs) -> Result<Self, Vec<Diagnostic>> {
        let before = rules_of(&sources)?;
        let after = rules_of(std::slice::from_ref(&target))?;
        let script =
            if sources.len() > 1 { script_for_merge(&before, &after) } else { script_between(&before, &after) };
        Ok(Self { format: MAPPING_MARK.to_owned(), version: VERSION, sources, targets: vec![target], costs, script })
    }

    pub fn between(old: &LoadedSchema, new: &LoadedSchema, costs: Costs) -> Result<Self, Vec<Diagnostic>> {
        Self::new(vec![SchemaText::of(old)], SchemaText::of(new), costs)
    }

    pub fn of_merge(schemas: &[LoadedSchema], merged: &Output, costs: Costs) -> Result<Self, Vec<Diagnostic>> {
        Self::new(schemas.iter().map(SchemaText::of).collect(), SchemaText { files: merged.files.clone() }, costs)
    }

    pub fn read(source: &Source) -> Result<Self, Vec<Diagnostic>> {
        stored::read(source, MAPPING_MARK, "mapping", VERSION).map_err(|problem| vec![problem])
    }

    pub fn to_json(&self) -> String {
        stored::write(self)
    }

    pub fn cost(&self) -> u64 {
        self.script.iter().map(|operation| operation.cost(self.costs)).sum()
    }

    pub fn inverse(&self) -> Self {
        Self {
            sources: self.targets.clone(),
            targets: self.sources.clone(),
            script: self.script.iter().rev().map(Operation::inverse).collect(),
            ..self.clone()
        }
    }

    /// This mapping followed by `next`, which must start at the grammar where this one ends.
    pub fn then(&self, next: &Self) -> Result<Self, Vec<Diagnostic>> {
        if rules_of(&self.targets)? != rules_of(&next.sources)? {
            return Err(vec![Diagnostic::about("", "the second mapping does not start where the first ends")]);
        }
        Ok(Self { targets: next.targets.clone(), script: [&self.script[..], &next.script].concat(), ..self.clone() })
    }

    /// The source grammar after so many steps. After all of them it must be the target's.
    pub fn grammar_after(&self, steps: usize) -> Result<Rules, Vec<Diagnostic>> {
        let mut grammar = rules_of(&self.sources)?;
        let fault = |message| vec![Diagnostic::about("", message)];
        for (number, operation) in (1..).zip(self.script.iter().take(steps)) {
            operation
                .apply(&mut grammar)
                .ok_or_else(|| fault(format!("step {number} of the mapping, {operation}, does not fit the grammar")))?;
        }
        if steps >= self.script.len() && grammar != rules_of(&self.targets)? {
            return Err(fault("the mapping's steps do not lead to its target".to_owned()));
        }
        Ok(grammar)
    }

    /// The schemas that a document can be translated to: the targets, then the sources.
    pub fn destinations(&self) -> impl Iterator<Item = &SchemaText> {
        self.targets.iter().chain(&self.sources)
    }

    /// Names for the destinations, the targets first. Two files of one name are told apart by a number.
    pub fn destination_names(&self) -> Vec<String> {
        let mut namer = crate::notation::naming::Namer::default();
        self.destinations().map(|schema| namer.pick(&[schema.name(), &format!("{}~", schema.name())])).collect()
    }

    /// The schema to repair against, and what the script says about names on the way there.
    pub(crate) fn towards(&self, destination: usize) -> Result<(LoadedSchema, Guide), Vec<Diagnostic>> {
        let forward = if destination < self.targets.len() { self.clone() } else { self.inverse() };
        let target = self.destinations().nth(destination);
        forward.grammar_after(usize::MAX)?;
        let loaded = target.ok_or_else(|| vec![Diagnostic::about("", "the mapping has no such schema")])?.load()?;
        let sources: Vec<LoadedSchema> = forward.sources.iter().map(SchemaText::load).collect::<Result<_, _>>()?;
        let guide = Guide::new(&sources, &forward.script, &loaded);
        Ok((loaded, guide))
    }
}
