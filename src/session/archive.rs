//! A result as one file to save.

use std::io::{Cursor, Write};

use super::errors::QueryError;
use super::protocol::Download;
use crate::files::paths::file_name;
use crate::notation::OutputFile;

pub fn download(results: &[OutputFile]) -> Result<Download, QueryError> {
    match results {
        [] => Err(QueryError::NothingToDownload),
        [only] => Ok(Download { name: only.name.clone(), bytes: only.bytes() }),
        [main, ..] => {
            let stem = if main.name.starts_with("sample-") {
                "samples"
            } else {
                let name = file_name(&main.name);
                name.rsplit_once('.').map_or(name, |(stem, _)| stem)
            };
            let bytes = zipped(results)?;
            Ok(Download { name: format!("{stem}.zip"), bytes })
        }
    }
}

fn zipped(files: &[OutputFile]) -> zip::result::ZipResult<Vec<u8>> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for file in files {
        zip.start_file(&file.name, zip::write::SimpleFileOptions::default())?;
        zip.write_all(&file.bytes())?;
    }
    Ok(zip.finish()?.into_inner())
}
