//! An index in a WebAssembly module, with no bindings generator. `test.mjs` shows the other side.
//!
//! The host writes bytes into the room that `input` gives, and then calls a function that takes them.
//! Every function returns -1 for an error.

// SAFETY: the module's only other symbols are Rust's own, so none of these names can clash.

use std::cell::RefCell;

use crossdoc::{DocId, Index, Span};

thread_local! {
    static INPUT: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    static INDEX: RefCell<Option<Index>> = const { RefCell::new(None) };
}

fn ask(query: impl FnOnce(&Index) -> crossdoc::Result<u64>) -> i64 {
    INDEX.with_borrow(|index| query(index.as_ref()?).ok()).map_or(-1, |answer| answer as i64)
}

/// The address of room for `len` bytes.
#[unsafe(no_mangle)]
pub extern "C" fn input(len: usize) -> *mut u8 {
    INPUT.set(vec![0; len]);
    INPUT.with_borrow_mut(Vec::as_mut_ptr)
}

/// Opens the input as the index, and returns its number of documents.
#[unsafe(no_mangle)]
pub extern "C" fn open() -> i64 {
    INDEX.set(Index::from_bytes(INPUT.take()).ok());
    ask(|index| Ok(index.document_count()))
}

/// Counts the input in the document `target`.
#[unsafe(no_mangle)]
pub extern "C" fn count_literal(target: u64) -> i64 {
    ask(|index| index.count(&INPUT.take(), target.into()))
}

#[unsafe(no_mangle)]
pub extern "C" fn count(source: u64, start: u64, end: u64, target: u64) -> i64 {
    ask(|index| index.count(Span::new(source.into(), start..end), target.into()))
}

/// The start of the first occurrence, plus one; 0 if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn first_hit(source: u64, start: u64, end: u64, target: u64) -> i64 {
    let span = Span::new(source.into(), start..end);
    ask(|index| Ok(index.locate(span, target.into())?.min().map_or(0, |hit| hit.start + 1)))
}

#[unsafe(no_mangle)]
pub extern "C" fn count_documents(source: u64, start: u64, end: u64) -> i64 {
    ask(|index| index.count_documents(Span::new(DocId::from(source), start..end)))
}
