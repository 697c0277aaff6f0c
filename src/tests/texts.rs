//! Awkward texts, and collections of them that quote each other.

use proptest::collection::vec;
use proptest::prelude::*;

/// Short, or within two of a size at which some structure starts a new block.
fn length() -> impl Strategy<Value = usize> {
    let blocks = prop::sample::select(&[16, 32, 64, 112, 128, 224, 256, 448, 512, 1024][..]);
    prop_oneof![
        0..4usize,
        0..90usize,
        (blocks, 0..5usize).prop_map(|(block, near)| block + near - 2)
    ]
}

fn fibonacci(a: u8, b: u8, len: usize) -> Vec<u8> {
    let (mut older, mut word) = (vec![a], vec![a, b]);
    while word.len() < len {
        let next = [&word[..], &older].concat();
        older = std::mem::replace(&mut word, next);
    }
    word[..len].to_vec()
}

fn text(alphabet: Vec<u8>) -> impl Strategy<Value = Vec<u8>> {
    let letter = prop::sample::select(alphabet.clone());
    length().prop_flat_map(move |len| {
        let cycle = move |unit: Vec<u8>| unit.into_iter().cycle().take(len).collect::<Vec<u8>>();
        prop_oneof![
            4 => vec(letter.clone(), len),
            1 => vec(letter.clone(), 1).prop_map(cycle),
            1 => vec(letter.clone(), 2..40).prop_map(cycle),
            1 => (letter.clone(), letter.clone()).prop_map(move |(a, b)| fibonacci(a, b, len)),
            1 => Just(alphabet.clone()),
        ]
    })
}

pub fn nucleotides() -> impl Strategy<Value = Vec<u8>> {
    let with_rare = [b"ACGT".repeat(40), b"NRYacgt".to_vec()].concat();
    prop_oneof![
        Just(b"ACGT".to_vec()),
        Just(b"AT".to_vec()),
        Just(b"ACGU".to_vec()),
        Just(with_rare)
    ]
}

pub fn any_alphabet() -> impl Strategy<Value = Vec<u8>> {
    prop_oneof![
        nucleotides(),
        vec(any::<u8>(), 1..30),
        Just(vec![0, 255]),
        Just((0..=255).collect())
    ]
}

/// Texts of which some are copies of earlier ones, whole, cut or with one letter changed.
pub fn family(alphabet: Vec<u8>) -> impl Strategy<Value = Vec<Vec<u8>>> {
    let member = (
        text(alphabet).boxed(),
        0..7u8,
        any::<prop::sample::Index>(),
        any::<prop::sample::Index>(),
    );
    prop_oneof![6 => vec(member.clone(), 0..8), 1 => vec(member, 30..70)].prop_map(|members| {
        let mut texts: Vec<Vec<u8>> = Vec::new();
        for (fresh, kinship, parent, place) in members {
            let parent = if texts.is_empty() { fresh.clone() } else { parent.get(&texts).clone() };
            let (head, tail) = parent.split_at(place.index(parent.len() + 1));
            texts.push(match kinship {
                0 => parent.clone(),
                1 => tail.to_vec(),
                2 => [head, &fresh[..fresh.len().min(1)], tail].concat(),
                3 => [&parent[..], &fresh[..fresh.len().min(3)], tail].concat(),
                _ => fresh,
            });
        }
        texts
    })
}
