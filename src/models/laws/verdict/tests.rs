//! For each reason, a table on which some candidate is rejected for it.

use std::ops::ControlFlow;

use fastrand::Rng;

use super::{Evidence, Novelty, Rejected, Rejection, verdict};
use crate::models::laws::independence::Taken;
use crate::models::laws::residual::Evaluator;
use crate::models::laws::rounds::find_laws;
use crate::models::laws::search::Shortlist;
use crate::models::laws::search::columns::Pool;
use crate::models::laws::search::finding::Finding;
use crate::models::laws::search::judging::judge;
use crate::models::laws::settling::{Context, settle};
use crate::models::laws::sheet::Sheet;
use crate::models::laws::{Laws, LawsBuilder};

/// Gives a row from its index and from uniform random numbers between 0 and 1.
type Row = fn(f64, [f64; 5]) -> Vec<f64>;

fn cents(value: f64) -> f64 {
    (100.0 * value).round() / 100.0
}

fn sheet(count: u32, row: Row) -> Sheet {
    let mut rng = Rng::with_seed(1);
    Sheet::new((1..=count).map(|index| row(f64::from(index), [0; 5].map(|_| rng.f64())))).unwrap()
}

fn laws_of(sheet: &Sheet, settings: &LawsBuilder) -> (Laws, Vec<Rejected>) {
    find_laws(sheet, settings, &mut |_| ControlFlow::Continue(())).unwrap()
}

