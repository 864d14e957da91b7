package frame

import (
	"fmt"
	"math"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/internal/table"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// units is a decision on what a history's numbers are.
type units struct {
	kind     sheet.Kind
	reason   string
	warnings []string
}

// decideUnits takes the user's word, then what the files say, and only then
// judges by the numbers.
func decideUnits(frames []*frame, input sheet.Kind) (units, error) {
	if input != "" {
		return units{kind: input, reason: "set by --input", warnings: doubtInput(frames, input)}, nil
	}
	var stated units
	var witness *frame
	var silent []*frame
	for _, f := range frames {
		u, err := f.statedUnits()
		switch {
		case err != nil:
			return units{}, err
		case u.kind == "":
			silent = append(silent, f)
		case witness == nil:
			stated, witness = u, f
		case u.kind != stated.kind:
			return units{}, disagreement(witness, stated, f, u)
		}
	}
	if silent == nil {
		return stated, nil
	}
	guessed, err := guessUnits(silent)
	switch {
	case err != nil && stated.kind == sheet.Prices:
		return stated, nil // a value that cannot be a price is still refused
	case err != nil:
		return units{}, err
	case witness != nil && guessed.kind != stated.kind:
		return units{}, disagreement(witness, stated, silent[0], guessed)
	}
	return guessed, nil
}

// doubtInput warns if the numbers are plainly prices or gross returns, and the
// user says otherwise, as when a scheduled job is handed another export.
func doubtInput(frames []*frame, input sheet.Kind) []string {
	if countRuins(frames) > 0 { // then they are neither, and a guess would make gaps of those values
		return nil
	}
	guessed, err := guessUnits(frames)
	plain := err == nil && guessed.warnings == nil && !frames[0].seen[table.PercentSign].seen
	if !plain || guessed.kind == input || guessed.kind != sheet.Prices && guessed.kind != sheet.Gross {
		return nil
	}
	const format = "read as --input %s says, but the file looks like --input %s: %s"
	return []string{fmt.Sprintf(format, input, guessed.kind, guessed.reason)}
}

func disagreement(a *frame, ua units, b *frame, ub units) error {
	return fmt.Errorf("%s holds %s (%s), but %s holds %s (%s); convert one, or set --input if they are alike",
		a.file.Name, ua.kind, ua.reason, b.file.Name, ub.kind, ub.reason)
}

// statedUnits returns what signs and headers say, if anything.
func (f *frame) statedUnits() (units, error) {
	field := f.layout.Field
	switch key := lexicon.Key(field); {
	case lexicon.Returns.HasKey(key) && strings.HasPrefix(key, "log"):
		return units{}, f.file.Errorf(f.layout.Row,
			"column %s: log returns are never guessed; set --input log", sheet.Printable(field))
	case f.seen[table.PercentSign].seen:
		return units{kind: sheet.Percent, reason: "the values have percent signs"}, nil
	case f.seen[table.CurrencySign].seen:
		return units{kind: sheet.Prices, reason: "the values have currency signs"}, nil
	case lexicon.IsPriceField(key):
		return units{kind: sheet.Prices, reason: "the values are headed " + table.Quote(field)}, nil
	case lexicon.SaysPercent(field) && !f.file.Stored(): // a workbook stores 5% as 0.05
		return units{kind: sheet.Percent, reason: "the values are headed " + table.Quote(field)}, nil
	}
	return units{}, nil
}

// convert checks the values, and turns returns of any kind into simple ones.
func (f *frame) convert(kind sheet.Kind) error {
	signs := f.seen[table.PercentSign]
	if kind == sheet.Prices && signs.seen {
		return f.cellError(signs.row, signs.column, "is a percentage, not a price (see --input)")
	}
	if signs.seen || kind == sheet.Percent {
		f.apply(fromPercent)
	}
	switch kind {
	case sheet.Gross:
		f.apply(func(v float64) float64 { return v - 1 })
	case sheet.Log:
		f.apply(math.Expm1)
	}
	least, most := sheet.Bounds(kind)
	problem := fmt.Sprintf("is a loss of more than 100%% or out of range, read as %s (see --input)", kind)
	if kind == sheet.Prices {
		problem = "is not a price, which must be positive; leave a gap empty, set --input if these are returns, " +
			"or --value-column to leave the column out"
	}
	for i, v := range f.values {
		if v < least || v > most {
			if err := f.reject(i/len(f.assets), i%len(f.assets), problem); err != nil {
				return err
			}
		}
	}
	return nil
}

func fromPercent(v float64) float64 { return v / 100 }

func (f *frame) apply(convert func(float64) float64) {
	for i, v := range f.values {
		f.values[i] = convert(v)
	}
}
