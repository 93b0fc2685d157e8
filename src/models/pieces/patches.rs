//! The connected parts of a piece.

use std::cmp::Reverse;

use crate::models::cloud::Cloud;
use crate::models::shapes::Extent;
use crate::numbers::linalg::in_pieces;
use crate::points::tree::Tree;

/// Each member of a surface is linked to so many of the nearest others.
const LINKS: usize = 6;

/// Points at random leave wider gaps along a curve, so its members need more links.
const LINKS_ON_A_CURVE: usize = 16;

/// A link may be so many times as long as the longest of the member that it leads to. Without a limit, a part with
/// few points would be tied to whatever is nearest.
const LONGEST: f64 = 2.0;

/// The most members that are linked. The others join the part of the nearest of those.
const MOST_LINKED: usize = 10_000;

/// A connected part of a [`Piece`](crate::Piece), such as one of two holes on the same axis.
///
/// ```
/// use stable_border_basis::Pieces;
///
/// // A wall with a door in it.
/// let wall = (0..=100).chain(140..=200).map(|i| f64::from(i) / 20.0).map(|t| [0.6 * t, 0.8 * t + (99.0 * t).sin() / 1e3]);
/// let scene = Pieces::find(wall)?;
/// let patches = scene.pieces()[0].patches();
/// let lengths: Vec<_> = patches.iter().filter_map(|patch| Some(patch.extent()?.length()?.round())).collect();
/// assert_eq!(lengths, [5.0, 3.0]);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Patch {
    pub(crate) members: Vec<usize>,
    pub(crate) extent: Option<Extent>,
}

impl Patch {
    /// Its points, counted from 0, in rising order.
    #[must_use]
    pub fn members(&self) -> &[usize] {
        &self.members
    }

    /// How far it reaches along its shape, if the piece is a named one.
    #[must_use]
    pub fn extent(&self) -> Option<&Extent> {
        self.extent.as_ref()
    }
}

/// The `members` of a piece, in connected parts by falling size.
pub(super) fn connected_parts(all: &Cloud, members: &[usize], dimension: usize) -> Vec<Vec<usize>> {
    let cloud = all.subset(members);
    let sample = cloud.subset(&cloud.varied_sample(MOST_LINKED));
    let linked = sample.subset(&sample.different());
    let tree = Tree::new(&linked.coordinates, linked.variables);
    let roots = link(
        &linked,
        &tree,
        if dimension == 1 {
            LINKS_ON_A_CURVE
        } else {
            LINKS
        },
    );
    if roots.iter().all(|root| *root == roots[0]) {
        return vec![members.to_vec()];
    }
    let nearest = in_pieces(cloud.count(), 4096, |points| {
        let nearest = points.map(|point| tree.nearest(cloud.point(point)).1);
        nearest.collect::<Vec<_>>()
    });
    let mut parts = vec![Vec::new(); linked.count()];
    for (&member, nearest) in members.iter().zip(nearest.concat()) {
        parts[roots[nearest]].push(member);
    }
    parts.retain(|part| !part.is_empty());
    parts.sort_by_key(|part| (Reverse(part.len()), part[0]));
    parts
}

/// For each point, one that stands for its part.
fn link(cloud: &Cloud, tree: &Tree, links: usize) -> Vec<usize> {
    let count = (links + 1).min(cloud.count());
    let nearest: Vec<_> = cloud
        .iter()
        .map(|point| tree.several(point, count))
        .collect();
    let mut partition = Partition::new(cloud.count());
    for (point, others) in nearest.iter().enumerate() {
        for (rank, &(square, other)) in others.iter().enumerate() {
            let (longest_square, _) = nearest[other][count - 1];
            // Every point has one link at least, so that none is a part by itself.
            if rank <= 1 || square <= LONGEST * LONGEST * longest_square {
                partition.join(point, other);
            }
        }
    }
    (0..cloud.count())
        .map(|point| partition.root(point))
        .collect()
}

/// Disjoint sets of the numbers below some count, by union and find.
pub(super) struct Partition {
    parents: Vec<usize>,
}

impl Partition {
    /// Each number by itself.
    pub fn new(count: usize) -> Self {
        Self {
            parents: (0..count).collect(),
        }
    }

    /// The number that stands for the set of this one.
    pub fn root(&mut self, mut number: usize) -> usize {
        while self.parents[number] != number {
            self.parents[number] = self.parents[self.parents[number]];
            number = self.parents[number];
        }
        number
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let root_of_a = self.root(a);
        self.parents[root_of_a] = self.root(b);
    }
}
