//! What ellipses and ellipsoids share. Their sizes are the semi-axes along their first `N` axes.

use nalgebra::Matrix3;

use super::{Coordinates, Offset};
use crate::algebra::polynomial::Polynomial;
use crate::models::principal::principal;
use crate::models::shapes::pose::{Pose, Vector, axes_around};
use crate::models::shapes::view::View;

/// Newton's method on the secular equation is nearly linear, and needs some five steps.
const STEPS: usize = 50;

/// The points are of order 1. Past this, a semi-axis is as good as infinite, and the fit stops there.
const LONGEST: f64 = 1e4;

/// The foot is aᵢ² pᵢ / (t + aᵢ²), for the one t above −min aᵢ² that puts it on the shape.
pub(super) fn offset<const N: usize>(point: &Vector, sizes: &[f64; 3]) -> Offset {
    let shortest = sizes[..N].iter().copied().fold(f64::INFINITY, f64::min);
    if !(shortest > 0.0 && sizes[..N].iter().all(|size| *size < LONGEST)) {
        return Offset {
            value: f64::NAN,
            ..Offset::along(0, point)
        };
    }
    // On an axis there can be two feet, and this chooses one.
    let nudged: [f64; N] = std::array::from_fn(|i| point[i].abs().max(1e-100).copysign(point[i]));
    let gaps: [f64; N] = std::array::from_fn(|i| (sizes[i] - shortest) * (sizes[i] + shortest));
    let mut shift = (0..N)
        .map(|i| sizes[i] * nudged[i].abs() - gaps[i])
        .fold(0.0, f64::max);
    for _ in 0..STEPS {
        let mut square = 0.0;
        let mut fall = 0.0;
        for i in 0..N {
            let inverse = (shift + gaps[i]).recip();
            let part = (sizes[i] * nudged[i] * inverse).powi(2);
            square += part;
            fall += part * inverse;
        }
        let step = square * (square.sqrt() - 1.0) / fall;
        shift += step;
        if step.abs() <= 1e-9 * shift {
            break;
        }
    }
    let outward = Vector::from_fn(|i, _| {
        if i < N {
            nudged[i] / (shift + gaps[i])
        } else {
            0.0
        }
    });
    let length = outward.norm();
    let normal = outward.normalize();
    Offset {
        value: (shift - shortest * shortest) * length,
        by_size: std::array::from_fn(|i| -normal[i] * sizes[i] * outward[i]),
        normal,
    }
}

/// Starts from the best conic or quadric, if that is closed, from the `round` shape, and from the extents of the points.
pub(super) fn starts<const N: usize>(view: &View, round: Option<(Vector, Vec<f64>)>) -> Vec<Pose> {
    let mut starts: Vec<Pose> = of_conic::<N>(view).into_iter().collect();
    if let Some((centre, radius)) = round {
        starts.push(Pose::new(
            centre,
            view.axes,
            &[1.01 * radius[0], radius[0], 0.99 * radius[0]][..N],
        ));
    }
    starts.push(Pose::new(
        view.centroid,
        view.axes,
        &(view.extents * (N as f64).sqrt()).as_slice()[..N],
    ));
    let Some(direction) = view.direction else {
        return starts;
    };
    for pose in &mut starts {
        let alignment = |axis: usize| pose.axis(axis).dot(&direction).abs();
        let along = (0..N)
            .max_by(|&a, &b| alignment(a).total_cmp(&alignment(b)))
            .unwrap_or(0);
        pose.axes.swap_columns(0, along);
        pose.sizes.swap(0, along);
        pose.axes = axes_around(direction, pose.axis(2));
        pose.axes.swap_columns(0, 2);
    }
    starts
}

fn of_conic<const N: usize>(view: &View) -> Option<Pose> {
    let mut conic = view.conic(N)?;
    let sign = conic.a.trace().signum();
    // An ellipse gets a third direction that is the most curved by far, and so comes first.
    conic.a[(2, 2)] += if N == 2 {
        4.0 * sign * conic.a.norm()
    } else {
        0.0
    };
    let centre = conic.a.try_inverse()? * conic.b * -0.5;
    let (values, directions) = principal(conic.a * sign, 3)?;
    let level = -(conic.c + 0.5 * conic.b.dot(&centre)) * sign;
    let sizes: Vec<f64> = (0..N)
        .map(|i| (level / values[2 - i]).sqrt() * view.extents[0])
        .collect();
    let axes = view.axes * Matrix3::from_columns(&[2, 1, 0].map(|i| directions.column(i)));
    Some(Pose::new(
        view.centroid + view.axes * centre * view.extents[0],
        axes,
        &sizes,
    ))
}

/// Puts the longest axis first.
pub(super) fn tidy<const N: usize>(pose: &mut Pose) {
    for (a, b) in [(0, 1), (1, 2), (0, 1)] {
        if b < N && pose.sizes[a] < pose.sizes[b] {
            pose.sizes.swap(a, b);
            pose.axes.swap_columns(a, b);
        }
    }
    for axis in 0..3 {
        pose.orient(axis);
    }
}

pub(super) fn equation<const N: usize>(at: &Coordinates, sizes: &[f64; 3]) -> Polynomial {
    let squares = [&at.x, &at.y, &at.z]
        .into_iter()
        .zip(&sizes[..N])
        .map(|(x, size)| x * x * size.powi(-2));
    squares.fold(-&at.one, |sum, square| square + sum)
}
