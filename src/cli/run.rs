//! `schemant run`.

use std::path::{Component, Path, PathBuf};

use clap::Args;
use schemant::frontend::protocol::{Project, Status, Task, from_link};
use schemant::{Diagnostic, OutputFile};
use serde_json::json;

use crate::disk;
use crate::output::{self, Failure, Report};
use crate::paths::name_of;
use crate::writer::Replaces;

#[derive(Args)]
pub struct Run {
    /// A project file that the page saved, or a file that holds a share link; - is standard input
    file: PathBuf,
    /// The folder to write the result to [default: standard output, for one file]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

/// A project's names are somebody else's, and must not lead out of the folder.
fn inside(folder: &Path, file: &OutputFile) -> PathBuf {
    folder.join(
        Path::new(&file.name).components().filter(|part| matches!(part, Component::Normal(_))).collect::<PathBuf>(),
    )
}

pub fn run(arguments: &Run, report: &mut Report) -> Result<(), Failure> {
    let source = disk::read_text(&arguments.file, &report.ledger)?;
    let about = |message: String| Diagnostic::about(&source.name, message);
    let is_link = !source.text.trim_start().starts_with('{') && source.text.contains('#');
    let project = if is_link {
        from_link(&source.text).map_err(|error| about(error.to_string()))?
    } else {
        Project::read(&source)?
    };
    let (outcome, mut files) = project.replay();
    let is_relevant = |status| outcome.task == Task::Validate || status == Status::Unreadable;
    report.tell(
        outcome
            .files
            .iter()
            .filter(|file| is_relevant(file.status))
            .flat_map(|file| file.diagnostics.clone())
            .chain(outcome.notes.clone()),
    );
    outcome.obstacle.clone().map_or(Ok(()), |obstacle| Err(about(obstacle)))?;
    if !project.results.is_empty() && !outcome.has_results(&project.results) {
        report.tell([about("the result differs from the one stored in the project".to_owned()).into_warning()]);
    }
    if outcome.comparison.is_some_and(|(_, comparison)| comparison.is_breaking()) {
        report.answer_no();
    }
    let Some(folder) = &arguments.output else {
        report.set("files", json!(files));
        return match &files[..] {
            [only] if !report.is_json() => Ok(output::print_file(only)?),
            [_, _, ..] if !report.is_json() => {
                Err(about(format!("the result takes {} files; give -o with a folder", files.len())).into())
            }
            _ => Ok(()),
        };
    };
    if outcome.task != Task::Evolve
        && let Some(main) = files.first().filter(|main| main.name.ends_with(".xsd")).map(|main| inside(folder, main))
    {
        report.make_room(&mut files, Some(&main));
    }
    files.iter().try_for_each(|file| report.writer.plan(&inside(folder, file), &file.bytes(), Replaces::NoInput))?;
    report.set(
        "files",
        files.iter().map(|file| json!({ "name": file.name, "path": name_of(&inside(folder, file)) })).collect(),
    );
    Ok(())
}
