package report

import (
	"math"
	"time"

	"gonum.org/v1/plot"

	"github.com/robustport/robustport/cmd/robustport/internal/view"
	"github.com/robustport/robustport/portfolio"
)

// axis is a label, which gives the unit, and a way to place ticks.
type axis struct {
	label string
	ticks plot.TickerFunc
}

func thetaAxis(runs ...*portfolio.Run) axis {
	if unit := view.ThetaUnit(runs...); unit != "" {
		return axis{"Risk level θ (" + unit + ")", numberTicks}
	}
	return axis{"Risk level θ", numberTicks}
}

func returnAxis(u view.Units) axis { return unitAxis("Return", u) }

// unitAxis is for a figure in the units of returns.
func unitAxis(name string, u view.Units) axis {
	if u.Percent {
		return axis{name + " " + u.Span + " (%)", percentTicks}
	}
	return axis{name + " " + u.Span, numberTicks}
}

func (a axis) style(target *plot.Axis) {
	target.Label.Text = a.label
	target.Label.Padding = 5
	target.Label.TextStyle.Font, target.Label.TextStyle.Color = sans, inkColour
	target.Tick.Label.Font, target.Tick.Label.Color = sans, inkColour
	target.Tick.Marker = a.ticks
	target.Tick.Length = 3
	target.Tick.Color, target.Color = mutedColour, mutedColour
	target.Padding = 0
}

// maxSteps is the most intervals between the ticks of an axis.
const maxSteps = 9

// roundStep returns a step of 1, 2 or 5 times a power of ten that suits a range.
func roundStep(low, high float64) float64 {
	least := (high - low) / maxSteps * (1 - 1e-9)
	power := math.Pow(10, math.Floor(math.Log10(least)))
	return power * float64(atLeast(least/power, 1, 2, 5, 10))
}

func roundTicks(low, high float64, label func(float64) string) []plot.Tick {
	step := roundStep(low, high)
	var ticks []plot.Tick
	first := math.Ceil(low/step - 1e-9)
	for i := range maxSteps + 1 {
		if v := (first + float64(i)) * step; v <= high+step*1e-9 {
			ticks = append(ticks, plot.Tick{Value: min(max(v, low), high), Label: label(v)})
		}
	}
	return ticks
}

func numberTicks(low, high float64) []plot.Tick { return roundTicks(low, high, brief) }

func percentTicks(low, high float64) []plot.Tick {
	return roundTicks(low, high, func(v float64) string { return brief(100*v) + "%" })
}

// logTicks marks a logarithmic axis at round multiples of the powers of ten,
// the fewer the wider its range.
func logTicks(low, high float64) []plot.Tick {
	factors := []float64{1, 2, 5}
	switch {
	case high/low < 30:
		factors = []float64{1, 1.5, 2, 3, 5, 7}
	case high/low > 1e4:
		factors = factors[:1]
	}
	var ticks []plot.Tick
	for power := math.Floor(math.Log10(low)); power <= math.Log10(high); power++ {
		for _, factor := range factors {
			if v := factor * math.Pow(10, power); low <= v && v <= high {
				ticks = append(ticks, plot.Tick{Value: v, Label: brief(v)})
			}
		}
	}
	return view.Spread(ticks, 13)
}

const secondsPerDay = 24 * 60 * 60

// day is the position of a date on a date axis.
func day(date time.Time) float64 { return float64(date.Unix()) / secondsPerDay }

// dateTicks marks the starts of years, months or days, whichever suits the range.
func dateTicks(low, high float64) []plot.Tick {
	const most = 10
	first := time.Unix(int64(low*secondsPerDay), 0).UTC()
	date, layout := time.Date(first.Year(), 1, 1, 0, 0, 0, 0, time.UTC), "Jan 2006"
	var years, months, days int
	switch span := high - low; {
	case span > 3*365:
		years, layout = atLeast(span/365/most, 1, 2, 5, 10, 20, 50), "2006"
		date = date.AddDate(-date.Year()%years, 0, 0)
	case span > 90:
		months = atLeast(span/30/most, 1, 2, 3, 6)
	default:
		date, days, layout = first, atLeast(span/most, 1, 2, 7, 14), time.DateOnly
	}
	var ticks []plot.Tick
	for ; day(date) <= high; date = date.AddDate(years, months, days) {
		if day(date) >= low {
			ticks = append(ticks, plot.Tick{Value: day(date), Label: date.Format(layout)})
		}
	}
	return ticks
}

// atLeast returns the first of the steps that reaches least, or else the last.
func atLeast(least float64, steps ...int) int {
	for _, step := range steps {
		if float64(step) >= least {
			return step
		}
	}
	return steps[len(steps)-1]
}

// brief writes the value at a tick.
func brief(v float64) string { return typeset(view.Short(v)) }
