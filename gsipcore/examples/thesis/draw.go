package main

import (
	"bytes"
	"context"
	"fmt"
	"image/color"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"

	"github.com/robustport/robustport/gsipcore/designcentering"
)

// draw saves a picture of G with the largest shape of each family. The file's
// extension chooses the format.
func draw(ctx context.Context, path string) error {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = "The largest shapes in G", "y1", "y2"
	p.Legend.Top = true
	g, err := plotter.NewPolygon(regionOutline())
	if err != nil {
		return err
	}
	g.Color = color.Gray{Y: 235}
	p.Add(g)
	for k, family := range []struct {
		name  string
		shape designcentering.Shape
		start []float64
	}{
		{"disk", designcentering.Disk{}, []float64{0, 0, 1}},
		{"ellipse", designcentering.Ellipse{}, []float64{0, 0, 1, 1}},
		{"rotated ellipse", designcentering.RotatedEllipse{}, []float64{0, 0, 1, 1, 0}},
		{"box", designcentering.Box{}, []float64{0, 0, 1, 1}},
	} {
		design, err := designcentering.Largest(ctx, region, family.shape, family.start, nil)
		if err != nil {
			return fmt.Errorf("%s: %w", family.name, err)
		}
		var outline plotter.XYs
		for _, point := range family.shape.Outline(design.X) {
			outline = append(outline, plotter.XY(point))
		}
		line, err := plotter.NewLine(append(outline, outline[0]))
		if err != nil {
			return err
		}
		line.Color, line.Width = plotutil.DarkColors[k], vg.Points(1.5)
		p.Add(line)
		p.Legend.Add(fmt.Sprintf("%s, area %.4f", family.name, design.Area), line)
	}
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = -1.5, 7.5, -1.25, 1.25
	return save(p, path)
}

// save renders first, so that an unknown extension leaves the file untouched.
func save(p *plot.Plot, path string) error {
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	canvas, err := p.WriterTo(27*vg.Centimeter, 9*vg.Centimeter, format)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	var picture bytes.Buffer
	if _, err := canvas.WriteTo(&picture); err != nil {
		return err
	}
	return os.WriteFile(path, picture.Bytes(), 0o666)
}

// regionOutline follows the bounded part of G: up the parabola, and back along the two lines.
func regionOutline() plotter.XYs {
	var outline plotter.XYs
	for k := range 101 {
		y := float64(k)/50 - 1
		outline = append(outline, plotter.XY{X: -y * y, Y: y})
	}
	return append(outline, plotter.XY{X: 7, Y: -1})
}
