//! A schema with documents that a job reads more than once.

use std::path::PathBuf;
use std::sync::Arc;

use schemant::frontend::{Documents, InputFile, LoadedSchema, Resolver};

use crate::disk::{self, Disk};
use crate::flags::References;
use crate::inputs::Inputs;
use crate::output::{Failure, Report};
use crate::paths::is_same_document;
use crate::progress::Progress;

pub struct Workload {
    pub schema: LoadedSchema,
    pub resolver: Resolver<Disk>,
    pub items: Vec<Arc<InputFile>>,
    progress: Arc<Progress>,
    on_progress: Box<dyn Fn(u64, u64) + Sync>,
}

impl Workload {
    pub fn gather(
        paths: &[PathBuf],
        schema: &[PathBuf],
        references: &References,
        report: &mut Report,
    ) -> Result<Self, Failure> {
        let inputs = Inputs::gather(paths, report)?;
        let resolver = disk::resolver(&inputs, schema, references, report)?;
        let schema = disk::load(&resolver, schema, &report.ledger)?;
        let items = inputs.items(report);
        let progress = Arc::new(Progress::new(inputs.size()));
        if items.is_empty() && !paths.is_empty() {
            return Err(schemant::Diagnostic::about("", "there is no XML document among these paths").into());
        }
        report.tell(schema.usage_warnings());
        let bar = progress.clone();
        Ok(Self { schema, resolver, items, progress, on_progress: Box::new(move |done, total| bar.set(done, total)) })
    }

    /// Further documents, which are taken out of the main ones if a folder brought them in there too.
    pub fn also(&mut self, paths: &[PathBuf], report: &mut Report) -> Result<Vec<Arc<InputFile>>, Failure> {
        let others = Inputs::gather(paths, report)?.items(report);
        self.items.retain(|item| !others.iter().any(|other| is_same_document(&other.name, &item.name)));
        Ok(others)
    }

    pub fn over(&self, items: &[Arc<InputFile>]) -> Documents<'_> {
        Documents { items: items.to_vec(), progress: &*self.on_progress }
    }

    pub fn documents(&self) -> Documents<'_> {
        self.over(&self.items)
    }

    /// Clears the progress bar before anything is printed.
    pub fn finish(&self) {
        self.progress.clear();
    }
}
