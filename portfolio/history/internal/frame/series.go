package frame

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/robustport/robustport/portfolio/history/internal/frequency"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// series is a sample of one asset's numbers, before their units are known.
type series struct {
	frame       *frame
	asset       int
	values      []float64 // consecutive, without gaps
	rowsPerYear float64
	negatives   int
	// volatility is annual, and set only if some values are negative.
	volatility float64
}

// series returns the latest values of each asset that has any, newest first.
func (f *frame) series() []series {
	const longest = 128
	all := make([]series, len(f.assets))
	length, rowsPerYear := min(f.rows(), longest), f.rowsPerYear()
	storage := make([]float64, length*len(all))
	for j := range all {
		all[j] = series{frame: f, asset: j, rowsPerYear: rowsPerYear, values: storage[j*length:][:0:length]}
	}
	for i, room := f.rows()-1, len(storage); i >= 0 && room > 0; i-- {
		for j, v := range f.row(i) {
			if s := &all[j]; len(s.values) < length && !math.IsNaN(v) {
				s.values = append(s.values, v)
				room--
			}
		}
	}
	all = slices.DeleteFunc(all, func(s series) bool { return len(s.values) == 0 })
	for j := range all {
		all[j].measure()
	}
	return all
}

func (f *frame) rowsPerYear() float64 {
	n := len(f.days)
	if n < 2 {
		return sheet.UndatedRowsPerYear
	}
	if _, rows := frequency.Of(f.days); rows > 0 {
		return float64(rows)
	}
	return 365 * float64(n-1) / float64(f.days[n-1]-f.days[0])
}

// measure takes the volatility from the median size of values throughout the
// history, so that neither a few wild ones nor a crash at its end sways it.
func (s *series) measure() {
	const mostSampled = 256
	sampled := min(mostSampled, max(32, 8192/len(s.frame.assets))) // among many assets, errors cancel
	for _, v := range s.values {
		if v < 0 {
			s.negatives++
		}
	}
	if s.negatives == 0 {
		return
	}
	sizes := make([]float64, 0, 2*mostSampled) // of a constant size, and so on the stack
	add := func(v float64) {
		if size := math.Abs(v); size > 0 {
			sizes = append(sizes, size)
		}
	}
	for i, rows := 0, s.frame.rows(); i < rows; i += max(1, rows/sampled) {
		add(s.frame.row(i)[s.asset])
	}
	if len(sizes) < sampled/2 { // the asset has few rows, or seldom moves
		for _, v := range s.values {
			add(v)
		}
	}
	s.volatility = sheet.AnnualVolatility(sheet.Median(sizes), s.rowsPerYear)
}

func (s series) name() string { return sheet.Printable(s.frame.assets[s.asset]) }

func (s series) median() float64 { return sheet.Median(slices.Clone(s.values)) }

func (s series) constant() bool { return slices.Min(s.values) == slices.Max(s.values) }

// signed reports whether losses are common, and not a slip or a marker among prices.
func (s series) signed() bool {
	if s.negatives == 0 || s.negatives < 10 && 10*s.negatives < len(s.values) {
		return false
	}
	least, most, lowest, gains := slices.Min(s.values), slices.Max(s.values), math.Inf(1), 0
	for _, v := range s.values {
		if v > 0 {
			lowest, gains = min(lowest, v), gains+1
		} else if v != 0 && v != least {
			return true
		}
	}
	return gains < 3 || lowest < 1 && most > 1.5*lowest
}

// tooGood reports whether the values, read as returns, would more than double
// money every year with never a loss. That is a column of prices.
func (s series) tooGood(kind sheet.Kind) bool {
	if s.negatives > 0 {
		return false
	}
	typical := s.median()
	if kind == sheet.Percent {
		typical /= 100
	}
	return typical*s.rowsPerYear > 1 && (len(s.values) >= 24 || typical > 0.6 || len(s.values) > 2 && s.constant())
}

// climbs reports whether the values, read as fractions, gain over 50% a year too
// steadily for that to be luck. Money-market returns in percent do.
func (s series) climbs() bool {
	mean, sd := stat.MeanStdDev(s.values, nil)
	return mean*s.rowsPerYear > 0.5 && mean*math.Sqrt(float64(len(s.values))) > 3.5*sd
}

// nearOne reports whether the values are where gross returns could be.
func (s series) nearOne() bool {
	far := 0
	for _, v := range s.values {
		if v < 0.5 || v > 2 {
			far++
		}
	}
	return 3*far <= len(s.values)
}

// erratic reports whether the values typically change by more than any price would.
func (s series) erratic() bool {
	limit := 1.5
	if slices.Max(s.values) < 0.5 {
		limit = 1.2
	}
	jumps, steps := 0, 0
	for i := 1; i < len(s.values); i++ {
		low, high := min(s.values[i-1], s.values[i]), max(s.values[i-1], s.values[i])
		if low <= 0 {
			continue
		}
		steps++
		if high > limit*low {
			jumps++
		}
	}
	return 2*jumps > steps
}

// memory returns von Neumann's ratio of the squared steps to the variance, with
// the mean and standard deviation. The ratio is near 2 for independent values
// and near 0 for a random walk. The extremes are clipped first.
func (s series) memory() (ratio, mean, sd float64) {
	clipped := slices.Clone(s.values)
	slices.Sort(clipped)
	n := len(clipped)
	low, high := clipped[n/20], clipped[n-1-n/20]
	steps := 0.0
	for i, v := range s.values {
		clipped[i] = min(max(v, low), high)
		if i > 0 {
			steps += (clipped[i] - clipped[i-1]) * (clipped[i] - clipped[i-1])
		}
	}
	mean, sd = stat.MeanStdDev(clipped, nil)
	return steps / float64(n-1) / (sd * sd), mean, sd
}

// wanders reports whether values near 1 are prices: they stay too far from 1 to
// be returns, or follow one another over a wider range than a rate of interest.
func (s series) wanders() bool {
	ratio, mean, sd := s.memory()
	root := math.Sqrt(float64(len(s.values)))
	return math.Abs(mean-1) > 1/s.rowsPerYear+6*sd/root ||
		ratio < min(0.8, 2-6/root) && (sd > 0.05/s.rowsPerYear || mean < 1-0.01/s.rowsPerYear)
}

// scatters reports whether the values are independent of one another, beyond
// chance, and vary more than a pegged price does.
func (s series) scatters() bool {
	ratio, _, sd := s.memory()
	return ratio > max(1.2, 30/float64(len(s.values))) && sd*math.Sqrt(s.rowsPerYear) > 0.005
}
