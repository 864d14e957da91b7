package stress

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/uncertainty"
)

func TestInferFollowsTheGivenAssets(t *testing.T) {
	// B is A's twin, C has a beta of 0.5 to both, and D has no risk.
	v, _, err := uncertainty.NewCovariance(mat.NewSymDense(4, []float64{
		0.04, 0.04, 0.02, 0,
		0.04, 0.04, 0.02, 0,
		0.02, 0.02, 0.09, 0,
		0, 0, 0, 0,
	}), []string{"A", "B", "C", "D"})
	if err != nil {
		t.Fatal(err)
	}
	gap := math.NaN()
	for _, c := range []struct{ given, want []float64 }{
		{[]float64{-0.2, gap, gap, gap}, []float64{-0.2, -0.2, -0.1, 0}},
		{[]float64{-0.1, -0.3, gap, 0.5}, []float64{-0.1, -0.3, -0.1, 0.5}},
		{[]float64{gap, gap, gap, 0.5}, []float64{0, 0, 0, 0.5}},
	} {
		if err := Infer(c.given, v); err != nil || !floats.EqualApprox(c.given, c.want, 1e-6) {
			t.Errorf("got %v and %v, want %v", c.given, err, c.want)
		}
	}
}

func TestPeriods(t *testing.T) {
	const prices = "date,OLD,SHUT,NEW\n2020-01-02,100,50,\n2020-01-03,104,,\n2020-01-06,90,45,20\n2020-01-07,78,40,21\n"
	const returns = "date,OLD,GAP,NEW\n2020-01-31,0.1,0.1,\n2020-02-29,-0.2,,0.1\n2020-03-31,0.05,0.1,-0.1\n"
	gap := math.NaN()
	for _, c := range []struct {
		text, from, to string
		want           []float64
		err            error
	}{
		{prices, "2020-01-04", "2020-01-07", []float64{-0.25, -0.2, gap}, nil},
		{prices, "2020-01-03", "2020-01-03", []float64{0.04, 0, gap}, nil},
		{prices, "2020-01-02", "2020-01-07", nil, ErrNotCovered},
		{prices, "2020-01-04", "2020-01-05", nil, ErrNotCovered},
		{prices, "2020-01-06", "2020-01-08", nil, ErrLater},
		{returns, "2020-01-01", "2020-02-29", []float64{-0.12, gap, gap}, nil},
		{returns, "2019-12-31", "2020-02-29", nil, ErrNotCovered},
	} {
		data, err := history.Read(t.Context(), []string{"-"}, history.Options{Stdin: strings.NewReader(c.text)})
		if err != nil {
			t.Fatal(err)
		}
		from, _ := time.Parse(time.DateOnly, c.from)
		to, _ := time.Parse(time.DateOnly, c.to)
		period, err := FindPeriod(data, from, to, data.Dates[data.Rows()-1])
		if !errors.Is(err, c.err) {
			t.Fatalf("%s to %s: got %v, want %v", c.from, c.to, err, c.err)
		}
		for asset, want := range c.want {
			if got := period.Return(asset); math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-14 {
				t.Errorf("%s to %s: %s earned %g, want %g", c.from, c.to, data.Assets[asset], got, want)
			}
		}
	}
}
