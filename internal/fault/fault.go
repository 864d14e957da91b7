// Package fault marks errors that are the fault of the input, so that a caller
// can tell them from failures of the solver or the database.
package fault

import (
	"errors"
	"fmt"
)

// These match, by [errors.Is], the errors marked by [Input] and those of an infeasible mandate.
var (
	ErrInput      = errors.New("bad input")
	ErrInfeasible = errors.New("the mandate is infeasible")
)

type inputError struct{ error }

func (e inputError) Unwrap() error      { return e.error }
func (inputError) Is(target error) bool { return target == ErrInput }

// Input marks err as caused by bad input or usage. It keeps the message, and
// returns nil for nil.
func Input(err error) error {
	if err == nil {
		return nil
	}
	return inputError{err}
}

// Inputf is [fmt.Errorf] for an error caused by bad input or usage.
func Inputf(format string, args ...any) error { return Input(fmt.Errorf(format, args...)) }

// IsInput reports whether err, or an error it wraps, was marked by [Input].
func IsInput(err error) bool { return errors.Is(err, ErrInput) }
