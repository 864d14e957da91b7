package portfolio

import (
	"cmp"
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio/internal/limit"
)

// heldWeight is the least size at which a weight of an interior solution counts as held.
const heldWeight = 1e-7

// side is what has been decided about an asset.
type side int8

const (
	undecided side = iota
	out            // its weight is 0
	long           // it counts as held, with at least the least position
	short
	either // it counts as held, where there is no least position
)

// choice is a decision, and those made before it.
type choice struct {
	asset   int
	side    side
	earlier *choice
}

// counts are the discrete limits: the most holdings, and the least size of each.
type counts struct {
	region *region
	most   int
	least  []float64 // by asset
	// lower and upper are the region's, without the sides too short for a position.
	lower, upper []float64
	// forced has what those ranges decide.
	forced []side
	// needs are the rows that take several holdings to meet, with no asset in common.
	needs []limit.Row
}

// newCounts returns nil if there are no discrete limits.
func newCounts(limits []limit.Limit, r *region) *counts {
	if !slices.ContainsFunc(limits, limit.Limit.Discrete) {
		return nil
	}
	n := len(r.held)
	c := &counts{region: r, most: n, least: make([]float64, n), lower: slices.Clone(r.lower), upper: slices.Clone(r.upper), forced: make([]side, n)}
	for _, l := range limits {
		switch l.Form {
		case limit.Count:
			c.most = int(min(l.Bound, float64(n)))
		case limit.LeastSize:
			for _, i := range l.Assets {
				c.least[i] = l.Bound
			}
		}
	}
	for i, least := range c.least {
		if c.upper[i] < least {
			c.upper[i] = min(c.upper[i], 0)
		}
		if c.lower[i] > -least {
			c.lower[i] = max(c.lower[i], 0)
		}
		switch {
		case c.lower[i] > 0:
			c.forced[i] = long
		case c.upper[i] < 0:
			c.forced[i] = short
		case c.lower[i] == c.upper[i]:
			c.forced[i] = out
		}
	}
	if least := slices.Max(c.least); least > 0 && slices.Min(c.lower) >= 0 { // only so many fit into 1
		exempt := len(slices.DeleteFunc(slices.Clone(c.least), func(v float64) bool { return v > 0 }))
		c.most = min(c.most, exempt+int(min(1/least+1e-9, float64(n))))
	}
	c.findNeeds()
	return c
}

// findNeeds picks groups with a minimum that share no asset, the smallest first.
func (c *counts) findNeeds() {
	rows := slices.DeleteFunc(slices.Clone(c.region.rows[1:]), func(row limit.Row) bool { return !row.IsTotal || row.Min <= 0 })
	slices.SortStableFunc(rows, func(a, b limit.Row) int { return cmp.Compare(len(a.Assets), len(b.Assets)) })
	taken := make([]bool, len(c.least))
	for _, row := range rows {
		if !slices.ContainsFunc(row.Assets, func(i int) bool { return taken[i] }) {
			c.needs = append(c.needs, row)
			for _, i := range row.Assets {
				taken[i] = true
			}
		}
	}
}

// sides lists the ways to decide an asset.
func (c *counts) sides(i int) []side {
	if c.least[i] == 0 {
		return []side{out, either}
	}
	sides := []side{out}
	if c.upper[i] > 0 {
		sides = append(sides, long)
	}
	if c.lower[i] < 0 {
		sides = append(sides, short)
	}
	return sides
}

// pattern is the decision about each asset, and how many more may be held.
type pattern struct {
	sides []side
	spare int
}

func (c *counts) pattern(choices *choice) *pattern {
	p := &pattern{sides: slices.Clone(c.forced), spare: c.most}
	for ; choices != nil; choices = choices.earlier {
		if p.sides[choices.asset] == undecided {
			p.sides[choices.asset] = choices.side
		}
	}
	for _, s := range p.sides {
		if s > out {
			p.spare--
		}
	}
	for i, s := range p.sides {
		if s == undecided && p.spare <= 0 {
			p.sides[i] = out
		}
	}
	return p
}

