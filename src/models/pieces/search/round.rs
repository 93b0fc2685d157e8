//! The search on one sample: grow, choose, and improve.

use std::collections::HashMap;
use std::ops::ControlFlow;

use super::candidate::Candidate;
use super::climbing::Climber;
use super::factors::{Parts, factors, hosts};
use super::seeds::{PROMISING, Seed, seeds};
use super::selection::Selection;
use crate::models::cloud::Cloud;
use crate::models::pieces::locus::Kind;
use crate::models::statistics::median;
use crate::numbers::linalg::in_pieces;
use crate::points::tree::square_between;

/// The seeds that are grown side by side.
const BATCH: usize = 4;

/// The seeds end after so many batches in a row that gain nothing.
const PATIENCE: usize = 8;

/// The most times that the chosen pieces are improved, and the share that the scene must gain for a further time.
const IMPROVEMENTS: usize = 6;
const PROGRESS: f64 = 0.02;

/// A seed on a piece with plain noise must beat it by this factor, since it is the best of many trials.
const INCUMBENT: f64 = 1.3;

/// So must one of a lower dimension beat what it owes to lying within a piece.
const WITHIN: f64 = 1.5;

/// Two pieces are tried as one that fits within so many times their noise.
const UNITED: f64 = 3.0;

/// A piece is tried together with so many others, which are the nearest as so many members of each tell.
const PARTNERS: usize = 3;
const MARKS: usize = 40;

/// The share of the points that are taken for no strays, where nothing else tells.
const CROWDED: f64 = 0.6;

pub(super) struct Round<'a> {
    climber: Climber<'a>,
    selection: Selection<'a>,
    /// Those that are yet to be grown, and all.
    seeds: Vec<Seed>,
    fragments: Vec<Seed>,
    /// The sets of pieces that have been improved on.
    tried: Vec<Vec<usize>>,
    /// For each piece that has been tested for factors, the size of the pool then.
    irreducible: HashMap<usize, usize>,
    /// It is told the number of pieces.
    observer: &'a mut dyn FnMut(usize) -> ControlFlow<()>,
}

/// What to make more candidates of.
enum Task {
    Piece(Box<Candidate>),
    Union(Vec<usize>, Vec<Kind>, f64),
}

impl<'a> Round<'a> {
    /// The pieces, starting from those of an `earlier` round.
    pub fn run(
        climber: Climber<'a>,
        earlier: &[Candidate],
        observer: &'a mut dyn FnMut(usize) -> ControlFlow<()>,
    ) -> Vec<Candidate> {
        let mut round = Self {
            selection: Selection::new(climber.field),
            seeds: Vec::new(),
            fragments: Vec::new(),
            tried: Vec::new(),
            irreducible: HashMap::new(),
            climber,
            observer,
        };
        round.offer_each(earlier, |piece, _| {
            vec![climber.grow(piece.growth.model.clone(), &piece.members)]
        });
        let is_open = |&p: &usize| {
            round
                .selection
                .choice
                .owner(p)
                .is_none_or(|owner| round.selection.pool[owner].waviness > 0.0)
        };
        let open: Vec<usize> = (0..climber.field.count()).filter(is_open).collect();
        round.seeds = seeds(climber.field, climber.catalogue, &open, |_| true);
        round.fragments = round.seeds.clone();
        if round.explore().is_continue() {
            round.sow_among_strays();
            for pass in 0..IMPROVEMENTS {
                let before = round.selection.choice.worth;
                if round.explore().is_break()
                    || round.improve().is_break()
                    || (pass > 0 && round.selection.choice.worth < before * (1.0 + PROGRESS))
                {
                    break;
                }
            }
        }
        round.choose();
        round.refuse_approximations();
        round.distinct_pieces()
    }

