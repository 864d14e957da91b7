package view

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/job"
)

// Inspection is the view of how the input was read.
type Inspection struct{ *job.Inspection }

// used returns the assets that a solve would have.
func (in Inspection) used() []job.InspectedAsset {
	return only(in.Assets, func(a job.InspectedAsset) bool { return a.Mean != nil })
}

// Summary says in a line or two what the input was taken for, and why.
func (in Inspection) Summary() []string {
	reason := fmt.Sprintf("Read as %s: %s", in.Input.Kind, in.KindReason)
	if used := len(in.used()); used > 0 {
		return []string{Input(in.Input, used), reason}
	}
	return []string{reason}
}

// File is a file of the input, or several that were read alike.
type File struct {
	Name      string
	Decisions []string
}

// Files describes the files, those that were read alike together.
func (in Inspection) Files() []File {
	var files []File
	var others []int
	for _, source := range in.Sources {
		how := append(decisions(source), source.Notes...)
		alike := slices.IndexFunc(files, func(file File) bool { return slices.Equal(file.Decisions, how) })
		if alike >= 0 {
			others[alike]++
			continue
		}
		files = append(files, File{Name: source.Path, Decisions: how})
		others = append(others, 0)
	}
	for i, n := range others {
		if n > 0 {
			files[i].Name += " and " + suggest.Count(n, "other file")
		}
	}
	return files
}

func decisions(s history.Source) []string {
	var parts []string
	for _, part := range []struct{ format, value string }{
		{"layout: %s", s.Layout},
		{"sheet: %s", s.Sheet},
		{"encoding: %s", s.Encoding},
		{"delimiter: %s", s.Delimiter},
		{"header: line %s", strconv.Itoa(s.HeaderLine)},
		{"dates: column %q", s.DateColumn},
		{"date order: %s", s.DateOrder},
		{"values: column %q", s.ValueColumn},
		{"decimal mark: %s", s.Decimal},
	} {
		if part.value != "" {
			parts = append(parts, fmt.Sprintf(part.format, part.value))
		}
	}
	return parts
}

// Table has a row for each asset of the data, used or not.
func (in Inspection) Table() Table {
	used, scale := in.used(), 0.0
	for _, a := range used {
		scale = max(scale, math.Abs(*a.Mean))
	}
	units := NewUnits(in.Input, scale)
	t := NewTable("Assets", "Asset", "First", "Last", "Values", "Gaps", "Mean", "σ")
	for _, a := range in.Assets {
		mean, sigma := "not used", ""
		if a.Mean != nil {
			mean, sigma = units.Format(*a.Mean), units.Format(*a.Sigma)
		}
		t.Add(a.Asset, Date(a.First), Date(a.Last), strconv.Itoa(a.Count), strconv.Itoa(a.Gaps), mean, sigma)
	}
	if none(in.Assets, func(a job.InspectedAsset) bool { return !a.First.IsZero() }) {
		t.Drop("First", "Last")
	}
	if IsMoments(in.Input) {
		t.Drop("Values", "Gaps")
	} else if len(used) > 0 {
		t.Notes = []string{
			"Mean and σ are over the horizon, from the returns used. The other columns describe all of the input.",
		}
	}
	return t
}
