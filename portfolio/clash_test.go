package portfolio_test

import (
	"errors"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio"
)

var offeredValue = regexp.MustCompile(` is (\S+)$`)

// Whatever else is wrong with a mandate, a value that an error offers can be put in its place.
func TestTheNearestValueThatIsOfferedCanBeMet(t *testing.T) {
	forSeeds(t, 0.4, func(t *testing.T, rng *rand.Rand) {
		m, witness, theta := randomModel(t, rng, pick(rng, 2, 5, 8, 20))
		md := &m.Mandate
		if len(witness) <= 5 && sometimes(rng) {
			addCounts(rng, &m, witness)
		}
		if md.Benchmark != nil && !sometimes(rng) {
			md.MaxTrackingError = new(pick(rng, 0.1, 0.5) * deviation(m, active(m, witness)))
		}
		if rng.IntN(2) == 0 {
			md.MaxVolatility = new(pick(rng, 0.1, 0.7) * deviation(m, witness))
		}
		if sometimes(rng) {
			md.Floor = new(worstCase(m, witness, theta) + pick(rng, 0.01, 1))
		}
		thetas := []float64{theta / 2, theta}
		_, err := m.Sweep(t.Context(), thetas, nil)
		infeasible, ok := errors.AsType[*portfolio.InfeasibleError](err)
		if !ok || !offeredValue.MatchString(err.Error()) {
			return
		}
		takeOffer(t, m, infeasible, thetas...)
	})
}

// takeOffer puts the value that an error's text offers in place of its limit, and solves again.
func takeOffer(t *testing.T, m portfolio.Model, infeasible *portfolio.InfeasibleError, thetas ...float64) {
	t.Helper()
	md := &m.Mandate
	byFlag := map[string]**float64{
		"floor": &md.Floor, "max-volatility": &md.MaxVolatility, "max-tracking-error": &md.MaxTrackingError,
	}
	value, _ := strconv.ParseFloat(offeredValue.FindStringSubmatch(infeasible.Error())[1], 64)
	*byFlag[infeasible.Nearest.Limit] = &value
	if _, err := m.Sweep(t.Context(), thetas, nil); err != nil {
		t.Errorf("after %q: %v", infeasible, err)
	}
}

func TestNoValueIsOfferedWhereOtherLimitsClashToo(t *testing.T) {
	for name, md := range map[string]terms{
		"both caps": {
			MaxVolatility: new(0.2), Benchmark: []float64{0.9, 0.1}, MaxWeight: new(0.7), MaxTrackingError: new(0.05),
		},
		"a cap and a floor": {MaxVolatility: new(0.2), Floor: new(0.5)},
	} {
		m := twoAssets(t)
		m.Mandate = md
		_, err := m.Sweep(t.Context(), []float64{1}, nil)
		if !errors.Is(err, fault.ErrInfeasible) || offeredValue.MatchString(err.Error()) {
			t.Errorf("%s: got %v, want an infeasible mandate without an offer", name, err)
		}
	}
}

func TestOffersBesideTheHighestSharpeRatioOrABreachRate(t *testing.T) {
	m := twoAssets(t)
	m.Mandate = terms{MinCash: 0.5, MaxCash: 0.5, RiskFree: 0.4}
	// The cash earns the rate too, so the best rate is the best asset's 0.15, and not 0.275.
	if _, err := m.MaxSharpe(t.Context(), 0.4); err == nil || !strings.HasSuffix(err.Error(), " is 0.14999") {
		t.Errorf("got %v, want an offer of 0.14999", err)
	}
	// The least volatility leaves an expected return of 0.086.
	m.Mandate = terms{MaxVolatility: new(0.2)}
	for rate, offered := range map[float64]bool{0.05: true, 0.1: false} {
		_, err := m.MaxSharpe(t.Context(), rate)
		if !errors.Is(err, fault.ErrInfeasible) || offeredValue.MatchString(err.Error()) != offered {
			t.Errorf("at a rate of %v: got %v", rate, err)
		}
	}
	m.Mandate = terms{Floor: new(0.5)}
	_, err := m.SweepRecords(t.Context(), []portfolio.Record{{Deviations: 2}}, nil)
	if !errors.Is(err, fault.ErrInfeasible) || offeredValue.MatchString(err.Error()) {
		t.Errorf("got %v, want no offer under a breach rate", err)
	}
}
