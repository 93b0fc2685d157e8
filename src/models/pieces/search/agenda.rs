//! Which moves to try next. Each is tried once for a piece, and again when that has grown or shrunk by much.

use std::collections::{HashSet, VecDeque};

use super::groups::{all_arcs, chains, clumps, pairs};
use super::moves::Move;
use super::scene::{Id, Scene};
use super::seeds::{PROMISING, Seed, seeds_around};
use super::trial::Change;
use crate::models::pieces::catalogue::Kind;
use crate::numbers::linalg::in_pieces;
use crate::numbers::random::Random;
use crate::points::sample;

/// The strays around which seeds are sought in one look.
const STRAYS_AT_A_TIME: usize = 256;

/// The members of each piece around which seeds of a sharper piece are sought.
const MEMBERS_LOOKED_AT: usize = 24;

/// After so many seeds in a row have failed, the less significant ones of that look are given up.
const PATIENCE: usize = 48;

/// After so many looks that led to nothing, the strays that have not been looked at are given up.
const FRUITLESS_LOOKS: usize = 2;

/// The patches that cover a free-form surface can be improved without end. After this much [work](Scene::work), which
/// takes some seconds, pieces are only added among the strays, and after twice as much the search ends.
const MOST_WORK: usize = 25_000_000;

/// A number has changed much if it has by this factor.
const MUCH: f64 = 1.3;

/// What is done with some pieces.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Step {
    Drop,
    Recast,
    Merge,
    Split,
    SplitBySide,
    SearchStrays,
    SearchWithin,
    Cover,
    AddVariety,
}

/// The moves that a search may make.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    /// It only adds pieces among the first strays that it looks at, and parts those that are two layers.
    Pilot,
    Everything,
}

pub(super) struct Agenda {
    scope: Scope,
    queue: VecDeque<Move>,
    /// Each step that has been taken, with the numbers and the rough sizes of its pieces.
    taken: HashSet<(Step, Vec<(Id, i32)>)>,
    /// All points, in random order.
    order: Vec<usize>,
    /// For each stray, how many of its neighbours were strays when it was last looked at.
    stray_neighbours: Vec<Option<usize>>,
    /// For each point, a bit for each dimension in which it was part of a piece that did not pay.
    spent: Vec<u64>,
    /// The seeds that have been tried since the last look or the last new piece, and the looks since that piece.
    fruitless_seeds: usize,
    fruitless_looks: usize,
}

/// A number that changes only when the `size` does by much.
fn rough(size: usize) -> i32 {
    (size as f64).log(MUCH) as i32
}

fn dimension_bit(dimension: usize) -> u64 {
    1 << dimension.min(63)
}

impl Agenda {
    pub fn new(points: usize, scope: Scope) -> Self {
        let mut order: Vec<usize> = (0..points).collect();
        order.sort_unstable_by_key(|&point| Random::hash(point as u64));
        Self {
            scope,
            queue: VecDeque::new(),
            taken: HashSet::new(),
            order,
            stray_neighbours: vec![None; points],
            spent: vec![0; points],
            fruitless_seeds: 0,
            fruitless_looks: 0,
        }
    }

    /// Up to `most` moves. There are none when all have been tried, or enough.
    pub fn next_moves(&mut self, scene: &Scene<'_>, most: usize) -> Vec<Move> {
        let mut moves = Vec::new();
        if scene.work() > 2 * MOST_WORK {
            return moves;
        }
        if scene.work() > MOST_WORK {
            self.queue.retain(|queued| matches!(queued, Move::Add(_)));
        }
        while moves.len() < most {
            match self.queue.pop_front() {
                Some(Move::Add(seed))
                    if self.fruitless_seeds >= PATIENCE || !self.is_promising(scene, &seed) => {}
                Some(next) => {
                    self.fruitless_seeds += usize::from(matches!(next, Move::Add(_)));
                    moves.push(next);
                }
                None if moves.is_empty() && self.refill(scene) => {}
                None => break,
            }
        }
        moves
    }

