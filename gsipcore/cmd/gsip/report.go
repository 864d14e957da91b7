package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/robustport/robustport/gsipcore"
	"github.com/robustport/robustport/gsipcore/internal/formula"
)

var statusNames = map[gsipcore.Status]string{
	gsipcore.Failed:         "failed",
	gsipcore.Converged:      "converged",
	gsipcore.Infeasible:     "infeasible",
	gsipcore.Unbounded:      "unbounded",
	gsipcore.NotANumber:     "not_a_number",
	gsipcore.IterationLimit: "iteration_limit",
	gsipcore.Stalled:        "stalled",
}

// report is what is printed of a solution, and its JSON.
type report struct {
	Status          string            `json:"status"`
	Error           string            `json:"error,omitempty"`
	Objective       number            `json:"objective"`
	X               map[string]number `json:"x"`
	Violation       number            `json:"violation"`
	ViolationBound  number            `json:"violation_bound"`
	Proven          bool              `json:"proven"`
	Active          []activePoint     `json:"active"`
	Stages          []stage           `json:"stages"`
	Iterations      int               `json:"iterations"`
	Evaluations     int               `json:"evaluations"`
	Starts          int               `json:"starts"`
	StartsConverged int               `json:"starts_converged"`
	Warnings        []string          `json:"warnings"`

	names []string // of x, in order
}

// activePoint is a y at which the constraint on some line binds.
type activePoint struct {
	Line  int               `json:"line"`
	Y     map[string]number `json:"y"`
	names []string
}

type stage struct {
	Tau        number `json:"tau"`
	Objective  number `json:"objective"`
	Iterations int    `json:"iterations"`
}

// number is null in JSON unless it is finite.
type number float64

func (n number) finite() bool { return math.Abs(float64(n)) <= math.MaxFloat64 }

func (n number) MarshalJSON() ([]byte, error) {
	if !n.finite() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

func byName(names []string, values []float64) map[string]number {
	named := map[string]number{}
	for i, name := range names {
		named[name] = number(values[i])
	}
	return named
}

func newReport(program *formula.Program, s *formula.Solution, starts int) *report {
	r := &report{
		Status:          statusNames[s.Status],
		Objective:       number(s.F),
		X:               byName(program.Names(), s.X),
		Violation:       number(s.Violation),
		ViolationBound:  number(s.ViolationBound),
		Proven:          s.Feasibility == gsipcore.Proven && number(s.ViolationBound).finite(),
		Active:          []activePoint{},
		Stages:          []stage{},
		Iterations:      s.Iterations,
		Evaluations:     s.Evaluations.Func + s.Evaluations.Grad + s.Evaluations.Hess,
		Starts:          starts,
		StartsConverged: s.Converged,
		Warnings:        []string{},
		names:           program.Names(),
	}
	for _, each := range s.Stages {
		r.Stages = append(r.Stages, stage{number(each.Tau), number(each.F), each.Iterations})
	}
	if s.Failure != nil {
		r.Error = s.Failure.Error()
		return r
	}
	sets := program.Sets()
	for _, search := range s.Searches {
		for _, active := range search.Active {
			set := sets[search.Set]
			r.Active = append(r.Active, activePoint{set.Line, byName(set.Names, active.Y), set.Names})
		}
	}
	r.addWarnings(s)
	return r
}

func (r *report) addWarnings(s *formula.Solution) {
	const unproven = "feasibility was searched for, and is not proven: "
	switch {
	case r.Proven:
	case s.OutOfTime:
		r.Warnings = append(r.Warnings, unproven+"the proof ran out of time; raise --time-limit")
	default:
		r.Warnings = append(r.Warnings, unproven+"the intervals cannot bound a constraint closely, "+
			"as near a pole, a point where it is undefined, or a part of its set that has no interior")
	}
	if s.Degenerate {
		r.Warnings = append(r.Warnings,
			"the solution is degenerate, so a tiny violation may have moved x and the objective by far more")
	}
}

func (r *report) print(w io.Writer, format string) error {
	if format == "json" {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(r)
	}
	t := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(t, "stage\tτ\tobjective\titerations")
	for k, s := range r.Stages {
		fmt.Fprintf(t, "%d\t%.2e\t%.9g\t%d\n", k+1, s.Tau, s.Objective, s.Iterations)
	}
	fmt.Fprintf(t, "\nstatus\t%s\n", r.Status)
	if r.Starts > 1 {
		fmt.Fprintf(t, "starts\t%d of %d converged\n", r.StartsConverged, r.Starts)
	}
	fmt.Fprintf(t, "objective\t%.9g\n", r.Objective)
	fmt.Fprintf(t, "violation\t%s\n\n", r.describeViolation())
	if r.Error != "" {
		fmt.Fprintln(t, "The solve stopped at this point, which is not a solution.")
	}
	for _, name := range r.names {
		fmt.Fprintf(t, "%s\t%.9g\n", name, r.X[name])
	}
	r.printActive(t)
	return t.Flush()
}

func (r *report) describeViolation() string {
	if !r.ViolationBound.finite() {
		return fmt.Sprintf("%.2g found by search; no bound is proven", r.Violation)
	}
	// Two digits may round down by up to a twentieth, and what is printed must still be a bound.
	return fmt.Sprintf("%.2g found; proven to be at most %.2g", r.Violation, r.ViolationBound*1.05)
}

func (r *report) printActive(w io.Writer) {
	const most = 20 // a whole region may be active
	if len(r.Active) > 0 {
		fmt.Fprintln(w)
	}
	for _, point := range r.Active[:min(len(r.Active), most)] {
		var parts []string
		for _, name := range point.names {
			parts = append(parts, fmt.Sprintf("%s = %.6g", name, point.Y[name]))
		}
		fmt.Fprintf(w, "line %d binds at %s\n", point.Line, strings.Join(parts, ", "))
	}
	if len(r.Active) > most {
		fmt.Fprintf(w, "and at %d more points, which --format json lists\n", len(r.Active)-most)
	}
}
