package history

import (
	"fmt"
	"math"
	"strings"

	"github.com/robustport/robustport/internal/table"
)

// units is a decision on what a history's numbers are.
type units struct {
	kind     Kind
	reason   string
	warnings []string
}

// decideUnits takes the user's word, then what the files say, and only then
// judges by the numbers.
func decideUnits(frames []*frame, input Kind) (units, error) {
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
	case err != nil && stated.kind == Prices:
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
func doubtInput(frames []*frame, input Kind) []string {
	if countRuins(frames) > 0 { // then they are neither, and a guess would make gaps of those values
		return nil
	}
	guessed, err := guessUnits(frames)
	plain := err == nil && guessed.warnings == nil && !frames[0].seen[table.PercentSign].seen
	if !plain || guessed.kind == input || guessed.kind != Prices && guessed.kind != Gross {
		return nil
	}
	return []string{fmt.Sprintf("read as --input %s says, but the file looks like --input %s: %s", input, guessed.kind, guessed.reason)}
}

func disagreement(a *frame, ua units, b *frame, ub units) error {
	return fmt.Errorf("%s holds %s (%s), but %s holds %s (%s); convert one, or set --input if they are alike",
		a.file.Name, ua.kind, ua.reason, b.file.Name, ub.kind, ub.reason)
}

// statedUnits returns what signs and headers say, if anything.
func (f *frame) statedUnits() (units, error) {
	field := f.layout.field
	switch k := key(field); {
	case yieldWords[k] > 0 && strings.HasPrefix(k, "log"):
		return units{}, f.file.Errorf(f.layout.row, "column %s: log returns are never guessed; set --input log", printable(field))
	case f.seen[table.PercentSign].seen:
		return units{kind: Percent, reason: "the values have percent signs"}, nil
	case f.seen[table.CurrencySign].seen:
		return units{kind: Prices, reason: "the values have currency signs"}, nil
	case isPriceField(k):
		return units{kind: Prices, reason: "the values are headed " + table.Quote(field)}, nil
	case saysPercent(field) && !f.file.Stored(): // a workbook stores 5% as 0.05
		return units{kind: Percent, reason: "the values are headed " + table.Quote(field)}, nil
	}
	return units{}, nil
}

// convert checks the values, and turns returns of any kind into simple ones.
func (f *frame) convert(u units) error {
	signs := f.seen[table.PercentSign]
	if u.kind == Prices && signs.seen {
		l := f.layout
		return f.file.cellError(signs.row, l.labels[signs.column], f.file.Cell(signs.row, l.columns[signs.column]), "is a percentage, not a price (see --input)")
	}
	if signs.seen || u.kind == Percent {
		f.apply(func(v float64) float64 { return v / 100 })
	}
	switch u.kind {
	case Gross:
		f.apply(func(v float64) float64 { return v - 1 })
	case Log:
		f.apply(math.Expm1)
	}
	// The bounds on size keep every return, and its square, finite.
	least, most, problem := -1.0, 1e60, fmt.Sprintf("is a loss of more than 100%% or out of range, read as %s (see --input)", u.kind)
	if u.kind == Prices {
		least, most, problem = 1e-30, 1e30, "is not a price, which must be positive; leave a gap empty, set --input if these are returns, or --value-column to leave the column out"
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

func (f *frame) apply(change func(float64) float64) {
	for i, v := range f.values {
		f.values[i] = change(v)
	}
}
