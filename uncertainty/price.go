package uncertainty

import (
	"math"
	"slices"
)

const (
	// settled is the Newton decrement, in units of τ², at which one more step finds λ.
	settled = 1e-8
	// After newtonPasses, every other pass bisects, so that the search ends within maxPricePasses.
	newtonPasses, maxPricePasses = 12, 200
)

// findPrice solves Σ a_i + slack = Γ for λ, where the slack is τ²/λ or 0, by Newton's
// method within a shrinking bracket.
//
// For a small τ that sum is nearly a staircase, with a step at each c_i. Unless the
// last λ is still near, the search starts from the step that crosses Γ.
func (k *knapsack) findPrice() {
	low, high := k.startSearch()
	for pass := range maxPricePasses {
		inBracket := k.price > low && k.price < high
		if !inBracket || pass > newtonPasses && pass%2 == 0 {
			k.price = (low + high) / 2
		}
		excess, rate := k.excess()
		if excess > 0 {
			low = k.price
		} else {
			high = k.price
		}
		move, rounding := excess/rate, 4e-16*math.Abs(k.price)
		if math.Abs(move) <= rounding || high-low <= rounding {
			return
		}
		k.price += move
		if excess*move <= settled*k.mu && k.price > low && k.price < high {
			return
		}
	}
}

// startSearch sets the first λ, and returns a bracket of the solution.
func (k *knapsack) startSearch() (low, high float64) {
	mu, items := k.mu, float64(len(k.c))
	k.ranked = append(k.ranked[:0], k.c...)
	above := nthLargest(k.ranked, int(math.Ceil(k.capacity))-1)
	below := above
	if whole := int(k.capacity); float64(whole) == k.capacity {
		below = slices.Max(k.ranked[whole:])
	}
	if !(k.price > below-4*mu && k.price < above+4*mu) {
		k.price = (above + below) / 2
	}
	// Beyond these, the tails of all the items together cannot make up the difference.
	fraction := k.capacity - math.Floor(k.capacity)
	reach := mu * (items + 1) / min(1-fraction, 1-math.Ceil(k.capacity)+k.capacity)
	low, high = below-reach, above+reach
	if !k.full {
		low, high = max(low, mu/k.capacity), max(high, reach)
	}
	return low, high
}

// excess returns Σ a_i + slack - Γ, and the rate at which it falls as λ rises.
func (k *knapsack) excess() (excess, rate float64) {
	mu, price, whole := k.mu, k.price, 0
	for _, c := range k.c {
		// The lesser of a and 1 - a keeps its digits, and the rate is a (1 - a) / r.
		d, sign := price-c, 1.0
		if d < 0 {
			d, sign, whole = -d, -1, whole+1
		}
		r := math.Sqrt(4*mu*mu + d*d)
		perRoot := 2 * mu / (r * (2*mu + r + d))
		excess += sign * perRoot * r
		rate += perRoot * (1 - perRoot*r)
	}
	if !k.full {
		excess, rate = excess+mu/price, rate+mu/(price*price)
	}
	return float64(whole) - k.capacity + excess, rate
}

// nthLargest returns the value that a descending sort would put at index n, and moves
// the smaller ones behind it. It is Hoare's selection.
func nthLargest(values []float64, n int) float64 {
	for first, last := 0, len(values)-1; first < last; {
		i, j := partition(values, first, last, values[n])
		if j < n {
			first = i
		}
		if n < i {
			last = j
		}
	}
	return values[n]
}

// partition moves the values from first to last that are above the pivot in front of those below
// it. None is below it up to index j, and none above it from index i on.
func partition(values []float64, first, last int, pivot float64) (i, j int) {
	for i, j = first, last; i <= j; {
		for values[i] > pivot {
			i++
		}
		for values[j] < pivot {
			j--
		}
		if i <= j {
			values[i], values[j] = values[j], values[i]
			i, j = i+1, j-1
		}
	}
	return i, j
}
