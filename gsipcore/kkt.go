package gsipcore

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/robustport/robustport/internal/kernel"
)

// minusPsi returns a - ψ_τ(a, b) and b - ψ_τ(a, b), without cancellation. They are
// positive and their product is τ², so they are a and b exactly where ψ_τ is zero.
func minusPsi(a, b, tau float64) (float64, float64) {
	larger := (math.Abs(a-b) + math.Hypot(a-b, 2*tau)) / 2
	if a > b {
		return larger, tau * tau / larger
	}
	return tau * tau / larger, larger
}

// kktSystem is the Jacobian of an inner problem's smoothed KKT conditions,
//
//	[ -∇²_y L   ∇_y v     ] [ dy ]
//	[ ∇_y v'    -slack/γ  ] [ dγ ]
//
// The v_l that are far from binding are eliminated. The others stay as rows,
// since their γ/slack would drown the curvature along the boundary.
type kktSystem struct {
	m            int
	gamma, slack []float64 // at which it is linearised
	curvature    []float64 // -∇²_y L
	normals      [][]float64

	weight []float64 // γ/slack
	kept   []int
	scale  []float64 // of each unknown that is not eliminated
	factor blas64.General
	pivots []int

	step, slackStep  []float64
	scratch, reduced []float64
}

func newKKTSystem(m, s int) kktSystem {
	return kktSystem{
		m: m, gamma: make([]float64, s), slack: make([]float64, s), weight: make([]float64, s),
		curvature: make([]float64, m*m), normals: make([][]float64, s),
		step: make([]float64, m+s), slackStep: make([]float64, s), scratch: make([]float64, m),
	}
}

// smoothPair returns the γ_l and slack, with the product μ, to which ψ_τ takes the present ones.
func (in *inner) smoothPair(l int, mu float64) (gamma, slack float64) {
	// ψ_τ(cγ, -v/c) has the same zeros for every c. This one makes its arguments comparable.
	c := in.shape.centreSlack[l] / math.Sqrt(in.shape.gRange)
	a, b := minusPsi(c*in.gamma[l], -in.v[l].value/c, math.Sqrt(mu))
	return a / c, b * c
}

// linearise factorises the system at its γ and slack, and the point last expanded.
func (in *inner) linearise(mu float64) bool {
	k, m := &in.system, in.m
	clear(k.curvature)
	in.g.addHessian(k.curvature, m, m, -1)
	for l, v := range in.v {
		k.normals[l] = v.gradY()
		v.addHessian(k.curvature, m, m, k.gamma[l])
	}
	for i, width := range in.shape.width {
		k.curvature[i*m+i] += proximal * mu / (width * width) // for a v as flat as y⁴
	}
	return k.factorise(k.slack, &in.shape)
}

// factorise finds the LU factors, with each unknown scaled by the shape of Y(x), and reports whether they exist.
func (k *kktSystem) factorise(slack []float64, set *shape) bool {
	m, root := k.m, math.Sqrt(set.gRange)
	k.kept, k.scale = k.kept[:0], k.scale[:0]
	for _, width := range set.width {
		k.scale = append(k.scale, width/root)
	}
	for l, centreSlack := range set.centreSlack {
		k.weight[l] = k.gamma[l] / slack[l]
		if k.weight[l]*centreSlack*centreSlack > set.gRange {
			k.kept, k.scale = append(k.kept, l), append(k.scale, root/centreSlack)
		}
	}
	size := len(k.scale)
	a := resized(k.factor.Data, size*size)
	clear(a)
	for i := range m {
		copy(a[i*size:], k.curvature[i*m:(i+1)*m])
	}
	k.each(func(l, row int) {
		if row < 0 {
			addSquare(a, size, k.weight[l], k.normals[l])
			return
		}
		for i, v := range k.normals[l] {
			a[row*size+i], a[i*size+row] = v, v
		}
		a[row*size+row] = -1 / k.weight[l]
	})
	for i, left := range k.scale {
		for j, right := range k.scale {
			a[i*size+j] *= left * right
		}
	}
	k.factor = blas64.General{Rows: size, Cols: size, Stride: size, Data: a}
	k.pivots = append(k.pivots[:0], make([]int, size)...)
	return finite(a) && lapack64.Getrf(k.factor, k.pivots)
}

// each visits every v_l with its row in the factor, or -1 if it is eliminated.
func (k *kktSystem) each(visit func(l, row int)) {
	next := 0
	for l := range k.normals {
		if next < len(k.kept) && k.kept[next] == l {
			visit(l, k.m+next)
			next++
		} else {
			visit(l, -1)
		}
	}
}

// solve replaces the columns of b, which has m + s rows, by their solutions.
func (k *kktSystem) solve(b []float64, columns int) {
	m, size := k.m, len(k.scale)
	rowOf := func(a []float64, i int) []float64 { return a[i*columns : (i+1)*columns] }
	r := resized(k.reduced, size*columns)
	k.reduced = r
	copy(r, b[:m*columns])
	k.each(func(l, row int) {
		if row >= 0 {
			copy(rowOf(r, row), rowOf(b, m+l))
			return
		}
		for i, v := range k.normals[l] {
			if v != 0 {
				kernel.Axpy(k.weight[l]*v, rowOf(b, m+l), rowOf(r, i))
			}
		}
	})
	rescale := func() {
		for i, by := range k.scale {
			kernel.Scale(rowOf(r, i), by)
		}
	}
	rescale()
	rhs := blas64.General{Rows: size, Cols: columns, Stride: columns, Data: r}
	lapack64.Getrs(blas.NoTrans, k.factor, rhs, k.pivots)
	rescale()
	copy(b, r[:m*columns])
	k.each(func(l, row int) {
		dGamma := rowOf(b, m+l)
		if row >= 0 {
			copy(dGamma, rowOf(r, row))
			return
		}
		kernel.Scale(dGamma, -k.weight[l])
		kernel.AddRows(dGamma, k.weight[l], r, columns, k.normals[l])
	})
}

// addSquare adds weight × uu' to a, whose rows are stride apart.
func addSquare(a []float64, stride int, weight float64, u []float64) {
	for i, v := range u {
		if v != 0 {
			kernel.Axpy(weight*v, u, a[i*stride:])
		}
	}
}
