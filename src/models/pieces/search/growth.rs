//! Region growing: from a model and some points to a piece, beside the other pieces of a trial.
//!
//! Each round takes in the neighbours that fit, weighs all points by expectation and maximisation, and fits the
//! model again. This is the only place where a piece gets its members.

use super::candidate::{Candidate, Claim};
use super::field::Field;
use super::score::{self, Density};
use super::texture::{Member, Texture};
use super::trial::Trial;
use crate::models::pieces::catalogue::Model;
use crate::models::pieces::likelihood::Profile;
use crate::models::pieces::locus::Probe;
use crate::models::statistics::median;
use crate::points::sample;

/// The degrees of freedom that a piece's noise may have, from Cauchy's distribution to nearly the normal one.
const TAILS: [u8; 4] = [1, 2, 5, 20];

/// The degrees of freedom that a piece grows with, before they are chosen.
pub(super) const USUAL_TAILS: u8 = 5;

/// So many points are enough to choose the degrees of freedom.
const POINTS_FOR_TAILS: usize = 500;

/// The most rounds of growth. Each can double the members.
const MOST_ROUNDS: usize = 16;

/// Growth ends after a round that changes the number of members by less than this share.
const SETTLED: f64 = 0.04;

/// A fit leaves out the members beyond so many scales in each direction.
const TAIL: f64 = 3.5;

/// The noise at a point is that of its neighbours, and of so many more with the piece's typical noise.
const TYPICAL_NEIGHBOURS: f64 = 10.0;

/// Two explanations of a point are about as good if they are within this factor.
const COMPARABLE: f64 = 2.0;

/// A point beyond a gap is taken in only together with so many of its neighbours.
const ISLAND: usize = 4;

/// A member, or the neighbour of one.
struct Entry {
    claim: Claim,
    /// What the other pieces make of it.
    others: Density,
    square: f64,
    least_scale: f64,
    /// credit · S
    sharpness: f64,
}

pub(super) struct Growth<'a> {
    trial: &'a Trial<'a>,
    field: &'a Field,
    model: Model,
    profile: Profile,
    scale: f64,
    texture: Texture,
    credit: f64,
    entries: Vec<Entry>,
    /// For each point of the field, 1 more than its index among the entries, or 0.
    slots: Vec<u32>,
    probe: Probe,
}

impl Entry {
    fn is_member(&self) -> bool {
        self.claim.weight > 0.5
    }
}

impl<'a> Growth<'a> {
    fn empty(trial: &'a Trial<'a>, model: Model, scale: f64) -> Self {
        let field = trial.scene.field;
        let dimension = model.locus.dimension();
        Self {
            trial,
            field,
            profile: Profile::new(
                dimension,
                field.resolution.codimension(dimension),
                USUAL_TAILS,
            ),
            model,
            scale,
            texture: Texture::PLAIN,
            credit: 1.0,
            entries: Vec::new(),
            slots: vec![0; field.count()],
            probe: Probe::new(field.cloud.variables),
        }
    }

    /// A new piece with these `members`, and noise to suit them.
    pub fn start(trial: &'a Trial<'a>, model: Model, members: &[usize]) -> Self {
        let cloud = trial.scene.field.cloud.subset(members);
        let scale = model.locus.scatter(&cloud).max(cloud.resolution);
        let mut growth = Self::empty(trial, model, scale);
        for &point in members {
            growth.entry(point).claim.weight = 1.0;
        }
        growth.estimate_scale();
        growth.take_texture();
        growth.measure_all();
        growth
    }

    /// A `piece` that has been taken out of the `trial`, to be grown further.
    pub fn resume(trial: &'a Trial<'a>, piece: &Candidate) -> Self {
        let mut growth = Self {
            profile: piece.profile,
            texture: piece.texture,
            credit: piece.credit,
            ..Self::empty(trial, piece.model.clone(), piece.scale)
        };
        for claim in piece.claims.iter().filter(|claim| claim.weight > 0.5) {
            growth.entry(claim.point).claim = *claim;
        }
        growth
    }

