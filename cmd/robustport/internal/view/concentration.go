package view

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Concentration says how few holdings carry a portfolio. Short positions count by their size.
type Concentration struct {
	Holdings int
	// Effective is (Σ|w|)² / Σw², the number of equal holdings that is as concentrated.
	Effective float64
	// Largest is the size of the largest holding, and TopFive that of the five largest together.
	Largest, TopFive float64
}

// ConcentrationOf measures some weights. All in cash, they have no concentration.
func ConcentrationOf(weights []float64) Concentration {
	sizes := only(each(weights, math.Abs), func(size float64) bool { return size > 0 })
	if len(sizes) == 0 {
		return Concentration{}
	}
	slices.Sort(sizes)
	sum := floats.Sum(sizes)
	return Concentration{
		Holdings:  len(sizes),
		Effective: sum * sum / floats.Dot(sizes, sizes),
		Largest:   sizes[len(sizes)-1],
		TopFive:   floats.Sum(sizes[max(len(sizes)-5, 0):]),
	}
}
