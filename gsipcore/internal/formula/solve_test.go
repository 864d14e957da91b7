package formula

import (
	"cmp"
	"context"
	"errors"
	"math"
	"os"
	"reflect"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/robustport/robustport/gsipcore"
)

func mustParse(t *testing.T, text string) *Program {
	t.Helper()
	p, err := Parse(text)
	if err != nil {
		t.Fatalf("%v, in\n%s", err, text)
	}
	return p
}

func solve(t *testing.T, text string, options Options) *Solution {
	t.Helper()
	s, err := mustParse(t, text).Solve(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// unhurried gives the proofs more time than a busy machine needs.
var unhurried = Options{ProofTime: time.Hour}

func TestKnownOptimaAreReachedAndProven(t *testing.T) {
	all, err := os.ReadFile("testdata/problems.txt")
	if err != nil {
		t.Fatal(err)
	}
	for _, problem := range strings.Split(string(all), "\n== ")[1:] {
		heading, text, _ := strings.Cut(problem, "\n")
		name, figures, _ := strings.Cut(heading, ": ")
		optimum, within, _ := strings.Cut(figures, " within ")
		t.Run(name, func(t *testing.T) {
			want, tolerance := parseFloat(t, optimum), parseFloat(t, cmp.Or(within, "1e-6"))
			s := solve(t, text, unhurried)
			if s.Failure != nil || !(math.Abs(s.F-want) <= tolerance*max(1, math.Abs(want))) {
				t.Errorf("the objective is %.9g, want %.9g; %v", s.F, want, s.Failure)
			}
			if s.Feasibility != gsipcore.Proven || !(s.ViolationBound < 1e-5) {
				t.Errorf("feasibility is %v, with the bound %g", s.Feasibility, s.ViolationBound)
			}
		})
	}
}

func parseFloat(t *testing.T, text string) float64 {
	t.Helper()
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

const spike = "var x\nminimize x\nrequire 2*exp(-((t - 0.6173)/1e-6)^2) <= x for t in [0, 1]"

func TestWithoutTimeThereIsNoBound(t *testing.T) {
	s := solve(t, spike, Options{})
	if s.Feasibility != gsipcore.Searched || !math.IsInf(s.ViolationBound, 1) || !s.OutOfTime {
		t.Errorf("feasibility is %v, with the bound %g; out of time: %v", s.Feasibility, s.ViolationBound, s.OutOfTime)
	}
}

func TestWhatCannotBeBoundedIsNotProven(t *testing.T) {
	for name, constraint := range map[string]string{
		"a pole":                "1e-30/(t - 0.6173)^2 <= x for t in [0, 1]",
		"a set of one point":    "1 <= x for t in [0, 1] where 1e12*abs(t^2 - 0.5) <= 0",
		"an undefined interval": "0*t + log(abs(t - 0.6173) - 1e-6)^2/1e9 <= x for t in [0, 1]",
	} {
		s := solve(t, "var x in [0, 0.5]\nminimize x\nrequire "+constraint, unhurried)
		if s.Feasibility == gsipcore.Proven || s.ViolationBound < 0.1 {
			t.Errorf("%s: feasibility is %v, with the bound %g", name, s.Feasibility, s.ViolationBound)
		}
	}
}

func TestAnInfeasiblePointHasABoundNearItsViolation(t *testing.T) {
	s := solve(t, "var x in [0, 0.25]\nminimize x\nrequire sin(7*t) <= x for t in [0, 1]", unhurried)
	if s.Status != gsipcore.Infeasible || s.ViolationBound < 0.75 || s.ViolationBound > 0.76 {
		t.Errorf("%v, with the bound %g", s.Status, s.ViolationBound)
	}
}

func TestStartsFindTheBestOptimumOnAnyNumberOfCores(t *testing.T) {
	const wells = "var x in [-10, 10] start 9\nminimize x^2/10 + sin(3*x)\nrequire x*t <= 20 for t in [0, 1]"
	if s := solve(t, wells, unhurried); s.F < 0 {
		t.Fatalf("one start reaches %g", s.F)
	}
	options := Options{Starts: 40, Seed: 1, ProofTime: time.Hour}
	shared := solve(t, wells, options)
	if math.Abs(shared.X[0]+0.5122) > 1e-3 || shared.Converged != 40 || shared.Feasibility != gsipcore.Proven {
		t.Errorf("x = %v, %v, from %d starts that converged", shared.X, shared.Feasibility, shared.Converged)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if alone := solve(t, wells, options); !reflect.DeepEqual(alone.Stages, shared.Stages) {
		t.Errorf("one core gives %v, and all give %v", alone.Stages, shared.Stages)
	}
}

func TestAStartThatAProofSpoilsGivesWayToTheNext(t *testing.T) {
	// The deeper well, at x = -1, has a spike that the search misses.
	const text = `var x in [-2, 2] start -1
var z
minimize 10*(x^2 - 1)^2 + x/10 + z
require (1 - x)/2*exp(-((t - 0.6173)/1e-6)^2) <= z, 0 <= z for t in [0, 1]`
	if s := solve(t, text, Options{Starts: 10, ProofTime: time.Hour}); s.X[0] < 0.9 {
		t.Errorf("x = %v", s.X)
	}
}

func TestAFailureNamesTheLine(t *testing.T) {
	s := solve(t, "var x\nminimize x\n\nrequire log(t - 0.5) <= x for t in [0, 1]", unhurried)
	if s.Status != gsipcore.NotANumber || !strings.Contains(s.Failure.Error(), "the constraint on line 4 is NaN") {
		t.Errorf("%v: %v", s.Status, s.Failure)
	}
}

func TestASolveStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, starts := range []int{1, 5} {
		if _, err := mustParse(t, spike).Solve(ctx, Options{Starts: starts}); !errors.Is(err, context.Canceled) {
			t.Errorf("%d starts: %v", starts, err)
		}
	}
}

func TestAPoleIsNotChasedToItsRoundedHeight(t *testing.T) {
	s := solve(t, "var x\nminimize x\nrequire tan(t) <= x for t in [0, 2]", unhurried)
	if s.Status != gsipcore.Infeasible {
		t.Errorf("the status is %v, at %g", s.Status, s.X)
	}
}
