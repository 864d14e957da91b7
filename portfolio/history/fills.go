package history

import (
	"context"
	"math"
	"strings"
)

var fillPriceWords = listed("fill price")

// Fill is a trade that was made, or a movement of cash.
type Fill struct {
	// Asset is empty for cash. Shares is then the amount paid in, and Price is 1.
	Asset string
	// Shares is negative for a sale, and 0 for an order that was not filled.
	Shares, Price float64
}

// ReadFills reads asset,shares,price, in which a name may be repeated. A CASH row
// has its amount in either column. Names are spelled as in [ReadHoldings].
func ReadFills(ctx context.Context, path string, known []string, opts Options) ([]Fill, Source, error) {
	return readSide(ctx, path, opts, func(f *file) ([]Fill, error) {
		r, err := f.readRecords("asset,shares,price", spellingOf(known), 2, sharesWords, fillPriceWords)
		if err != nil {
			return nil, err
		}
		fields, err := r.numbers()
		if err != nil {
			return nil, err
		}
		fills := make([]Fill, len(r.names))
		for i, name := range r.names {
			shares, price := fields[0][i], fields[1][i]
			cash := strings.EqualFold(name, "cash")
			if cash && math.IsNaN(shares) {
				shares, price = price, 1
			}
			switch {
			case math.IsNaN(shares):
				return nil, r.errorAt(i, 0, "is not a number")
			case cash && price != 1 && !math.IsNaN(price):
				return nil, r.errorAt(i, 1, "is not 1; give the amount as the shares, and no price")
			case cash:
				fills[i] = Fill{Shares: shares, Price: 1}
			case shares == 0:
				fills[i] = Fill{Asset: name}
			case !(price >= 0):
				return nil, r.errorAt(i, 1, "is not a price")
			default:
				fills[i] = Fill{name, shares, price}
			}
		}
		return fills, nil
	})
}
