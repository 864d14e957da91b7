package view

import "fmt"

// Superseded says what became of a rebalance that no longer stands.
func Superseded(id, by int64) string {
	if by == id {
		return "void"
	}
	return fmt.Sprint("superseded by ", by)
}