    /// Offers what `make` makes of each task, given the pool, as far as those are pieces. Says whether the scene gained.
    fn offer_each<T: Sync>(
        &mut self,
        tasks: &[T],
        make: impl Fn(&T, &[Candidate]) -> Vec<Candidate> + Sync,
    ) -> bool {
        let Climber { field, catalogue } = self.climber;
        let is_piece = |own: &Candidate| catalogue.admits(own.kind()) && own.is_piece(field);
        let found = in_pieces(tasks.len(), 1, |i| {
            make(&tasks[i.start], &self.selection.pool)
                .into_iter()
                .filter(is_piece)
                .collect::<Vec<_>>()
        });
        self.selection.offer(found.into_iter().flatten())
    }

    /// Seeds among the strays alone. Beside a piece, the first ones only saw that piece.
    fn sow_among_strays(&mut self) {
        let (Climber { field, catalogue }, choice) = (self.climber, &self.selection.choice);
        let is_stray = |p: usize| choice.owner(p).is_none();
        let beside: Vec<usize> = (0..field.count())
            .filter(|&p| is_stray(p) && !field.neighbours(p).all(is_stray))
            .collect();
        self.seeds = seeds(field, catalogue, &beside, is_stray);
        self.fragments.extend(self.seeds.iter().cloned());
    }

    /// The score of a seed, less what its points gain already.
    fn promise(&self, seed: &Seed) -> f64 {
        let (choice, n, mut promise) = (
            &self.selection.choice,
            self.climber.field.cloud.variables,
            seed.score,
        );
        for &p in &seed.members {
            let Some(owner) = choice.owner(p).map(|owner| &self.selection.pool[owner]) else {
                continue;
            };
            // A curve within a surface gains on top of it, however close the points are to that.
            let shared = seed.each * (n - owner.dimension()) as f64 / (n - seed.dimension) as f64;
            promise -= match choice.values[p].max(0.0) {
                _ if owner.dimension() > seed.dimension => WITHIN * shared,
                value if owner.has_waves() => value,
                value => INCUMBENT * value,
            };
        }
        promise
    }

