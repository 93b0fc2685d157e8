//! Reads a printed formula as a user with a calculator would.

const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// The value of an `expression`, in which each of the `names` stands for its cell in the `row`.
pub fn evaluate(expression: &str, names: &[&str], row: &[f64]) -> f64 {
    let text = expression.replace(' ', "");
    let mut calculator = Calculator {
        rest: &text,
        names,
        row,
    };
    let value = calculator.sum();
    assert_eq!(calculator.rest, "", "in {expression}");
    value
}

struct Calculator<'a> {
    rest: &'a str,
    names: &'a [&'a str],
    row: &'a [f64],
}

impl Calculator<'_> {
    fn takes(&mut self, token: &str) -> bool {
        let rest = self.rest.strip_prefix(token);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn sum(&mut self) -> f64 {
        let mut value = if self.takes("−") {
            -self.product()
        } else {
            self.product()
        };
        loop {
            if self.takes("+") {
                value += self.product();
            } else if self.takes("−") {
                value -= self.product();
            } else if self.takes("±") {
                self.product();
            } else {
                return value;
            }
        }
    }

    fn product(&mut self) -> f64 {
        let mut value = self.power();
        loop {
            if self.takes("·") {
                value *= self.power();
            } else if self.takes("/") {
                value /= self.power();
            } else {
                return value;
            }
        }
    }

    fn power(&mut self) -> f64 {
        let base = self.atom();
        if self.takes("^") {
            return base.powf(self.atom());
        }
        let mut exponent = 0;
        while let Some(digit) = (0..10).find(|&digit| self.takes(&SUPERSCRIPTS[digit].to_string()))
        {
            exponent = 10 * exponent + digit as i32;
        }
        base.powi(exponent.max(1))
    }

    fn atom(&mut self) -> f64 {
        if self.takes("(") {
            let value = self.sum();
            assert!(self.takes(")"), "before {}", self.rest);
            return value;
        }
        if self.takes("ln") {
            return self.atom().ln();
        }
        if self.takes("exp") {
            return self.atom().exp();
        }
        if let Some(column) = (0..self.names.len()).find(|&column| self.takes(self.names[column])) {
            return self.row[column];
        }
        let is_in_number = |symbol: char| symbol.is_ascii_digit() || ".e-".contains(symbol);
        let rest = self.rest.trim_start_matches(is_in_number);
        let number = &self.rest[..self.rest.len() - rest.len()];
        self.rest = rest;
        number
            .parse()
            .unwrap_or_else(|_| panic!("no number before {rest}"))
    }
}
