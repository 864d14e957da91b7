package gsipcore

import (
	"cmp"
	"math"
)

const (
	// initialGap is s τ⁰² for a cold start, wide enough to smooth the kinks of the inner maximum.
	initialGap = 0.1
	// warmGap is s τ⁰² for a warm start, narrow enough to keep x near it.
	warmGap = 1e-4
)

// The adaptive schedule multiplies τ² by a factor in this range, and aims at two or three steps for each stage.
const (
	firstShrink   = 0.05
	fastestShrink = 1e-3
	slowestShrink = 0.1
)

// schedule is the sequence of τ.
type schedule struct {
	tau       float64
	ratio     float64 // of a fixed schedule, or 0
	shrink    float64 // the adaptive schedule's last factor on τ²
	size      float64 // s
	tolerance float64
}

func newSchedule(settings Settings, size int) schedule {
	p := schedule{
		tau:       settings.InitialTau,
		ratio:     settings.TauRatio,
		shrink:    firstShrink,
		size:      float64(max(size, 1)),
		tolerance: settings.Tolerance,
	}
	switch {
	case p.tau == 0 && settings.WarmStart != nil:
		p.tau = math.Sqrt(max(cmp.Or(settings.firstGap, warmGap), p.tolerance) / p.size)
	case p.tau == 0:
		p.tau = math.Sqrt(initialGap / p.size)
	case !p.fixed():
		// The gap is tied to τ, and one far below the tolerance may be beyond reach.
		p.tau = max(p.tau, math.Sqrt(p.tolerance/p.size))
	}
	return p
}

func (p *schedule) fixed() bool { return p.ratio != 0 }

// gap is the duality gap that the outer barrier starts the stage with. It is
// tied to s τ², the error of the smoothing.
func (p *schedule) gap() float64 { return p.size * p.tau * p.tau }

func (p *schedule) firstGap() float64 {
	if p.fixed() {
		return min(p.gap(), initialGap)
	}
	return p.gap()
}

func (p *schedule) last() bool { return p.gap() <= p.tolerance*(1+1e-9) }

// advance lowers τ, the faster the fewer iterations the last stage took.
func (p *schedule) advance(iterations int) {
	if p.fixed() {
		p.tau *= p.ratio
		return
	}
	switch {
	case iterations == 1:
		p.shrink = max(p.shrink/5, fastestShrink)
	case iterations == 2:
		p.shrink = max(p.shrink/2, fastestShrink)
	case iterations > 3:
		p.shrink = min(p.shrink*3, slowestShrink)
	}
	gap := p.gap() * p.shrink
	if gap < 4*p.tolerance {
		gap = p.tolerance
	}
	p.tau = math.Sqrt(gap / p.size)
}