// narrow returns the part of the region that some choices leave, or nil if that is
// plainly empty.
func (c *counts) narrow(choices *choice) (*region, *pattern) {
	p, lower, upper := c.pattern(choices), slices.Clone(c.lower), slices.Clone(c.upper)
	for i, s := range p.sides {
		switch s {
		case out:
			lower[i], upper[i] = max(lower[i], 0), min(upper[i], 0)
		case long:
			lower[i] = max(lower[i], c.least[i])
		case short:
			upper[i] = min(upper[i], -c.least[i])
		}
		if lower[i] > upper[i] {
			return nil, nil
		}
	}
	needed := 0.0
	for _, row := range c.needs {
		needed += p.needed(row, upper)
	}
	if max(needed, p.needed(c.region.rows[0], upper)) > float64(p.spare) || limit.Sum(lower) > 1+decimalRounding {
		return nil, nil
	}
	return c.region.within(lower, upper), p
}

// needed returns the least number of undecided assets that a total needs to reach its minimum.
func (p *pattern) needed(row limit.Row, upper []float64) float64 {
	missing, largest, all := row.Min-decimalRounding*float64(len(row.Assets)), 0.0, 0.0
	for _, i := range row.Assets {
		if p.sides[i] == undecided {
			largest, all = max(largest, upper[i]), all+upper[i]
		} else {
			missing -= upper[i]
		}
	}
	switch {
	case missing <= 0:
		return 0
	case all < missing:
		return math.Inf(1)
	}
	return max(math.Ceil(missing/largest), 1)
}

// doubtful lists the undecided assets whose size in w is above a threshold, the
// largest first, and says how many more that is than may be held.
func (c *counts) doubtful(choices *choice, w []float64, threshold float64) (assets []int, excess int) {
	p := c.pattern(choices)
	for i, s := range p.sides {
		if s == undecided && math.Abs(w[i]) > threshold {
			assets = append(assets, i)
		}
	}
	slices.SortStableFunc(assets, func(i, j int) int { return cmp.Compare(math.Abs(w[j]), math.Abs(w[i])) })
	return assets, len(assets) - p.spare
}

// tooSmall reports whether a weight falls short of its least size.
func (c *counts) tooSmall(w []float64, i int) bool { return math.Abs(w[i]) < c.least[i]-heldWeight }

// violator returns the asset to decide next, or -1 if w meets the limits. With too
// many holdings, deciding the largest moves the bound most.
func (c *counts) violator(choices *choice, w []float64) int {
	assets, excess := c.doubtful(choices, w, heldWeight)
	if excess > 0 {
		return assets[0]
	}
	worst, distance := -1, 0.0
	for _, i := range assets {
		if away := min(math.Abs(w[i]), c.least[i]-math.Abs(w[i])); c.tooSmall(w, i) && away > distance {
			worst, distance = i, away
		}
	}
	return worst
}

// anyUndecided returns the largest undecided asset, or -1. It serves where w seems to
// meet the limits, and yet its bound has not been attained.
func (c *counts) anyUndecided(choices *choice, w []float64) int {
	if assets, _ := c.doubtful(choices, w, -1); assets != nil {
		return assets[0]
	}
	return -1
}

// fixing decides every other asset by whether w holds it.
func (c *counts) fixing(choices *choice, w []float64) *choice {
	for i, side := range c.pattern(choices).sides {
		if side != undecided {
			continue
		}
		if side = out; math.Abs(w[i]) > heldWeight {
			side = c.holding(i, w[i])
		}
		choices = &choice{i, side, choices}
	}
	return choices
}

// holding returns the side that keeps a weight.
func (c *counts) holding(i int, w float64) side {
	switch {
	case c.least[i] == 0:
		return either
	case w > 0 || c.lower[i] >= 0:
		return long
	}
	return short
}
