//! The examples that come with the page.

use leptos::prelude::*;
use schemant::frontend::protocol::{RepairSettings, Settings, Task};

use crate::keeping;
use crate::workspace::{NewFile, Snapshot, Workspace};

pub struct Example {
    pub title: &'static str,
    pub blurb: &'static str,
    pub task: Task,
    files: &'static [(&'static str, &'static str)],
}

macro_rules! files {
    ($folder:literal: $($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../public/examples/", $folder, "/", $name)))),*]
    };
}

pub const EXAMPLES: &[Example] = &[
    Example {
        title: "Recipes",
        blurb: "Three documents and no schema.",
        task: Task::Infer,
        files: files!("recipes": "soups.xml", "baking.xml", "desserts.xml"),
    },
    Example {
        title: "Podcast feed",
        blurb: "Namespaces, and an XSD for each.",
        task: Task::Infer,
        files: files!("podcast": "feed.xml"),
    },
    Example {
        title: "Library",
        blurb: "A DTD, and a document with slips.",
        task: Task::Validate,
        files: files!("library": "library.dtd", "classics.xml", "slips.xml"),
    },
    Example {
        title: "Address book",
        blurb: "The data has outgrown its DTD.",
        task: Task::Evolve,
        files: files!("contacts": "contacts.dtd", "before.xml", "now.xml"),
    },
    Example {
        title: "Ferry timetable",
        blurb: "An XSD as a diagram, and in other notations.",
        task: Task::Explore,
        files: files!("timetable": "timetable.xsd"),
    },
    Example {
        title: "Two order forms",
        blurb: "Will old documents still be valid?",
        task: Task::Compare,
        files: files!("versions": "order-1.dtd", "order-2.dtd"),
    },
    Example {
        title: "Hospital",
        blurb: "Merge three DTDs, then translate a record under Repair.",
        task: Task::Compare,
        files: files!("hospital": "patients.dtd", "insurance.dtd", "bills.dtd", "records.xml"),
    },
    Example {
        title: "Slips of the pen",
        blurb: "Made valid, with all its data kept.",
        task: Task::Repair,
        files: files!("library": "library.dtd", "slips.xml"),
    },
    Example {
        title: "Departments",
        blurb: "Test data whose heads are employees.",
        task: Task::Generate,
        files: files!("department": "department.xsd", "department.constraints", "sales.xml", "stores.xml", "works.xml", "yard.xml"),
    },
];

impl Example {
    pub fn open(&self, workspace: Workspace) {
        if !untrack(|| workspace.is_empty()) {
            keeping::save_now(workspace);
            _ = keeping::switch_record(wasm_bindgen::JsValue::UNDEFINED, false);
            workspace.restore(Snapshot::default());
            workspace.tell("The example has a workspace of its own. Yours is under Saved work.");
        }
        // More than two schemas are there to be merged, and their documents to be carried to the first.
        let merges = self.files.iter().filter(|file| file.0.ends_with(".dtd")).count() > 2;
        let repair =
            RepairSettings { translates: merges, destination: self.files[0].0.to_owned(), ..RepairSettings::default() };
        workspace.settings.set(Settings { task: Some(self.task), merges, repair, ..Settings::default() });
        workspace.add(
            self.files.iter().map(|(name, text)| NewFile { is_typed: false, ..NewFile::typed(name, text) }).collect(),
        );
    }
}
