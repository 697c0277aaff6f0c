//! Queries indexes where they lie in flash, and prints the most stack and heap that each query takes.
//!
//! Exits with a failure if an answer differs from the build machine's, or a footprint is exceeded.

#![no_std]
#![no_main]

mod board;
mod queries;

use board::Footprint;
use cortex_m_semihosting::{debug, hprint};
use crossdoc::{Error, Index};
use itoa::Buffer;
use queries::QUERIES;

const FAST_CODE: usize = if cfg!(crossdoc_without_fast) { 0 } else { 8_000 };
const FOLDING_CODE: usize = if cfg!(crossdoc_without_folding) { 0 } else { 10_000 };
/// The Cortex-M0 has fewer instructions, and needs a tenth more code.
const MAX_CODE: usize = (104_000 + FAST_CODE + FOLDING_CODE) / 10
    * if cfg!(target_has_atomic = "ptr") { 10 } else { 11 };
const MAX_STACK: usize = 8_000;
const MAX_HEAP: usize = 8_000;

/// Any alignment works, but on this one no step of a query straddles two cache lines.
#[repr(align(64))]
struct Aligned<B: ?Sized>(B);

/// The name and the bytes of an index, and its answer to each query.
type Sample = (&'static str, &'static Aligned<[u8]>, &'static [u64]);

static SAMPLES: &[Sample] = include!(concat!(env!("OUT_DIR"), "/samples.rs"));

#[cortex_m_rt::entry]
fn main() -> ! {
    board::start_heap();
    let mut is_sound = true;
    let mut report = |name: &str, query: &str, is_right: bool, Footprint { stack, heap }| {
        let verdict = match is_right {
            true if stack <= MAX_STACK && heap <= MAX_HEAP => "ok",
            true => "TOO LARGE",
            false => "WRONG",
        };
        is_sound &= verdict == "ok";
        let (mut a, mut b) = (Buffer::new(), Buffer::new());
        print_row(&[name, query, a.format(stack as u64), b.format(heap as u64), verdict]);
    };

    print_row(&["#index\tquery\tstack\theap"]);
    for &(name, bytes, answers) in SAMPLES {
        let mut opened = Err(Error::NotAnIndex);
        let footprint = board::measure(&mut || opened = Index::from_bytes(&bytes.0));
        let is_left_out = cfg!(crossdoc_without_fast) && name == "fast"
            || cfg!(crossdoc_without_folding) && name == "folded";
        let is_right = match opened {
            Err(Error::LeftOut { .. }) => is_left_out,
            _ => opened.is_ok() && !is_left_out && answers.len() == QUERIES.len(),
        };
        report(name, if is_left_out { "refuse" } else { "open" }, is_right, footprint);
        let Ok(index) = &opened else { continue };
        for (query, &answer) in QUERIES.iter().zip(answers) {
            let mut is_right = false;
            let footprint =
                board::measure(&mut || is_right = query.digest(index).is_ok_and(|it| it == answer));
            report(name, query.name, is_right, footprint);
        }
    }

    let indexes: usize = SAMPLES.iter().map(|(_, bytes, _)| size_of_val(*bytes)).sum();
    let code = board::flash_used() - indexes;
    let verdict = if code <= MAX_CODE { "ok" } else { "TOO LARGE" };
    print_row(&["#code and constants", Buffer::new().format(code as u64), verdict]);
    exit(is_sound && code <= MAX_CODE)
}

/// Takes finished words, since `core::fmt` would be 3 kB of code.
fn print_row(cells: &[&str]) {
    for (at, cell) in (1..).zip(cells) {
        hprint!(cell);
        hprint!(if at < cells.len() { "\t" } else { "\n" });
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    print_row(&["panic"]);
    exit(false)
}

fn exit(is_success: bool) -> ! {
    loop {
        debug::exit(if is_success { debug::EXIT_SUCCESS } else { debug::EXIT_FAILURE });
    }
}