    pub fn repeat(&mut self, tried: Move) {
        self.queue.push_front(tried);
    }

    pub fn note_success(&mut self, tried: &Move) {
        if matches!(tried, Move::Add(_)) {
            self.fruitless_seeds = 0;
            self.fruitless_looks = 0;
        }
    }

    /// Other seeds among the members of a piece that did not pay would only lead to it again.
    pub fn note_failure(&mut self, tried: &Move, change: &Change) {
        if let (Move::Add(seed), Some((_, piece))) = (tried, change.added.last()) {
            for &point in &piece.members {
                self.spent[point] |= dimension_bit(seed.model.locus.dimension());
            }
        }
    }

    /// Whether a `seed` explains its inliers clearly better than they are, and is not spent.
    fn is_promising(&self, scene: &Scene<'_>, seed: &Seed) -> bool {
        let mut promise = seed.significance;
        let mut fresh = 0;
        for &point in &seed.inliers {
            if scene.owner(point).is_some() {
                promise -= (2.0 * scene.density(point).value()).ln().max(0.0);
            }
            fresh +=
                usize::from(self.spent[point] & dimension_bit(seed.model.locus.dimension()) == 0);
        }
        promise > PROMISING && 4 * fresh > seed.inliers.len()
    }

    /// Queues the first sort of move that has any untried, the cheap and likely ones first. Says whether it found one.
    fn refill(&mut self, scene: &Scene<'_>) -> bool {
        if self.scope == Scope::Pilot {
            return (self.is_new(scene, Step::SearchStrays, &[]) && self.search_strays(scene))
                || self.queue_for_each(scene, Step::SplitBySide, Move::SplitBySide);
        }
        if scene.work() > MOST_WORK {
            return self.search_strays(scene);
        }
        self.search_strays(scene)
            || self.queue_for_each(scene, Step::SplitBySide, Move::SplitBySide)
            || self.queue_for_each(scene, Step::Recast, Move::Recast)
            || self.queue_for_each(scene, Step::Drop, Move::Drop)
            || self.queue_clumps(scene)
            || self.queue_merges(scene, pairs(scene))
            || self.search_within_pieces(scene)
            || self.queue_merges(scene, chains(scene, |piece| piece.is_doubtful(scene.field)))
            || self.queue_merges(scene, chains(scene, |_| true))
            || self.queue_merges(scene, Vec::from_iter(all_arcs(scene)))
            || self.queue_for_each(scene, Step::Split, Move::Split)
            || self.queue_variety(scene)
    }

    /// Notes that a `step` is taken with these pieces, and says whether it is the first time.
    fn is_new(&mut self, scene: &Scene<'_>, step: Step, ids: &[Id]) -> bool {
        let mut pieces = Vec::new();
        for &id in ids {
            let size = scene.piece(id).map_or(1, |piece| piece.members.len());
            pieces.push((id, rough(size)));
        }
        // Whether a piece is needed depends on the others.
        if step == Step::Drop {
            pieces.push((scene.next_id(), scene.pieces().count() as i32));
        }
        self.taken.insert((step, pieces))
    }

    fn queue_for_each(&mut self, scene: &Scene<'_>, step: Step, make: fn(Id) -> Move) -> bool {
        for (id, _) in scene.pieces() {
            if self.is_new(scene, step, &[id]) {
                self.queue.push_back(make(id));
            }
        }
        !self.queue.is_empty()
    }

    fn queue_merges(&mut self, scene: &Scene<'_>, groups: Vec<Vec<Id>>) -> bool {
        for group in groups {
            if self.is_new(scene, Step::Merge, &group) {
                self.queue.push_back(Move::Merge(group));
            }
        }
        !self.queue.is_empty()
    }

