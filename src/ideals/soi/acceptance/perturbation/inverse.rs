//! An approximate inverse of C Cᵀ, in f64. It takes O(snk²) time, nearly all of it in matrix products.
//!
//! With d = ‖∇g‖ at each point, A = Q/d, U = D Gᵀ/d and Π the projection away from A,
//!
//! ```text
//! C Cᵀ (y, z) = (r, t)   ⇔   (G Gᵀ − Uᵀ Π U) z = t − Uᵀ Π r/d,   y = Π (r/d − U z) / d.
//! ```
//!
//! So it holds A and U, and the factors of AᵀA, which gives Π, and of the Schur complement G Gᵀ − Uᵀ Π U. That
//! complement is formed without a subtraction, from the part of G across ∇g and the part of U within the span of A.

use std::ops::Range;

use faer::MatRef;

use crate::numbers::linalg::{
    Cholesky, Columns, add_entrywise, add_upper, column, dot, for_each, inner_products, weigh,
};
use crate::numbers::scalar::{Kernels, entries};

/// The moves whose entries of G are held at a time.
const PIECE: usize = 4096;

/// A row of the Schur complement has errors of the roundoff times its row of G, times the condition of A. So, in squares,
/// its size counts as at least this share of the product of that row and that condition number.
const LEAST_SHARE: f64 = 1e-13;

const BITS: u32 = f64::MANTISSA_DIGITS;

/// The system of step S4 in f64.
pub(super) struct Rounded<'a> {
    pub values: MatRef<'a, f64>,
    pub gradients: MatRef<'a, f64>,
    pub rho: Vec<f64>,
    /// ∇g, variable after variable.
    pub gradient: Vec<f64>,
    /// At each point, the least slope that may be divided by.
    pub least_slopes: Vec<f64>,
    /// The variables along which some gradient is not zero.
    pub moving: &'a [usize],
}

impl Rounded<'_> {
    /// The points in stretches. G is as large as the basis, so it is formed for one such piece at a time. A row of a piece
    /// has an entry for each of its points, for one moving variable after another.
    fn pieces(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let count = self.rho.len();
        let size = PIECE.div_ceil(self.moving.len());
        (0..count)
            .step_by(size)
            .map(move |start| start..count.min(start + size))
    }

    /// Room for the rows of the piece with these `points`, one in each column, in the memory of the `earlier` piece.
    fn room(&self, points: &Range<usize>, earlier: Columns<f64>) -> Columns<f64> {
        let height = points.len() * self.moving.len();
        let mut memory = earlier.into_entries();
        memory.resize(height * self.gradients.ncols(), 0.0);
        Columns::from_entries(height, memory)
    }

    /// Writes the `row` of G for a `term`, in the piece with these `points`.
    fn write_row(&self, row: &mut [f64], term: usize, points: &Range<usize>) {
        let slopes = entries(self.gradients.col(term));
        for (part, variable) in row.chunks_mut(points.len()).zip(self.moving) {
            let slopes = &slopes[variable * self.rho.len()..][points.clone()];
            for ((entry, slope), rho) in part.iter_mut().zip(slopes).zip(&self.rho[points.clone()])
            {
                *entry = slope * rho;
            }
        }
    }

    /// The entries of a `field` of moves in the rows of the piece with these `points`.
    fn in_piece(&self, field: &[f64], points: Range<usize>) -> Vec<f64> {
        let mut entries = Vec::with_capacity(points.len() * self.moving.len());
        for variable in self.moving {
            entries.extend_from_slice(&field[variable * self.rho.len()..][points.clone()]);
        }
        entries
    }

    /// The least-squares z for y = ρ₀, if the move of the multipliers (y, z) is shorter than 1. It takes a third of the work
    /// of an [`Inverse`], and comes close to ê once the basis leaves y little freedom.
    pub fn best_turn(&self) -> Option<Vec<f64>> {
        let size = self.gradients.ncols();
        let mut moves = self.gradient.clone();
        weigh(&mut moves, &self.rho);
        let mut gram = Columns::zeros(size, size, BITS);
        let mut products = vec![0.0; size];
        let mut rows = Columns::with_capacity(0, 0);
        for points in self.pieces() {
            rows = self.room(&points, rows);
            for term in 0..size {
                self.write_row(rows.column_mut(term), term, &points);
            }
            add_upper(gram.view_mut(), rows.view(), rows.view());
            subtract_products(&mut products, &rows, &self.in_piece(&moves, points));
        }
        let sizes = diagonal(&gram)?;
        let mut z = products.clone();
        Cholesky::new(gram, &sizes)?.solve(&mut z);
        let squared_length = dot(&moves, &moves) - dot(&products, &z);
        (squared_length < 1.0 && z.iter().all(|entry| entry.is_finite())).then_some(z)
    }
}

