package designcentering_test

import (
	"context"
	"fmt"
	"log"

	"github.com/robustport/robustport/gsipcore/designcentering"
)

// The largest box in the triangle with corners (0, 0), (4, 0) and (0, 3).
func ExampleLargest() {
	triangle := designcentering.Region{
		func(p designcentering.Point) float64 { return -p.X },
		func(p designcentering.Point) float64 { return -p.Y },
		func(p designcentering.Point) float64 { return 3*p.X + 4*p.Y - 12 },
	}
	design, err := designcentering.Largest(context.Background(), triangle, designcentering.Box{},
		[]float64{0, 0, 1, 1}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("area %.6f, centre %.6f\n", design.Area, design.X[:2])
	// Output: area 3.000000, centre [1.000000 0.750000]
}
