//! Empirical entropies, from the sorted suffixes.
//!
//! Coding the symbols that follow a context takes `f(c) - Σ f(cₐ)` bits, where `f(c) = c log₂ c`,
//! `c` counts them all and `cₐ` counts those equal to `a`. The suffixes that start with one string
//! are neighbours, so each count is the length of a run of rows.

use crate::parts::sort::{PackedText, Suffix};
use crate::types::ids::SymbolId;

const ORDERS: usize = 6;

#[derive(Default)]
pub(super) struct Entropies {
    orders: [Order; ORDERS],
    /// How many of the latest rows have an LCP of `ORDERS` or more. Those change no context at any order, so they
    /// are added to `orders` later, all at once.
    alike: u64,
}

#[derive(Clone, Copy, Default)]
struct Order {
    /// The rows so far that have the current context, and some symbol after it.
    in_context: u64,
    /// How many of those rows have the current symbol after the context.
    with_symbol: u64,
    /// `Σ f(cₐ)` over the context's earlier symbols.
    earlier_symbols: f64,
    /// The bits that the earlier contexts take.
    bits: f64,
}

impl Entropies {
    pub fn extend(&mut self, suffixes: &[Suffix], text: &PackedText) {
        for suffix in suffixes {
            if suffix.lcp >= ORDERS as u64 {
                self.alike += 1;
                continue;
            }
            let is_end = |&ahead: &u64| text.get(suffix.pos + ahead) == SymbolId::SEPARATOR;
            let len = (suffix.lcp..ORDERS as u64).find(is_end).unwrap_or(ORDERS as u64);
            self.start_row(suffix.lcp, len);
        }
    }

    /// The bits that the whole text takes at each order.
    pub fn total_bits(mut self) -> [f64; ORDERS] {
        self.start_row(0, 0);
        self.orders[0].end_context();
        self.orders.map(|order| order.bits)
    }

    /// Counts a suffix of at least `len` symbols that shares `lcp` of them with the one above.
    fn start_row(&mut self, lcp: u64, len: u64) {
        let alike = std::mem::take(&mut self.alike);
        for (context_len, order) in (0..).zip(&mut self.orders) {
            order.add(alike);
            if lcp <= context_len {
                order.earlier_symbols += weight(std::mem::take(&mut order.with_symbol));
            }
            if lcp < context_len {
                order.end_context();
            }
            order.add(u64::from(len > context_len));
        }
    }
}

impl Order {
    fn add(&mut self, rows: u64) {
        self.in_context += rows;
        self.with_symbol += rows;
    }

    fn end_context(&mut self) {
        let bits = self.bits + (weight(self.in_context) - self.earlier_symbols);
        *self = Self { bits, ..Self::default() };
    }
}

fn weight(count: u64) -> f64 {
    if count < 2 { 0.0 } else { count as f64 * (count as f64).log2() }
}
