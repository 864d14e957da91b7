package view

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// each returns f of every item.
func each[T, U any](items []T, f func(T) U) []U {
	results := make([]U, len(items))
	for i, item := range items {
		results[i] = f(item)
	}
	return results
}

// only returns the items for which f holds.
func only[T any](items []T, f func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !f(item) })
}

// some reports whether f holds for any item.
func some[T any](items []T, f func(T) bool) bool { return slices.ContainsFunc(items, f) }

// none reports whether f holds for no item.
func none[T any](items []T, f func(T) bool) bool { return !some(items, f) }

// every reports whether f holds for all items.
func every[T any](items []T, f func(T) bool) bool {
	return none(items, func(item T) bool { return !f(item) })
}

// distinct keeps the first of each item.
func distinct[T comparable](items []T) []T {
	var kept []T
	seen := map[T]bool{}
	for _, item := range items {
		if !seen[item] {
			seen[item] = true
			kept = append(kept, item)
		}
	}
	return kept
}

// split cuts a list after n items. It never leaves one on its own, which would
// fit where its summary goes.
func split[T any](items []T, n int) (top, rest []T) {
	if len(items)-1 <= n {
		return items, nil
	}
	return items[:n], items[n:]
}

// Spread picks at most n ≥ 2 items at even steps, the first and last among them.
func Spread[T any](items []T, n int) []T {
	if len(items) <= n {
		return items
	}
	picked := make([]T, n)
	last, steps := len(items)-1, n-1
	for k := range picked {
		picked[k] = items[(k*last+steps/2)/steps]
	}
	return picked
}

// Nearest returns the index of the item whose value is closest to target.
func Nearest[T any](items []T, target float64, value func(T) float64) int {
	best := 0
	for i, item := range items {
		if math.Abs(value(item)-target) < math.Abs(value(items[best])-target) {
			best = i
		}
	}
	return best
}

// Rank returns the indices of the positive scores, the highest first.
func Rank(scores []float64) []int {
	var ranked []int
	for i, score := range scores {
		if score > 0 {
			ranked = append(ranked, i)
		}
	}
	slices.SortStableFunc(ranked, func(i, j int) int { return cmp.Compare(scores[j], scores[i]) })
	return ranked
}

// series joins items as in "a, b and c".
func series(items []string) string {
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return strings.Join(items, "")
}

// nonEmpty keeps the texts that say something.
func nonEmpty(texts ...string) []string {
	return only(texts, func(text string) bool { return text != "" })
}

// paragraph joins sentences, passing over empty ones.
func paragraph(sentences ...string) string { return strings.Join(nonEmpty(sentences...), " ") }
