package interval

import "slices"

// degrees is the degree of the polynomials, by the number of variables. It keeps their terms to a few dozen.
var degrees = [...]int{0, 8, 5, 4, 3, 3, 2}

// Basis is the monomials in t of a [Model], in order of degree: 1, then t_0, t_1, …, then the higher ones.
type Basis struct {
	dimension, degree int
	terms             []monomial
}

type monomial struct {
	factors []int // the index of each t that it multiplies, in order, with repeats
	even    bool  // whether it is a square, and so never negative
	times   []int // the index of its product with each monomial, for as long as that is in the basis
}

// NewBasis returns the basis for a box of the given dimension, which may be 0.
func NewBasis(dimension int) *Basis {
	b := &Basis{dimension: dimension, degree: degrees[min(dimension, len(degrees)-1)], terms: []monomial{{}}}
	for k := 0; k < len(b.terms) && len(b.terms[k].factors) < b.degree; k++ {
		factors := b.terms[k].factors
		for i := range dimension {
			if len(factors) == 0 || i >= factors[len(factors)-1] {
				b.terms = append(b.terms, monomial{factors: append(slices.Clone(factors), i)})
			}
		}
	}
	for k := range b.terms {
		b.terms[k].even = isSquare(b.terms[k].factors)
		b.terms[k].times = b.products(b.terms[k])
	}
	return b
}

func isSquare(factors []int) bool {
	for pair := range slices.Chunk(factors, 2) {
		if len(pair) == 1 || pair[0] != pair[1] {
			return false
		}
	}
	return true
}

func (b *Basis) products(left monomial) (indices []int) {
	for _, right := range b.terms {
		factors := slices.Concat(left.factors, right.factors)
		if len(factors) > b.degree {
			break
		}
		slices.Sort(factors)
		same := func(term monomial) bool { return slices.Equal(term.factors, factors) }
		indices = append(indices, slices.IndexFunc(b.terms, same))
	}
	return indices
}
