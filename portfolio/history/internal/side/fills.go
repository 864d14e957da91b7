package side

import (
	"math"
	"strings"

	"github.com/robustport/robustport/internal/lexicon"
	"github.com/robustport/robustport/portfolio/history/internal/sheet"
)

// Fill is a trade that was made, or a movement of cash.
type Fill struct {
	// Asset is empty for cash. Shares is then the amount paid in, and Price is 1.
	Asset string
	// Shares is negative for a sale, and 0 for an order that was not filled.
	Shares, Price float64
}

var (
	fillsSchema = newSchema("asset,shares,price", 2,
		lexicon.Shares, lexicon.Ranked("fill price"), lexicon.Ranked("side of a trade"))
	saleWords, purchaseWords = lexicon.Ranked("sale"), lexicon.Ranked("purchase")
)

// Fills reads asset,shares,price, in which a name may be repeated. A CASH row has its amount
// in either column. A column of sides may say which shares were sold.
func Fills(f *sheet.File, known []string) ([]Fill, error) {
	r, err := fillsSchema.read(f, sheet.NewSpelling(known))
	if err != nil {
		return nil, err
	}
	if r.columns[0] < 0 || r.columns[1] < 0 {
		return nil, f.NoHeader("the columns " + fillsSchema.title)
	}
	fields, err := r.first(2).numbers()
	if err != nil {
		return nil, err
	}
	fills := make([]Fill, len(r.names))
	for i := range fills {
		fills[i], err = r.fill(i, fields[0][i], fields[1][i])
		if err != nil {
			return nil, err
		}
	}
	return fills, nil
}

func (r *records) fill(i int, shares, price float64) (Fill, error) {
	name := r.names[i]
	cash := strings.EqualFold(name, "cash")
	if cash && math.IsNaN(shares) {
		shares, price = price, 1
	}
	switch {
	case math.IsNaN(shares):
		return Fill{}, r.errorAt(i, 0, "is not a number")
	case cash && price != 1 && !math.IsNaN(price):
		return Fill{}, r.errorAt(i, 1, "is not 1; give the amount as the shares, and no price")
	case cash:
		return Fill{Shares: shares, Price: 1}, nil
	case shares == 0:
		return Fill{Asset: name}, nil
	case price < 0 || math.IsNaN(price):
		return Fill{}, r.errorAt(i, 1, "is not a price")
	}
	switch side := r.Cell(r.rows[i], r.columns[2]); {
	case saleWords.Has(side):
		shares = -math.Abs(shares)
	case side != "" && (!purchaseWords.Has(side) || shares < 0):
		return Fill{}, r.errorAt(i, 2, "is neither sell, nor buy with positive shares")
	}
	return Fill{name, shares, price}, nil
}
