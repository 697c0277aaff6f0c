//! An index compiled into the program. This needs none of the crate's features.
//!
//! `words.xdoc` holds "abracadabra" as `a`, and "cadabra abra" as `b`.

use crossdoc::{Index, Span};

/// Any alignment works, but on this one no step of a query straddles two cache lines.
#[repr(align(64))]
struct Aligned<B: ?Sized>(B);

static WORDS: &Aligned<[u8]> = &Aligned(*include_bytes!("words.xdoc"));

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let index = Index::from_bytes(&WORDS.0)?;
    let (a, b) = index.find("a").zip(index.find("b")).ok_or("a document is missing")?;
    let count = index.count(Span::new(a, 0..4), b)?;
    println!("the first four bytes of a occur {count} times in b");
    assert_eq!(count, 2);
    Ok(())
}
