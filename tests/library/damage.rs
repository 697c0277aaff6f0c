use crossdoc::{Error, Index};

const FILES: [&[u8]; 3] = [
    include_bytes!("../formats/1/small.xdoc"),
    include_bytes!("../formats/1/compact.xdoc"),
    include_bytes!("../formats/1/fast.xdoc"),
];

#[test]
fn every_flipped_bit_is_refused() {
    for file in FILES {
        for bit in 0..8 * file.len() {
            let mut bytes = file.to_vec();
            bytes[bit / 8] ^= 1 << (bit % 8);
            assert!(Index::from_bytes(bytes).is_err(), "bit {bit} of {}", file.len());
        }
    }
}

#[test]
fn every_truncation_is_refused() {
    for file in FILES {
        for len in 1..file.len() {
            assert!(
                matches!(Index::from_bytes(&file[..len]), Err(Error::Truncated { .. })),
                "{len} bytes"
            );
            assert!(Index::from_bytes_unverified(&file[..len]).is_err());
        }
    }
}
