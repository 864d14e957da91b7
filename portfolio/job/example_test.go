package job_test

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
)

func ExampleSolve() {
	settings := portfolio.Settings{Data: []string{"../../samples/prices.csv"}, Theta: []float64{2}, MaxWeight: new(0.2)}
	run, err := job.Solve(context.Background(), job.Spec{Settings: settings})
	if err != nil {
		fmt.Println(err)
		return
	}
	best := run.Allocations[0]
	fmt.Printf("%s, with a largest weight of %.2f\n", best.Status, slices.Max(best.Weights))

	settings.MaxWeight = new(0.01)
	_, err = job.Solve(context.Background(), job.Spec{Settings: settings})
	fmt.Println("infeasible:", errors.Is(err, job.ErrInfeasible), "bad input:", errors.Is(err, job.ErrInput))
	// Output:
	// optimal, with a largest weight of 0.20
	// infeasible: true bad input: false
}

func ExampleBacktest() {
	settings := portfolio.Settings{Data: []string{"../../samples/prices.csv"}, Theta: []float64{1, 2}, Every: 252}
	result, err := job.Backtest(context.Background(), job.Spec{Settings: settings})
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, s := range result.Strategies {
		fmt.Printf("θ = %g made %d trades\n", s.Theta, len(s.Trades))
	}
	// Output:
	// θ = 1 made 5 trades
	// θ = 2 made 5 trades
}
