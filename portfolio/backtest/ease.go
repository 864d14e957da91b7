package backtest

import (
	"context"
	"errors"
	"fmt"

	"github.com/robustport/robustport/portfolio"
)

const (
	// capRoom is the ratio by which a cap is raised above the least value that can
	// be had, which leaves the solver some room.
	capRoom = 1.001
	// leastRoom does the same for a least value of 0.
	leastRoom = 1e-6
	// mostEasings lets both caps and then the floor give way.
	mostEasings = 3
)

// solver finds some allocations of a model.
type solver func(portfolio.Model) ([]portfolio.Allocation, error)

// sweepAt returns the solver for some values of θ.
func sweepAt(ctx context.Context, thetas ...float64) solver {
	return func(m portfolio.Model) ([]portfolio.Allocation, error) { return m.Sweep(ctx, thetas, nil) }
}

// easing solves a model. While a limit that depends on the estimate cannot be met, it
// changes the model to come as close as it can: a cap rises to the least value that the
// other limits allow, and a floor gives way to the best worst case. The first such
// clash is returned as unmet.
func easing(model *portfolio.Model, solve solver) (_ []portfolio.Allocation, unmet, err error) {
	for tries := 0; ; tries++ {
		allocations, err := solve(*model)
		if tries == mostEasings {
			return allocations, unmet, err
		}
		eased := giveWay(&model.Mandate, nearestOf(err))
		if !eased {
			return allocations, unmet, err
		}
		if unmet == nil {
			unmet = err
		}
	}
}

// nearestOf returns how close a failed solve came to a cap or a floor, or nil.
func nearestOf(err error) *portfolio.Nearest {
	if clash, ok := errors.AsType[*portfolio.InfeasibleError](err); ok {
		return clash.Nearest
	}
	if tight, ok := errors.AsType[*portfolio.TightCapError](err); ok {
		return tight.Nearest
	}
	return nil
}

// giveWay loosens the limit that was missed, and reports whether it could.
func giveWay(m *portfolio.Mandate, nearest *portfolio.Nearest) bool {
	if nearest == nil {
		return false
	}
	if nearest.Highest {
		m.Floor = nil
		return true
	}
	least := nearest.Value*capRoom + leastRoom
	switch {
	case nearest.Limit == "max-volatility" && least > *m.MaxVolatility:
		m.MaxVolatility = &least
	case nearest.Limit == "max-tracking-error" && least > *m.MaxTrackingError:
		m.MaxTrackingError = &least
	default:
		return false
	}
	return true
}

// neverMet is an error if every allocation had to give way, as the walk then says
// nothing about the mandate.
func (w *walk) neverMet() error {
	if j := w.journal; j.eased != nil && len(j.eased) == j.solves {
		return fmt.Errorf("at every trade, and first on %s: %w", w.label(j.eased[0]), j.unmet)
	}
	return nil
}
