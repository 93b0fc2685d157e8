//! The crate's one error type.

use crate::models::shapes::ShapeKind;

/// The result of every fallible call in this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call failed.
///
/// Rows, columns and points are counted from 0 in the fields and from 1 in the messages.
///
/// ```
/// use stable_border_basis::{EmpiricalPoints, Error};
///
/// let error = EmpiricalPoints::new([[0.0, 1.0], [2.0, f64::NAN]], [0.1, 0.1]).unwrap_err();
/// assert!(matches!(error, Error::InvalidCoordinate { row: 1, column: 1, .. }));
/// assert!(error.to_string().starts_with("row 2, column 2"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input has no rows.
    #[error("there are no points: give at least one")]
    NoPoints,
    /// The rows of the input are empty.
    #[error("the points have no coordinates: give at least one")]
    NoCoordinates,
    /// A row is longer or shorter than the first.
    #[error("row {} has {found} coordinates, but the first row has {expected}: give every point the same number", row + 1)]
    RaggedRow {
        /// The first such row.
        row: usize,
        /// The length of the first row.
        expected: usize,
        /// The length of this one.
        found: usize,
    },
    /// A coordinate is NaN, infinite, out of range or not a number at all.
    #[error("row {}, column {}: `{value}` is not a finite number within range: correct it, or leave the point out", row + 1, column + 1)]
    InvalidCoordinate {
        /// Its point.
        row: usize,
        /// Its variable.
        column: usize,
        /// The coordinate as text.
        value: String,
    },
    /// A tolerance is negative, not finite or not a number at all.
    #[error("the tolerance `{value}` of column {} must be a finite number within range, zero or more", column + 1)]
    InvalidTolerance {
        /// Its variable.
        column: usize,
        /// The tolerance as text.
        value: String,
    },
    /// There is not one tolerance for each coordinate.
    #[error("{found} tolerances were given for {expected} coordinates: give one for each")]
    ToleranceLength {
        /// The number of coordinates.
        expected: usize,
        /// The number of tolerances.
        found: usize,
    },
    /// The precision is out of range, or the scalar type does not offer it.
    #[error(
        "a precision of {bits} bits is unusable: this scalar takes {min} to {max}; for more than 53, use `WideFloat` or `rug::Float`"
    )]
    InvalidPrecision {
        /// The precision asked for.
        bits: u32,
        /// The least on offer.
        min: u32,
        /// The most on offer.
        max: u32,
    },
    /// The points have more coordinates than the crate supports.
    #[error(
        "{found} variables exceed the limit of {limit}: choose fewer columns, or check that each row is one point"
    )]
    TooManyVariables {
        /// The length of the first row.
        found: usize,
        /// The most that is supported.
        limit: usize,
    },
    /// Two arguments disagree on the number of variables.
    #[error(
        "expected {expected} variables, found {found}: give one coordinate, exponent or name for each"
    )]
    VariableCount {
        /// The number that the call works in.
        expected: usize,
        /// That of the argument that differs.
        found: usize,
    },
    /// An order ideal was given no terms.
    #[error("an order ideal needs at least the term 1")]
    EmptyOrderIdeal,
    /// An order ideal lists a term twice.
    #[error("the term {term} is listed twice: list it once")]
    RepeatedTerm {
        /// That term.
        term: String,
    },
    /// A set of terms lacks a divisor of one of them.
    #[error(
        "the terms are not factor closed: {term} is there, but its divisor {missing} is not; add it, or use `OrderIdeal::factor_closure`"
    )]
    NotFactorClosed {
        /// The term that is listed.
        term: String,
        /// Its divisor that is not.
        missing: String,
    },
    /// A factor closure or a shifted polynomial would be too large to list.
    #[error("the result has more than {limit} terms: use lower exponents")]
    TooManyTerms {
        /// The most terms that are listed.
        limit: usize,
    },
    /// A term of the order ideal depends on the earlier ones at the points.
    #[error(
        "at these points {term} is a combination of the terms before it, as far as {bits} bits can tell: choose another order ideal, or more precision"
    )]
    DependentTerm {
        /// The first such term.
        term: String,
        /// The precision that found it so.
        bits: u32,
    },
    /// The order ideal does not have one term for each point.
    #[error(
        "no border basis: the order ideal has {terms} terms for {points} points, and needs one for each; try a smaller tolerance or a higher maximum degree, or use the almost-vanishing polynomials"
    )]
    NotQuotientBasis {
        /// The number of terms.
        terms: usize,
        /// The number of points.
        points: usize,
    },
    /// Two points could be moved onto each other within the tolerance.
    #[error("no stable border basis: points {} and {} overlap within the tolerance; merge them, try a smaller tolerance, or use the almost-vanishing polynomials", first + 1, second + 1)]
    OverlappingPoints {
        /// The earlier of the two.
        first: usize,
        /// The later.
        second: usize,
    },
    /// Rounding error leaves the answer in doubt.
    #[error(
        "insufficient precision: {bits} bits cannot settle the term {term}; use automatic precision with a higher `max_precision`, points with more bits, or a lower maximum degree"
    )]
    InsufficientPrecision {
        /// The term in doubt.
        term: String,
        /// The last precision tried.
        bits: u32,
    },
    /// A monomial coefficient overflows or underflows the scalar type.
    #[error(
        "the polynomial of {term} has a coefficient beyond the range of f64: rescale the points, or give them as `WideFloat`"
    )]
    CoefficientRange {
        /// The leading term of its polynomial.
        term: String,
    },
    /// A sweep's range is empty, not positive or not finite.
    #[error("cannot sweep from {start} to {end}: give finite multiples with 0 < start ≤ end")]
    InvalidRange {
        /// The first multiple, as text.
        start: String,
        /// The last.
        end: String,
    },
    /// The input failed, or is not text.
    #[error("cannot read the input: {cause}")]
    Unreadable {
        /// What went wrong, after the path if there is one.
        cause: String,
    },
    /// The input is larger than the reader accepts.
    #[error(
        "the input is larger than the limit of {limit} bytes: use fewer rows, or raise the reader's `max_bytes`"
    )]
    InputTooLarge {
        /// The most bytes accepted.
        limit: u64,
    },
    /// A place in a file cannot be read as a number in exactly one way.
    #[error("line {}, column {}: {problem}", line + 1, column + 1)]
    InvalidCell {
        /// The line of the file.
        line: usize,
        /// The column of the file, whichever were chosen.
        column: usize,
        /// What is wrong, and the remedy.
        problem: String,
    },
    /// A chosen column is not in the file, or its name is there twice.
    #[error(
        "there is no single column `{name}`: give a position from 1 to {columns}, or one of the names [{header}]"
    )]
    UnknownColumn {
        /// The name or position asked for.
        name: String,
        /// The names in the file, with commas between them.
        header: String,
        /// The number of columns in the file.
        columns: usize,
    },
    /// A text is not a polynomial.
    #[error("character {} of the polynomial: expected {expected}", position + 1)]
    InvalidPolynomial {
        /// The number of characters before the fault.
        position: usize,
        /// What should stand there.
        expected: String,
    },
    /// There is not one value for each point.
    #[error("{found} values were given for {expected} points: give one for each")]
    ValueCount {
        /// The number of points.
        expected: usize,
        /// The number of values.
        found: usize,
    },
    /// The value at a point is NaN or has overflowed.
    #[error("the value at point {} is not finite: correct it, or use a wider scalar", point + 1)]
    InvalidValue {
        /// The first such point.
        point: usize,
    },
    /// The worst case needs more memory than the budget allows.
    #[error("this may need {} MiB of memory, over the budget of {} MiB: set a maximum degree, use fewer points or bits, or raise the memory budget", needed >> 20, budget >> 20)]
    MemoryBudget {
        /// The worst case, in bytes.
        needed: u64,
        /// The budget, in bytes.
        budget: u64,
    },
    /// A run has come to the end of its memory budget, mostly after a rise in precision.
    #[error("degree {degree} is complete, but going on needs {} MiB of memory, over the budget of {} MiB: set the maximum degree to {degree}, or raise the memory budget", needed >> 20, budget >> 20)]
    MemoryBudgetReached {
        /// The highest total degree whose terms were all decided.
        degree: u32,
        /// What the next term needs, in bytes.
        needed: u64,
        /// The budget, in bytes.
        budget: u64,
    },
    /// So few points satisfy some equation wherever they lie.
    #[error(
        "too few points for any equation: {found} differ from each other and are not allowed as outliers, and even a linear one needs {needed}; add points, or choose fewer columns"
    )]
    TooFewPoints {
        /// The number of different points that must be kept.
        found: usize,
        /// The least that can test an equation.
        needed: usize,
    },
    /// The fraction of outliers is out of range.
    #[error("the fraction of outliers must be from 0 to 0.5, not {value}")]
    InvalidFraction {
        /// The fraction as text.
        value: String,
    },
    /// Wide points satisfy equations as far as f64 can tell, but not within their tolerance.
    #[error(
        "the points satisfy equations to 13 digits but not within their tolerance, and the search cannot resolve what lies between: give a larger tolerance, or let the noise be estimated"
    )]
    BelowResolution,
    /// A variable is asked for by a place that does not exist.
    #[error("there is no variable {}: give one of the first {variables}", variable + 1)]
    UnknownVariable {
        /// The place asked for.
        variable: usize,
        /// The number of variables.
        variables: usize,
    },
    /// A search used up the work that it was given.
    #[error("no answer within the budget of {budget} multiply-adds: raise it")]
    WorkBudget {
        /// That budget.
        budget: u64,
    },
    /// A span has no polynomials, or only constants.
    #[error("the span has no polynomial with a variable in it: give at least one")]
    EmptySpan,
    /// A polynomial of a span is zero, or a combination of those before it.
    #[error("polynomial {} of the span is zero or a combination of those before it: leave it out", place + 1)]
    DependentSpan {
        /// Its place in the span.
        place: usize,
    },
    /// The points do not determine the coefficients of a span.
    #[error(
        "at these points, the polynomials of the span after the first are dependent, so their coefficients are open: leave some out, or put another first"
    )]
    UndeterminedSpan,
    /// A point's own tolerance is missing, negative or not finite, or there is one too many.
    #[error("row {}, column {}: the tolerance `{value}` is unusable: give each coordinate a finite number, zero or more", row + 1, column + 1)]
    InvalidPointTolerance {
        /// Its point.
        row: usize,
        /// Its variable.
        column: usize,
        /// The tolerance as text, which is empty if it is missing.
        value: String,
    },
    /// The correlations of a point's errors are too few, too many, out of range, or those of no covariance.
    #[error("row {}: the correlations are unusable: {problem}", row + 1)]
    InvalidCorrelations {
        /// Its point.
        row: usize,
        /// What is wrong with them.
        problem: String,
    },
    /// There is not one column of correlations for each pair of coordinates that have standard deviations.
    #[error(
        "{found} columns of correlations were given for {expected} pairs of standard deviations: give one for each pair"
    )]
    CorrelationCount {
        /// The number of pairs.
        expected: usize,
        /// The number of columns.
        found: usize,
    },
    /// A table has nothing but text, labels and gaps.
    #[error(
        "no column holds numbers: check the delimiter and the decimal mark, or choose the columns"
    )]
    NoNumericColumn,
    /// A scan holds fewer points than its header declares.
    #[error(
        "the file declares {declared} points, but ends after {found}: it was cut short, so export it again"
    )]
    MissingPoints {
        /// The number in the header.
        declared: u64,
        /// The number that are there in full.
        found: u64,
    },
    /// A table has too few rows to test any law.
    #[error("{found} rows are too few to test a law: give at least {needed}")]
    TooFewRows {
        /// The number of rows.
        found: usize,
        /// The least that can test the shortest law.
        needed: usize,
    },
    /// No kind of shape has this name.
    #[error("there is no shape `{name}`: choose one of {known}")]
    UnknownShape {
        /// The name asked for.
        name: String,
        /// Those that there are.
        known: String,
    },
    /// A kind of shape does not exist in so many variables.
    #[error(
        "the {kind} needs {needed} variables, but the points have {found}: choose the columns, or another kind"
    )]
    ShapeVariables {
        /// That kind.
        kind: ShapeKind,
        /// The numbers of variables that it exists in.
        needed: &'static str,
        /// That of the points.
        found: usize,
    },
    /// There are fewer points than determine a shape.
    #[error(
        "the {kind} needs {needed} points, but only {found} differ from each other and are not allowed as outliers: add points"
    )]
    TooFewForShape {
        /// Its kind.
        kind: ShapeKind,
        /// The number of different points that must be kept.
        found: usize,
        /// The least that determine it.
        needed: usize,
    },
    /// Many shapes of the kind fit the points equally well.
    #[error(
        "the points do not determine the {kind}, as {cause}: add points elsewhere on it, or choose a simpler kind"
    )]
    UndeterminedShape {
        /// That kind.
        kind: ShapeKind,
        /// What is wrong with the points.
        cause: &'static str,
    },
    /// A radius or a direction cannot be held fixed.
    #[error("the {what} of the {kind} cannot be held: {problem}")]
    InvalidConstraint {
        /// The kind of shape.
        kind: ShapeKind,
        /// `radius` or `direction`.
        what: &'static str,
        /// Why not.
        problem: &'static str,
    },
    /// Squares of the coordinates, or of their differences, are beyond the range of f64.
    #[error(
        "the points are too large or too close together to measure lengths among them: rescale them"
    )]
    ScaleRange,
    /// Two points are the same, so no order ideal has an independent term for each.
    #[error("points {} and {} are the same: leave one out, or merge close points first", first + 1, second + 1)]
    RepeatedPoints {
        /// The earlier of the two.
        first: usize,
        /// The later.
        second: usize,
    },
    /// A fraction that was given as a coefficient is none.
    #[error("the coefficient of {term} has the denominator 0: correct it")]
    ZeroDenominator {
        /// Its term.
        term: String,
    },
    /// An exact result needs longer numbers than are supported.
    #[error(
        "the exact result needs numbers of more than {limit} digits: use fewer points, shorter coordinates or a lower degree"
    )]
    TooManyDigits {
        /// The most digits that are worked with.
        limit: u64,
    },
    /// The observer stopped a computation that has no partial result.
    #[error("the computation was cancelled")]
    Cancelled,
    /// A text is not a decimal number.
    #[error(
        "`{text}` is not a number: give a decimal such as -1.5e-3, with an exponent within ±100,000"
    )]
    InvalidNumber {
        /// That text.
        text: String,
    },
    /// A coefficient of a polynomial is NaN or infinite.
    #[error("the coefficient of {term} is {value}: give a finite number")]
    InvalidCoefficient {
        /// Its term.
        term: String,
        /// The coefficient as text.
        value: String,
    },
    /// A weight is negative or not finite.
    #[error("the weight `{value}` of point {} must be a finite number, zero or more", point + 1)]
    InvalidWeight {
        /// The first such point.
        point: usize,
        /// The weight as text.
        value: String,
    },
    /// There is not one weight for each point.
    #[error("{found} weights were given for {expected} points: give one for each")]
    WeightCount {
        /// The number of points.
        expected: usize,
        /// The number of weights.
        found: usize,
    },
    /// No point has any weight.
    #[error("every weight is zero: give at least one point a positive weight")]
    ZeroWeights,
    /// A fit has as many terms as points, so no residual shows the noise of the values.
    #[error(
        "the fit passes through all its {points} points, so their noise is unknown: for standard errors, use fewer terms or more points"
    )]
    NoResiduals {
        /// The number of points.
        points: usize,
    },
    /// A derivative is asked for that is zero on the whole span of the order ideal.
    #[error(
        "the order ideal lacks {term}, so the points cannot determine that derivative: add the term, or ask for a lower derivative"
    )]
    MissingTerm {
        /// The term whose exponents are the orders of the derivative.
        term: String,
    },
}

impl Error {
    pub(crate) fn too_many_bits(limit: u64) -> Self {
        Self::TooManyDigits {
            limit: (limit as f64 * std::f64::consts::LOG10_2) as u64,
        }
    }
}