pub(super) struct Inverse {
    /// 1/d, A and U.
    inverse_slopes: Vec<f64>,
    values: Columns<f64>,
    along: Columns<f64>,
    /// The factors of AᵀA and of the Schur complement.
    pub projection: Cholesky,
    pub turning: Cholesky,
    /// Whether no slope had to be raised, and no row was lost.
    pub is_whole: bool,
}

/// The diagonal, unless an entry has overflowed.
pub(super) fn diagonal(matrix: &Columns<f64>) -> Option<Vec<f64>> {
    let sizes: Vec<f64> = (0..matrix.width()).map(|i| matrix.column(i)[i]).collect();
    sizes.iter().all(|size| size.is_finite()).then_some(sizes)
}

/// `sums −= Mᵀ vector`.
fn subtract_products(sums: &mut [f64], matrix: &Columns<f64>, vector: &[f64]) {
    let products = inner_products(matrix.view(), column(vector), BITS);
    f64::add_scaled(sums, &-1.0, products.column(0));
}

/// The direction and the length of ∇g at each point.
struct Slopes {
    /// 1/d, where d is raised to the least slope.
    inverses: Vec<f64>,
    /// With n = ∇g/d, adding this multiple of n nᵀ to a move leaves it as long as the Schur complement counts it. It is −1
    /// unless d is raised, which makes n shorter than 1.
    shares: Vec<f64>,
    is_any_raised: bool,
}

impl Slopes {
    /// `None` if a slope is beyond the range of f64.
    fn new(system: &Rounded<'_>) -> Option<Self> {
        let count = system.rho.len();
        let mut squares = vec![0.0; count];
        for slopes in system.gradient.chunks(count) {
            add_entrywise(&mut squares, slopes, slopes);
        }
        let mut inverses = Vec::with_capacity(count);
        let mut shares = Vec::with_capacity(count);
        let mut is_any_raised = false;
        for (&square, &least) in squares.iter().zip(&system.least_slopes) {
            let raised = Some(square.max(least * least)).filter(|raised| raised.is_normal())?;
            is_any_raised |= raised > square;
            inverses.push(raised.sqrt().recip());
            // With this share c, the square of 1 + c n nᵀ is 1 − n nᵀ.
            shares.push(-1.0 / (1.0 + (1.0 - square / raised).sqrt()));
        }
        Some(Self {
            inverses,
            shares,
            is_any_raised,
        })
    }
}

/// The rows of G, split into their parts along ∇g and across it.
struct Split {
    /// U.
    along: Columns<f64>,
    /// The upper triangle of the Gram matrix of the parts across.
    across: Columns<f64>,
    /// The squared length of each whole row.
    row_sizes: Vec<f64>,
}

/// The work on one row of a piece.
struct Row<'a> {
    term: usize,
    entries: &'a mut [f64],
    along: &'a mut [f64],
    size: &'a mut f64,
}

