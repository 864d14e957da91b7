package setting

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/robustport/robustport/portfolio"
)

// subjects is the table, in the order of the help.
var subjects = []Subject{
	riskLevel,
	uncertaintySet,
	mandate,
	benchmarkAndCaps,
	trading,
	account,
	currencies,
	forecasts,
	riskEstimate,
	window,
	rebalancing,
	reading,
	readingHoldings,
}

// Subjects returns the table by subject, in the order of the help.
func Subjects() []Subject { return slices.Clone(subjects) }

// All returns every row, in the order of the fields of [portfolio.Settings].
func All() []Row { return slices.Clone(rows()) }

var rows = sync.OnceValue(func() []Row {
	var all []Row
	for _, subject := range subjects {
		all = append(all, subject.Rows...)
	}
	slices.SortStableFunc(all, func(a, b Row) int { return slices.Compare(fieldIndex[a.Name], fieldIndex[b.Name]) })
	return all
})

// Find returns the row with a name.
func Find(name string) (Row, bool) {
	i := slices.IndexFunc(rows(), func(r Row) bool { return r.Name == name })
	if i < 0 {
		return Row{}, false
	}
	return rows()[i], true
}

// Key returns a text that is equal for settings that agree in all that a stage depends
// on. Files are in it by their paths alone; [Files] lists them.
func Key(s portfolio.Settings, stage Stage) string {
	var key strings.Builder
	for _, row := range rows() {
		if row.Stage > stage || !row.IsSet(&s) {
			continue
		}
		key.WriteString(row.Name)
		for _, text := range row.Texts(&s) {
			if IsInline(text) { // it may be long
				text = fmt.Sprintf("%x", sha256.Sum256([]byte(text)))
			}
			key.WriteString(strconv.Quote(text))
		}
	}
	return key.String()
}

// Fingerprinted returns the text that stands for the settings in a night's fingerprint. No
// file or inline table is in it: those count by their contents.
//
// Fingerprints are stored, so a change to this text makes every rerun ask for --force.
func Fingerprinted(s portfolio.Settings) (string, error) {
	for _, row := range rows() {
		if row.Hash == HashNever || slices.ContainsFunc(row.Texts(&s), row.IsTable) {
			row.Clear(&s)
		}
	}
	text, err := json.Marshal(s)
	return string(text), err
}

// Validate refuses numbers that mean nothing, whatever the data and the other settings.
func Validate(s portfolio.Settings) error {
	for _, row := range rows() {
		if err := row.validate(&s); err != nil {
			return err
		}
	}
	return nil
}
