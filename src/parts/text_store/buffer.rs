//! Buffers that stay off the heap, so that a query allocates nothing unless its pattern is long.

use alloc::vec;

use crate::system::platform::IS_LEAN;

/// The longest buffer that a desktop keeps on the stack.
pub(super) const LONGEST_ON_STACK: usize = 8192 + 128;
/// The longest buffer that a firmware keeps on the stack.
pub(super) const SHORT: usize = 192;

/// Lends `user` a buffer of `len` zeros. There are several sizes, so that few bytes are cleared in vain.
pub(crate) fn with_buffer(len: usize, user: &mut dyn FnMut(&mut [u8])) {
    match len {
        0..=SHORT => on_stack::<SHORT>(len, user),
        ..=2048 if !IS_LEAN => on_stack::<2048>(len, user),
        ..=LONGEST_ON_STACK if !IS_LEAN => on_stack::<LONGEST_ON_STACK>(len, user),
        _ => user(&mut vec![0; len]),
    }
}

/// Not inlined, or the caller's stack frame would always have room for the largest buffer, whichever it uses.
#[inline(never)]
fn on_stack<const N: usize>(len: usize, user: &mut dyn FnMut(&mut [u8])) {
    user(&mut [0; N][..len]);
}
