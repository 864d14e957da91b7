// Package designcentering finds the largest shape of a family that fits in a
// plane region:
//
//	maximise Area(x)  subject to  g_j(y) ≤ 0 for all y in the shape B(x).
//
// The answer is a local optimum, reached from the start given.
package designcentering

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/robustport/robustport/gsipcore"
)

// Point is a point of the plane.
type Point struct{ X, Y float64 }

// Region is the points at which none of its functions is positive. Each must be
// smooth. If each is also concave, as for a half-plane or the outside of a disk,
// no search is needed.
type Region []func(Point) float64

// Shape is a family of convex figures. Its members are told apart by the
// parameters x.
type Shape interface {
	// Lower returns the least value of each parameter, or -∞.
	Lower() []float64
	Area(x []float64) float64
	// Sides returns functions, convex in the point, that are all negative exactly
	// inside the figure.
	Sides() []func(x []float64, p Point) float64
	// Outline returns a polygon that follows the figure's boundary.
	Outline(x []float64) []Point
}

// Design is a figure fitted to a region.
type Design struct {
	// Result is the engine's. Its X holds the figure's parameters, and its
	// Worst[j].Y is the figure's point with the largest value of function j.
	// If a frame was searched, its left, right, lower and upper sides follow.
	*gsipcore.Result
	Area float64
}

// Largest fits a shape to a region, from parameters that need not fit. Settings
// may be nil. The error, and whether there is a design beside it, are as for
// [gsipcore.Solve].
//
// If a function of the region is seen not to be concave, it goes on as
// [LargestWithin] does, with frames that follow the figure.
func Largest(
	ctx context.Context, region Region, shape Shape, start []float64, settings *gsipcore.Settings,
) (*Design, error) {
	d, err := fit(ctx, region, nil, shape, start, settings)
	if !errors.Is(err, gsipcore.NotConvex) {
		return d, err
	}
	for range maxFrames {
		last, frame := d, around(shape.Outline(start))
		d, err = fit(ctx, region, &frame, shape, start, settings)
		if d == nil {
			return nil, err
		}
		d.Iterations, d.Stages = d.Iterations+last.Iterations, slices.Concat(last.Stages, d.Stages)
		d.Evaluations.Func += last.Evaluations.Func
		if err != nil || frame.suits(shape.Outline(d.X)) {
			return d, err
		}
		start = d.X
	}
	d.Status = gsipcore.Unbounded
	if d.Area < shape.Area(d.Stages[0].X) {
		d.Status = gsipcore.Infeasible
	}
	return d, fmt.Errorf("%w: the figure kept changing its size through %d frames", d.Status, maxFrames)
}

// LargestWithin fits a shape to the part of a region that is in a frame. The frame is
// searched, so the region may have any form; see [gsipcore.Search].
func LargestWithin(
	ctx context.Context, region Region, frame Frame, shape Shape, start []float64, settings *gsipcore.Settings,
) (*Design, error) {
	return fit(ctx, region, &frame, shape, start, settings)
}

// fit solves one design-centering problem. It searches the frame, or without one takes the region to be concave.
func fit(
	ctx context.Context, region Region, frame *Frame, shape Shape, start []float64, settings *gsipcore.Settings,
) (*Design, error) {
	if shape == nil {
		return nil, errors.New("designcentering: the shape is nil")
	}
	lower := shape.Lower()
	if len(start) != len(lower) {
		return nil, fmt.Errorf("designcentering: the shape has %d parameters, but the start has %d",
			len(lower), len(start))
	}
	if len(region) == 0 {
		return nil, errors.New("designcentering: the region has no functions")
	}
	fits := gsipcore.SemiInfinite{Start: []float64{0, 0}}
	for j, g := range region {
		if g == nil {
			return nil, fmt.Errorf("designcentering: function %d of the region is nil", j)
		}
		fits.G = append(fits.G, gsipcore.Joint{Func: func(_, y []float64) float64 { return g(Point{y[0], y[1]}) }})
	}
	for l, v := range shape.Sides() {
		if v == nil {
			return nil, fmt.Errorf("designcentering: side %d of the shape is nil", l)
		}
		fits.V = append(fits.V, gsipcore.Joint{Func: func(x, y []float64) float64 { return v(x, Point{y[0], y[1]}) }})
	}
	sets := []gsipcore.SemiInfinite{fits}
	if frame != nil {
		sets[0].Lower, sets[0].Upper = []float64{frame.Min.X, frame.Min.Y}, []float64{frame.Max.X, frame.Max.Y}
		fits.G = frame.sides()
		sets = append(sets, fits)
	}
	result, err := gsipcore.Solve(ctx, gsipcore.Problem{
		Objective:    gsipcore.Function{Func: func(x []float64) float64 { return -shape.Area(x) }},
		SemiInfinite: sets,
		Lower:        lower,
	}, start, settings)
	if result == nil {
		return nil, err
	}
	return &Design{Result: result, Area: shape.Area(result.X)}, err
}