impl Split {
    fn new(system: &Rounded<'_>, slopes: &Slopes) -> Self {
        let count = system.rho.len();
        let size = system.gradients.ncols();
        let mut split = Self {
            along: Columns::zeros(count, size, BITS),
            across: Columns::zeros(size, size, BITS),
            row_sizes: vec![0.0; size],
        };
        let has_part_across = system.moving.len() > 1 || slopes.is_any_raised;
        let mut piece = Columns::with_capacity(0, 0);
        for points in system.pieces() {
            piece = system.room(&points, piece);
            let mut normals = system.in_piece(&system.gradient, points.clone());
            weigh(&mut normals, &slopes.inverses[points.clone()]);
            let mut removed = normals.clone();
            weigh(&mut removed, &slopes.shares[points.clone()]);
            let columns = piece
                .entries_mut()
                .chunks_mut(normals.len())
                .zip(split.along.entries_mut().chunks_mut(count));
            let mut rows = Vec::with_capacity(size);
            for (term, ((entries, along), size)) in columns.zip(&mut split.row_sizes).enumerate() {
                let along = &mut along[points.clone()];
                rows.push(Row {
                    term,
                    entries,
                    along,
                    size,
                });
            }
            for_each::<f64, _>(&mut rows, 4 * normals.len(), &|row| {
                system.write_row(row.entries, row.term, &points);
                *row.size += dot(row.entries, row.entries);
                for (part, normals) in row
                    .entries
                    .chunks(points.len())
                    .zip(normals.chunks(points.len()))
                {
                    add_entrywise(row.along, part, normals);
                }
                for (part, removed) in row
                    .entries
                    .chunks_mut(points.len())
                    .zip(removed.chunks(points.len()))
                {
                    add_entrywise(part, row.along, removed);
                }
            });
            if has_part_across {
                add_upper(split.across.view_mut(), piece.view(), piece.view());
            }
        }
        split
    }
}

impl Inverse {
    /// `None` if f64 overflows.
    pub fn new(system: &Rounded<'_>) -> Option<Self> {
        let count = system.rho.len();
        let size = system.values.ncols();
        let slopes = Slopes::new(system)?;

        let mut values = Columns::with_capacity(count, size);
        for of_term in system.values.col_iter() {
            values.push(entries(of_term));
        }
        weigh(values.entries_mut(), &slopes.inverses);
        let mut gram = Columns::zeros(size, size, BITS);
        add_upper(gram.view_mut(), values.view(), values.view());
        let value_sizes = diagonal(&gram)?;
        let projection = Cholesky::new(gram, &value_sizes)?;

        let Split {
            along,
            across: mut complement,
            row_sizes,
        } = Split::new(system, &slopes);

        // With AᵀA = RᵀR, the part of U within the span of A has the coordinates R⁻ᵀ AᵀU.
        let mut within = inner_products(values.view(), along.view(), BITS);
        projection.halve(&mut within);
        add_upper(complement.view_mut(), within.view(), within.view());
        let mut sizes = diagonal(&complement)?;
        let least_share = (LEAST_SHARE * projection.condition().to_f64()).clamp(LEAST_SHARE, 1.0);
        f64::add_scaled(&mut sizes, &least_share, &row_sizes);

        // Only the constant has no row. Another that is zero may be so by underflow.
        let has_all_rows = row_sizes[1..].iter().all(|size| size.is_normal());
        Some(Self {
            turning: Cholesky::new(complement, &sizes)?,
            is_whole: has_all_rows && !slopes.is_any_raised,
            inverse_slopes: slopes.inverses,
            values,
            along,
            projection,
        })
    }

    /// Whether both factors are accurate in every direction.
    pub fn is_well_conditioned(&self) -> bool {
        self.projection.is_faithful() && self.turning.is_faithful()
    }

    /// Applies Π.
    fn project(&self, vector: &mut [f64]) {
        let mut shares = vec![0.0; self.values.width()];
        subtract_products(&mut shares, &self.values, vector);
        self.projection.solve(&mut shares);
        self.values.add_combination(vector, &shares);
    }

    /// Replaces the right-hand sides r and t by y and z.
    pub fn solve(&self, y: &mut [f64], z: &mut [f64]) {
        weigh(y, &self.inverse_slopes);
        self.project(y);
        subtract_products(z, &self.along, y);
        self.turning.solve(z);
        let negated: Vec<f64> = z.iter().map(|entry| -entry).collect();
        self.along.add_combination(y, &negated);
        self.project(y);
        weigh(y, &self.inverse_slopes);
        for entry in y.iter_mut().chain(z).filter(|entry| !entry.is_finite()) {
            *entry = 0.0;
        }
    }
}
