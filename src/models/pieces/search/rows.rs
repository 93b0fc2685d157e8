//! Rows of probes: three or more parallel lines or rings on one simple surface are that surface.

use super::candidate::Candidate;
use super::climbing::Climber;
use super::growth::Growth;
use crate::models::pieces::locus::{Axes, Kind, Model, dot, scatter, squares};
use crate::models::shapes::ShapeKind::{Cone, Cylinder, Sphere};
use crate::models::shapes::guessing::Breadth;
use crate::models::statistics::median;
use crate::points::tree::Tree;

/// The cosine of the widest angle between parallel rows.
const PARALLEL: f64 = 0.99;

/// A row is straight, or level, if it is this much narrower than long.
const STRAIGHT: f64 = 0.03;

/// Rows lie on a surface within so many times their noise, or else within this share of the gap between them.
const WITHIN: (f64, f64) = (3.0, 0.01);

/// Any three parallel lines lie on a cylinder, and so do four edges of a box. Among other lines, it takes this many.
const LINES_ON_A_CYLINDER: usize = 5;

/// Points are in rows if the widest tenth of the gaps across them take this share of the way. At random, they take a third.
const GAPS: f64 = 0.7;

/// A more complex surface must bring the rows closer by this factor.
const CLOSER: f64 = 1.2;

struct Row {
    piece: usize,
    is_line: bool,
    /// Along a line, or across the plane of a ring.
    direction: Vec<f64>,
    tree: Tree,
}

impl Row {
    /// A sparse ring may have been taken for its plane.
    fn of(climber: Climber<'_>, pieces: &[Candidate], piece: usize) -> Option<Self> {
        let (own, field) = (&pieces[piece], climber.field);
        let axes = Axes::new(field.places(&own.members))?;
        let is_sparse = own.kind() == Kind::Flat(2) && own.members.len() < 3 * field.size;
        let is_line = axes.longest(2) < STRAIGHT * axes.longest(1);
        if !((own.dimension() == 1 || is_sparse) && axes.longest(3) < STRAIGHT * axes.longest(1)) {
            return None;
        }
        let tree = Tree::new(&field.cloud.subset(&own.members).places, 3);
        Some(Self {
            direction: axes.direction(if is_line { 2 } else { 0 }).to_vec(),
            piece,
            is_line,
            tree,
        })
    }
}

struct Rows<'a> {
    climber: Climber<'a>,
    pieces: &'a [Candidate],
}

