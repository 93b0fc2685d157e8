//! The laws of a table.

use super::law::Law;

/// The short laws among the columns of a table: sums, products, ratios, powers and roots.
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
    pub(crate) ties: Vec<Vec<usize>>,
    pub(crate) is_complete: bool,
}

impl Laws {
    /// The laws, simplest first. They are independent: none follows from the others.
    #[must_use]
    pub fn laws(&self) -> &[Law] {
        &self.laws
    }

    /// Sets of columns that are tied, but by no short law, such as a column and its logarithm.
    #[must_use]
    pub fn ties(&self) -> &[Vec<usize>] {
        &self.ties
    }

    /// Whether the search ran to its end, and was not cancelled.
    #[must_use]
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }
}