    /// A face that is smaller than a neighbourhood has no flat seed, but is left over once its neighbours are found.
    fn queue_clumps(&mut self, scene: &Scene<'_>) -> bool {
        for clump in clumps(scene) {
            if self
                .taken
                .insert((Step::Cover, vec![(clump[0], rough(clump.len()))]))
            {
                self.queue.push_back(Move::Cover(clump));
            }
        }
        !self.queue.is_empty()
    }

    /// Hypersurfaces in few variables are reached by merging, so this is for the other varieties.
    fn queue_variety(&mut self, scene: &Scene<'_>) -> bool {
        let field = scene.field;
        let mut is_settled = vec![false; scene.next_id()];
        for (id, piece) in scene.pieces() {
            let is_merged_otherwise =
                field.cloud.variables <= 3 && piece.model.locus.codimension() == 1;
            is_settled[id] = is_merged_otherwise || !piece.is_doubtful(field);
        }
        let is_open = |point: &usize| scene.owner(*point).is_none_or(|id| !is_settled[id]);
        let open: Vec<usize> = (0..field.count()).filter(is_open).collect();
        if 4 * open.len() > field.count()
            && scene.catalogue.allows(Kind::Variety)
            && self.is_new(scene, Step::AddVariety, &[])
        {
            self.queue.push_back(Move::AddVariety(open));
        }
        !self.queue.is_empty()
    }

    /// Looks at the strays that have not been looked at, or whose neighbours have changed much since.
    fn search_strays(&mut self, scene: &Scene<'_>) -> bool {
        let most = match self.scope {
            Scope::Pilot => STRAYS_AT_A_TIME / 4,
            Scope::Everything => STRAYS_AT_A_TIME,
        };
        let mut points = Vec::new();
        for &point in self
            .order
            .iter()
            .filter(|&&point| scene.owner(point).is_none())
        {
            let neighbours = scene.field.neighbours(point);
            let strays = neighbours
                .filter(|&other| scene.owner(other).is_none())
                .count();
            let before = self.stray_neighbours[point];
            if before
                .is_some_and(|before| before.max(strays) as f64 <= MUCH * before.min(strays) as f64)
            {
                continue;
            }
            if before.is_some() {
                self.spent[point] = 0;
            } else if self.fruitless_looks >= FRUITLESS_LOOKS {
                continue;
            }
            self.stray_neighbours[point] = Some(strays);
            points.push(point);
            if points.len() == most {
                break;
            }
        }
        self.fruitless_looks += usize::from(points.len() == most);
        self.queue_seeds(scene, &points);
        !points.is_empty()
    }

    /// A thick piece may hide sharp ones.
    fn search_within_pieces(&mut self, scene: &Scene<'_>) -> bool {
        let mut points = Vec::new();
        for (id, piece) in scene.pieces() {
            if self.is_new(scene, Step::SearchWithin, &[id]) {
                let chosen = sample(piece.members.len(), MEMBERS_LOOKED_AT);
                points.extend(chosen.into_iter().map(|i| piece.members[i]));
            }
        }
        self.queue_seeds(scene, &points);
        !points.is_empty()
    }

    /// Queues the seeds around these `points`, the most significant first.
    fn queue_seeds(&mut self, scene: &Scene<'_>, points: &[usize]) {
        let stretches = in_pieces(points.len(), 8, |stretch| {
            let mut seeds = Vec::new();
            for &point in &points[stretch] {
                let is_free = |other| {
                    scene
                        .owner(other)
                        .is_none_or(|id| Some(id) == scene.owner(point))
                };
                seeds.extend(seeds_around(scene, point, is_free));
            }
            seeds
        });
        self.fruitless_seeds = 0;
        let mut seeds = stretches.concat();
        seeds.sort_by(|a, b| b.significance.total_cmp(&a.significance));
        self.queue
            .extend(seeds.into_iter().map(Box::new).map(Move::Add));
    }
}
