package portfolio

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/portfolio/internal/limit"
	"github.com/robustport/robustport/uncertainty"
)

// faulty is a loss whose tangent is too low by some amount, or that cannot be differentiated.
type faulty struct {
	uncertainty.Loss
	slack float64
	fails bool
}

func (f faulty) Tangent(slope []float64) float64 { return f.Loss.Tangent(slope) - f.slack }

func (f faulty) Step(dz []float64, alpha float64) float64 {
	return f.Loss.(gsipcore.Stepper).Step(dz, alpha)
}

func (f faulty) Derivatives(grad []float64, h *gsipcore.Hessian, weight float64) error {
	if f.fails {
		return errors.New("no derivatives")
	}
	return f.Loss.Derivatives(grad, h, weight)
}

// faultySweep has two assets, whose returns are in the given unit.
func faultySweep(t *testing.T, unit float64) *sweep {
	estimate, err := uncertainty.FromMoments([]float64{0.1 * unit, 0.1 * unit}, []float64{0.3 * unit, 0.4 * unit}, nil)
	if err != nil {
		t.Fatal(err)
	}
	m := Model{Assets: []string{"A", "B"}, Estimate: estimate}
	limits, _ := m.compile()
	return newSweep(m, limits)
}

// solveFaulty solves at θ = 1, where the optimum is -0.14 units, with each loss changed by spoil.
func solveFaulty(t *testing.T, s *sweep, spoil func(*faulty)) (Allocation, error) {
	o := s.objective(1)
	o.smooth = func(term limit.CurvedTerm, unit float64, on uncertainty.Subspace) uncertainty.Loss {
		f := faulty{Loss: term.Smoothed(unit, on)}
		spoil(&f)
		return f
	}
	return s.prove(t.Context(), o, 1)
}

func TestAStationaryPointWithoutAProofIsLocal(t *testing.T) {
	a, err := solveFaulty(t, faultySweep(t, 1000), func(f *faulty) { f.slack = 1e-9 })
	if err != nil || a.Status != Local || math.Abs(a.WorstCase+140) > 1e-8 || *a.UpperBound < a.WorstCase+fixedGap {
		t.Errorf("got %+v, %v; want a local answer of -140, with a looser bound", a, err)
	}
}

func TestAWideGapOrAFalseBoundIsAnError(t *testing.T) {
	for want, slack := range map[string]float64{"short of its bound": 1e-4, "contradicts the bound": -1e-4} {
		a, err := solveFaulty(t, faultySweep(t, 1), func(f *faulty) { f.slack = slack })
		if err == nil || !strings.Contains(err.Error(), want) || a.Weights != nil {
			t.Errorf("got %+v, %v; want no weights, and %q", a, err, want)
		}
	}
}

func TestWarmStartsThatKeepFailingAreGivenUp(t *testing.T) {
	for name, spoil := range map[string]func(*faulty){
		"the solve fails": func(f *faulty) { f.fails = true },
		"the proof fails": func(f *faulty) { f.slack = 1e-4 },
	} {
		s := faultySweep(t, 1)
		if _, err := s.level(t.Context(), 0.5); err != nil {
			t.Fatal(err)
		}
		a, err := solveFaulty(t, s, func(f *faulty) {
			if warm := s.optimiser.prices != nil; warm {
				spoil(f)
			}
		})
		if err != nil || a.Status != Optimal || math.Abs(a.WorstCase+0.14) > 1e-9 {
			t.Errorf("%s: got %+v, %v; want -0.14, proven from a fresh start", name, a, err)
		}
	}
}
