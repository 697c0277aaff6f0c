//! Where each piece lies in the text.

use crate::file::{Parsed, Reader, Stored};
use crate::parts::bits::Packed;
use crate::types::ids::{Piece, Pos, Substring, partition_point};

#[derive(Clone)]
pub(crate) struct Pieces {
    text_len: u64,
    /// The start of each piece, then the length of the text.
    starts: Packed,
    bucket_bits: u64,
    /// The piece at each multiple of the bucket size.
    buckets: Packed,
}

impl Pieces {
    /// `starts` ends with the length of the text.
    #[cfg(feature = "build")]
    pub(super) fn new(starts: &[u64]) -> Self {
        let pieces = starts.len() as u64 - 1;
        let text_len = starts[pieces as usize];
        // Long pieces can afford many buckets each, and then most hold no boundary to search. Short
        // ones share a bucket, so that a line of a log costs under five bytes.
        let buckets =
            (16 * pieces).min(4096 + 4 * pieces).min(text_len >> 11).max(pieces / 8).max(1);
        let bucket_bits = u64::from((text_len / buckets).max(1).ilog2());
        let piece_at = |pos| starts[1..].partition_point(|&start| start <= pos) as u64;
        let buckets = (0..(text_len >> bucket_bits) + 2).map(|at| piece_at(at << bucket_bits));
        let starts = Packed::new(starts.iter().copied());
        Self { text_len, starts, bucket_bits, buckets: Packed::new(buckets) }
    }

    #[inline(always)]
    pub fn count(&self) -> u64 {
        self.starts.len() - 1
    }

    /// The length of the text, separators included.
    #[inline(always)]
    pub fn text_len(&self) -> u64 {
        self.text_len
    }

    /// Where `piece` starts. It is clamped to the text, so that a damaged file cannot yield a longer range than that.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn start(&self, piece: Piece) -> Pos {
        Pos(self.starts.get(piece.0).min(self.text_len))
    }

    /// All of `piece` but its separator.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn whole(&self, piece: Piece) -> Substring {
        let piece_end = Pos(self.start(Piece(piece.0 + 1)).0.saturating_sub(1));
        let start = self.start(piece).min(piece_end);
        Substring { piece, piece_end, start, len: piece_end - start }
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn at(&self, pos: Pos) -> Piece {
        let bucket = pos.0 >> self.bucket_bits;
        let candidates = self.buckets.get(bucket)..self.buckets.get(bucket + 1);
        Piece(partition_point(candidates, |piece| self.starts.get(piece + 1) <= pos.0))
    }

    /// The reverse complement of `substring`, in a text of both strands. It lies in the other piece of the same record.
    pub fn mirror(&self, substring: Substring) -> Substring {
        let twin = self.whole(Piece(substring.piece.0 ^ 1));
        let start = (substring.piece_end - substring.end()).min(twin.len);
        twin.part(start..twin.len).prefix(substring.len)
    }

    /// The text from `pos` to the end of its piece.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn suffix(&self, pos: Pos) -> Substring {
        let whole = self.whole(self.at(pos));
        let start = pos.clamp(whole.start, whole.piece_end);
        Substring { start, len: whole.piece_end - start, ..whole }
    }
}

impl Stored for Pieces {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let pieces = Self {
            text_len: reader.read()?,
            starts: reader.read()?,
            bucket_bits: reader.read()?,
            buckets: reader.read()?,
        };
        reader.require(pieces.starts.len() > 0 && pieces.bucket_bits < 64)?;
        Ok(pieces)
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut crate::file::Writer) {
        writer.write(&self.text_len).write(&self.starts);
        writer.write(&self.bucket_bits).write(&self.buckets);
    }
}
