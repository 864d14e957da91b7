package option

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestParseLevels(t *testing.T) {
	for text, want := range map[string]string{
		"1.5":           "[1.5]",
		"-0":            "[0]",
		"2, 0.5 ,1":     "[2 0.5 1]",
		"0:1:0.1":       "[0 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8 0.9 1]",
		"0:1:0.3":       "[0 0.3 0.6 0.9]",
		"1:1:5":         "[1]",
		"0,0.7:1:0.1,9": "[0 0.7 0.8 0.9 1 9]",
	} {
		if got, err := ParseLevels(text); err != nil || fmt.Sprint(got) != want {
			t.Errorf("ParseLevels(%q) = %v, %v; want %s", text, got, err, want)
		}
	}
}

func TestParseLevelsRefuses(t *testing.T) {
	for text, want := range map[string]string{
		"":                    "not a finite number",
		"1,,2":                "not a finite number",
		"nan":                 "not a finite number",
		"0:inf:1":             "not a finite number",
		"0:3":                 "FIRST:LAST:STEP",
		"3:0:1":               "must rise",
		"0:3:0":               "must rise",
		"0:10000:1":           "10000 levels",
		"0:1:1e-300":          "10000 levels",
		"-1e308:1e308:1":      "10000 levels",
		"0:6000:1,1e4:16e3:1": "10000 levels",
	} {
		if _, err := ParseLevels(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("ParseLevels(%q): got %v, want an error with %q", text, err, want)
		}
	}
	if levels, err := ParseLevels("1:10000:1"); err != nil || len(levels) != MaxLevels {
		t.Errorf("the limit itself gives %d levels and %v", len(levels), err)
	}
}

func TestRangeEqualsTheListWrittenOut(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		first, step := rapid.IntRange(0, 5000).Draw(t, "first"), rapid.IntRange(1, 999).Draw(t, "step")
		steps := rapid.IntRange(0, 60).Draw(t, "steps")
		levels, err := ParseLevels(fmt.Sprintf("%de-3:%de-3:%de-3", first, first+steps*step, step))
		if err != nil || len(levels) != steps+1 {
			t.Fatalf("got %d levels and %v, want %d", len(levels), err, steps+1)
		}
		for k, got := range levels {
			if want, _ := strconv.ParseFloat(fmt.Sprintf("%de-3", first+k*step), 64); got != want {
				t.Fatalf("level %d is %v, want %v", k, got, want)
			}
		}
	})
}