    /// Takes out the most promising seeds that are apart, and those that would only repeat them.
    fn batch(&mut self) -> Vec<Seed> {
        let all = std::mem::take(&mut self.seeds).into_iter();
        let mut ranked: Vec<(f64, Seed)> = all.map(|seed| (self.promise(&seed), seed)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut batch: Vec<Seed> = Vec::new();
        for (promise, seed) in ranked {
            if batch
                .iter()
                .any(|own| own.dimension == seed.dimension && own.members.contains(&seed.point))
            {
                continue;
            }
            match batch.len() < BATCH && promise > PROMISING {
                true => batch.push(seed),
                false => self.seeds.push(seed),
            }
        }
        batch
    }

    fn explore(&mut self) -> ControlFlow<()> {
        let (climber, mut idle) = (self.climber, 0);
        while idle < PATIENCE {
            (self.observer)(self.selection.choice.chosen.len())?;
            let batch = self.batch();
            if batch.is_empty() {
                return ControlFlow::Continue(());
            }
            idle = if self.offer_each(&batch, |seed, known| climber.climb_from(seed, known)) {
                0
            } else {
                idle + 1
            };
        }
        self.seeds.clear();
        ControlFlow::Continue(())
    }

    /// A chosen piece that is reducible, with its factors.
    fn union(&mut self) -> Option<(usize, Parts)> {
        let Selection { pool, choice, .. } = &self.selection;
        for &piece in &choice.chosen {
            // Only a new part can change the verdict.
            let since = self.irreducible.insert(piece, pool.len());
            if since.is_none_or(|since| {
                pool[since..]
                    .iter()
                    .any(|new| pool[piece].covers(&new.members) > 0.5)
            }) && let Some(parts) = factors(self.climber, &pool[piece], pool)
            {
                return Some((piece, parts));
            }
        }
        None
    }

    /// Makes the best choice that has no reducible piece.
    fn choose(&mut self) {
        self.selection.revise();
        let climber = self.climber;
        // Each turn bans a candidate, and adds only ones of lower degree.
        while let Some((piece, parts)) = self.union() {
            self.offer_each(&parts, |(model, members), _| {
                vec![climber.grow(model.clone(), members)]
            });
            self.selection.ban(piece);
        }
    }

    /// The chosen pieces, of which each has taken over the stretches of it.
    fn distinct_pieces(&self) -> Vec<Candidate> {
        let mut pieces = self.selection.pieces();
        for i in (0..pieces.len()).rev() {
            if let Some(hosted) = hosts(self.climber, &pieces[i], &pieces) {
                for (p, host) in hosted {
                    pieces[host].members.push(p);
                }
                pieces.remove(i);
            }
        }
        pieces
    }

    /// An equation of high degree can follow any smooth surface for a while. It is a piece only if its noise is plain.
    fn refuse_approximations(&mut self) {
        loop {
            let Selection { pool, choice, .. } = &self.selection;
            let is_approximate = |&&piece: &&usize| {
                pool[piece].has_waves()
                    && matches!(pool[piece].kind(), Kind::Degree(3..) | Kind::Searched)
            };
            let Some(&piece) = choice.chosen.iter().find(is_approximate) else {
                return;
            };
            self.selection.ban(piece);
            self.choose();
        }
    }

    /// The pieces that may be parts of one thing: each with those nearest to it, and all that touch in a chain.
    /// A large flat with plain noise is whole.
    fn groups(&self) -> Vec<Vec<usize>> {
        let (Selection { pool, choice, .. }, field) = (&self.selection, self.climber.field);
        let mut open = choice.chosen.clone();
        open.retain(|&piece| {
            pool[piece].is_doubtful(field) || !matches!(pool[piece].kind(), Kind::Flat(_))
        });
        let marks: Vec<Cloud> = open
            .iter()
            .map(|&piece| field.cloud.subset(&pool[piece].members).sample(MARKS))
            .collect();
        let gap = |a: usize, b: usize| {
            marks[a]
                .iter()
                .flat_map(|x| marks[b].iter().map(move |y| square_between(x, y)))
                .fold(f64::MAX, f64::min)
        };
        let (mut groups, mut chains) = (Vec::new(), Vec::<Vec<usize>>::new());
        for (a, &piece) in open.iter().enumerate() {
            let is_alike =
                |other: usize| other != piece && pool[other].dimension() == pool[piece].dimension();
            let mut others: Vec<(f64, usize)> = (0..open.len())
                .filter(|&b| is_alike(open[b]))
                .map(|b| (gap(a, b), open[b]))
                .collect();
            others.sort_by(|a, b| a.0.total_cmp(&b.0));
            groups.extend(
                others
                    .iter()
                    .take(PARTNERS)
                    .map(|other| vec![piece, other.1]),
            );

            let touches = |&other: &usize| {
                is_alike(other)
                    && pool[piece]
                        .growth
                        .support
                        .iter()
                        .any(|&p| choice.owner(p) == Some(other))
            };
            let (joined, apart): (Vec<_>, Vec<_>) = chains
                .into_iter()
                .partition(|chain| chain.iter().any(touches));
            chains = apart;
            chains.push([joined.concat(), vec![piece]].concat());
        }
        groups.extend(chains.into_iter().filter(|chain| chain.len() > 2));
        groups.iter_mut().for_each(|group| group.sort_unstable());
        groups
    }

    fn is_new(&mut self, pieces: &[usize]) -> bool {
        let is_new = !self.tried.iter().any(|own| own == pieces);
        self.tried.extend(is_new.then(|| pieces.to_vec()));
        is_new
    }

    fn unions(&mut self) -> Vec<Task> {
        let (Climber { field, catalogue }, mut tasks) = (self.climber, Vec::new());
        let searched = self.climber.tries_any_degree().then_some(Kind::Searched);
        for group in self.groups() {
            if self.is_new(&group) {
                let Selection { pool, choice, .. } = &self.selection;
                let members = group
                    .iter()
                    .flat_map(|&piece| choice.members(piece))
                    .collect();
                let noise = group
                    .iter()
                    .map(|&piece| pool[piece].growth.profile.scale)
                    .fold(0.0, f64::max);
                let mut kinds = catalogue.ladder(pool[group[0]].dimension(), searched.is_some());
                // The product of their equations would fit, and say nothing.
                let degree: u64 = group
                    .iter()
                    .map(|&piece| pool[piece].growth.model.locus.degree())
                    .sum();
                let is_wavy = group.iter().any(|&piece| pool[piece].waviness > 0.0);
                kinds.retain(|kind| {
                    kind.degree() < Some(degree) || (is_wavy && matches!(kind, Kind::Named(_)))
                });
                kinds.extend(searched.filter(|_| {
                    group.len() > 2 || pool[group[0]].growth.model.locus.codimension() > 1
                }));
                tasks.push(Task::Union(members, kinds, UNITED * noise));
            }
        }
        // What is left may be one thing that no neighbourhood shows, for too few points or too many dimensions.
        if self.is_new(&[]) {
            let Selection { pool, choice, .. } = &self.selection;
            let rest: Vec<usize> = (0..field.count())
                .filter(|&p| {
                    choice
                        .owner(p)
                        .is_none_or(|owner| pool[owner].is_doubtful(field))
                })
                .collect();
            let most = median(field.widths.iter().copied()) / 3.0;
            let n = field.cloud.variables;
            let mut ladders: Vec<_> = (1..n)
                .filter(|&d| d + 1 == n || (n <= 3 && !catalogue.has_span()))
                .map(|d| catalogue.ladder(d, false))
                .collect();
            ladders.extend(searched.map(|kind| vec![kind]));
            let crowded = field.crowded(&rest, CROWDED);
            tasks.extend(
                searched
                    .filter(|_| n > 3 && crowded.len() > n + 3)
                    .map(|kind| Task::Union(crowded, vec![kind], most)),
            );
            tasks.extend(
                ladders
                    .into_iter()
                    .filter(|_| rest.len() > n + 3)
                    .map(|kinds| Task::Union(rest.clone(), kinds, most)),
            );
        }
        tasks
    }

    fn attempt(&mut self, tasks: &[Task]) -> ControlFlow<()> {
        let (climber, choice) = (self.climber, &self.selection.choice);
        let is_loose = |fragment: &&Seed| {
            2 * fragment
                .members
                .iter()
                .filter(|&&p| choice.owner(p).is_some())
                .count()
                < fragment.members.len()
        };
        let fragments: Vec<Seed> = self.fragments.iter().filter(is_loose).cloned().collect();
        for tasks in tasks.chunks(4 * BATCH) {
            (self.observer)(self.selection.choice.chosen.len())?;
            self.offer_each(tasks, |task, _| match task {
                Task::Union(members, kinds, noise) => climber.unite(members, kinds, *noise),
                Task::Piece(piece) => climber
                    .reconsider(piece)
                    .into_iter()
                    .chain(climber.reach(piece, &fragments))
                    .collect(),
            });
        }
        self.choose();
        ControlFlow::Continue(())
    }

    /// Tries the chosen pieces as other kinds, and then together. Breaks if there is nothing left to try.
    fn improve(&mut self) -> ControlFlow<()> {
        self.choose();
        let mut chosen = self.selection.choice.chosen.clone();
        chosen.retain(|&piece| self.is_new(&[piece]));
        let pieces: Vec<Task> = chosen
            .into_iter()
            .map(|piece| Task::Piece(self.selection.pool[piece].clone().into()))
            .collect();
        self.attempt(&pieces)?;
        let unions = self.unions();
        self.attempt(&unions)?;
        if pieces.is_empty() && unions.is_empty() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}
