package rebalance

import (
	"errors"
	"math"

	"github.com/robustport/robustport/internal/fault"
)

var errWorthless = fault.Input(errors.New("the holdings and cash together are worth nothing, or less"))

// Account is a portfolio in shares and currency.
type Account struct {
	// Shares are negative for a short position.
	Shares, Prices []float64
	Cash           float64
}

// NewAccount returns the account that holds capital in the given weights. Nil
// weights mean all cash. Its shares are fractions as often as not.
func NewAccount(capital float64, weights, prices []float64) Account {
	account := Account{Shares: make([]float64, len(prices)), Prices: prices}
	invested := 0.0
	for i, w := range weights {
		account.Shares[i] = w * capital / prices[i]
		invested += w
	}
	if math.Abs(1-invested) > negligible {
		account.Cash = (1 - invested) * capital
	}
	return account
}

// Value is the worth of the shares and the cash.
func (a Account) Value() float64 {
	value := a.Cash
	for i, shares := range a.Shares {
		value += float64(shares * a.Prices[i]) // not fused, so that all machines agree
	}
	return value
}

// Weights returns each asset's part of the value, which must be positive.
func (a Account) Weights() ([]float64, error) {
	value := a.Value()
	if !(value > 0) {
		return nil, errWorthless
	}
	weights := make([]float64, len(a.Shares))
	for i, shares := range a.Shares {
		weights[i] = shares * a.Prices[i] / value
	}
	return weights, nil
}

// Drift returns what weights become when 1 held in asset i grows to growth[i].
func Drift(weights, growth []float64) ([]float64, error) {
	account := Account{Shares: weights, Prices: growth, Cash: 1}
	for _, w := range weights {
		account.Cash -= w
	}
	return account.Weights()
}
