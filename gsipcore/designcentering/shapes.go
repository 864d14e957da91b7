package designcentering

import "math"

// Disk has the parameters (centre X, centre Y, radius).
type Disk struct{}

// Ellipse has its axes parallel to the plane's, and the parameters (centre X,
// centre Y, semi-axis along X, semi-axis along Y).
type Ellipse struct{}

// RotatedEllipse is the image of the unit disk under u → centre + L u, with L lower
// triangular. Its parameters are (centre X, centre Y, L₁₁, L₂₂, L₂₁). Unlike an
// angle, they describe each ellipse in one way only, even a disk.
type RotatedEllipse struct{}

// Box has its sides parallel to the axes, and the parameters (centre X, centre Y,
// half width, half height).
type Box struct{}

var free = math.Inf(-1)

// Lower implements [Shape].
func (Disk) Lower() []float64 { return []float64{free, free, 0} }

// Area implements [Shape].
func (Disk) Area(x []float64) float64 { return math.Pi * x[2] * x[2] }

// Sides implements [Shape].
func (Disk) Sides() []func([]float64, Point) float64 {
	return []func([]float64, Point) float64{
		func(x []float64, p Point) float64 { return squares(p.X-x[0], p.Y-x[1]) - x[2]*x[2] },
	}
}

// Outline implements [Shape].
func (Disk) Outline(x []float64) []Point { return oval(x[0], x[1], x[2], x[2], 0) }

// Lower implements [Shape].
func (Ellipse) Lower() []float64 { return []float64{free, free, 0, 0} }

// Area implements [Shape].
func (Ellipse) Area(x []float64) float64 { return math.Pi * x[2] * x[3] }

// Sides implements [Shape].
func (Ellipse) Sides() []func([]float64, Point) float64 {
	return []func([]float64, Point) float64{
		func(x []float64, p Point) float64 { return squares((p.X-x[0])/x[2], (p.Y-x[1])/x[3]) - 1 },
	}
}

// Outline implements [Shape].
func (Ellipse) Outline(x []float64) []Point { return oval(x[0], x[1], x[2], x[3], 0) }

// Lower implements [Shape].
func (RotatedEllipse) Lower() []float64 { return []float64{free, free, 0, 0, free} }

// Area implements [Shape].
func (RotatedEllipse) Area(x []float64) float64 { return math.Pi * x[2] * x[3] }

// Sides implements [Shape].
func (RotatedEllipse) Sides() []func([]float64, Point) float64 {
	return []func([]float64, Point) float64{
		func(x []float64, p Point) float64 {
			u := (p.X - x[0]) / x[2]
			return squares(u, (p.Y-x[1]-x[4]*u)/x[3]) - 1
		},
	}
}

// Outline implements [Shape].
func (RotatedEllipse) Outline(x []float64) []Point { return oval(x[0], x[1], x[2], x[3], x[4]) }

// Lower implements [Shape].
func (Box) Lower() []float64 { return []float64{free, free, 0, 0} }

// Area implements [Shape].
func (Box) Area(x []float64) float64 { return 4 * x[2] * x[3] }

// Sides implements [Shape].
func (Box) Sides() []func([]float64, Point) float64 {
	return []func([]float64, Point) float64{
		func(x []float64, p Point) float64 { return p.X - x[0] - x[2] },
		func(x []float64, p Point) float64 { return x[0] - p.X - x[2] },
		func(x []float64, p Point) float64 { return p.Y - x[1] - x[3] },
		func(x []float64, p Point) float64 { return x[1] - p.Y - x[3] },
	}
}

// Outline implements [Shape].
func (Box) Outline(x []float64) []Point {
	left, right, bottom, top := x[0]-x[2], x[0]+x[2], x[1]-x[3], x[1]+x[3]
	return []Point{{left, bottom}, {right, bottom}, {right, top}, {left, top}}
}

func squares(a, b float64) float64 { return a*a + b*b }

func oval(x, y, l11, l22, l21 float64) []Point {
	points := make([]Point, 360)
	for k := range points {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(len(points)))
		points[k] = Point{x + l11*cos, y + l21*cos + l22*sin}
	}
	return points
}
