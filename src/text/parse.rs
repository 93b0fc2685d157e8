//! The grammar of plain-text polynomials.

use crate::scalar::Scalar;

/// The text that is left at a fault, and what should have stood there.
type Fault<'a> = (&'a str, &'static str);

pub(super) fn terms<'a, T: Scalar>(
    text: &'a str,
    names: &[String],
    bits: u32,
) -> Result<Vec<(Vec<u32>, T)>, Fault<'a>> {
    let mut rest = text.trim_start();
    let mut terms = Vec::new();
    while terms.is_empty() || !rest.is_empty() {
        let negative = eat(&mut rest, "-") || eat(&mut rest, "−");
        if !(negative || eat(&mut rest, "+") || terms.is_empty()) {
            return Err((rest, "+, - or *"));
        }
        let (mut exponents, mut coefficient) = (
            vec![0_u32; names.len()],
            T::from_f64(if negative { -1.0 } else { 1.0 }, bits),
        );
        loop {
            let start = rest;
            if rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
                let number = take(&mut rest, |previous, c| {
                    c.is_ascii_digit()
                        || ".eE".contains(c)
                        || ("+-".contains(c) && "eE".contains(previous))
                });
                let product = T::from_decimal(number, bits).map(|factor| factor * &coefficient);
                coefficient = product
                    .filter(T::is_finite)
                    .ok_or((start, "a number within range"))?;
            } else {
                let name = take(&mut rest, |_, c| c.is_ascii_alphanumeric() || c == '_');
                let variable = names
                    .iter()
                    .position(|known| known == name)
                    .ok_or((start, "a number or a known variable"))?;
                let raised = eat(&mut rest, "**") || eat(&mut rest, "^");
                let place = rest;
                let power = if raised {
                    take(&mut rest, |_, c| c.is_ascii_digit()).parse().ok()
                } else {
                    Some(1)
                };
                exponents[variable] = power
                    .and_then(|power| exponents[variable].checked_add(power))
                    .ok_or((place, "a whole exponent"))?;
            }
            if !eat(&mut rest, "*") {
                break;
            }
        }
        terms.push((exponents, coefficient));
    }
    Ok(terms)
}

fn eat(rest: &mut &str, token: &str) -> bool {
    rest.strip_prefix(token)
        .map(|after| *rest = after.trim_start())
        .is_some()
}

/// The longest start of `rest` whose every character `fits` after the one before.
fn take<'a>(rest: &mut &'a str, fits: impl Fn(char, char) -> bool) -> &'a str {
    let mut previous = ' ';
    let end = rest
        .find(|c| !fits(std::mem::replace(&mut previous, c), c))
        .unwrap_or(rest.len());
    let (token, after) = rest.split_at(end);
    *rest = after.trim_start();
    token
}
