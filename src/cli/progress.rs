//! A bar of bytes read, drawn only on a terminal.

use std::io::{self, Read, Seek};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

pub struct Progress(ProgressBar);

/// Unlike indicatif's own wrapper it only ever adds, so that many files can share the bar.
pub struct Counted<R>(R, ProgressBar);

impl Progress {
    pub fn hidden() -> Self {
        Self(ProgressBar::hidden())
    }

    /// A `total` of 0 means that the size is not known.
    pub fn new(total: u64) -> Self {
        let template = if total == 0 { "{spinner} {bytes}" } else { "{wide_bar} {bytes}/{total_bytes} {eta} left" };
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        Self(ProgressBar::new(total).with_style(style).with_finish(ProgressFinish::AndClear))
    }

    pub fn set(&self, done: u64, total: u64) {
        self.0.set_length(total);
        self.0.set_position(done);
    }

    pub fn add(&self, bytes: u64) {
        self.0.inc(bytes);
    }

    pub fn clear(&self) {
        self.0.finish_and_clear();
    }

    pub fn count<R>(&self, input: R) -> Counted<R> {
        Counted(input, self.0.clone())
    }
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&length| self.1.inc(length as u64))
    }
}

impl<R: Seek> Seek for Counted<R> {
    fn seek(&mut self, position: io::SeekFrom) -> io::Result<u64> {
        self.0.seek(position)
    }
}
