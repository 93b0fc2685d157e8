//! The crate's one error type.

/// The result of every fallible call in this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call failed.
///
/// Rows, columns and points are counted from 0 in the fields and from 1 in the messages.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields mean")]
pub enum Error {
    /// The input has no rows.
    #[error("there are no points: give at least one")]
    NoPoints,
    /// The rows of the input are empty.
    #[error("the points have no coordinates: give at least one")]
    NoCoordinates,
    /// A row is longer or shorter than the first.
    #[error("row {} has {found} coordinates, but the first row has {expected}", row + 1)]
    RaggedRow {
        row: usize,
        expected: usize,
        found: usize,
    },
    /// A coordinate is NaN, infinite, out of range or not a number at all.
    #[error("row {}, column {}: `{value}` is not a finite number within range", row + 1, column + 1)]
    InvalidCoordinate {
        row: usize,
        column: usize,
        value: String,
    },
    /// A tolerance is negative, not finite or not a number at all.
    #[error("the tolerance `{value}` of column {} must be a finite number, zero or more", column + 1)]
    InvalidTolerance { column: usize, value: String },
    /// There is not one tolerance for each coordinate.
    #[error("{found} tolerances were given for {expected} coordinates: give one for each")]
    ToleranceLength { expected: usize, found: usize },
    /// The precision is out of range, or the scalar type does not offer it.
    #[error("a precision of {bits} bits is unusable: this scalar takes {min} to {max}")]
    InvalidPrecision { bits: u32, min: u32, max: u32 },
    /// The points have more coordinates than the crate supports.
    #[error(
        "{found} variables exceed the limit of {limit}: choose fewer columns, or check that each row is one point"
    )]
    TooManyVariables { found: usize, limit: usize },
    /// Two arguments disagree on the number of variables.
    #[error("expected {expected} variables, found {found}")]
    VariableCount { expected: usize, found: usize },
    /// An order ideal was given no terms.
    #[error("an order ideal needs at least the term 1")]
    EmptyOrderIdeal,
    /// An order ideal lists a term twice.
    #[error("the term {term} is listed twice")]
    RepeatedTerm { term: String },
    /// A set of terms lacks a divisor of one of them.
    #[error("the terms are not factor closed: {term} is there, but its divisor {missing} is not")]
    NotFactorClosed { term: String, missing: String },
    /// A factor closure would be too large to list.
    #[error("the factor closure has more than {limit} terms: use lower exponents")]
    TooManyTerms { limit: usize },
    /// A term of the order ideal depends on the earlier ones at the points.
    #[error(
        "at these points {term} is a combination of the terms before it, as far as {bits} bits can tell: choose another order ideal, or more precision"
    )]
    DependentTerm { term: String, bits: u32 },
    /// The order ideal does not have one term for each point.
    #[error(
        "no border basis: the order ideal has {terms} terms for {points} points, and needs one for each; try a smaller tolerance or a higher maximum degree, or use the almost-vanishing polynomials"
    )]
    NotQuotientBasis { terms: usize, points: usize },
    /// Two points could be moved onto each other within the tolerance.
    #[error("no stable border basis: points {} and {} overlap within the tolerance; merge them, try a smaller tolerance, or use the almost-vanishing polynomials", first + 1, second + 1)]
    OverlappingPoints { first: usize, second: usize },
    /// Rounding error leaves the answer in doubt.
    #[error(
        "insufficient precision: {bits} bits cannot settle the term {term}; use automatic precision with a higher `max_precision`, points with more bits, or a lower maximum degree"
    )]
    InsufficientPrecision { term: String, bits: u32 },
    /// A monomial coefficient overflows or underflows the scalar type.
    #[error(
        "the polynomial of {term} has a coefficient beyond the range of f64: rescale the points, or give them as `WideFloat`"
    )]
    CoefficientRange { term: String },
    /// A sweep's range is empty, not positive or not finite.
    #[error("cannot sweep from {start} to {end}: give finite multiples with 0 < start ≤ end")]
    InvalidRange { start: String, end: String },
    /// The input failed, or is not text.
    #[error("cannot read the input: {cause}")]
    Unreadable { cause: String },
    /// The input is larger than the reader accepts.
    #[error(
        "the input is larger than the limit of {limit} bytes: use fewer rows, or raise the reader's `max_bytes`"
    )]
    InputTooLarge { limit: u64 },
    /// A place in a file cannot be read as a number in exactly one way.
    #[error("line {}, column {}: {problem}", line + 1, column + 1)]
    InvalidCell {
        line: usize,
        column: usize,
        problem: String,
    },
    /// A chosen column is not in the file, or its name is there twice.
    #[error(
        "there is no single column `{name}`: give a position from 1 to {columns}, or one of the names [{header}]"
    )]
    UnknownColumn {
        name: String,
        header: String,
        columns: usize,
    },
    /// A text is not a polynomial.
    #[error("character {} of the polynomial: expected {expected}", position + 1)]
    InvalidPolynomial { position: usize, expected: String },
    /// There is not one value for each point.
    #[error("{found} values were given for {expected} points: give one for each")]
    ValueCount { expected: usize, found: usize },
    /// The value at a point is NaN or has overflowed.
    #[error("the value at point {} is not finite: correct it, or use a wider scalar", point + 1)]
    InvalidValue { point: usize },
    /// The worst case needs more memory than the budget allows.
    #[error("this may need {} MiB of memory, over the budget of {} MiB: set a maximum degree, use fewer points or bits, or raise the memory budget", needed >> 20, budget >> 20)]
    MemoryBudget { needed: u64, budget: u64 },
}
