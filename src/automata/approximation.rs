use super::Expr;

/// The result of a rewrite that may have had to accept more than the original did. It never accepts less.
pub struct Approximation<S> {
    pub expr: Expr<S>,
    pub is_widened: bool,
}

impl<S> Approximation<S> {
    pub fn exact(expr: Expr<S>) -> Self {
        Self { expr, is_widened: false }
    }

    /// Applies a further rewrite. The result is widened if either step widened it.
    pub fn then(self, rewrite: impl FnOnce(&Expr<S>) -> Self) -> Self {
        let next = rewrite(&self.expr);
        Self { expr: next.expr, is_widened: self.is_widened || next.is_widened }
    }

    /// The expressions, and whether any of them is widened.
    pub fn gather(parts: impl IntoIterator<Item = Self>) -> (Vec<Expr<S>>, bool) {
        let mut exprs = Vec::new();
        let mut is_widened = false;
        for part in parts {
            exprs.push(part.expr);
            is_widened |= part.is_widened;
        }
        (exprs, is_widened)
    }
}
