//! A region is refused, or lies within its record.

#![no_main]

use crossdoc_fuzz::query::region;

libfuzzer_sys::fuzz_target!(|input: (u64, &str)| {
    let (len, text) = input;
    let exists = |name: &str| ["x", "x:1-2", "{x}", "é:", ""].contains(&name);
    if let Ok((name, bounds)) = region::split(text, exists)
        && let Ok(range) = bounds.within(name, len)
    {
        assert!(text.contains(name) && range.start <= range.end && range.end <= len);
    }
});
