package job

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
)

// sides holds a job's side files, whose names have been checked against the data.
type sides struct {
	// holdings is nil without a holdings file.
	holdings *history.Holdings
	groups   []portfolio.Group
	limits   []portfolio.Limit
	// hash is a SHA-256 of the files, or empty if there are none.
	hash string
	// modelHash covers only those that ȳ is computed from.
	modelHash string
	warnings  []string

	// forecasts, views, benchmark and anchor are nil without their files.
	forecasts         *history.Forecasts
	views             []history.View
	benchmark, anchor map[string]float64
	holdingsPath      string
}

// readSides reads the side files. The file of forecasts must cover wanted, the
// assets that models will be built for.
func (j *Job) readSides(ctx context.Context, wanted []string, risk *riskModel) (*sides, error) {
	s := j.Settings
	r := sideReader{sides: &sides{holdingsPath: s.Holdings}, job: j, known: j.Data.Assets, wanted: wanted, factors: risk.factorNames(), options: j.readOptions()}
	if s.Anchor == option.AnchorEqual || s.Anchor == option.AnchorHoldings {
		s.Anchor = ""
	}
	for _, file := range []struct {
		flag, path string
		read       func(ctx context.Context, path string) (history.Source, error)
	}{
		{"mean", pathOf(s.Mean, option.Means), r.readForecasts},
		{"benchmark", j.benchmarkPath(), r.readBenchmark},
		{"views", s.Views, r.readViews},
		{"anchor", s.Anchor, r.readAnchor},
		{"holdings", s.Holdings, r.readHoldings},
		{"groups", s.Groups, r.readGroups},
		{"limits", s.Limits, r.readLimits},
		{"costs", s.Costs, j.readCosts},
	} {
		if file.path == "" {
			continue
		}
		source, err := file.read(ctx, file.path)
		if err != nil {
			return nil, fmt.Errorf("--%s: %w", file.flag, err)
		}
		r.hash = chainHash(r.hash, file.flag, source.Hash)
		if file.flag == "benchmark" || file.flag == "views" || file.flag == "mean" && s.Views != "" {
			r.modelHash = chainHash(r.modelHash, file.flag, source.Hash)
		}
		r.warnings = append(r.warnings, source.Warnings...)
	}
	if s.Groups != "" && s.Limits == "" {
		r.warnf("the groups of %s restrict nothing without --limits", s.Groups)
	}
	return r.sides, nil
}

// chainHash adds a file's hash, and the part it plays, to an earlier hash.
func chainHash(earlier, role, hash string) string {
	return fmt.Sprintf("%x", sha256.Sum256([]byte(earlier+" "+role+" "+hash)))
}

// sideReader fills sides.
type sideReader struct {
	*sides
	job           *Job
	known, wanted []string
	factors       []string
	options       history.Options
}

func (r sideReader) warnf(format string, args ...any) {
	r.warnings = append(r.warnings, fmt.Sprintf(format, args...))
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

func (r sideReader) readHoldings(ctx context.Context, _ string) (source history.Source, err error) {
	r.holdings, err = r.job.readHoldings(ctx)
	return r.job.holdingsSource, err
}

// mostTypos is how many unknown names in a side file can still be slips,
// rather than a wider universe than the data's.
const mostTypos = 3

// misspelt reports whether the names of a file that the data lack all look like assets
// that it omits, or if it has none of the known assets.
func misspelt(strangers, omitted, known []string) bool {
	farFromOmitted := func(name string) bool { return suggest.Nearest(name, omitted) == "" }
	return len(omitted) == len(known) || len(strangers) <= mostTypos && !slices.ContainsFunc(strangers, farFromOmitted)
}

// readGroups accepts a classification that covers more assets than the data, but
// no misspelt asset, which would escape its groups' limits.
func (r sideReader) readGroups(ctx context.Context, path string) (source history.Source, err error) {
	if r.groups, source, err = history.ReadGroups(ctx, path, r.known, r.options); err != nil {
		return source, err
	}
	var members []string
	for _, group := range r.groups {
		members = append(members, group.Assets...)
	}
	strangers, omitted := except(members, r.known), except(r.known, members)
	if len(strangers) == 0 {
		return source, nil
	}
	if misspelt(strangers, omitted, r.known) {
		return source, fault.Inputf("%s: %q is not an asset of the data%s", path, strangers[0], suggest.Hint(strangers[0], omitted))
	}
	r.warnf("%s: not in the data, and so ignored: %s", path, suggest.List(strangers))
	if omitted = r.job.buyable(omitted); len(omitted) > 0 {
		r.warnf("%s: in no group, and so outside every group limit: %s", path, suggest.List(omitted))
	}
	return source, nil
}

func (r sideReader) readLimits(ctx context.Context, path string) (source history.Source, err error) {
	var groups, limited []string
	for _, group := range r.groups {
		groups = append(groups, group.Name)
	}
	known := slices.Concat(r.known, groups)
	if r.limits, source, err = history.ReadFactorLimits(ctx, path, known, r.factors, r.options); err != nil {
		return source, err
	}
	known = append(known, r.factors...)
	for _, limit := range r.limits {
		if limit.Name == r.job.column && limit.Min != nil && *limit.Min > 0 {
			return source, fault.Inputf("%s: the limit on %s requires a position in it, but it is the benchmark, and cannot be bought", path, limit.Name)
		}
		limited = append(limited, limit.Name)
	}
	if strangers := except(limited, known); strangers != nil {
		hint := suggest.Hint(strangers[0], known)
		if hint == "" && r.groups == nil {
			hint = "; groups are defined by --groups, and factors by --exposures"
		}
		return source, fault.Inputf("%s: %q is neither an asset of the data nor a group%s", path, strangers[0], hint)
	}
	r.warnOfSlips(except(groups, except(groups, limited)))
	return source, nil
}

// warnOfSlips finds the groups without a limit whose names look like that of one
// with a limit, which their assets would escape.
func (r sideReader) warnOfSlips(limited []string) {
	for _, group := range r.groups {
		i := slices.IndexFunc(limited, func(name string) bool { return suggest.Slip(name, group.Name) })
		if i >= 0 && !slices.Contains(limited, group.Name) {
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

func indexOf[T comparable](names []T) map[T]int {
	index := make(map[T]int, len(names))
	for i, name := range names {
		index[name] = i
	}
	return index
}

// except returns the distinct names that are not among others, in their order.
func except[T comparable](names, others []T) (rest []T) {
	seen := indexOf(others)
	for _, name := range names {
		if _, ok := seen[name]; !ok {
			seen[name] = 0
			rest = append(rest, name)
		}
	}
	return rest
}
