package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"text/tabwriter"
)

// summary is an entry of the JSON list.
type summary struct {
	Table      int     `json:"table"`
	Value      float64 `json:"value"`
	Violation  float64 `json:"violation"`
	Iterations int     `json:"iterations"`
}

func printJSON(w io.Writer, outcomes []outcome) error {
	var list []summary
	for _, o := range outcomes {
		list = append(list, summary{o.table, -o.result.F, o.result.Violation, o.result.Iterations})
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(list)
}

func printTables(w io.Writer, outcomes []outcome) error {
	t := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	for _, o := range outcomes {
		fmt.Fprintln(t, o.title())
		o.printStages(t)
		fmt.Fprintf(t, "value %.8f (optimum %.8f), g* %.1e", -o.result.F, o.optimum, o.result.Violation)
		if o.table != 0 {
			fmt.Fprintf(t, " (thesis %.1e)", o.violation)
		}
		fmt.Fprint(t, "\n\n")
	}
	return t.Flush()
}

func (o outcome) title() string {
	source := fmt.Sprintf("Table %d", o.table)
	if o.table == 0 {
		source = "Failed in the thesis"
	}
	if o.adaptive {
		return fmt.Sprintf("%s: problem %s, default schedule", source, o.name)
	}
	return fmt.Sprintf("%s: problem %s, τ = %g · %g^-ν", source, o.name, o.firstTau, o.divisor)
}

func (o outcome) printStages(w io.Writer) {
	fmt.Fprintln(w, "ν\tτ\tvalue\titerations\tthesis\t")
	stages, theirs, total := o.result.Stages, o.iterations, "failed"
	if o.adaptive {
		theirs = nil // they belong to other τ
	}
	for nu := range max(len(stages), len(theirs)) {
		here, there := "-\t-\t-", "-"
		if nu < len(stages) {
			here = fmt.Sprintf("%.3g\t%.8f\t%d", stages[nu].Tau, -stages[nu].F, stages[nu].Iterations)
		}
		if nu < len(theirs) {
			there = strconv.Itoa(theirs[nu])
		}
		fmt.Fprintf(w, "%d\t%s\t%s\t\n", nu, here, there)
	}
	if o.table != 0 {
		total = strconv.Itoa(o.totalIterations())
	}
	fmt.Fprintf(w, "all\t\t\t%d\t%s\t\n", o.result.Iterations, total)
}
