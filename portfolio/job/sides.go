package job

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
)

// Sides holds a job's side files, whose names have been checked against the data.
type Sides struct {
	// Holdings is nil without a holdings file.
	Holdings *history.Holdings
	Groups   []portfolio.Group
	Limits   []portfolio.Limit
	// Hash is a SHA-256 of the files, or empty if there are none.
	Hash     string
	Warnings []string

	// means and anchor are by asset, and nil without their files.
	means, anchor map[string]float64
	holdingsPath  string
}

// ReadSides reads the side files. The file of forecasts must cover wanted, the
// assets that models will be built for.
func (j *Job) ReadSides(ctx context.Context, data *history.Data, wanted []string) (*Sides, error) {
	s := j.Settings
	r := sideReader{Sides: &Sides{holdingsPath: s.Holdings}, known: data.Assets, wanted: wanted, options: j.readOptions()}
	if s.Anchor == AnchorEqual || s.Anchor == AnchorHoldings {
		s.Anchor = ""
	}
	for _, file := range []struct {
		flag, path string
		read       func(ctx context.Context, path string) (history.Source, error)
	}{
		{"mean", s.Mean, r.readMeans},
		{"anchor", s.Anchor, r.readAnchor},
		{"holdings", s.Holdings, r.readHoldings},
		{"groups", s.Groups, r.readGroups},
		{"limits", s.Limits, r.readLimits},
	} {
		if file.path == "" {
			continue
		}
		source, err := file.read(ctx, file.path)
		if err != nil {
			return nil, fmt.Errorf("--%s: %w", file.flag, err)
		}
		r.Hash = chainHash(r.Hash, file.flag, source.Hash)
		r.Warnings = append(r.Warnings, source.Warnings...)
	}
	if s.Groups != "" && s.Limits == "" {
		r.warnf("the groups of %s restrict nothing without --limits", s.Groups)
	}
	return r.Sides, nil
}

// chainHash adds a file's hash, and the part it plays, to an earlier hash.
func chainHash(earlier, role, hash string) string {
	return fmt.Sprintf("%x", sha256.Sum256([]byte(earlier+" "+role+" "+hash)))
}

// sideReader fills Sides.
type sideReader struct {
	*Sides
	known, wanted []string
	options       history.Options
}

func (r sideReader) warnf(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// largestForecast is the most that forecasts can average, in size, and still pass for fractions.
const largestForecast = 1.5

func (r sideReader) readMeans(ctx context.Context, path string) (history.Source, error) {
	means, source, err := history.ReadMeans(ctx, path, r.wanted, r.options)
	if err != nil {
		return source, err
	}
	if typical := floats.Norm(means, 1) / float64(len(means)); typical > largestForecast {
		r.warnf("%s: the forecasts look like percentages, but are taken as fractions; write 0.08 or 8%% for eight percent", path)
	}
	r.means = byName(r.wanted, means)
	return source, nil
}

func (r sideReader) readAnchor(ctx context.Context, path string) (history.Source, error) {
	weights, source, err := history.ReadWeights(ctx, path, r.known, r.options)
	if err != nil {
		return source, err
	}
	sum := floats.Sum(weights)
	if err := checkWeightSum(path, sum); err != nil {
		return source, err
	}
	if math.Abs(sum-1) > roundedSum {
		r.warnf("%s: the anchor's weights sum to %.4g rather than 1, and are used as they are", path, sum)
	}
	r.anchor = byName(r.known, weights)
	return source, nil
}

func (r sideReader) readHoldings(ctx context.Context, path string) (source history.Source, err error) {
	r.Holdings, source, err = history.ReadHoldings(ctx, path, r.known, r.options)
	return source, err
}

// mostTypos is how many unknown names in a groups file can still be slips,
// rather than a wider universe than the data's.
const mostTypos = 3

// readGroups accepts a classification that covers more assets than the data. But
// if all its strangers look like assets that it omits, they are misspelt, and
// those assets would escape their groups' limits.
func (r sideReader) readGroups(ctx context.Context, path string) (source history.Source, err error) {
	if r.Groups, source, err = history.ReadGroups(ctx, path, r.known, r.options); err != nil {
		return source, err
	}
	var members []string
	for _, group := range r.Groups {
		members = append(members, group.Assets...)
	}
	strangers, omitted := except(members, r.known), except(r.known, members)
	if len(strangers) == 0 {
		return source, nil
	}
	farFromOmitted := func(name string) bool { return suggest.Nearest(name, omitted) == "" }
	if len(omitted) == len(r.known) || len(strangers) <= mostTypos && !slices.ContainsFunc(strangers, farFromOmitted) {
		return source, fault.Inputf("%s: %q is not an asset of the data%s", path, strangers[0], suggest.Hint(strangers[0], omitted))
	}
	r.warnf("%s: not in the data, and so ignored: %s", path, suggest.List(strangers))
	if len(omitted) > 0 {
		r.warnf("%s: in no group, and so outside every group limit: %s", path, suggest.List(omitted))
	}
	return source, nil
}

func (r sideReader) readLimits(ctx context.Context, path string) (source history.Source, err error) {
	known := slices.Clone(r.known)
	for _, group := range r.Groups {
		known = append(known, group.Name)
	}
	if r.Limits, source, err = history.ReadLimits(ctx, path, known, r.options); err != nil {
		return source, err
	}
	index := indexOf(known)
	for _, limit := range r.Limits {
		if _, ok := index[limit.Name]; ok {
			continue
		}
		hint := suggest.Hint(limit.Name, known)
		if hint == "" && r.Groups == nil {
			hint = "; groups are defined by --groups"
		}
		return source, fault.Inputf("%s: %q is neither an asset of the data nor a group%s", path, limit.Name, hint)
	}
	r.warnOfSlips()
	return source, nil
}

// warnOfSlips finds the groups without a limit whose names look like that of one
// with a limit, which their assets would escape.
func (r sideReader) warnOfSlips() {
	hasLimit := map[string]bool{}
	for _, limit := range r.Limits {
		hasLimit[limit.Name] = true
	}
	var limited []string
	for _, group := range r.Groups {
		if hasLimit[group.Name] {
			limited = append(limited, group.Name)
		}
	}
	for _, group := range r.Groups {
		if hasLimit[group.Name] {
			continue
		}
		if i := slices.IndexFunc(limited, func(name string) bool { return suggest.Slip(name, group.Name) }); i >= 0 {
			r.warnf("the group %q (%s) is not under the limit on %q; is its name mistyped?", group.Name, suggest.List(group.Assets), limited[i])
		}
	}
}

func byName(names []string, values []float64) map[string]float64 {
	m := make(map[string]float64, len(names))
	for i, name := range names {
		m[name] = values[i]
	}
	return m
}

func indexOf(names []string) map[string]int {
	index := make(map[string]int, len(names))
	for i, name := range names {
		index[name] = i
	}
	return index
}

// except returns the distinct names that are not among others.
func except(names, others []string) []string {
	seen := indexOf(others)
	var rest []string
	for _, name := range names {
		if _, ok := seen[name]; !ok {
			seen[name] = 0
			rest = append(rest, name)
		}
	}
	return rest
}
