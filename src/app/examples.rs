//! The examples that come with the page.

use leptos::prelude::*;
use schemant::frontend::protocol::{Settings, Task};

use crate::workspace::{NewFile, Workspace};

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
        blurb: "An XSD in other notations.",
        task: Task::Convert,
        files: files!("timetable": "timetable.xsd"),
    },
];

impl Example {
    pub fn open(&self, workspace: Workspace) {
        workspace.settings.set(Settings { task: Some(self.task), ..Settings::default() });
        workspace.add(self.files.iter().map(|(name, text)| NewFile::typed(name, text)).collect());
    }
}
