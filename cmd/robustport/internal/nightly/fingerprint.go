package nightly

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash"
	"math"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/history"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/setting"
)

// fingerprint says what "the same inputs" means: the same numbers under the
// same names. It ignores where files are and how they are spelled, the order of
// assets, rows outside the window, and the program's version. No estimate goes
// into it, as those may differ in the last bit between processors.
//
// Fingerprints are stored, so a change here makes every rerun ask for --force.
type fingerprint struct {
	data, settings, holdings string
	// earlierSettings is what an earlier release made of the same settings, if that differs.
	earlierSettings string
}

// matches reports whether a stored fingerprint is of the same inputs.
func (f fingerprint) matches(stored string) bool {
	return f.sameProblem(stored) && f.sameHoldings(stored)
}

// sameProblem reports whether a stored fingerprint has these data and settings.
func (f fingerprint) sameProblem(stored string) bool {
	has := func(settings string) bool { return strings.HasPrefix(stored, f.data+":"+settings+":") }
	return has(f.settings) || has(f.earlierSettings)
}

func (f fingerprint) String() string { return f.data + ":" + f.settings + ":" + f.holdings }

// changes names the parts that differ from those of another fingerprint.
func (f fingerprint) changes(other string) string {
	ours, theirs := []string{f.data, f.settings, f.holdings}, strings.Split(other, ":")
	if len(theirs) > 1 && f.earlierSettings != "" && theirs[1] == f.earlierSettings {
		theirs[1] = f.settings
	}
	var changed []string
	for i, name := range []string{"data", "settings", "holdings"} {
		if i >= len(theirs) || ours[i] != theirs[i] {
			changed = append(changed, name)
		}
	}
	return strings.Join(changed, " and ")
}

// sameHoldings reports whether another fingerprint has these holdings.
func (f fingerprint) sameHoldings(other string) bool { return strings.HasSuffix(other, ":"+f.holdings) }

// digest hashes records, in whatever order they come.
func digest(records []string) string {
	slices.Sort(records)
	return fmt.Sprintf("%x", sha256.Sum256([]byte(strings.Join(records, "\n"))))
}

// byAsset makes a record of each value that is not zero.
func byAsset(role string, assets []string, values []float64) []string {
	var records []string
	for i, v := range values {
		if v != 0 {
			records = append(records, fmt.Sprintf("%s %q %x", role, assets[i], v))
		}
	}
	return records
}

func digestReturns(returns *history.Returns, prices []float64) string {
	records := byAsset("price", returns.Assets, prices)
	for _, date := range returns.Dates {
		records = append(records, day(date))
	}
	// Columns are hashed a block of rows at a time, to read memory in order.
	const blockRows = 64
	hashes := make([]hash.Hash, len(returns.Assets))
	for i := range hashes {
		hashes[i] = sha256.New()
	}
	rows, _ := returns.Values.Dims()
	var buffer []byte
	for first := 0; first < rows; first += blockRows {
		for i, h := range hashes {
			buffer = buffer[:0]
			for row := first; row < min(first+blockRows, rows); row++ {
				buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(returns.Values.At(row, i)))
			}
			h.Write(buffer)
		}
	}
	for i, h := range hashes {
		records = append(records, fmt.Sprintf("returns %q %x", returns.Assets[i], h.Sum(nil)))
	}
	return digest(records)
}

// digestHistory covers every value that a record can draw on, as a breach rate
// makes the rows before the window count too.
func digestHistory(data *history.Data, window history.Window) string {
	first, end := 0, data.Rows()
	if data.Dates != nil {
		rowsBefore := data.RowsThrough(window.From.AddDate(0, 0, -1))
		first, end = max(rowsBefore-history.RecentRows, 0), data.RowsThrough(window.To)
	}
	var records []string
	var buffer []byte
	for i, asset := range data.Assets {
		buffer = buffer[:0]
		for row := first; row < end; row++ {
			if v := data.Value(row, i); !math.IsNaN(v) {
				buffer = binary.AppendUvarint(buffer, uint64(end-row))
				buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(v))
			}
		}
		if len(buffer) > 0 {
			records = append(records, fmt.Sprintf("history %q %x", asset, sha256.Sum256(buffer)))
		}
	}
	return digest(records)
}

// digestSettings covers the settings, and the side files as a model without
// holdings has them. Files that reach the model only through arithmetic are
// covered by the hash of their bytes.
func digestSettings(s portfolio.Settings, model portfolio.Model, modelHash string) (string, error) {
	if readOtherwiseEarlier(s) {
		// This keeps the digest from ever being the earlier one of other settings.
		modelHash += "second"
	}
	return digestStated(s, model, modelHash)
}

// readOtherwiseEarlier reports whether an earlier release may have completed a config file to other
// settings. A breach rate then implied a shrunk mean, and the riskless return served only --max-sharpe.
func readOtherwiseEarlier(s portfolio.Settings) bool {
	return len(s.BreachRate) > 0 || s.Mean == option.MeanEquilibrium
}

// digestEarlierSettings returns that release's digest, so that a night that it stored is
// unchanged under the same config file. It is empty where the two do not differ.
func digestEarlierSettings(s portfolio.Settings, model portfolio.Model, modelHash string) (string, error) {
	if !readOtherwiseEarlier(s) {
		return "", nil
	}
	if s.Mean == option.MeanTempered {
		s.Mean = option.MeanShrunk
	}
	if !s.MaxSharpe {
		s.RiskFree = 0
	}
	s.BreachRule = ""
	return digestStated(s, model, modelHash)
}

func digestStated(s portfolio.Settings, model portfolio.Model, modelHash string) (string, error) {
	records := byAsset("anchor", model.Assets, model.Set.Anchor)
	records = append(records, byAsset("cost", model.Assets, model.Mandate.Costs)...)
	if modelHash != "" {
		records = append(records, "model "+modelHash)
	}
	if mean, _ := setting.Find("mean"); mean.IsTable(s.Mean) && s.Views == "" && s.MeanFallback == "" {
		records = append(records, byAsset("mean", model.Assets, model.Estimate.Mean)...)
	}
	for _, group := range model.Mandate.Groups {
		for _, asset := range group.Assets {
			records = append(records, fmt.Sprintf("group %q %q", group.Name, asset))
		}
	}
	for _, limit := range model.Mandate.Limits {
		records = append(records, fmt.Sprintf("limit %q %s %s", limit.Name, bound(limit.Min), bound(limit.Max)))
		if limit.MinPosition != nil {
			records = append(records, fmt.Sprintf("least position %q %x", limit.Name, *limit.MinPosition))
		}
	}
	text, err := setting.Fingerprinted(s)
	return digest(append(records, text)), err
}

func bound(v *float64) string {
	if v == nil {
		return "none"
	}
	return fmt.Sprintf("%x", *v)
}

func digestHoldings(assets []string, p job.Position) string {
	if p.Shares == nil {
		return digest(byAsset("weight", assets, p.Weights))
	}
	return digest(append(byAsset("shares", assets, p.Shares), fmt.Sprintf("cash %x", p.Cash)))
}
