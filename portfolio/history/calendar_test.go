package history_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/robustport/robustport/portfolio/history"
)

func TestRowsInAYearFollowTheWeek(t *testing.T) {
	without := func(days []time.Time, off ...time.Weekday) []time.Time {
		return slices.DeleteFunc(slices.Clone(days),
			func(d time.Time) bool { return slices.Contains(off, d.Weekday()) })
	}
	days := spaced(140, 0, 1)
	for name, c := range map[string]struct {
		dates []time.Time
		want  int
	}{
		"Sunday to Friday":      {without(days, time.Saturday), 313},
		"Saturday to Thursday":  {without(days, time.Friday), 313},
		"Saturday to Wednesday": {without(days, time.Thursday, time.Friday), 252},
		"a weekend that moves": {slices.Concat(without(days[:70], time.Friday, time.Saturday),
			without(days[70:], time.Saturday, time.Sunday)), 252},
		"every day":             {days, 365},
		"a few days with holes": {slices.Concat(days[:7], without(days[7:25], time.Wednesday)), 365},
	} {
		r, err := mustRead(t, simulate(1, c.dates, 2, 0.01).wide(asPrice), history.Options{}).Select(history.Window{})
		if err != nil || r.RowsPerYear != c.want {
			t.Errorf("%s: got %+v, %v, want %d rows a year", name, r, err, c.want)
		}
	}
}

func TestMonthEndsOfTwoCalendarsAreOne(t *testing.T) {
	d := mustRead(t, "Date,A,B\n2023-08-31,10,20\n2023-09-29,11,\n2023-09-30,,21\n2023-10-31,12,22\n"+
		"2023-11-30,13,23\n2023-12-29,,24\n2023-12-31,14,\n", history.Options{})
	if got, want := dump(d), "A B; 2023-08-31 10 20; 2023-09-30 11 21; 2023-10-31 12 22; 2023-11-30 13 23; "+
		"2023-12-31 14 24"; got != want {
		t.Errorf("read %s, want %s", got, want)
	}
	wantWarning(t, d.Warnings, "different days")
	if d := mustRead(t, "Date,A,B\n2023-09-28,10,\n2023-09-29,11,\n2023-09-30,,21\n2023-10-31,12,22\n"+
		"2023-11-30,13,23\n", history.Options{}); d.Rows() != 5 {
		t.Errorf("an asset with two values in a month was merged: %s", dump(d))
	}
}

func TestAPartMonthAtTheEndIsLeftOut(t *testing.T) {
	const whole = "Date,A\n2023-08-31,10\n2023-09-29,11\n2023-10-31,12\n2023-11-30,13\n2023-12-29,14\n2024-01-31,15\n"
	for end, last := range map[string]string{
		"2024-02-09,16\n": "2024-01-31", "2024-02-22,16\n": "2024-01-31",
		"2024-02-08,16\n2024-02-09,17\n": "2024-01-31", "2024-02-26,16\n": "2024-02-26",
	} {
		r, err := mustRead(t, whole+end, history.Options{}).Select(history.Window{})
		if err != nil || iso(r.Dates[len(r.Dates)-1]) != last || r.RowsPerYear != 12 {
			t.Fatalf("with %q got %+v, %v, want months up to %s", end, r, err, last)
		}
		if !strings.HasPrefix(end, last) {
			wantWarning(t, r.Warnings, "part of a period")
		}
	}
}

