use crossdoc::{Error, Index};

use crate::fixtures::every_index;

#[test]
fn every_flipped_bit_is_refused() {
    for (name, file) in every_index() {
        for bit in 0..8 * file.len() {
            let mut bytes = file.clone();
            bytes[bit / 8] ^= 1 << (bit % 8);
            assert!(Index::from_bytes(bytes).is_err(), "bit {bit} of {name}");
        }
    }
}

#[test]
fn every_truncation_is_refused() {
    for (name, file) in every_index() {
        for len in 1..file.len() {
            let opened = Index::from_bytes(file[..len].to_vec());
            assert!(matches!(opened, Err(Error::Truncated { .. })), "{len} bytes of {name}");
            assert!(Index::from_bytes_unverified(file[..len].to_vec()).is_err());
        }
    }
}
