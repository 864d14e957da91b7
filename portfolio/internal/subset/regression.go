package subset

import (
	"slices"

	"github.com/robustport/robustport/internal/kernel"
)

const (
	// none stands for no variable.
	none = -1
	// leastCurvature is the share of A_jj that the members must leave for j to be independent of them.
	leastCurvature = 1e-10
)

// regression is the solution on a subset H, with all that is needed to price a change of H.
type regression struct {
	Problem
	rows [][]float64 // of A, once they are needed
	work float64     // the exchanges priced so far

	members []int
	weights []float64 // by member: A_HH⁻¹ c_H
	value   float64
	// By member, the rows of G = A_HH⁻¹ and of B = G A_H·, whose column j is the regression of j on H.
	inverse, loadings [][]float64
	// By variable, what the members leave of c and of A's diagonal: c_j - A_jH w, and A_jj - A_jH B_j.
	// Adding j gains slope² / curvature.
	slopes, curvatures []float64

	spare [][]float64 // rows of B that are free for reuse
}

func newRegression(p Problem) *regression {
	n := len(p.Variables)
	return &regression{
		Problem: p, rows: make([][]float64, n), slopes: make([]float64, n), curvatures: make([]float64, n),
	}
}

// reset solves on a subset afresh, which also clears the rounding errors of the updates.
func (r *regression) reset(members []int) {
	r.spare = append(r.spare, r.loadings...)
	r.members, r.weights, r.inverse, r.loadings, r.value = nil, nil, nil, nil, 0
	for j, v := range r.Variables {
		r.slopes[j], r.curvatures[j] = v.Linear, v.Diagonal
	}
	for _, j := range members {
		r.add(j)
	}
}

// add makes j a member, unless it is one or depends on them.
func (r *regression) add(j int) {
	slope, curvature := r.slopes[j], r.curvatures[j]
	if !(curvature > leastCurvature*r.Variables[j].Diagonal) {
		return
	}
	loading := r.residualRow(j)
	kernel.Scale(loading, 1/curvature)
	weight := slope / curvature
	r.value += slope * weight
	for i, l := range loading {
		r.slopes[i] -= slope * l
		r.curvatures[i] -= curvature * l * l
	}
	r.slopes[j], r.curvatures[j] = 0, 0

	// With u = (-B_j, 1), the new G is the old one, bordered by zeros, plus uu' / curvature.
	u := make([]float64, 0, len(r.members)+1)
	for k, row := range r.loadings {
		u = append(u, -row[j])
		r.weights[k] += u[k] * weight
		kernel.Axpy(u[k], loading, row)
		r.inverse[k] = append(r.inverse[k], 0)
	}
	u = append(u, 1)
	r.members, r.weights = append(r.members, j), append(r.weights, weight)
	r.loadings, r.inverse = append(r.loadings, loading), append(r.inverse, make([]float64, len(u), r.Most+1))
	for k, row := range r.inverse {
		kernel.Axpy(u[k]/curvature, u, row)
	}
	r.work += float64(len(u)*len(loading)) / 8 // vector instructions make an update that much cheaper than pricing
}

// residualRow returns A_j· - A_jH B, in memory of its own.
func (r *regression) residualRow(j int) []float64 {
	if r.rows[j] == nil {
		r.rows[j] = r.Row(j)
	}
	var residual []float64
	if last := len(r.spare) - 1; last >= 0 {
		residual, r.spare = r.spare[last][:0], r.spare[:last]
	}
	residual = append(residual, r.rows[j]...)
	for k, i := range r.members {
		kernel.Axpy(-r.rows[j][i], r.loadings[k], residual)
	}
	return residual
}

// remove takes out the member at place k. It undoes add.
func (r *regression) remove(k int) {
	pivotRow, loading, weight := r.inverse[k], r.loadings[k], r.weights[k]
	pivot := pivotRow[k]
	r.value -= weight * weight / pivot
	for i, l := range loading {
		r.slopes[i] += l * weight / pivot
		r.curvatures[i] += l * l / pivot
	}
	for other, row := range r.inverse {
		if other != k {
			share := row[k] / pivot
			r.weights[other] -= share * weight
			kernel.Axpy(-share, loading, r.loadings[other])
			kernel.Axpy(-share, pivotRow, row)
			r.inverse[other] = slices.Delete(row, k, k+1)
		}
	}
	r.spare = append(r.spare, loading)
	r.members, r.weights = slices.Delete(r.members, k, k+1), slices.Delete(r.weights, k, k+1)
	r.loadings, r.inverse = slices.Delete(r.loadings, k, k+1), slices.Delete(r.inverse, k, k+1)
}

// contribution is what the value would lose without the member at place k.
func (r *regression) contribution(k int) float64 {
	return r.weights[k] * r.weights[k] / r.inverse[k][k]
}

// leastContribution is 0 if there are no members.
func (r *regression) leastContribution() (least float64) {
	for k := range r.members {
		if k == 0 || r.contribution(k) < least {
			least = r.contribution(k)
		}
	}
	return least
}

// bestMove returns the variable to add, and the place of the member that must leave for it, if the
// subset is full. Both are none if no move gains more than margin.
func (r *regression) bestMove(margin float64) (leaving, entering int) {
	if len(r.members) < r.Most {
		entering, _ = r.bestEntrant(r.slopes, 0, 0, margin)
		return none, entering
	}
	leaving, entering = none, none
	best := margin
	for k, i := range r.members {
		if r.Variables[i].Kept {
			continue
		}
		loss, pivot := r.contribution(k), r.inverse[k][k]
		j, gain := r.bestEntrant(r.loadings[k], r.weights[k]/pivot, 1/pivot, best+loss)
		if j != none && j != i {
			leaving, entering, best = k, j, gain-loss
		}
	}
	return leaving, entering
}

// bestEntrant returns the variable whose addition gains most, if that is more than least, once a member
// has left. Its leaving adds slopeRate × loading_j to each slope, and curvatureRate × loading_j² to each curvature.
func (r *regression) bestEntrant(loading []float64, slopeRate, curvatureRate, least float64) (int, float64) {
	entering, gain := none, least
	slopes, curvatures := r.slopes[:len(loading)], r.curvatures[:len(loading)]
	for j, l := range loading {
		slope, curvature := slopes[j]+slopeRate*l, curvatures[j]+curvatureRate*l*l
		if slope*slope <= gain*curvature {
			continue
		}
		if v := &r.Variables[j]; v.allows(slope) && curvature > leastCurvature*v.Diagonal {
			entering, gain = j, slope*slope/curvature
		}
	}
	r.work += float64(len(loading))
	return entering, gain
}