    /// The same with the islands of points that it explains clearly better than they are, if there are any.
    pub fn across_gaps(mut self) -> Option<Self> {
        let mut fits = vec![false; self.field.count()];
        for (point, fits) in fits.iter_mut().enumerate() {
            let square = self
                .model
                .locus
                .square_distance(self.field.cloud.point(point), &mut self.probe);
            if self.slots[point] == 0 && square < self.field.widths[point].powi(2) {
                let mut entry = self.new_entry(point);
                self.measure(&mut entry);
                *fits = entry.sharpness > COMPARABLE * entry.others.value().max(1.0);
            }
        }
        let mut taken = 0;
        for point in (0..fits.len()).filter(|&point| fits[point]) {
            if self
                .field
                .neighbours(point)
                .filter(|&other| fits[other])
                .count()
                >= ISLAND
            {
                self.entry(point).claim.weight = 1.0;
                taken += 1;
            }
        }
        (taken >= ISLAND).then_some(self)
    }

    /// The piece that it grows into, unless it dwindles.
    pub fn grown(mut self) -> Option<Candidate> {
        let mut count = self.members().count();
        let mut quiet_rounds = 0;
        for _ in 0..MOST_ROUNDS {
            // A fit can be trusted about as far again as it reaches.
            self.spread(count);
            self.weigh();
            self.refit();
            self.weigh();
            let before = std::mem::replace(&mut count, self.members().count());
            if count <= self.model.determining_points() {
                return None;
            }
            let is_quiet = (count.abs_diff(before) as f64) < SETTLED * before as f64;
            quiet_rounds = if is_quiet { quiet_rounds + 1 } else { 0 };
            // The fit of a faint piece creeps, and can stall for a round before it finds its further members.
            let is_faint = self.members().all(|entry| entry.claim.density.shares < 0.5);
            if quiet_rounds > 2 * usize::from(is_faint) || self.is_too_thick() {
                break;
            }
        }
        self.finished()
    }

    /// The piece with the members that it has now, unless they are too few.
    pub fn finished(mut self) -> Option<Candidate> {
        self.spread(0);
        self.take_texture();
        self.weigh();
        self.choose_tails();
        self.weigh();
        let mut members: Vec<usize> = self.members().map(|entry| entry.claim.point).collect();
        if members.len() < self.model.fewest_members() {
            return None;
        }
        members.sort_unstable();
        let scale = median(self.members().map(|entry| entry.claim.scale));
        let cost = if self.texture.is_filled {
            score::cost(
                &self.model,
                members.len(),
                self.texture.length,
                scale,
                self.field.count(),
            )
        } else {
            f64::INFINITY
        };
        let mut claims: Vec<Claim> = self.entries.iter().map(|entry| entry.claim).collect();
        claims.retain(|claim| claim.density.shares > 0.0);
        claims.sort_unstable_by_key(|claim| claim.point);
        Some(Candidate {
            model: self.model,
            profile: self.profile,
            scale: self.scale,
            texture: self.texture,
            credit: self.credit,
            cost,
            claims,
            members,
        })
    }

