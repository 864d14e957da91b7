package main

import (
	"errors"
	"fmt"
	"image/color"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	canvas "gonum.org/v1/plot/vg/draw"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/gsipcore/internal/formula"
)

// resolution is the number of cells along each side of the picture, about one for each pixel.
const resolution = 800

var (
	regionColour = color.Gray{Y: 225}
	shapeColour  = color.RGBA{R: 90, G: 150, B: 210, A: 255}
)

// planeSets returns the statements whose y is a point of the plane, and which have a where to give a shape.
func planeSets(program *formula.Program) []formula.Set {
	return slices.DeleteFunc(program.Sets(), func(s formula.Set) bool { return len(s.Names) != 2 || len(s.V) == 0 })
}

func checkDrawable(program *formula.Program, path string) error {
	if !strings.EqualFold(filepath.Ext(path), ".svg") {
		return fmt.Errorf("--draw writes a file that ends in .svg, not %q", path)
	}
	if len(planeSets(program)) == 0 {
		return errors.New("--draw needs a require statement with two ranges after for, and a where")
	}
	return nil
}

// draw pictures a design centering: the region where every constraint holds, each
// shape Y(x) in it, and the points where they touch.
func draw(program *formula.Program, solution *formula.Solution, path string) error {
	sets := planeSets(program)
	view := viewAround(sets, solution.X)
	p := plot.New()
	p.Title.Text = fmt.Sprintf("objective %.7g", solution.F)
	p.X.Label.Text, p.Y.Label.Text = sets[0].Names[0], sets[0].Names[1]
	var region []gsipcore.Joint
	for _, s := range sets {
		region = append(region, s.G...)
	}
	p.Add(area{view.runs(region, solution.X), regionColour})
	for _, s := range sets {
		p.Add(area{view.within(s).runs(s.V, solution.X), shapeColour})
	}
	marks, err := plotter.NewScatter(contacts(program, solution))
	if err != nil {
		return err
	}
	marks.Shape = canvas.CircleGlyph{}
	p.Add(marks)
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = view.left, view.right, view.bottom, view.top

	// Equal scales keep a disk round. The margin is for the axes and the title.
	const side, margin = 16 * vg.Centimeter, 1.5 * vg.Centimeter
	width, height := view.right-view.left, view.top-view.bottom
	scale := side / vg.Length(max(width, height))
	return p.Save(max(scale*vg.Length(width), side/5)+margin, max(scale*vg.Length(height), side/5)+margin, path)
}

func contacts(program *formula.Program, solution *formula.Solution) (points plotter.XYs) {
	sets := program.Sets()
	for _, search := range solution.Searches {
		for _, active := range search.Active {
			if len(active.Y) == 2 && len(sets[search.Set].V) > 0 {
				points = append(points, plotter.XY{X: active.Y[0], Y: active.Y[1]})
			}
		}
	}
	return points
}

type rectangle struct{ left, right, bottom, top float64 }

func boxOf(s formula.Set) rectangle { return rectangle{s.Lower[0], s.Upper[0], s.Lower[1], s.Upper[1]} }

// within returns the part of r that is in a set's box.
func (r rectangle) within(s formula.Set) rectangle {
	box := boxOf(s)
	return rectangle{max(r.left, box.left), min(r.right, box.right), max(r.bottom, box.bottom), min(r.top, box.top)}
}

// viewAround returns a rectangle that holds the shapes with a margin, or the first box if they are empty.
func viewAround(sets []formula.Set, x []float64) rectangle {
	var runs []rectangle
	for _, s := range sets {
		runs = append(runs, boxOf(s).runs(s.V, x)...)
	}
	if len(runs) == 0 {
		return boxOf(sets[0])
	}
	v := runs[0]
	for _, r := range runs {
		v = rectangle{min(v.left, r.left), max(v.right, r.right), min(v.bottom, r.bottom), max(v.top, r.top)}
	}
	wider, taller := 0.6*(v.right-v.left), 0.6*(v.top-v.bottom)
	return rectangle{v.left - wider, v.right + wider, v.bottom - taller, v.top + taller}
}

// runs divides r into cells, and returns the runs of cells along each row at which no function is positive.
func (r rectangle) runs(functions []gsipcore.Joint, x []float64) (runs []rectangle) {
	width, height := (r.right-r.left)/resolution, (r.top-r.bottom)/resolution
	y := make([]float64, 2)
	broken := func(f gsipcore.Joint) bool { return !(f.Func(x, y) <= 0) }
	for row := range resolution {
		bottom, inRun := r.bottom+float64(row)*height, false
		for column := range resolution {
			left := r.left + float64(column)*width
			y[0], y[1] = left+width/2, bottom+height/2
			inside := !slices.ContainsFunc(functions, broken)
			if inside && !inRun {
				runs = append(runs, rectangle{left: left, bottom: bottom, top: bottom + height})
			}
			if inside {
				runs[len(runs)-1].right = left + width
			}
			inRun = inside
		}
	}
	return runs
}

// area is a [plot.Plotter] that fills some rectangles as one path, which leaves no seams between them.
type area struct {
	runs   []rectangle
	colour color.Color
}

func (a area) Plot(c canvas.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	var path vg.Path
	for _, r := range a.runs {
		corners := vg.Rectangle{
			Min: vg.Point{X: toX(r.left), Y: toY(r.bottom)},
			Max: vg.Point{X: toX(r.right), Y: toY(r.top)},
		}
		path = append(path, corners.Path()...)
	}
	c.SetColor(a.colour)
	c.Fill(path)
}
