package main

import (
	"context"
	"fmt"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/gsipcore/designcentering"
)

// experiment is a problem under the schedule τ_ν = firstTau × divisor^-ν, with
// what the thesis reports for it.
type experiment struct {
	table int // 0 if the thesis's run failed
	problem
	firstTau, divisor float64

	iterations []int // by ν
	violation  float64
}

func experiments() []experiment {
	disk := centering("1-1", 1.86064735, designcentering.Disk{}, 0, 0, 1)
	ellipse := centering("1-2", 3.48381566, designcentering.Ellipse{}, 0, 0, 1, 1)
	fixed := func(n int) problem { return portfolio{n: n, theta: 1.5}.problem(1.15) }
	moving := func(n int) problem { return portfolio{n: n, theta: 1.5, kappa: 1}.problem(1.15) }
	return []experiment{
		{1, disk, 10, 10, []int{47, 10, 5, 3, 2, 1}, 8.22e-7},
		{2, ellipse, 10, 5, []int{120, 49, 11, 5, 2}, 1.12e-6},
		{3, fixed(10), 10, 10, []int{109, 112, 118, 69, 50, 5}, 3.27e-5},
		{4, fixed(150), 10, 10, []int{410, 395, 104, 131, 12, 1}, 8.66e-8},
		{5, moving(10), 10, 10, []int{273, 152, 132, 8, 2, 1}, 1.29e-6},
		{6, moving(150), 1, 10, []int{57, 37, 49, 24, 4, 1, 1, 1, 1}, 1.35e-9},
		{7, moving(150), 1, 2, []int{57, 14, 8, 9, 10, 9, 2, 1, 3, 1, 1, 1, 1, 1, 1}, 3.10e-9},
		{0, ellipse, 10, 10, nil, 0},
		{0, moving(150), 10, 10, nil, 0},
	}
}

// outcome is an experiment's result here.
type outcome struct {
	experiment
	result   *gsipcore.Result
	adaptive bool // whether the default schedule replaced the thesis's
}

func (e experiment) run(ctx context.Context, adaptive bool) (outcome, error) {
	var settings gsipcore.Settings
	if !adaptive {
		settings.InitialTau, settings.TauRatio = e.firstTau, 1/e.divisor
	}
	result, err := e.solve(ctx, &settings)
	if err != nil {
		return outcome{}, fmt.Errorf("problem %s: %w", e.name, err)
	}
	return outcome{e, result, adaptive}, nil
}

func (e experiment) totalIterations() int {
	total := 0
	for _, count := range e.iterations {
		total += count
	}
	return total
}