func TestBadRowsMatterOnlyInTheWindow(t *testing.T) {
	clean := simulate(1, weekdays(41), 2, 0.01).wide(asPrice)
	lines := strings.SplitAfter(clean, "\n")
	const bad = 11
	day := date(lines[bad][:10])
	for name, row := range map[string]string{
		"a letter": iso(day) + ",1O0,100\n", "a zero": iso(day) + ",0,100\n",
		"a clash":     lines[bad] + iso(day) + ",1,2\n",
		"a short row": iso(day) + ",100\n", "a bad date": "2021-13-45,100,100\n",
	} {
		text := strings.Join(slices.Concat(lines[:bad], []string{row}, lines[bad+1:]), "")
		_, strict := readText(t, text, history.Options{})
		wantInputError(t, strict)
		d := mustRead(t, text, history.Options{KeepBadRows: true})
		for _, w := range []history.Window{{From: day.AddDate(0, 0, 7)}, {To: day.AddDate(0, 0, -5)}, {Last: 20}} {
			warnings, err := d.CheckRows(w)
			got, _ := d.Select(w)
			want, _ := mustRead(t, clean, history.Options{}).Select(w)
			if err != nil || !slices.Equal(got.Values.RawMatrix().Data, want.Values.RawMatrix().Data) {
				t.Errorf("%s changes the window %+v: %v", name, w, err)
			}
			wantWarning(t, warnings, "outside the dates used")
		}
		// The last two need the bad row only as the price before their first return.
		for _, w := range []history.Window{{}, {From: day}, {To: day}, {Last: 35}, {From: date(lines[bad+1][:10])},
			{Last: 40 - bad}} {
			if _, err := d.CheckRows(w); err == nil || err.Error() != strict.Error() {
				t.Errorf("%s in the window %+v gives %v, want %v", name, w, err, strict)
			}
		}
	}
	_, err := readText(t, "ticker,date,close\nA,2024-03-13,1.5\nA,2024-03-14,1.6\nB,2024-03-13",
		history.Options{KeepBadRows: true})
	wantInputError(t, err, "cut off")
}

func TestDatesAloneAreGaps(t *testing.T) {
	if got := dump(mustRead(t, "date, value\n2024-03-13,10.5\n2024-03-14,11\n2024-03-15\n2024-03-18",
		history.Options{})); !strings.HasSuffix(got, "2024-03-14 11") {
		t.Errorf("read %s", got)
	}
	_, err := readText(t, "date,A\n2024-03-13,10.5\n2024-03-14", history.Options{})
	wantInputError(t, err, "cut off")
}

func TestEstimatesThatNoMarketGives(t *testing.T) {
	m := simulate(1, weekdays(300), 2, 0.01)
	check := func(input history.Kind, value func(before, now float64) float64) error {
		_, err := mustRead(t, m.wide(value), history.Options{Input: input}).Select(history.Window{})
		return err
	}
	row := 0
	for name, err := range map[string]error{
		"prices as returns":       check(history.Net, asPrice),
		"small prices as percent": check(history.Percent, func(_, now float64) float64 { return now / 20 }),
		"gross as net":            check(history.Net, func(before, now float64) float64 { return now / before }),
		"small prices as gross":   check(history.Gross, func(_, now float64) float64 { return now / 1000 }),
		"an amount among prices": check(history.Prices, func(_, now float64) float64 {
			if row++; row == 100 {
				return 1e7 * now
			}
			return now
		}),
	} {
		t.Run(name, func(t *testing.T) { wantInputError(t, err, "no market gives", "--input") })
	}
}

func TestWildMarketsAreRead(t *testing.T) {
	var random *rand.Rand
	for name, price := range map[string]func(i int, before float64) float64{
		"a coin that rises a millionfold": func(_ int,
			before float64) float64 {
			return before * math.Exp(0.04+0.3*random.NormFloat64())
		},
		"a coin that collapses": func(i int, before float64) float64 {
			return before * math.Exp(0.05*random.NormFloat64()-float64(i/360)*3)
		},
		"a penny stock between two ticks": func(int, float64) float64 { return 0.0001 * float64(1+random.IntN(2)) },
		"a penny stock with stray prints": func(i int,
			_ float64) float64 {
			return []float64{0.0001, 0.01, 0.011}[min(i%60, 1+i%2)]
		},
		"a deposit in high inflation": func(_ int, before float64) float64 { return before * 1.004 },
	} {
		random = rand.New(rand.NewPCG(1, 2))
		text, p, calm := "Date,Wild one,Calm one\n", 1e-5, 100.0
		for i, day := range spaced(365, 0, 1) {
			p, calm = price(i, p), calm*math.Exp(0.01*random.NormFloat64())
			text += fmt.Sprintf("%s,%g,%g\n", iso(day), p, calm)
		}
		d := mustRead(t, text, history.Options{Input: history.Prices})
		for _, last := range []int{0, 10, 60} {
			if r, err := d.Select(history.Window{Last: last}); err != nil || len(r.Assets) != 2 {
				t.Errorf("%s, last %d rows: %v", name, last, err)
			}
		}
	}
}
