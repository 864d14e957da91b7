// Package uncertainty estimates the expected return ȳ and covariance S of some
// assets, and builds the sets Y(w) of returns that a robust portfolio w guards
// against.
//
// With LL' = S, σ_i = sqrt(S_ii) and the risk level θ, the sets are
//
//	Ellipsoid  ȳ + θ L u,        ‖u‖ ≤ 1
//	Position   ȳ + Θ(w) L u,     ‖u‖ ≤ 1,  Θ(w) = θ (1 + κ ‖w - anchor‖²)
//	Box        ȳ_i + θ σ_i u_i,  |u_i| ≤ 1
//	Budget     the box, with Σ |u_i| ≤ Γ
//	CVaR       ȳ + θ Σ p_t d_t,  0 ≤ p_t ≤ 1/(αT),  Σ p_t = 1
//
// where the d_t are the T rows of a history, less their mean and scaled as S is.
//
// A [Set]'s CovarianceError and Ambiguity enlarge these, for doubt about the estimate itself.
//
// A portfolio's loss is ȳ·w less the least y·w over the set. Each set offers it
// exactly, through [Set.Worst], and smoothed for gsipcore, through [Set.Smoothed].
package uncertainty
