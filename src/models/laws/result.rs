//! The laws of a table.

use super::law::Law;

/// The short laws among the columns of a table: sums, products, ratios, powers, roots and logarithms.
///
/// It needs no setting. Each column may have a unit of its own, and NaN marks a gap.
///
/// ```
/// use stable_border_basis::Laws;
///
/// // Height, age and weight, and the body mass index to one decimal.
/// let person = |i: f64| {
///     let (height, weight) = ((170.0 + 20.0 * i.sin()).round(), (75.0 + 25.0 * (2.3 * i).cos()).round());
///     [height, 20.0 + (7.0 * i) % 50.0, weight, (1e5 * weight / (height * height)).round() / 10.0]
/// };
/// let mut rows: Vec<_> = (0..100).map(f64::from).map(person).collect();
/// rows[42][2] = 7.5;
///
/// let laws = Laws::find(&rows)?;
/// let [law] = laws.laws() else { panic!("there is one law") };
/// assert_eq!(law.formula(&["ht", "age", "wt", "bmi"]), "bmi = 10000·wt / ht²");
/// assert_eq!(law.outliers(), [42]);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Laws {
    pub(crate) laws: Vec<Law>,
    pub(crate) log_laws: Vec<Law>,
    pub(crate) ties: Vec<Vec<usize>>,
    pub(crate) unconfirmed: Vec<Vec<usize>>,
    pub(crate) is_complete: bool,
}

impl Laws {
    /// Sorts `all` laws into those with and without a logarithm.
    pub(crate) fn new(
        all: Vec<Law>,
        ties: Vec<Vec<usize>>,
        unconfirmed: Vec<Vec<usize>>,
        is_complete: bool,
    ) -> Self {
        let (log_laws, laws) = all.into_iter().partition(Law::has_logarithms);
        Self {
            laws,
            log_laws,
            ties,
            unconfirmed,
            is_complete,
        }
    }

    /// The laws that are polynomials in the plain columns, simplest first. All laws are independent: none follows
    /// from the others.
    #[must_use]
    pub fn laws(&self) -> &[Law] {
        &self.laws
    }

    /// The laws with the logarithm of a column, such as free powers and decays.
    ///
    /// ```
    /// use stable_border_basis::Laws;
    ///
    /// let rows = (1..60).map(f64::from).map(|x| [x, (1e4 * x.ln()).round() / 1e4]);
    /// assert_eq!(Laws::find(rows)?.log_laws()[0].to_string(), "y = ln(x)");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    #[must_use]
    pub fn log_laws(&self) -> &[Law] {
        &self.log_laws
    }

    /// [`Self::laws`], and then [`Self::log_laws`].
    pub fn iter(&self) -> impl Iterator<Item = &Law> + Clone {
        self.laws.iter().chain(&self.log_laws)
    }

    /// Whether there is no law of either kind.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.laws.is_empty() && self.log_laws.is_empty()
    }

    /// Sets of columns that are tied, but by no short law, such as a column and its sine.
    #[must_use]
    pub fn ties(&self) -> &[Vec<usize>] {
        &self.ties
    }

    /// Sets of columns that a short formula fits closely, but in too few rows to tell a law from chance. More rows would
    /// settle each.
    ///
    /// ```
    /// use stable_border_basis::Laws;
    ///
    /// // Any three rows lie on a parabola, so only the fourth speaks for y = 9x² + 5x + 7.
    /// let laws = Laws::find([[1.0, 21.0], [2.0, 53.0], [3.0, 103.0], [7.0, 483.0]])?;
    /// assert!(laws.is_empty() && laws.unconfirmed() == [[0, 1]]);
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    #[must_use]
    pub fn unconfirmed(&self) -> &[Vec<usize>] {
        &self.unconfirmed
    }

    /// Whether the search ran to its end, and was not cancelled.
    #[must_use]
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }
}
