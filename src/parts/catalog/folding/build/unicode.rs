//! The maps of case, from the Unicode tables of the standard library.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use crate::parts::bits::Packed;
use crate::parts::catalog::folding::letters::{CaseMaps, LetterMap};

#[cfg(test)]
std::thread_local! {
    /// Lets a test stand for a program whose Unicode has just one letter with case.
    pub(crate) static OTHER_UNICODE: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

impl CaseMaps {
    pub(super) fn of_unicode() -> Self {
        #[cfg(test)]
        if OTHER_UNICODE.get() {
            return Self {
                to_capital: ranges([('é', 'É')].into()),
                to_small: ranges([('É', 'é')].into()),
            };
        }
        CASE_MAPS.clone()
    }

    pub(super) fn empty() -> Self {
        Self { to_capital: ranges(BTreeMap::new()), to_small: ranges(BTreeMap::new()) }
    }
}

static CASE_MAPS: LazyLock<CaseMaps> = LazyLock::new(|| {
    // Only the first two planes have letters with case.
    let pairs = ('\u{80}'..='\u{1ffff}').map(|letter| (letter, capital(letter)));
    let to_capital: BTreeMap<char, char> =
        pairs.filter(|(letter, capital)| letter != capital).collect();
    let mut to_small = BTreeMap::new();
    for (&letter, &capital) in &to_capital {
        if !to_small.contains_key(&capital) || capital.to_lowercase().eq([letter]) {
            to_small.insert(capital, letter);
        }
    }
    CaseMaps { to_capital: ranges(to_capital), to_small: ranges(to_small) }
});

/// The upper case of the lower case of `letter`, which unites variants such as the two sigmas. A step that
/// would change the length in UTF-8 is left out.
fn capital(letter: char) -> char {
    fn step(letter: char, mut other: impl ExactSizeIterator<Item = char>) -> char {
        let is_single = other.len() == 1;
        other
            .next()
            .filter(|other| is_single && other.len_utf8() == letter.len_utf8())
            .unwrap_or(letter)
    }
    let small = step(letter, letter.to_lowercase());
    step(small, small.to_uppercase())
}

fn ranges(map: BTreeMap<char, char>) -> LetterMap {
    let mut ranges = Vec::<[u64; 4]>::new();
    for (letter, image) in
        map.into_iter().map(|(letter, image)| (u64::from(letter), u64::from(image)))
    {
        match ranges.last_mut() {
            Some([first, last, step, first_image])
                if *first_image + (letter - *first) == image
                    && (first == last || letter - *last == *step) =>
            {
                (*step, *last) = (letter - *last, letter);
            }
            _ => ranges.push([letter, letter, 1, image]),
        }
    }
    LetterMap(Packed::new(ranges.into_flattened()))
}

#[test]
fn every_letter_folds_as_its_other_case_does_and_only_once() {
    let fold = |letter| CASE_MAPS.to_capital.get(letter).unwrap_or(letter);
    for letter in '\u{80}'..=char::MAX {
        assert_eq!(
            (fold(letter), fold(fold(letter))),
            (capital(letter), capital(letter)),
            "{letter}"
        );
        for other in [letter.to_lowercase().collect::<String>(), letter.to_uppercase().collect()] {
            if let Ok(other) = other.parse::<char>() {
                assert!(
                    other.len_utf8() != letter.len_utf8() || fold(other) == fold(letter),
                    "{letter}"
                );
            }
        }
    }
}
