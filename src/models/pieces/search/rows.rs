//! Rows of probes. A surface that was probed along a few lines or rings has its points on those curves, and they are
//! what the score finds. But the rows were the user's choice, so they are reported as their surface.

use super::candidate::Candidate;
use super::growth::Growth;
use super::scene::{Id, Scene};
use super::score::HIGHEST_WAVES;
use super::trial::Trial;
use crate::models::cloud::Cloud;
use crate::models::pieces::catalogue::{FITTED_POINTS, Model};
use crate::models::principal::Axes;
use crate::models::shapes::ShapeKind;
use crate::models::statistics::median;
use crate::numbers::linalg::short::dot;
use crate::points::tree::Tree;

/// The cosine of the widest angle between parallel rows.
const PARALLEL: f64 = 0.99;

/// A row is straight, or level, if it is this much narrower than long. Rows may miss their surface by a third of
/// that share of the gap between them.
const STRAIGHT: f64 = 0.03;

/// Any three parallel lines lie on a cylinder, and so do four edges of a box. Among other lines, it takes this many.
const LINES_ON_A_CYLINDER: usize = 5;

/// A more complex surface must bring the rows closer by this factor.
const CLOSER: f64 = 1.2;

struct Row {
    id: Id,
    cloud: Cloud,
    scale: f64,
    is_line: bool,
    /// Along a line, or across the plane of a ring.
    direction: Vec<f64>,
}

impl Row {
    fn of(scene: &Scene<'_>, id: Id, piece: &Candidate) -> Option<Self> {
        let cloud = scene.field.cloud.subset(&piece.members);
        let axes = Axes::new(&cloud)?;
        let is_curve = piece.dimension() == 1;
        let is_line = axes.spread(2) < STRAIGHT * axes.spread(1);
        (is_curve && axes.spread(3) < STRAIGHT * axes.spread(1)).then(|| Self {
            id,
            cloud: cloud.sample(FITTED_POINTS / 2),
            scale: piece.scale,
            is_line,
            direction: axes.direction(if is_line { 1 } else { 3 }).to_vec(),
        })
    }

    fn is_parallel_to(&self, other: &Self) -> bool {
        self.is_line == other.is_line && dot(&self.direction, &other.direction).abs() > PARALLEL
    }

    fn gap_to(&self, other: &Self) -> f64 {
        let tree = Tree::new(&other.cloud.coordinates, 3);
        median(self.cloud.iter().map(|point| tree.nearest(point).0)).sqrt()
    }
}

/// Puts a surface in place of each set of rows.
pub(super) fn join_rows(scene: &mut Scene<'_>) {
    if scene.field.cloud.variables != 3 {
        return;
    }
    while let Some((model, ids)) = next_surface(scene) {
        let mut trial = Trial::new(scene);
        let mut members = Vec::new();
        for piece in ids.into_iter().filter_map(|id| trial.remove(id)) {
            members.extend(&piece.members);
        }
        let near_strays = strays_near(scene, &model, &members);
        members.extend(near_strays);
        let Some(surface) = Growth::start(&trial, model, &members).finished() else {
            return;
        };
        trial.add(surface);
        scene.apply(trial.into_change());
    }
}

/// The strays that are as near to a `model` as its `members` are. They are rows that were too sparse to be found.
fn strays_near(scene: &Scene<'_>, model: &Model, members: &[usize]) -> Vec<usize> {
    let cloud = &scene.field.cloud;
    let limit = HIGHEST_WAVES * model.locus.scatter(&cloud.subset(members));
    let squares = model.locus.square_distances(cloud);
    let is_near = |&point: &usize| scene.owner(point).is_none() && squares[point] < limit * limit;
    (0..cloud.count()).filter(is_near).collect()
}

/// A surface, and the two or more pieces that it stands for.
fn next_surface(scene: &Scene<'_>) -> Option<(Model, Vec<Id>)> {
    let rows: Vec<Row> = scene
        .pieces()
        .filter_map(|(id, piece)| Row::of(scene, id, piece))
        .collect();
    for row in &rows {
        if let Some(found) =
            surface_under(scene, row).or_else(|| surface_through(scene, row, &rows))
        {
            return Some(found);
        }
    }
    None
}

