package main

import (
	"math"
	"math/rand/v2"
	"strconv"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	seed        = 2005
	daysPerYear = 252
	marketSigma = 0.16
)

// prices simulates the universe. Each log return is a drift plus the shocks of
// the market, of the sector and of the asset itself.
func prices() table {
	dates := businessDays(time.Date(2020, 1, 2, 0, 0, 0, 0, time.UTC), time.Date(2025, 12, 31, 0, 0, 0, 0, time.UTC))
	rows := table{{"Date"}}
	for _, date := range dates {
		rows = append(rows, []string{date.Format(time.DateOnly)})
	}

	random := rand.New(rand.NewPCG(seed, seed))
	days := len(dates) - 1
	market := shocks(random, days, marketSigma)
	sectors := map[sector][]float64{}
	for _, a := range universe {
		if sectors[a.sector] == nil {
			sectors[a.sector] = shocks(random, days, a.sector.sigma)
		}
		returns := shocks(random, days, a.sigma)
		floats.Add(returns, sectors[a.sector])
		floats.AddScaled(returns, a.beta, market)
		floats.AddConst(a.growth/daysPerYear, returns)

		rows[0] = append(rows[0], a.ticker)
		logPrices := floats.CumSum(make([]float64, days+1), append([]float64{math.Log(a.price)}, returns...))
		for t, logPrice := range logPrices {
			rows[t+1] = append(rows[t+1], strconv.FormatFloat(math.Exp(logPrice), 'f', 2, 64))
		}
	}
	return rows
}

// shocks draws a GARCH(1,1) series, whose calm and stormy days cluster, with
// fat-tailed innovations. It is then given mean 0 and the annual volatility
// sigma, so that the history has the figures in the universe whatever the seed.
func shocks(random *rand.Rand, days int, sigma float64) []float64 {
	const reaction, memory = 0.09, 0.89
	series := make([]float64, days)
	variance := 1.0
	for t := range series {
		series[t] = math.Sqrt(variance) * student(random)
		variance = (1 - reaction - memory) + reaction*series[t]*series[t] + memory*variance
	}
	mean, deviation := stat.MeanStdDev(series, nil)
	floats.AddConst(-mean, series)
	floats.Scale(sigma/math.Sqrt(daysPerYear)/deviation, series)
	return series
}

// student draws from Student's t with 6 degrees of freedom, scaled to variance 1.
func student(random *rand.Rand) float64 {
	const freedom = 6
	squares := 0.0
	for range freedom {
		z := random.NormFloat64()
		squares += z * z
	}
	return random.NormFloat64() * math.Sqrt((freedom-2)/squares)
}

// businessDays returns the weekdays from first to last, less a few fixed holidays.
func businessDays(first, last time.Time) []time.Time {
	var days []time.Time
	for day := first; !day.After(last); day = day.AddDate(0, 0, 1) {
		if day.Weekday() == time.Saturday || day.Weekday() == time.Sunday {
			continue
		}
		switch day.Format("Jan 2") {
		case "Jan 1", "May 1", "Jul 4", "Nov 11", "Dec 24", "Dec 25", "Dec 26":
		default:
			days = append(days, day)
		}
	}
	return days
}
