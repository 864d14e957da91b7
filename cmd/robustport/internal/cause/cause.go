// Package cause says why one stored level differs from another. It states both models
// again, and goes from the first to the second one ingredient at a time, solving after
// each. What a step changes is that ingredient's share, so the shares add up.
package cause

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
)

// Cause names an ingredient of a model.
type Cause string

// The causes, in the order in which they are applied.
const (
	// Departures and Arrivals are the assets that only the first run has, and only the second.
	Departures Cause = "departures"
	Forecasts  Cause = "forecasts"
	// Risk is the covariance, the set and θ.
	Risk Cause = "risk"
	// Limits is the whole mandate but the holdings, so it has the costs and the benchmark too.
	Limits   Cause = "limits"
	Holdings Cause = "holdings"
	Arrivals Cause = "arrivals"
	// Rest is what the others leave, as when past prices have been revised a little.
	Rest Cause = "rest"
)

// Level is one level of a stored run.
type Level struct {
	Run *portfolio.Run
	portfolio.Allocation
	// Held has the weights before a rebalance's orders, and is nil for other runs.
	Held []float64
}

// Attribution divides the change from one level to another.
type Attribution struct {
	From, To Level
	// Steps are those that changed anything.
	Steps []Step
	// Lacks, unless empty, says why the models could not be stated again. The steps then
	// have no weights, and only the forecasts' effect on the first level's is set apart.
	Lacks string
}

// Step is the effect of a cause, or of several where no portfolio met the mandate in between.
type Step struct {
	Causes    []Cause
	WorstCase float64
	// Weights has the change in each asset's weight, the largest first.
	Weights []Change
	// Forecasts has, for that cause, the changes in the forecasts of the assets that
	// were held before or after it, those that bear most on the return first.
	Forecasts []Change
}

// Change is the change in a figure of an asset.
type Change struct {
	Asset string
	By    float64
}

// Turnover is the sum of the step's buys and sells.
func (s Step) Turnover() float64 {
	sum := 0.0
	for _, change := range s.Weights {
		sum += math.Abs(change.By)
	}
	return sum
}

// Changes below these are the solver's noise.
const leastWeight, leastWorstCase = 1e-5, 1e-7

// Between attributes the change from one level to another. Its error is only that of the context.
func Between(ctx context.Context, session *job.Session, from, to Level) (Attribution, error) {
	a := Attribution{From: from, To: to}
	steps, err := solveSteps(ctx, session, from, to)
	if err != nil {
		a.Lacks, steps = err.Error(), storedSteps(from, to)
	}
	a.Steps = slices.DeleteFunc(steps, func(s Step) bool {
		return s.Weights == nil && math.Abs(s.WorstCase) < leastWorstCase
	})
	return a, ctx.Err()
}

// answer is a solved model.
type answer struct {
	weights   map[string]float64
	worstCase float64
}

func answerOf(assets []string, a portfolio.Allocation) answer {
	return answer{byName(assets, a.Weights), a.WorstCase}
}

// stage is a model on the way, at its risk level.
type stage struct {
	portfolio.Model
	theta float64
}

func (s stage) solve(ctx context.Context) (answer, error) {
	found, err := s.Sweep(ctx, []float64{s.theta}, nil)
	if err != nil {
		return answer{}, err
	}
	return answerOf(s.Assets, found[0]), nil
}

func solveSteps(ctx context.Context, session *job.Session, from, to Level) ([]Step, error) {
	first, before, err := restate(ctx, session, from)
	if err != nil {
		return nil, fmt.Errorf("run %d cannot be stated again: %w", from.Run.ID, err)
	}
	second, last, err := restate(ctx, session, to)
	if err != nil {
		return nil, fmt.Errorf("run %d cannot be stated again: %w", to.Run.ID, err)
	}
	rest := leftOver(answerOf(from.Run.Assets, from.Allocation), before, last, answerOf(to.Run.Assets, to.Allocation))
	var steps []Step
	var causes []Cause
	for _, next := range path(first, second, to.Run.Settings.Anchor) {
		causes = append(causes, next.cause)
		after, err := next.solve(ctx)
		if errors.Is(err, job.ErrInfeasible) || errors.Is(err, job.ErrInput) {
			continue // Only together with the next cause does this one make a model.
		}
		if err != nil {
			return nil, err
		}
		step := stepBetween(before, after, causes...)
		if slices.Contains(causes, Forecasts) {
			step.Forecasts = forecastChanges(from.Run, to.Run, before, after)
		}
		steps, before, causes = append(steps, step), after, nil
	}
	return append(steps, rest), nil
}

func stepBetween(before, after answer, causes ...Cause) Step {
	changes := map[string]float64{}
	add(changes, after.weights, 1)
	add(changes, before.weights, -1)
	size := func(c Change) float64 { return math.Abs(c.By) }
	return Step{
		Causes:    causes,
		WorstCase: after.worstCase - before.worstCase,
		Weights:   ranked(changes, size, leastWeight),
	}
}

// leftOver is the step by which the stored levels differ from those that were solved again.
func leftOver(storedFirst, first, last, storedLast answer) Step {
	moved := answer{map[string]float64{}, storedFirst.worstCase + last.worstCase - first.worstCase}
	add(moved.weights, storedFirst.weights, 1)
	add(moved.weights, last.weights, 1)
	add(moved.weights, first.weights, -1)
	return stepBetween(moved, storedLast, Rest)
}

// storedSteps does with what is stored. The same weights have a worst case that moves one for
// one with their expected return, in every set.
func storedSteps(from, to Level) []Step {
	weights := from.Weights
	if from.Run.Settings.Relative {
		weights = from.Run.ActiveWeights(weights)
	}
	held := answer{weights: byName(from.Run.Assets, weights)}
	forecasts := Step{Causes: []Cause{Forecasts}, Forecasts: forecastChanges(from.Run, to.Run, held, held)}
	for _, change := range forecasts.Forecasts {
		forecasts.WorstCase += held.weights[change.Asset] * change.By
	}
	return []Step{forecasts, {Causes: []Cause{Rest}, WorstCase: to.WorstCase - from.WorstCase - forecasts.WorstCase}}
}

func forecastChanges(from, to *portfolio.Run, before, after answer) []Change {
	earlier, changes := byName(from.Assets, from.Mean), map[string]float64{}
	for asset, mean := range byName(to.Assets, to.Mean) {
		if old, known := earlier[asset]; known {
			changes[asset] = mean - old
		}
	}
	bearing := func(c Change) float64 {
		return math.Abs(c.By) * max(math.Abs(before.weights[c.Asset]), math.Abs(after.weights[c.Asset]))
	}
	return ranked(changes, bearing, math.SmallestNonzeroFloat64)
}
