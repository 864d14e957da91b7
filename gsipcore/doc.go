// Package gsipcore solves generalized semi-infinite programs,
//
//	minimise f(x)  subject to  g_j(x, y) ≤ 0 for all y in Y(x) = { y : v_l(x, y) ≤ 0 },
//
// together with finite constraints and bounds. Each -g_j and v_l must be convex
// in y, and Y(x) bounded with an interior point, unless y has a box to search.
//
// Each inner problem, max g_j over Y(x), is replaced by its KKT conditions,
// with multipliers γ. Their complementarity is smoothed by
//
//	ψ_τ(a, b) = (a + b - sqrt((a - b)² + 4τ²)) / 2,
//
// which is zero exactly when a, b > 0 and ab = τ². For fixed x and τ the
// smoothed conditions have one solution (y, γ)(x, τ), which leaves the ordinary
// program
//
//	P_τ:  minimise f(x)  subject to  g_j(x, y_j(x, τ)) ≤ 0.
//
// A [Problem] states its constraints as plain functions, with derivatives
// optional ([SemiInfinite]), or as terms that solve their own inner problems
// ([Structured]). One primal-dual interior-point loop in x serves both. With no
// semi-infinite part, it is a solver for ordinary nonlinear programs.
//
// [Solve] lowers τ in stages, each starting from the last one's solution. With s
// the number of v_l, P_τ relaxes the true constraints by at most s τ².
// The [Result] gives the true violation, found without smoothing.
//
// A [SemiInfinite] with a box is solved by exchange: the box is searched for the
// local maximisers of each g, these are followed through the smoothed conditions
// while x moves, and the two steps repeat until the search finds no violation.
//
// # Terms used in the source
//
//   - A row is one constraint of the problem in x, and λ its multiplier.
//   - A pair is a positive slack and its dual. The barrier holds their product near μ,
//     and the duality gap is the sum of these products. In an inner problem, μ is τ².
//   - A variable's typical size, and a function's unit, are what counts as 1 for it.
//   - To expand a function is to find its value, gradient and Hessian at a point.
//   - φ is the function whose maximum over a box says whether a constraint holds, and a
//     peak is a local maximiser of φ. A cut is the constraint at one fixed y. A tracker
//     is the constraint at a peak that moves with x, as in the method of local reduction.
package gsipcore