impl Rows<'_> {
    fn gap(&self, a: &Row, b: &Row) -> f64 {
        median(
            self.climber
                .field
                .places(&self.pieces[a.piece].members)
                .map(|place| b.tree.nearest(place).0),
        )
        .sqrt()
    }

    fn members(&self, rows: &[&Row]) -> Vec<usize> {
        rows.iter()
            .flat_map(|row| &self.pieces[row.piece].members)
            .copied()
            .collect()
    }

    fn distance(&self, model: &Model, piece: usize) -> f64 {
        scatter(
            model,
            &self.climber.field.cloud.subset(&self.pieces[piece].members),
        )
    }

    /// The simplest surface that holds all the `rows` within `limit`, unless another is clearly closer.
    fn surface(&self, rows: &[&Row], limit: f64) -> Option<Model> {
        let curved: &[_] = if rows[0].is_line {
            &[Cylinder]
        } else {
            &[Sphere, Cylinder, Cone]
        };
        let kinds = [Kind::Flat(2)]
            .into_iter()
            .chain(curved.iter().map(|&kind| Kind::Named(kind)));
        let (members, mut best, mut needed) = (self.members(rows), None, limit);
        for kind in kinds.filter(|&kind| self.climber.catalogue.admits(kind)) {
            let Some((model, cloud)) =
                self.climber
                    .fit(kind, &members, Breadth::for_points(members.len()))
            else {
                continue;
            };
            let distance = scatter(&model, &cloud);
            if distance < needed
                && rows
                    .iter()
                    .all(|row| self.distance(&model, row.piece) < 2.0 * limit)
            {
                if kind == Kind::Flat(2) {
                    return Some(model);
                }
                (best, needed) = (Some(model), distance / CLOSER);
            }
        }
        best
    }

    /// A surface among the pieces that holds this `row`, and whose own members are in rows beside it.
    fn beside(&self, row: &Row) -> Option<(Model, Vec<usize>)> {
        let (own, field) = (&self.pieces[row.piece], self.climber.field);
        let is_in_rows = |surface: &Candidate| {
            let mut distances: Vec<f64> =
                squares(&own.growth.model, &field.cloud.subset(&surface.members))
                    .into_iter()
                    .map(f64::sqrt)
                    .collect();
            distances.sort_unstable_by(f64::total_cmp);
            let mut gaps: Vec<f64> = distances.windows(2).map(|pair| pair[1] - pair[0]).collect();
            gaps.sort_unstable_by(|a, b| b.total_cmp(a));
            gaps[..gaps.len() / 10].iter().sum::<f64>() > GAPS * gaps.iter().sum::<f64>()
        };
        let holds = |surface: &Candidate| {
            self.distance(&surface.growth.model, row.piece)
                < WITHIN.0 * surface.growth.profile.scale
        };
        let is_surface = |piece: usize| piece != row.piece && self.pieces[piece].dimension() == 2;
        let surface = (0..self.pieces.len()).find(|&piece| {
            is_surface(piece) && holds(&self.pieces[piece]) && is_in_rows(&self.pieces[piece])
        })?;
        Some((
            self.pieces[surface].growth.model.clone(),
            vec![surface.min(row.piece), surface.max(row.piece)],
        ))
    }

    /// The surface through the `first` row and its two nearest parallels, with all pieces that lie on it.
    fn through(&self, first: &Row, all: &[Row]) -> Option<(Model, Vec<usize>)> {
        let is_parallel = |row: &&Row| {
            row.is_line == first.is_line && dot(&row.direction, &first.direction).abs() > PARALLEL
        };
        let mut parallels: Vec<(f64, &Row)> = all
            .iter()
            .filter(is_parallel)
            .map(|row| (self.gap(first, row), row))
            .collect();
        parallels.sort_by(|a, b| a.0.total_cmp(&b.0));
        let gap = parallels.get(2)?.0;
        let mut rows: Vec<&Row> = parallels.iter().map(|own| own.1).collect();
        let others = rows.split_off(3);
        let noise = rows
            .iter()
            .map(|row| self.pieces[row.piece].growth.profile.scale)
            .fold(0.0, f64::max);
        let limit = (WITHIN.0 * noise).max(WITHIN.1 * gap);
        let mut model = self.surface(&rows, limit)?;
        for row in others {
            if self.distance(&model, row.piece) < gap / 4.0 {
                rows.push(row);
                match self.surface(&rows, limit) {
                    Some(wider) => model = wider,
                    None => drop(rows.pop()),
                }
            }
        }
        let lines = all.iter().filter(|row| row.is_line).count();
        if first.is_line
            && model.kind != Kind::Flat(2)
            && rows.len() < LINES_ON_A_CYLINDER.min(lines)
        {
            return None;
        }
        let is_on_it = |&piece: &usize| {
            rows.iter().any(|row| row.piece == piece) || self.distance(&model, piece) < 2.0 * limit
        };
        let on_it = (0..self.pieces.len()).filter(is_on_it).collect();
        Some((model, on_it))
    }
}

/// The `pieces`, with a surface in place of each set of rows.
pub(super) fn join_rows(climber: Climber<'_>, mut pieces: Vec<Candidate>) -> Vec<Candidate> {
    if climber.field.cloud.variables != 3 {
        return pieces;
    }
    loop {
        let all: Vec<Row> = (0..pieces.len())
            .filter_map(|piece| Row::of(climber, &pieces, piece))
            .collect();
        let rows = Rows {
            climber,
            pieces: &pieces,
        };
        let Some((model, on_it)) = all
            .iter()
            .find_map(|first| rows.through(first, &all).or_else(|| rows.beside(first)))
        else {
            break;
        };
        let members: Vec<usize> = on_it
            .iter()
            .rev()
            .flat_map(|&piece| pieces.remove(piece).members)
            .collect();
        let growth = Growth::new(climber.field, model, &members);
        let growth = growth.extended(climber.field, 1.0).unwrap_or(growth);
        pieces.push(Candidate::new(climber.field, growth));
    }
    pieces
}
