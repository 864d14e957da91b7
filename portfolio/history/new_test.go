package history_test

import (
	"math"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/robustport/robustport/portfolio/history"
)

func TestAHistoryOfValuesIsLikeItsFile(t *testing.T) {
	values := mat.NewDense(3, 2, []float64{1, -2, 0.5, math.NaN(), -1.5, 3})
	d, err := history.New(history.Percent, []string{"A", "B"}, weekdays(3), values)
	if err != nil {
		t.Fatal(err)
	}
	file := mustRead(t, "Date,A,B\n2021-01-04,1%,-2%\n2021-01-05,0.5%,\n2021-01-06,-1.5%,3%\n", history.Options{})
	r, err := d.Select(history.Window{})
	if dump(d) != dump(file) || err != nil || len(r.Dates) != 2 {
		t.Errorf("made %s with the error %v, want %s with two complete rows", dump(d), err, dump(file))
	}
	values.Set(0, 0, 2)
	other, _ := history.New(history.Percent, []string{"A", "B"}, weekdays(3), values)
	if d.Value(0, 0) != 0.01 || other.Hash == d.Hash {
		t.Error("the history shares the caller's values, or its hash ignores them")
	}
}

func TestBadValuesAreRefused(t *testing.T) {
	names, days, prices := []string{"A", "B"}, weekdays(2), mat.NewDense(2, 2, []float64{1, 2, 3, 4})
	errorOf := func(_ *history.Data, err error) error { return err }
	for says, err := range map[string]error{
		"not one of":   errorOf(history.New(history.Moments, names, days, prices)),
		"repeated":     errorOf(history.New(history.Prices, []string{"A", "A"}, days, prices)),
		"3 dates":      errorOf(history.New(history.Prices, names, weekdays(3), prices)),
		"must ascend":  errorOf(history.New(history.Prices, names, []time.Time{days[1], days[0]}, prices)),
		"no values":    errorOf(history.New(history.Prices, names, nil, nil)),
		"B at row 1":   errorOf(history.New(history.Prices, names, nil, mat.NewDense(1, 2, []float64{1, 0}))),
		"1 sigmas":     errorOf(history.NewMoments(names, []float64{1, 2}, []float64{1})),
		"-1 is out of": errorOf(history.NewMoments(names, []float64{-2, 2}, []float64{1, -1})),
	} {
		wantInputError(t, err, says)
	}
}
