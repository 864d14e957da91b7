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
	short          // likewise, below 0
	either         // it counts as held, where there is no least position
)

// choice is a decision, and those made before it. Nil is none.
type choice struct {
	asset   int
	side    side
	earlier *choice
}

// and returns the choices with one more. If an asset is decided twice, the later choice counts.
func (c *choice) and(asset int, side side) *choice {
	return &choice{asset: asset, side: side, earlier: c}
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
	n := r.assets()
	c := &counts{region: r, most: n, least: make([]float64, n)}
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
	c.findForced()
	c.most = min(c.most, c.mostThatFit())
	c.findNeeds()
	return c
}

// findForced closes each side of 0 that has no room for a position, and notes what that decides.
func (c *counts) findForced() {
	c.lower, c.upper = slices.Clone(c.region.lower), slices.Clone(c.region.upper)
	c.forced = make([]side, len(c.least))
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
}

// mostThatFit returns how many least positions the budget has room for. With shorts, all fit.
func (c *counts) mostThatFit() int {
	if slices.Min(c.lower) < 0 {
		return len(c.least)
	}
	left := c.region.budget.Max + restingDistance
	for fitted, least := range slices.Sorted(slices.Values(c.least)) {
		left -= least
		if left < 0 {
			return fitted
		}
	}
	return len(c.least)
}

// findNeeds picks groups with a minimum that share no asset, the smallest first.
func (c *counts) findNeeds() {
	groups := slices.DeleteFunc(slices.Clone(c.region.rows[budgetRow+1:]), func(row limit.Row) bool {
		return row.Kind != limit.GroupWeight || row.Min <= 0
	})
	slices.SortStableFunc(groups, func(a, b limit.Row) int { return cmp.Compare(len(a.Assets), len(b.Assets)) })
	taken := make([]bool, len(c.least))
	for _, group := range groups {
		if slices.ContainsFunc(group.Assets, func(i int) bool { return taken[i] }) {
			continue
		}
		c.needs = append(c.needs, group)
		for _, i := range group.Assets {
			taken[i] = true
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
		if s != undecided && s != out {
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
	p := c.pattern(choices)
	lower, upper := slices.Clone(c.lower), slices.Clone(c.upper)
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
	forGroups := 0.0
	for _, row := range c.needs {
		forGroups += p.needed(row, upper)
	}
	forBudget := p.needed(c.region.rows[budgetRow], upper)
	if max(forGroups, forBudget) > float64(p.spare) || limit.Sum(lower) > c.region.budget.Max+decimalRounding {
		return nil, nil
	}
	return c.region.within(lower, upper), p
}

// needed returns the least number of undecided assets that a total needs to reach its minimum.
func (p *pattern) needed(row limit.Row, upper []float64) float64 {
	missing := row.Min - decimalRounding*float64(len(row.Assets))
	largest, all := 0.0, 0.0 // of what the undecided assets can add
	for _, i := range row.Assets {
		if p.sides[i] == undecided {
			largest = max(largest, upper[i])
			all += upper[i]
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

// undecidedAbove lists the undecided assets whose size in w is above a threshold, the
// largest first, and says how many more that is than may be held.
func (c *counts) undecidedAbove(choices *choice, w []float64, threshold float64) (assets []int, excess int) {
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

// violator returns the asset to decide next, or noAsset if w meets the limits. With too
// many holdings, deciding the largest moves the bound most.
func (c *counts) violator(choices *choice, w []float64) int {
	assets, excess := c.undecidedAbove(choices, w, heldWeight)
	if excess > 0 {
		return assets[0]
	}
	worst, distance := noAsset, 0.0
	for _, i := range assets {
		away := min(math.Abs(w[i]), c.least[i]-math.Abs(w[i]))
		if c.tooSmall(w, i) && away > distance {
			worst, distance = i, away
		}
	}
	return worst
}

// largestUndecided returns that asset, or noAsset. It serves where w seems to
// meet the limits, and yet its bound has not been attained.
func (c *counts) largestUndecided(choices *choice, w []float64) int {
	if assets, _ := c.undecidedAbove(choices, w, math.Inf(-1)); assets != nil {
		return assets[0]
	}
	return noAsset
}

// decideAll decides every other asset by whether w holds it.
func (c *counts) decideAll(choices *choice, w []float64) *choice {
	for i, side := range c.pattern(choices).sides {
		switch {
		case side != undecided:
		case math.Abs(w[i]) > heldWeight:
			choices = choices.and(i, c.holdingSide(i, w[i]))
		default:
			choices = choices.and(i, out)
		}
	}
	return choices
}

// holdingSide returns the side that keeps a weight.
func (c *counts) holdingSide(i int, w float64) side {
	switch {
	case c.least[i] == 0:
		return either
	case w > 0 || c.lower[i] >= 0:
		return long
	}
	return short
}
