//! The arithmetic operators of a wrapped number.

/// Gives any type one operator. The second form gives `$wrapper` those of its field, with the sum and the
/// difference as written.
macro_rules! forward_operators {
    ([$($generics:tt)*] $wrapper:ty, $operator:ident $method:ident $assigning:ident $assign:ident,
     |$a:ident, $b:ident| $result:expr) => {
        impl<$($generics)*> std::ops::$operator<&Self> for $wrapper {
            type Output = Self;

            #[inline]
            fn $method(mut self, other: &Self) -> Self {
                std::ops::$assigning::$assign(&mut self, other);
                self
            }
        }

        impl<$($generics)*> std::ops::$assigning<&Self> for $wrapper {
            #[inline]
            fn $assign(&mut self, other: &Self) {
                let $a = &*self;
                let $b = other;
                *self = $result;
            }
        }
    };
    ($wrapper:ty, |$a:ident, $b:ident| $sum:expr, |$c:ident, $d:ident| $difference:expr) => {
        forward_operators!([] $wrapper, Add add AddAssign add_assign, |x, y| { let $a = &x.0; let $b = &y.0; Self($sum) });
        forward_operators!([] $wrapper, Sub sub SubAssign sub_assign, |x, y| { let $c = &x.0; let $d = &y.0; Self($difference) });
        forward_operators!([] $wrapper, Mul mul MulAssign mul_assign, |a, b| Self(std::ops::Mul::mul(&a.0, &b.0)));
        forward_operators!([] $wrapper, Div div DivAssign div_assign, |a, b| Self(std::ops::Div::div(&a.0, &b.0)));
        forward_operators!([] $wrapper, Rem rem RemAssign rem_assign, |a, b| Self(std::ops::Rem::rem(&a.0, &b.0)));

        impl std::ops::Neg for $wrapper {
            type Output = Self;

            fn neg(self) -> Self {
                Self(-self.0)
            }
        }
    };
}

pub(super) use forward_operators;
