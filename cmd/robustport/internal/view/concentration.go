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

// ConcentrationOf measures some weights, which are not all 0.
func ConcentrationOf(weights []float64) Concentration {
	sizes := slices.DeleteFunc(each(weights, math.Abs), func(size float64) bool { return size == 0 })
	slices.Sort(sizes)
	sum := floats.Sum(sizes)
	return Concentration{len(sizes), sum * sum / floats.Dot(sizes, sizes), floats.Norm(sizes, math.Inf(1)), floats.Sum(sizes[max(len(sizes)-5, 0):])}
}

func oneDecimal(v float64) string { return Fixed(v, 1) }

func twoDecimals(v float64) string { return Fixed(v, 2) }