    fn members(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.is_member())
    }

    /// The members that a fit may trust.
    fn trusted(&self) -> impl Iterator<Item = &Entry> {
        let limit = TAIL * TAIL * self.profile.codimension as f64;
        self.members()
            .filter(move |entry| entry.square < limit * entry.claim.scale.powi(2))
    }

    /// Whether its noise is wider than its neighbourhoods, so that it would only go on to swallow the scene.
    fn is_too_thick(&self) -> bool {
        let width = median(
            self.members()
                .map(|entry| self.field.widths[entry.claim.point]),
        );
        self.scale > self.profile.blur(width)
    }

    fn new_entry(&self, point: usize) -> Entry {
        Entry {
            claim: Claim {
                point,
                density: Density::default(),
                factor: 0.0,
                scale: self.scale,
                weight: 0.0,
            },
            others: self.trial.density(point),
            square: 0.0,
            least_scale: 0.0,
            sharpness: 0.0,
        }
    }

    /// The entry of a `point`, which is made if there is none.
    fn entry(&mut self, point: usize) -> &mut Entry {
        if self.slots[point] == 0 {
            let mut entry = self.new_entry(point);
            self.measure(&mut entry);
            self.entries.push(entry);
            self.slots[point] = self.entries.len() as u32;
        }
        &mut self.entries[self.slots[point] as usize - 1]
    }

    /// Takes the distance of an `entry` from the model.
    fn measure(&mut self, entry: &mut Entry) {
        let point = entry.claim.point;
        let locus = &self.model.locus;
        let square = locus.square_distance(self.field.cloud.point(point), &mut self.probe);
        entry.square = square.max(
            self.field
                .resolution
                .tolerated(self.field.widths[point])
                .powi(2),
        );
        entry.least_scale = self.field.resolution.least_scale(
            self.field.site(point),
            locus.dimension(),
            &self.probe.normal,
        );
        entry.claim.scale = self.scale.max(entry.least_scale);
        entry.sharpness = self.credit_at(entry, 1.0) * self.plain_sharpness(entry);
    }

    fn measure_all(&mut self) {
        let mut entries = std::mem::take(&mut self.entries);
        for entry in &mut entries {
            self.measure(entry);
        }
        self.entries = entries;
    }

    #[inline]
    fn credit_at(&self, entry: &Entry, share: f64) -> f64 {
        let blur = self.profile.blur(self.field.widths[entry.claim.point]);
        let slenderness = score::slenderness(entry.claim.scale, self.texture.spread, blur);
        let credit = self.credit
            * slenderness.powi(self.profile.codimension as i32)
            * score::away_from_edges(share, self.field.eccentricities[entry.claim.point]);
        if self.profile.codimension == 1 {
            return credit;
        }
        credit * score::standing_alone(share * self.texture.same_sheet, entry.claim.scale / blur)
    }

    #[inline]
    fn plain_sharpness(&self, entry: &Entry) -> f64 {
        let tolerance = self.field.resolution.tolerance;
        if tolerance.is_some_and(|tolerance| entry.square > tolerance * tolerance) {
            return 0.0;
        }
        let width = self.field.widths[entry.claim.point];
        self.profile
            .sharpness(entry.square, entry.claim.scale, width)
    }

    /// Gives all neighbours of the members an entry, and makes up to `most` members of those that fit about as well
    /// as they are explained now.
    fn spread(&mut self, mut most: usize) {
        let field = self.field;
        let mut queue: Vec<usize> = self.members().map(|entry| entry.claim.point).collect();
        let mut next = 0;
        while let Some(&member) = queue.get(next) {
            next += 1;
            for point in field.neighbours(member) {
                let entry = self.entry(point);
                if most > 0
                    && !entry.is_member()
                    && entry.sharpness > COMPARABLE
                    && entry.sharpness * COMPARABLE > entry.others.value()
                {
                    entry.claim.weight = 1.0;
                    queue.push(point);
                    most -= 1;
                }
            }
        }
    }

    /// One step of expectation and maximisation, for the shares, the noise and the weights.
    fn weigh(&mut self) {
        self.trial.scene.count_work(self.entries.len());
        // For each entry after a blank one: its weight, its influence on the noise, and that times its square.
        let mut votes = vec![[0.0; 3]];
        for entry in &self.entries {
            let weight = entry.claim.weight;
            let influences = weight * self.profile.influence(entry.square, entry.claim.scale);
            votes.push([weight, influences, influences * entry.square]);
        }
        let typical = self.scale * self.scale * self.profile.codimension as f64;
        let mut entries = std::mem::take(&mut self.entries);
        for entry in &mut entries {
            let mut members = 0.0;
            let mut influences = TYPICAL_NEIGHBOURS;
            let mut squares = TYPICAL_NEIGHBOURS * typical;
            for point in self.field.neighbours(entry.claim.point) {
                let vote = votes[self.slots[point] as usize];
                members += vote[0];
                influences += vote[1];
                squares += vote[2];
            }
            let local_noise = (squares / (influences * typical)).sqrt();
            entry.claim.scale = (self.scale * local_noise).max(entry.least_scale);
            let share = score::share(members, self.field.size);
            let credit = self.credit_at(entry, share);
            entry.sharpness = credit * self.plain_sharpness(entry);
            let term = share * entry.sharpness;
            entry.claim.density = Density {
                shares: share,
                term,
            };
            entry.claim.factor = share * credit;
            entry.claim.weight = term / (term + entry.others.left_by(share));
        }
        self.entries = entries;
        self.estimate_scale();
    }

    /// One step towards the most likely typical scale.
    fn estimate_scale(&mut self) {
        let mut count = 0.0;
        let mut influences = 0.0;
        let mut squares = 0.0;
        for entry in &self.entries {
            let weight = entry.claim.weight;
            let influence = self
                .profile
                .influence(entry.square, self.scale.max(entry.least_scale));
            count += weight;
            influences += weight * influence;
            squares += weight * influence * entry.square;
        }
        let directions = self.profile.codimension as f64;
        // A fit makes the residuals too small.
        let unfitted = (1.0 - self.model.determining_points() as f64 / count).max(0.1);
        let scale = (squares / (influences * directions * unfitted)).sqrt();
        if scale.is_finite() {
            self.scale = scale.max(self.field.cloud.resolution);
        }
    }

    /// Takes the tails, and the scale with them, under which the entries are likeliest.
    fn choose_tails(&mut self) {
        let mut entries: Vec<&Entry> = self
            .entries
            .iter()
            .filter(|entry| entry.claim.factor > 0.0)
            .collect();
        entries = sample(entries.len(), POINTS_FOR_TAILS)
            .into_iter()
            .map(|i| entries[i])
            .collect();
        let mut most_likely = f64::MIN;
        let mut best = (self.profile, 1.0);
        for tails in TAILS {
            let profile = Profile::new(
                self.model.locus.dimension(),
                self.profile.codimension,
                tails,
            );
            let stretch = stretch_for(profile, &entries) / stretch_for(self.profile, &entries);
            // Heavy tails are rare, and would otherwise be taken for the strays around a faint piece.
            let mut likelihood = f64::from(tails.min(USUAL_TAILS)).powi(2).ln();
            for entry in &entries {
                let scale = (stretch * entry.claim.scale).max(entry.least_scale);
                let sharpness =
                    profile.sharpness(entry.square, scale, self.field.widths[entry.claim.point]);
                let others = entry.others.left_by(entry.claim.density.shares);
                likelihood += (entry.claim.factor * sharpness + others).ln();
            }
            if likelihood > most_likely {
                most_likely = likelihood;
                best = (profile, stretch);
            }
        }
        let (profile, stretch) = best;
        self.profile = profile;
        self.scale *= stretch;
        for entry in &mut self.entries {
            entry.claim.scale *= stretch;
        }
    }

    fn refit(&mut self) {
        let trusted: Vec<usize> = self.trusted().map(|entry| entry.claim.point).collect();
        let catalogue = self.trial.scene.catalogue;
        if let Some(model) = catalogue.refit(&self.model, &self.field.cloud.subset(&trusted)) {
            self.model = model;
            self.measure_all();
            self.estimate_scale();
        }
    }

    /// Looks at the texture, and sets the credit by it.
    fn take_texture(&mut self) {
        let trusted = self.trusted().map(|entry| Member {
            point: entry.claim.point,
            scale: entry.claim.scale,
            least_scale: entry.least_scale,
        });
        let trusted: Vec<Member> = trusted.collect();
        if let Some(texture) = Texture::of(self.field, &self.model, &trusted) {
            self.credit = score::credit(
                &self.model,
                trusted.len(),
                &texture,
                self.trial.scene.catalogue,
            );
            self.texture = texture;
        }
    }
}

/// The factor on the scales of the `entries` that suits a `profile` best.
fn stretch_for(profile: Profile, entries: &[&Entry]) -> f64 {
    let mut stretch = 1.0;
    for _ in 0..3 {
        let mut influences = 0.0;
        let mut squares = 0.0;
        for entry in entries {
            let standard = entry.square / entry.claim.scale.powi(2);
            let influence = entry.claim.weight * profile.influence(standard, stretch);
            influences += influence * profile.codimension as f64;
            squares += influence * standard;
        }
        // Exact points would take it to zero.
        stretch = (squares / influences).sqrt().max(0.25);
    }
    stretch
}
