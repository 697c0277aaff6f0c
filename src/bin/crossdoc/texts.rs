//! Texts from outside the index, read on a thread of their own and handed on in batches.

use std::path::PathBuf;
use std::sync::mpsc::{SyncSender, sync_channel};

use anyhow::Result;
use crossdoc::input::{Fault, Format, Header, Options, Reader, Sink};

use crate::{hints, open};

/// The bytes in a batch: enough to repay handing it to a thread.
const BATCH_BYTES: usize = 1 << 16;
/// Each text counts for this many extra bytes towards the size of a batch.
const TEXT_WEIGHT: usize = 32;

/// One record, whole, or one file of records.
#[derive(Default)]
pub struct Text {
    pub name: String,
    pub format: Format,
    pub bytes: Vec<u8>,
    /// If it is a whole file, where each of its records but the last ends.
    pub ends: Vec<usize>,
}

/// What to read, and how.
pub struct Texts<'a> {
    pub inputs: &'a [PathBuf],
    pub options: &'a Options,
    /// Whether the records of a file make one text.
    pub by_file: bool,
}

impl Texts<'_> {
    /// Hands `take` the batches as they are read by a reader that `make` gives. An error comes after
    /// the texts before it.
    pub fn stream<T>(
        &self,
        make: impl FnOnce(&Options) -> Reader<'_> + Send,
        take: impl FnOnce(&mut (dyn Iterator<Item = Result<Vec<Text>>> + Send)) -> Result<T>,
    ) -> Result<T> {
        let (sender, receiver) = sync_channel(1);
        let read = move || {
            let mut batcher = Batcher {
                sender,
                by_file: self.by_file,
                batch: Vec::new(),
                weight: 0,
                open: Text::default(),
            };
            let read = make(self.options).read(self.inputs, &mut batcher);
            // A send fails only if `take` has already returned, and then its result says why.
            let _ = read.is_ok().then(|| batcher.close());
            let _ = batcher.send();
            let _ = read.map_err(|error| batcher.sender.send(Err(hints::explain(error))));
        };
        std::thread::scope(|scope| {
            std::thread::Builder::new().spawn_scoped(scope, read)?;
            take(
                &mut receiver.into_iter().map(|batch| open::check().map_err(Into::into).and(batch)),
            )
        })
    }
}

struct Batcher {
    sender: SyncSender<Result<Vec<Text>>>,
    by_file: bool,
    batch: Vec<Text>,
    weight: usize,
    open: Text,
}

impl Batcher {
    fn send(&mut self) -> Result<(), Fault> {
        self.weight = 0;
        self.sender
            .send(Ok(std::mem::take(&mut self.batch)))
            .map_err(|_| Fault::Sink("stopped".into()))
    }

    fn close(&mut self) -> Result<(), Fault> {
        let text = std::mem::take(&mut self.open);
        if !text.name.is_empty() {
            self.weight += text.bytes.len() + TEXT_WEIGHT;
            self.batch.push(text);
        }
        if self.weight >= BATCH_BYTES { self.send() } else { Ok(()) }
    }
}

impl Sink for Batcher {
    fn start(&mut self, header: &Header<'_>) -> Result<(), Fault> {
        if self.by_file && !header.is_first {
            self.open.ends.push(self.open.bytes.len());
            return Ok(());
        }
        self.close()?;
        let name = if self.by_file { header.file } else { header.name };
        (self.open.name, self.open.format) = (name.into(), header.format);
        Ok(())
    }

    fn append(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        let too_long = |_| Fault::Sink("the record does not fit in memory".into());
        self.open.bytes.try_reserve(bytes.len()).map_err(too_long)?;
        self.open.bytes.extend_from_slice(bytes);
        Ok(())
    }

    fn end(&mut self) -> Result<(), Fault> {
        if self.by_file { Ok(()) } else { self.close() }
    }
}
