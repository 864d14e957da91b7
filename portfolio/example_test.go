package portfolio_test

import (
	"context"
	"fmt"
	"log"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/uncertainty"
)

func ExampleModel_Sweep() {
	estimate, err := uncertainty.FromMoments([]float64{0.02, 0.08, 0.12}, []float64{0, 0.1, 0.25}, nil)
	if err != nil {
		log.Fatal(err)
	}
	model := portfolio.Model{Assets: []string{"cash", "credit", "equity"}, Estimate: estimate}
	allocations, err := model.Sweep(context.Background(), []float64{0, 0.5, 1}, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, a := range allocations {
		fmt.Printf("θ = %.1f: %.2f, %s worst case %.4f\n", a.Theta, a.Weights, a.Status, a.WorstCase)
	}
	// Output:
	// θ = 0.0: [0.00 0.00 1.00], optimal worst case 0.1200
	// θ = 0.5: [0.00 0.75 0.25], optimal worst case 0.0412
	// θ = 1.0: [1.00 0.00 0.00], optimal worst case 0.0200
}