/// Calls `check` with the law that is found if only two `columns` of the `sheet` are searched.
fn with_rough_law(sheet: &Sheet, columns: [usize; 2], check: impl FnOnce(&Finding, &Context<'_>)) {
    let shuffled = &sheet.shuffled_rows();
    let pool = &Pool::new(sheet, shuffled, None);
    let mut free: Vec<usize> = (0..pool.width).collect();
    free.retain(|&column| columns.contains(&pool.columns[column].in_table));
    let judged = judge(pool, &Shortlist::new(pool, &free, free[0]), &[], &[], false);
    let context = Context {
        sheet,
        shuffled,
        pool,
        spreads: pool.spreads(sheet.width),
        subject: None,
    };
    check(&judged.laws[0], &context);
}

/// The laws of a table in which some candidate is rejected for this `reason`.
#[track_caller]
fn rejects_with(settings: &LawsBuilder, reason: Rejection, count: u32, row: Row) -> Laws {
    let (laws, rejected) = laws_of(&sheet(count, row), settings);
    let mut reasons: Vec<Rejection> = rejected.iter().map(|rejected| rejected.reason).collect();
    reasons.dedup();
    assert!(reasons.contains(&reason), "{reasons:?}");
    laws
}

/// Asserts that a candidate is rejected for the `reason`, and that the table has this number of `laws`.
#[track_caller]
fn rejects(reason: Rejection, laws: usize, count: u32, row: Row) {
    let found = rejects_with(&Laws::builder(), reason, count, row);
    assert_eq!(found.iter().count(), laws, "{found:?}");
}

#[test]
fn a_term_that_f64_loses() {
    rejects(Rejection::LostTerm, 1, 100, |_, [x, y, z, ..]| {
        vec![x, y, z, x * y]
    });
}

#[test]
fn a_law_times_a_year() {
    rejects(Rejection::Restatement, 1, 100, |i, [x, y, noise, ..]| {
        let [x, y] = [x, y].map(|side| cents(8.0 + 20.0 * side));
        vec![
            x,
            y,
            cents(x * y * (1.0 + 0.01 * noise)),
            2011.0 + (i % 7.0).min(2.0),
        ]
    });
}

#[test]
fn a_power_of_a_year() {
    rejects(Rejection::ArbitraryOrigin, 1, 12, |i, [noise, ..]| {
        vec![
            1970.0 + i,
            cents(2300.0 * (0.3 * i).exp() * (1.0 + 0.01 * noise)),
        ]
    });
}

#[test]
fn a_setting_from_its_reading() {
    rejects(Rejection::PredictsSetting, 1, 20, |i, [noise, ..]| {
        vec![50.0 * i, cents(1.96 * i + 0.2 * noise)]
    });
}

#[test]
fn a_column_by_itself() {
    rejects(Rejection::OneColumn, 1, 30, |i, [noise, ..]| {
        vec![i, cents(2.0 * i + noise)]
    });
}

#[test]
fn a_loose_trend() {
    rejects(Rejection::Imprecise, 0, 200, |_, [x, y, ..]| {
        vec![cents(9.0 * x), cents(9.0 * x + 2.5 * y)]
    });
}

#[test]
fn a_formula_that_costs_more_than_it_saves() {
    rejects(Rejection::NoSaving, 0, 200, |_, [x, ..]| {
        vec![6.0 * x, (6.0 * x).sin()]
    });
}

#[test]
fn a_line_that_bends_at_one_end() {
    rejects(Rejection::FailsInARegion, 0, 300, |_, [x, noise, ..]| {
        let bend = if x > 0.8 {
            3.0 + 400.0 * (x - 0.8).powi(2)
        } else {
            0.0
        };
        vec![cents(10.0 * x), cents(20.0 * x + bend + 0.03 * noise)]
    });
}

#[test]
fn an_exact_law_times_a_factor() {
    rejects(Rejection::Multiple, 1, 100, |i, [x, y, ..]| {
        let [x, y] = [x, y].map(|count| (90.0 * count).round());
        let is_broken = i % 10.0 == 0.0;
        vec![
            x,
            y,
            x + y + 50.0 * f64::from(is_broken),
            f64::from(is_broken) * f64::from(i % 20.0 == 0.0),
        ]
    });
}

#[test]
fn a_second_best_formula() {
    rejects(Rejection::Outranked, 1, 50, |_, [x, noise, ..]| {
        vec![cents(9.0 * x), cents(27.0 * x + 5.0 + 0.1 * noise)]
    });
}

#[test]
fn a_line_through_waves() {
    rejects(Rejection::SmoothResiduals, 0, 300, |i, _| {
        vec![i, i + 4.0 * (i / 9.0).sin()]
    });
}

#[test]
fn one_of_many_curves_through_noise() {
    rejects(Rejection::Rival, 0, 60, |_, [x, noise, ..]| {
        vec![3.0 * x, (3.0 * x).tanh() * (1.0 + 0.03 * noise)]
    });
}

#[test]
fn a_polynomial_that_only_interpolates() {
    rejects(Rejection::PoorExtrapolation, 0, 50, |_, [x, noise, ..]| {
        vec![3.0 * x, (3.0 * x).exp() + 3.0 * x + 1e-4 * noise]
    });
}

#[test]
fn a_formula_for_one_column_of_an_approximation() {
    rejects(
        Rejection::BetterApproximation,
        0,
        50,
        |_, [x, noise, ..]| vec![3.0 * x, (3.0 * x).tanh() + 0.002 * noise],
    );
}

#[test]
fn a_noisy_law_found_from_each_of_its_columns() {
    rejects(Rejection::DeterminedColumn, 1, 50, |_, [x, noise, ..]| {
        vec![x, 3.0 * x + 0.01 * noise]
    });
}

#[test]
fn a_rounded_law_found_from_each_of_its_columns() {
    rejects(Rejection::ContainsLaw, 1, 50, |_, [x, ..]| {
        vec![cents(90.0 * x), cents(1.19 * cents(90.0 * x))]
    });
}

#[test]
fn a_sum_without_its_small_part() {
    let sheet = sheet(200, |_, [net, fee, noise, ..]| {
        vec![
            900.0 * net,
            2.0 * fee,
            900.0 * net + 2.0 * fee + 0.001 * noise,
        ]
    });
    let taken = Taken {
        laws: laws_of(&sheet, &Laws::builder()).0.laws,
        determined: vec![2],
    };
    with_rough_law(&sheet, [0, 2], |finding, context| {
        let novelty = |taken: &Taken| {
            let novelty = Novelty {
                finding,
                evaluator: &Evaluator::new(&finding.polynomial(context.pool, 3).unwrap(), &[], 3),
                taken,
                context,
                free: &[0, 1, 2],
            };
            verdict(Evidence::Novelty(&novelty))
        };
        assert_eq!(novelty(&taken), Err(Rejection::ParallelLaw));
        assert_eq!(novelty(&Taken::default()), Ok(()));
    });
}

#[test]
fn a_third_equality() {
    rejects(Rejection::FollowsFromLaws, 2, 50, |_, [x, ..]| {
        vec![cents(90.0 * x); 3]
    });
}

#[test]
fn coefficients_that_the_rows_leave_open() {
    let sheet = sheet(50, |_, [x, noise, ..]| {
        vec![x, 3.1 * x + 2.7 + 0.01 * noise]
    });
    with_rough_law(&sheet, [0, 1], |finding, context| {
        let on_one_row = Context {
            shuffled: &context.shuffled[..1],
            spreads: context.spreads.clone(),
            ..*context
        };
        assert!(settle(context, finding).unwrap().is_ok());
        assert_eq!(
            settle(&on_one_row, finding).unwrap(),
            Err(Rejection::Undetermined)
        );
    });
}

#[test]
fn a_term_within_its_error() {
    rejects(Rejection::IdleTerm, 1, 60, |i, [x, y, ..]| {
        vec![i % 2.0, i % 2.0 * x, x, y]
    });
}

#[test]
fn a_sum_that_two_rows_in_five_break() {
    rejects(
        Rejection::TooManyOutliers,
        0,
        2000,
        |_, [x, y, error, chance, _]| {
            let [x, y] = [x, y].map(|amount| cents(900.0 * amount));
            vec![
                x,
                y,
                cents(x + y + if chance < 0.4 { 500.0 * error } else { 0.0 }),
            ]
        },
    );
}

#[test]
fn a_parabola_on_four_rows() {
    rejects(Rejection::TooFewRows, 0, 4, |i, _| {
        vec![i, 9.0 * i * i + 5.0 * i + 7.0]
    });
}

#[test]
fn a_ratio_that_varies_by_a_third() {
    rejects(Rejection::TooLoose, 0, 300, |_, [size, ratio, ..]| {
        let first = (8.0 + 10.0 * size).exp();
        vec![first.round(), (first * (0.7 * (ratio - 0.5)).exp()).round()]
    });
}

#[test]
fn noise_beyond_the_tolerance() {
    let settings = Laws::builder().tolerances([0.0, 0.01]);
    let laws = rejects_with(
        &settings,
        Rejection::BeyondTolerance,
        60,
        |i, [noise, ..]| vec![i, 2.0 * i + 0.3 * noise],
    );
    assert!(laws.is_empty());
}
