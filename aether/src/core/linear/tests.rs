//! The procedure against brute force.

use super::*;

const UNKNOWNS: u32 = 3;
const STEPS: u64 = 1_000_000;

struct Random(u64);

impl Random {
    fn within(&mut self, reach: i64) -> i64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as i64 % (2 * reach + 1) - reach
    }

    /// The coefficients of the unknowns, and a constant.
    fn row(&mut self, reach: i64) -> [i64; 4] {
        [reach, reach, reach, 3 * reach].map(|own| self.within(own))
    }
}

fn sum(row: [i64; 4]) -> Sum {
    (0..UNKNOWNS)
        .fold(Sum::number(row[3]), |all, own| &all + &(&Sum::unknown(own) * &row[own as usize].into()))
}

fn value(row: [i64; 4], point: [i64; 3]) -> i64 {
    row[3] + (0..3).map(|own| row[own] * point[own]).sum::<i64>()
}

fn points(low: i64, high: i64) -> impl Iterator<Item = [i64; 3]> {
    (low..=high).flat_map(move |x| (low..=high).flat_map(move |y| (low..=high).map(move |z| [x, y, z])))
}

/// `left` and `right` in one of three relations, and whether two numbers are in it.
fn related(kind: i64, left: &Sum, right: &Sum) -> (Formula, fn(i64, i64) -> bool) {
    match kind {
        0 => (left.equals(right), |a, b| a == b),
        1 => (left.equals(right).negated(), |a, b| a != b),
        _ => (left.above(right), |a, b| a > b),
    }
}

#[test]
fn it_agrees_with_a_search_of_a_box() {
    let (mut random, mut solved) = (Random(1), 0);
    for round in 0..400 {
        // The box is too wide to be tried value by value, so the shadows are needed.
        let mut formulas: Vec<Formula> =
            (0..UNKNOWNS).map(|own| Sum::unknown(own).between(&Sum::number(-9), &Sum::number(9))).collect();
        let mut clauses = Vec::new();
        for _ in 0..5 {
            let cases: Vec<_> =
                (0..=random.within(1).max(0)).map(|_| (random.row(7), random.within(3))).collect();
            formulas.push(Formula::Any(
                cases.iter().map(|own| related(own.1, &sum(own.0), &Sum::default()).0).collect(),
            ));
            clauses.push(Vec::from_iter(
                cases.iter().map(|own| (own.0, related(own.1, &Sum::default(), &Sum::default()).1)),
            ));
        }
        let expected = points(-9, 9)
            .any(|point| clauses.iter().all(|cases| cases.iter().any(|own| own.1(value(own.0, point), 0))));
        assert_eq!(
            is_satisfiable(&Vec::from_iter(&formulas), &mut { STEPS }).unwrap(),
            expected,
            "round {round}"
        );
        solved += u32::from(expected);
    }
    assert!((80..320).contains(&solved), "{solved}");
}

#[test]
fn it_agrees_with_every_word_of_four_bits() {
    let (mut random, mut solved, wrap) = (Random(2), 0, |exact: i64| (exact + 8).rem_euclid(16) - 8);
    for round in 0..300 {
        let mut formulas: Vec<Formula> = (0..UNKNOWNS).map(|own| in_word(&Sum::unknown(own), 4)).collect();
        let mut tests = Vec::new();
        for place in 0..3 {
            let (left, right) = (random.row(1), random.row(2));
            let [(ours, our_range), (theirs, their_range)] =
                [(left, 0), (right, 1)].map(|own| wrapped(&sum(own.0), UNKNOWNS + 2 * place + own.1, 4));
            let (formula, holds) = related(random.within(1).abs() * 2, &ours, &theirs);
            formulas.extend([formula, our_range, their_range]);
            tests.push((left, right, holds));
        }
        let expected = points(-8, 7)
            .any(|point| tests.iter().all(|own| own.2(wrap(value(own.0, point)), wrap(value(own.1, point)))));
        assert_eq!(
            is_satisfiable(&Vec::from_iter(&formulas), &mut { STEPS }).unwrap(),
            expected,
            "round {round}"
        );
        solved += u32::from(expected);
    }
    assert!((10..295).contains(&solved), "{solved}");
}

#[test]
fn past_its_budget_it_gives_no_answer() {
    let formula = Sum::unknown(0).above(&Sum::unknown(1));
    assert!(is_satisfiable(&[&formula], &mut 1).is_err());
    assert!(is_satisfiable(&[&formula], &mut 100).unwrap());
}