/// A surface among the pieces that reaches a `row` and holds it, as a face does its edge. Any two rings lie on a
/// sphere, so it may have to become another kind for that.
fn surface_under(scene: &Scene<'_>, row: &Row) -> Option<(Model, Vec<Id>)> {
    let curve = scene.piece(row.id)?;
    let is_on_the_curve = |point: usize| curve.members.binary_search(&point).is_ok();
    for (id, surface) in scene.pieces().filter(|(_, piece)| piece.dimension() == 2) {
        let mut neighbours = surface
            .members
            .iter()
            .flat_map(|&point| scene.field.neighbours(point));
        if !neighbours.any(is_on_the_curve) {
            continue;
        }
        let limit = HIGHEST_WAVES * surface.scale;
        if surface.model.locus.scatter(&row.cloud) < limit {
            return Some((surface.model.clone(), vec![id, row.id]));
        }
        let members = scene
            .field
            .cloud
            .subset(&surface.members)
            .sample(FITTED_POINTS);
        if let Some(model) = simplest_surface(scene, &[&members, &row.cloud], row.is_line, limit) {
            return Some((model, vec![id, row.id]));
        }
    }
    None
}

/// The surface through the `first` row and its two nearest parallels, with all pieces that lie on it.
fn surface_through(scene: &Scene<'_>, first: &Row, all: &[Row]) -> Option<(Model, Vec<Id>)> {
    let parallels = all.iter().filter(|row| row.is_parallel_to(first));
    let mut parallels: Vec<(f64, &Row)> = parallels.map(|row| (first.gap_to(row), row)).collect();
    parallels.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (gap, _) = *parallels.get(2)?;
    let mut rows: Vec<&Row> = parallels.into_iter().map(|(_, row)| row).collect();
    let further = rows.split_off(3);
    let noise = rows.iter().map(|row| row.scale).fold(0.0, f64::max);
    let limit = (HIGHEST_WAVES * noise).max(STRAIGHT * gap / 3.0);
    let surface = |rows: &[&Row]| {
        let clouds: Vec<&Cloud> = rows.iter().map(|row| &row.cloud).collect();
        simplest_surface(scene, &clouds, first.is_line, limit)
    };
    let mut model = surface(&rows)?;
    for row in further {
        if model.locus.scatter(&row.cloud) < gap / 4.0 {
            rows.push(row);
            match surface(&rows) {
                Some(wider) => model = wider,
                None => drop(rows.pop()),
            }
        }
    }
    let lines = all.iter().filter(|row| row.is_line).count();
    let is_bent = model.kind.shape(3) != Some(ShapeKind::Plane);
    if first.is_line && is_bent && rows.len() < LINES_ON_A_CYLINDER.min(lines) {
        return None;
    }
    let mut ids = Vec::new();
    for (id, piece) in scene.pieces() {
        let scatter = model
            .locus
            .scatter(&scene.field.cloud.subset(&piece.members));
        if rows.iter().any(|row| row.id == id) || scatter < 2.0 * limit {
            ids.push(id);
        }
    }
    Some((model, ids))
}

/// The simplest surface that holds all the `rows` within a `limit`, unless another is clearly closer.
fn simplest_surface(
    scene: &Scene<'_>,
    rows: &[&Cloud],
    are_lines: bool,
    limit: f64,
) -> Option<Model> {
    use ShapeKind::{Cone, Cylinder, Plane, Sphere};
    let shapes: &[ShapeKind] = if are_lines {
        &[Plane, Cylinder]
    } else {
        &[Plane, Sphere, Cylinder, Cone]
    };
    let coordinates: Vec<f64> = rows
        .iter()
        .flat_map(|row| row.coordinates.iter().copied())
        .collect();
    let cloud = Cloud {
        coordinates: coordinates.into(),
        ..rows[0].clone()
    };
    let mut kinds = scene.catalogue.kinds(2, 1);
    kinds.retain(|&kind| {
        scene.catalogue.reports(kind) && kind.shape(3).is_some_and(|shape| shapes.contains(&shape))
    });
    let mut best = None;
    let mut needed = limit;
    for kind in kinds {
        let Some(model) = scene.catalogue.fit(kind, &cloud) else {
            continue;
        };
        let model = scene.catalogue.trimmed(model, &cloud);
        let distance = model.locus.scatter(&cloud);
        let holds_each = rows
            .iter()
            .all(|row| model.locus.scatter(row) < 2.0 * limit);
        if distance < needed && holds_each {
            if kind.shape(3) == Some(Plane) {
                return Some(model);
            }
            needed = distance / CLOSER;
            best = Some(model);
        }
    }
    best
}
