//! Units, as they are typed below the names of the columns.

/// Those whose case matters.
const SYMBOLS: &str = "m mm cm dm km um nm pm in ft yd mi px s ms us ns h hr yr Hz g mg kg lb oz N mN kN Nm \
    Pa J kJ eV W mW kW V mV uV kV A mA uA K C F T mT uT nT G mG L mL ml dB";

/// Those that may have any case, and an s at their end.
const WORDS: &str = "pixel inch inche meter metre millimeter millimetre centimeter centimetre feet foot mile \
    sec second msec min minute hour day week month year khz mhz ghz rpm hertz gram kilogram pound newton \
    hpa kpa mpa gpa pascal bar mbar psi atm torr joule kev watt volt millivolt amp ampere ohm kelvin celsius \
    degc degf deg degree rad radian mrad gauss tesla litre liter mol ppm ppb lux count percent usd eur";

/// These are more often the symbols of quantities.
const DOUBTFUL: [&str; 6] = ["L", "T", "F", "C", "G", "h"];

pub(super) fn is_unit(cell: &str) -> bool {
    let is_bracketed = cell.starts_with(['(', '[']) && cell.ends_with([')', ']']);
    let is_word = |word: &str| {
        [cell, cell.trim_end_matches('s')]
            .iter()
            .any(|form| form.eq_ignore_ascii_case(word))
    };
    is_bracketed
        || ["", "-"].contains(&cell)
        || (cell.contains(['/', '°', '%', '^', '²', '³', 'µ', 'μ', 'Ω'])
            && !is_name_with_unit(cell))
        || SYMBOLS.split_whitespace().any(|symbol| symbol == cell)
        || WORDS.split_whitespace().any(is_word)
}

/// Whether a cell is like `speed (m/s)`.
pub(super) fn is_name_with_unit(cell: &str) -> bool {
    cell.starts_with(char::is_alphabetic) && cell.ends_with([')', ']']) && !cell.contains("/(")
}

pub(super) fn is_doubtful(cell: &str) -> bool {
    DOUBTFUL.contains(&cell)
}
