package designcentering

import (
	"cmp"

	"github.com/robustport/robustport/gsipcore"
)

const (
	// frameRatio is a frame's side over the figure's: room to move, on a grid that is still fine.
	frameRatio = 4
	// maxFrames lets a figure grow or shrink about ten million times.
	maxFrames = 12
)

// Frame is a rectangle with sides parallel to the axes.
type Frame struct{ Min, Max Point }

// sides returns functions that are at most 0 in the frame.
func (f Frame) sides() []gsipcore.Joint {
	return []gsipcore.Joint{
		{Func: func(_, y []float64) float64 { return f.Min.X - y[0] }},
		{Func: func(_, y []float64) float64 { return y[0] - f.Max.X }},
		{Func: func(_, y []float64) float64 { return f.Min.Y - y[1] }},
		{Func: func(_, y []float64) float64 { return y[1] - f.Max.Y }},
	}
}

func (f Frame) size() float64 { return max(f.Max.X-f.Min.X, f.Max.Y-f.Min.Y) }

// bounding returns the least frame that holds some points.
func bounding(points []Point) (f Frame) {
	for k, p := range points {
		if k == 0 {
			f = Frame{p, p}
		}
		f = Frame{Point{min(f.Min.X, p.X), min(f.Min.Y, p.Y)}, Point{max(f.Max.X, p.X), max(f.Max.Y, p.Y)}}
	}
	return f
}

// around returns a square frame with a figure in its middle.
func around(outline []Point) Frame {
	f := bounding(outline)
	x, y, half := (f.Min.X+f.Max.X)/2, (f.Min.Y+f.Max.Y)/2, frameRatio*cmp.Or(f.size(), 1)/2
	return Frame{Point{x - half, y - half}, Point{x + half, y + half}}
}

// suits reports whether a figure is clear of the frame's sides, and not lost in it.
func (f Frame) suits(outline []Point) bool {
	b := bounding(outline)
	room := min(b.Min.X-f.Min.X, b.Min.Y-f.Min.Y, f.Max.X-b.Max.X, f.Max.Y-b.Max.Y)
	return room > f.size()/1000 && b.size() > f.size()/(frameRatio*frameRatio)
}
