package main

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/robustport/robustport/gsipcore"
)

func TestJSONMeetsTheThesis(t *testing.T) {
	var out bytes.Buffer
	if err := run(t.Context(), &out, options{json: true}); err != nil {
		t.Fatal(err)
	}
	var got []map[string]float64
	if err := json.Unmarshal(out.Bytes(), &got); err != nil {
		t.Fatal(err)
	}
	want := []struct{ table, value, iterations float64 }{
		{1, 1.86064735, 68}, {2, 3.48381566, 187}, {3, 1.15, 463}, {4, 1.15, 1053}, {5, 1.15, 568},
		{6, 1.15, 175}, {7, 1.15, 119}, {0, 3.48381566, 187}, {0, 1.15, 119},
	}
	if len(got) != len(want) {
		t.Fatalf("got %v", got)
	}
	for k, w := range want {
		g := got[k]
		if len(g) != 4 || g["table"] != w.table || math.Abs(g["value"]-w.value) > 1e-7 || g["violation"] > 1e-8 ||
			g["iterations"] < 1 || g["iterations"] >= w.iterations {
			t.Errorf("got %v, want %+v", g, w)
		}
	}
}

func TestDefaultScheduleAndItsTables(t *testing.T) {
	outcomes, err := runAll(t.Context(), true)
	if err != nil {
		t.Fatal(err)
	}
	for _, o := range outcomes {
		if r := o.result; r.Iterations > 40 || math.Abs(r.F+o.optimum) > 1e-7 || !(r.Violation <= 1e-8) ||
			!r.Worst[0].Nondegenerate() {
			t.Errorf("%s: %d iterations, value %.9f, g* %g, %+v", o.name, r.Iterations, -r.F, r.Violation, r.Worst[0])
		}
	}
	first, err := experiments()[0].run(t.Context(), false)
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	if err := printTables(&out, append(outcomes, first)); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"Table 7: problem 2-2, N = 150, default schedule", "τ = 10 · 10^-ν", "477.9766",
		" 47\n", " 68\n", "(thesis 8.2e-07)", "failed"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in\n%s", want, &out)
		}
	}
}

// At θ = 1.5 equal weights are optimal, which many a wrong solver would find too.
func TestOtherRiskLevels(t *testing.T) {
	for p, want := range map[portfolio]float64{
		{10, 0.5, 0}: 1.17504206, {10, 0.5, 1}: 1.17354696, {10, 3, 0}: 1.12584271, {10, 3, 1}: 1.12493723,
		{150, 0.5, 0}: 1.17395358, {150, 0.5, 1}: 1.17381603, {150, 3, 0}: 1.13146282, {150, 3, 1}: 1.13089110,
	} {
		r, err := p.problem(want).solve(t.Context(), nil)
		if err != nil || math.Abs(r.F+want) > 2e-8 || r.Iterations > 40 {
			t.Errorf("%+v: %v: %.9f in %d iterations, want %.9f", p, err, -r.F, r.Iterations, want)
		}
	}
}

func TestDerivativesAreRightButNotNeeded(t *testing.T) {
	p := portfolio{n: 10, theta: 0.5, kappa: 1}.program()
	x := []float64{0.3, 0.1, 0.2, 0.05, 0.5, 0.15, 0.7, 0.25, 0.4, 0.6, 1}
	c := &p.SemiInfinite[0]
	c.Start = x[1:]
	if err := gsipcore.CheckDerivatives(p, x); err != nil {
		t.Error(err)
	}
	c.G, c.V = []gsipcore.Joint{{Func: c.G[0].Func}}, []gsipcore.Joint{{Func: c.V[0].Func}}
	if r, err := gsipcore.Solve(t.Context(), p, x, nil); err != nil || math.Abs(r.F+1.17354696) > 2e-8 {
		t.Errorf("%v: %+v", err, r)
	}
}

func TestPicture(t *testing.T) {
	path := filepath.Join(t.TempDir(), "g.svg")
	if err := draw(t.Context(), path); err != nil {
		t.Fatal(err)
	}
	if err := draw(t.Context(), path+".txt"); err == nil {
		t.Error("drew in an unknown format")
	}
	if _, err := os.Stat(path + ".txt"); err == nil {
		t.Error("an unknown format left a file")
	}
	picture, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"disk, area 1.8606", "ellipse, area 3.4838", "rotated ellipse", "box, area 3.0792"} {
		if !bytes.Contains(picture, []byte(want)) {
			t.Errorf("no %q in the picture", want)
		}
	}
}

func BenchmarkDefaultSchedule(b *testing.B) {
	for _, e := range experiments()[:6] { // each problem once
		b.Run(e.name, func(b *testing.B) {
			for b.Loop() {
				o, err := e.run(b.Context(), true)
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(float64(o.result.Iterations), "iterations")
			}
		})
	}
}
