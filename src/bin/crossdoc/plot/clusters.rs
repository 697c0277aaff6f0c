//! Puts like vectors next to each other.

/// An order of `vectors`, which are of one length, by average-linkage clustering. Takes cubic time.
pub fn order(vectors: &[Vec<f32>]) -> Vec<usize> {
    let distance =
        |a: &Vec<f32>, b: &Vec<f32>| a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f32>();
    let distances: Vec<Vec<f32>> =
        vectors.iter().map(|a| vectors.iter().map(|b| distance(a, b)).collect()).collect();
    let apart = |a: &[usize], b: &[usize]| {
        a.iter()
            .flat_map(|&a| b.iter().map(move |&b| (a, b)))
            .map(|(a, b)| distances[a][b])
            .sum::<f32>()
            / (a.len() * b.len()) as f32
    };
    let mut clusters: Vec<Vec<usize>> = (0..vectors.len()).map(|number| vec![number]).collect();
    loop {
        let pairs =
            (0..clusters.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
        let measured = pairs.map(|(a, b)| (apart(&clusters[a], &clusters[b]), a, b));
        let Some((_, earlier, later)) = measured.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return clusters.pop().unwrap_or_default();
        };
        // The two are joined at their nearest ends.
        let mut second = clusters.remove(later);
        let first = &mut clusters[earlier];
        let end =
            |cluster: &[usize], is_last: bool| cluster[if is_last { cluster.len() - 1 } else { 0 }];
        let gap = |&(turn_first, turn_second): &(bool, bool)| {
            distances[end(first, !turn_first)][end(&second, turn_second)]
        };
        let turns = [(false, false), (false, true), (true, false), (true, true)];
        let (turn_first, turn_second) =
            turns.into_iter().min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or_default();
        if turn_first {
            first.reverse();
        }
        if turn_second {
            second.reverse();
        }
        first.append(&mut second);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn points_on_a_line_come_in_their_order() {
        let points = [0.0, 10.0, 1.0, 12.0, 3.0, 7.0].map(|point| vec![point]);
        assert_eq!(super::order(&points), [0, 2, 4, 5, 1, 3]);
    }
}
