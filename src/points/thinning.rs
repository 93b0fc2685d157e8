//! Replacing groups of close points by their means, after Abbott, Fassino and Torrente's
//! *Thinning out redundant empirical data*.

use std::collections::HashMap;

use crate::error::Result;
use crate::numbers::scalar::precompiled;
use crate::numbers::scalar::{Scalar, meant, reread};
use crate::numbers::sorting::sort_by;
use crate::points::EmpiricalPoints;

/// How points are grouped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Thinning {
    /// By the cells of a grid, whose diagonal is one tolerance. Fast, but leaves more points.
    Grid,
    /// By merging near groups, closest first, while every point stays within the tolerance of its
    /// group's mean.
    Aggregate,
    /// As `Aggregate`, and then by merging groups whose means overlap, until none do. A point can
    /// end up farther than the tolerance from its representative.
    Distinct,
}

/// The result of [`thin`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Thinned<T = f64> {
    /// The means of the groups, with the original tolerance.
    pub points: EmpiricalPoints<T>,
    /// The size of each group.
    pub weights: Vec<usize>,
    /// The group of each original point.
    pub membership: Vec<usize>,
    /// Whether no two means overlap, as a stable border basis requires.
    pub is_distinct: bool,
}

/// Replaces groups of close points by their means.
///
/// ```
/// use stable_border_basis::{EmpiricalPoints, Thinning, thin};
///
/// let points = EmpiricalPoints::new([[0.0], [5.0], [0.5]], [0.3])?;
/// let thinned = thin(&points, Thinning::Aggregate)?;
/// assert_eq!(thinned.points.iter().collect::<Vec<_>>(), [[0.25], [5.0]]);
/// assert_eq!((thinned.weights, thinned.membership), (vec![2, 1], vec![0, 1, 0]));
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
///
/// # Errors
///
/// If a mean overflows.
pub fn thin<T: Scalar>(points: &EmpiricalPoints<T>, method: Thinning) -> Result<Thinned<T>> {
    precompiled!(
        T,
        merge_groups::<T>,
        fn(&EmpiricalPoints<T>, Thinning) -> Result<Thinned<T>>
    )(points, method)
}

fn merge_groups<T: Scalar>(points: &EmpiricalPoints<T>, method: Thinning) -> Result<Thinned<T>> {
    let (groups, means) = match points.faithful() {
        Some(wide) => {
            let groups = groups(&wide, method)?;
            let means = as_typed(points, &groups, &means(&wide, &groups)?)?;
            (groups, means)
        }
        None => {
            let groups = groups(points, method)?;
            let mut means = means(points, &groups)?;
            if points.has_long_decimals() {
                means = as_typed(points, &groups, &means)?;
            }
            (groups, means)
        }
    };
    let mut membership = vec![0; points.count()];
    for (index, group) in groups.iter().enumerate() {
        for &p in group.iter() {
            membership[p] = index;
        }
    }
    Ok(Thinned {
        is_distinct: means.overlap().is_none(),
        points: means,
        weights: groups.iter().map(Vec::len).collect(),
        membership,
    })
}

/// The `means` in the scalar of the `points`. A coordinate that a whole group shares keeps its digits.
fn as_typed<T: Scalar, W: Scalar>(
    points: &EmpiricalPoints<T>,
    groups: &[Vec<usize>],
    means: &EmpiricalPoints<W>,
) -> Result<EmpiricalPoints<T>> {
    let row = |(index, group): (usize, &Vec<usize>)| {
        let members: Vec<_> = group.iter().map(|&p| points.decimals(p)).collect();
        let mut row = means.decimals(index);
        for (j, text) in members[0].iter().enumerate() {
            if members.iter().all(|member| member[j] == *text) {
                row[j].clone_from(text);
            }
        }
        row
    };
    let tolerance = points.tolerance().iter().map(meant);
    let bits = points.precision();
    let rows = groups.iter().enumerate().map(row);
    EmpiricalPoints::read(rows, &tolerance.collect::<Vec<_>>(), bits, |text| {
        reread(text, bits)
    })
}

/// The groups, in the order of their first points.
fn groups<T: Scalar>(points: &EmpiricalPoints<T>, method: Thinning) -> Result<Vec<Vec<usize>>> {
    let mut groups = if method == Thinning::Grid {
        grid(points)
    } else {
        (0..points.count()).map(|p| vec![p]).collect()
    };
    if method != Thinning::Grid {
        for reach in [1.0 / 16.0, 0.125, 0.25, 0.5, 1.0, 2.0] {
            while merge(points, &mut groups, reach, true)? {}
        }
    }
    while method == Thinning::Distinct && merge(points, &mut groups, 2.0, false)? {}
    sort_by(&mut groups, |a, b| a.iter().min().cmp(&b.iter().min()));
    Ok(groups)
}

fn grid<T: Scalar>(points: &EmpiricalPoints<T>) -> Vec<Vec<usize>> {
    let origin = points.point(0);
    let density = (points.variables() as f64).sqrt();
    let mut cells: HashMap<Vec<std::result::Result<i64, String>>, Vec<usize>> = HashMap::new();
    for (p, point) in points.iter().enumerate() {
        // Where the tolerance is zero or too fine to count cells, only equal values share one.
        let cell = |((x, origin), tolerance): ((&T, &T), &T)| {
            let steps = (tolerance.log2_abs() > f64::NEG_INFINITY)
                .then(|| ((x.clone() - origin) / tolerance).to_f64() * density);
            steps
                .filter(|steps| steps.abs() < 1e12)
                .map(|steps| steps.round() as i64)
                .ok_or_else(|| x.to_decimal())
        };
        cells
            .entry(
                point
                    .iter()
                    .zip(origin)
                    .zip(points.tolerance())
                    .map(cell)
                    .collect(),
            )
            .or_default()
            .push(p);
    }
    cells.into_values().collect()
}

fn mean<T: Scalar>(points: &EmpiricalPoints<T>, group: &[usize]) -> Vec<T> {
    let number = |value: usize| T::from_f64(value as f64, points.precision());
    // Summing differences keeps equal coordinates exact.
    let coordinate = |(j, first): (usize, &T)| {
        let mut sum = number(0);
        for &p in group {
            sum += &(points.point(p)[j].clone() - first);
        }
        sum / &number(group.len()) + first
    };
    points
        .point(group[0])
        .iter()
        .enumerate()
        .map(coordinate)
        .collect()
}

fn means<T: Scalar>(
    points: &EmpiricalPoints<T>,
    groups: &[Vec<usize>],
) -> Result<EmpiricalPoints<T>> {
    EmpiricalPoints::new(
        groups.iter().map(|group| mean(points, group)),
        points.tolerance(),
    )
}

/// Merges groups whose means are within `reach` tolerances, each at most once. Says if it did.
fn merge<T: Scalar>(
    points: &EmpiricalPoints<T>,
    groups: &mut Vec<Vec<usize>>,
    reach: f64,
    faithful: bool,
) -> Result<bool> {
    let mut merged = vec![false; groups.len()];
    for (a, b) in means(points, groups)?.close_pairs(reach) {
        if merged[a] || merged[b] {
            continue;
        }
        let union = [&groups[a][..], &groups[b][..]].concat();
        let centre = mean(points, &union);
        if !faithful
            || union
                .iter()
                .all(|&p| points.within(points.point(p), &centre, 1.0))
        {
            groups[a] = union;
            groups[b] = Vec::new();
            merged[a] = true;
            merged[b] = true;
        }
    }
    groups.retain(|group| !group.is_empty());
    Ok(merged.contains(&true))
}
