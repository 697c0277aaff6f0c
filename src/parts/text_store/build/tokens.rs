//! Codes a reference as tokens, a block on each thread.

use super::Input;
use super::dictionary::Dictionary;
use crate::file::{Section, Stash};
use crate::parts::bits::{FramesWriter, PackedStream, width_of};
use crate::parts::text_store::coded::Reference;
use crate::parts::text_store::tokens::{RESTART, SLOT, Tokens};
use crate::system::threads;
use crate::types::error::Result;
use crate::types::progress::Meter;

/// The bytes that a thread codes at a time, a multiple of [`RESTART`].
const BLOCK: u64 = if cfg!(test) { 1 << 8 } else { 1 << 18 };
/// The blocks that are in memory at once, however many threads there are.
const BLOCKS_AT_ONCE: u64 = 8;
/// The dictionary has at most one token for this many bytes, or it would rival the codes in size.
const BYTES_A_TOKEN: u64 = 256;

/// The tokens of `reference`, or its plain bytes if those are no larger.
pub(super) fn code(
    input: &Input<'_>,
    reference: Stash,
    meter: &mut Meter<'_>,
) -> Result<Reference> {
    let len = reference.len();
    let dictionary = best_dictionary(&reference, &input.alphabet.bytes, input.threads)?;
    let mut codes =
        PackedStream::new(dictionary.slots.len().saturating_sub(1) as u64, input.scratch);
    let mut restarts = FramesWriter::new(input.scratch);
    let mut window = reference.window();
    for start in (0..len).step_by((BLOCK * BLOCKS_AT_ONCE) as usize) {
        meter.report(0.3 + 0.7 * start as f64 / len as f64)?;
        let blocks =
            window.get(start..len.min(start + BLOCK * BLOCKS_AT_ONCE))?.chunks(BLOCK as usize);
        for block in
            threads::map(input.threads, blocks.collect(), |block| code_block(&dictionary, block))
        {
            block.restarts.iter().for_each(|&before| restarts.push(codes.len() + before));
            block.codes.iter().for_each(|&code| codes.push(code.into()));
        }
    }
    let slots = dictionary.slots.iter().flat_map(|slot| slot.to_le_bytes());
    let tokens = Tokens {
        slots: slots.collect(),
        lengths: dictionary.lengths.into(),
        codes: codes.finish()?,
        restarts: restarts.finish()?,
    };
    let is_smaller = Section::new("", &tokens).len() < len;
    #[cfg(test)]
    let is_smaller = is_smaller || super::FORCED_CODING.get().is_some();
    Ok(if is_smaller {
        Reference::Tokens(tokens)
    } else {
        Reference::Plain(reference.into_bytes()?)
    })
}

/// The largest dictionary that `reference` can afford, or a smaller one if that is as good. Text with few
/// words in it, such as proteins, is coded best by a small one, which also stays in the cache.
fn best_dictionary(reference: &Stash, alphabet: &[u8], threads: usize) -> Result<Dictionary> {
    let (fewest, most) = (1 << 9, 1 << 16);
    let largest = 1 << (reference.len() / BYTES_A_TOKEN).clamp(fewest, most).ilog2();
    let capacities = std::iter::successors(Some(largest), |capacity| Some(capacity / 4));
    let capacities = capacities.take_while(|&capacity| capacity >= fewest as usize).collect();
    // The largest takes longer to learn than all the others together, so a second thread is all that helps.
    let mut candidates = threads::map(threads.min(2), capacities, |capacity| -> Result<_> {
        let dictionary = Dictionary::learn(reference, alphabet, capacity)?;
        Ok((estimated_bits(&dictionary, reference)?, dictionary))
    })
    .into_iter();
    let (mut least_bits, mut best) = candidates.next().expect("the largest is always tried")?;
    for candidate in candidates {
        let (bits, smaller) = candidate?;
        if bits > least_bits {
            break;
        }
        (best, least_bits) = (smaller, bits);
    }
    Ok(best)
}

/// The bits of `dictionary` and of the codes of `reference`, judged by evenly spread pieces of it.
fn estimated_bits(dictionary: &Dictionary, reference: &Stash) -> Result<u64> {
    const PIECES: u64 = 1024;
    let (len, mut piece, mut codes, mut sampled) = (reference.len(), [0; RESTART as usize], 0, 0);
    for start in (0..len).step_by((len / PIECES).max(RESTART) as usize) {
        let piece = &mut piece[..(len - start).min(RESTART) as usize];
        reference.read_at(start, piece)?;
        codes += code_block(dictionary, piece).codes.len() as u64;
        sampled += piece.len() as u64;
    }
    let tokens = dictionary.slots.len() as u64;
    Ok(len * codes / sampled.max(1) * width_of(tokens.saturating_sub(1))
        + 8 * (SLOT as u64 + 1) * tokens)
}

#[derive(Default)]
struct CodedBlock {
    codes: Vec<u16>,
    /// The number of the block's codes before each of its restarts.
    restarts: Vec<u64>,
}

fn code_block(dictionary: &Dictionary, text: &[u8]) -> CodedBlock {
    let (mut block, mut at) = (CodedBlock::default(), 0);
    while at < text.len() {
        block.restarts.push(block.codes.len() as u64);
        let end = text.len().min(at + RESTART as usize);
        while at < end {
            let (code, len) = dictionary.longest(&text[at..], end - at);
            block.codes.push(code);
            at += len;
        }
    }
    block
}
