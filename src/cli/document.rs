//! `schemant doc`.

use std::path::{Path, PathBuf};

use clap::Args;
use schemant::Diagnostic;
use schemant::frontend::document::{self, Layout, Sources};

use crate::flags::{References, one_of};
use crate::output::{Failure, Report};
use crate::paths::name_of;
use crate::workload::Workload;
use crate::writer::{Replaces, Target};

#[derive(Args)]
pub struct Doc {
    /// A DTD, a RELAX NG grammar, a document with an internal subset, or XSDs that belong together
    #[arg(required = true, value_name = "S")]
    schema: Vec<PathBuf>,
    /// Where to write it [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// What to write [default: by FILE's extension; else html]
    #[arg(long, value_parser = one_of(&[("html", Layout::Html), ("md", Layout::Markdown)]))]
    format: Option<Layout>,
    /// Show how often these documents use each part
    #[arg(long, value_name = "PATH")]
    documents: Vec<PathBuf>,
    #[command(flatten)]
    references: References,
}

fn layout_of(path: &Path) -> Result<Layout, Diagnostic> {
    match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
        Some("md" | "markdown") => Ok(Layout::Markdown),
        Some("html" | "htm") => Ok(Layout::Html),
        _ if Target::is_stream(path) => Ok(Layout::Html),
        _ => Err(Diagnostic::about(&name_of(path), "end the name in .html or .md, or give --format")),
    }
}

pub fn run(arguments: &Doc, report: &mut Report) -> Result<(), Failure> {
    let path = arguments.output.as_deref().filter(|path| path.as_os_str() != "-");
    let layout = arguments.format.map(Ok).or(path.map(layout_of)).unwrap_or(Ok(Layout::Html))?;
    let workload = Workload::gather(&arguments.documents, &arguments.schema, &arguments.references, report)?;
    let sources = Sources { schema: &workload.schema, documents: &workload.documents(), externals: &workload.resolver };
    let output = document::run(layout, &sources);
    workload.finish();
    Ok(report.deliver(output, path, Replaces::NoInput)?)
}
